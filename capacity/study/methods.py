"""Settings for the methods that `capacity compare` sets side by side."""

from capacity.study.table import Table


class Compare(Table):
    """The other methods' assumptions."""
