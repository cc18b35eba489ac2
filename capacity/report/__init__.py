"""A result for people: report.html, capacity.xlsx, and train graphs in a notebook."""

from capacity.report.plot import plot_track
from capacity.report.writing import write_report

__all__ = ["plot_track", "write_report"]
