"""Settings that sort trains into layers."""

from capacity.study.table import Table


class Layers(Table):
    """Rules on the train number, and overrides for single trains."""
