"""Settings for running and presenting an audit. None of them changes a figure."""

from typing import Literal

from capacity.study.table import Table


class Report(Table):
    """The report and the workbook."""

    language: Literal["en", "zh"] = "en"


class Cluster(Table):
    """The Dask cluster."""


class History(Table):
    """How long past runs are kept."""
