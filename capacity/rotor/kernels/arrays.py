"""The arrays that the kernels work on. Times are seconds; stations are numbered in running order."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

DAY = 86_400
NEVER = 90 * DAY

# In this order, so that at one second a station's arrivals are counted before its departures.
ARRIVE, PASS, DEPART = 0, 1, 2
FULL = 3

# The goals of a polish. Each counts only among timetables that are equal by those before it.
MORE_TRAINS, LESS_SHIFTING, LESS_WAITING = 0, 1, 2

MOST_SPANS = 96
MOST_TRAINS = 2**16


def _record(*fields: str, **typed: type) -> np.dtype[Any]:
    return np.dtype([(name, np.int32) for name in fields] + list(typed.items()), align=True)


TRAIN = _record(
    "first",
    "last",
    "kind",
    "max_shift",
    "start_supplement",
    "stop_supplement",
    laid=np.bool_,
    as_published=np.bool_,
)
CALL = _record("arrival", "departure", stops=np.bool_)
# What a train may do at a station, and its pure running time to the next.
RULE = _record("min_wait", "max_wait", "running", may_pass=np.bool_, may_stop=np.bool_)
STATION = _record(
    "tracks",
    "window_offset",
    "nonstop",  # when a base train that left at 0 and never waits gets here
    "reach",  # events further apart than this cannot conflict
    "events",
    "standing_at_midnight",
    "base_standing_at_midnight",
)
BOUNDS = _record("earliest", "latest")
STEP = _record("train", lifted=np.bool_, as_published=np.bool_)
STATE = _record(
    "first_movable",
    "first_base",
    "headway",  # between base trains: the unit for the size of a move
    "slack",  # the most that a base train is expected to lose by waiting
    "window_start",
    "window_length",
    "steps",
    base_count=np.int64,
    shifting=np.int64,  # how much the published trains have moved
    waiting=np.int64,  # seconds that journeys take beyond the published or non-stop time
    work=np.int64,  # the budget's unit: about one station visited
    random=np.uint64,
)


class Diagram(NamedTuple):
    """A train graph under construction. Trains are numbered: pinned, movable, then the slots for base trains."""

    state: Array  # one STATE
    stations: Array  # STATION
    trains: Array  # TRAIN
    rules: Array  # RULE by train and station
    published: Array  # CALL by train and station
    calls: Array  # CALL by train and station
    headways: Array  # by the earlier and the later event's code
    events: Array  # by station, packed, in time order
    base_corridor: Array  # BOUNDS by station: where the next base path may run
    own_corridor: Array  # the same for the next published train
    nearby: Array  # the events that the station in hand has near the corridor
    reachable: Array  # spans by station and ARRIVE, PASS, DEPART or FULL
    scratch: Array
    journal: Array  # STEP
    journal_calls: Array  # CALL by step and station


class Snapshot(NamedTuple):
    """A diagram's timetable, to be put back later or elsewhere."""

    state: Array
    laid: Array
    calls: Array
