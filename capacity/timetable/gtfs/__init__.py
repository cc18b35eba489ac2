"""GTFS feeds: the rail trips of one day."""

from capacity.timetable.gtfs.feed import Feed
from capacity.timetable.gtfs.trips import read_gtfs

__all__ = ["Feed", "read_gtfs"]
