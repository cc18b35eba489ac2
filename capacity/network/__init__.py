"""Sections and stations, and the way from a table of calls to tracks."""

from capacity.network.network import Network, Skipped

__all__ = ["Network", "Skipped"]
