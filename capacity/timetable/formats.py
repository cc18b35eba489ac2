"""Choosing a reader by what a file holds, whatever its name."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from capacity.files.grids import text_grid
from capacity.files.text import decode, read_bytes
from capacity.timetable import rows
from capacity.timetable.calls import Timetable
from capacity.timetable.days import settle_times


def read_timetable(file: Path, service_date: date | None = None) -> Timetable:
    """The calls in a timetable of any known format, with times in seconds that never decrease along a train."""
    data = read_bytes(file)
    timetable = rows.read_rows(text_grid(decode(data, file).text, file, rows.known_cells))
    calls, notices = settle_times(timetable.calls, file)
    return replace(timetable, calls=calls, notices=(*timetable.notices, *notices))
