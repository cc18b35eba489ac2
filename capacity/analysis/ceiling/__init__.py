"""A number of trains that no timetable under the rules can pass. docs/ceiling.md has the argument."""

from capacity.analysis.ceiling.closures import first_ranges, worst_case
from capacity.analysis.ceiling.itinerary import base_itinerary
from capacity.analysis.ceiling.lines import room_bound
from capacity.analysis.ceiling.obstacles import Obstacles
from capacity.analysis.ceiling.queue import queue_bound
from capacity.analysis.ceiling.reach import Closure, reach
from capacity.analysis.checker.window import required_window
from capacity.analysis.terms import split_by_freedom
from capacity.model import Track, count_trains
from capacity.study import Effort

__all__ = ["ceiling"]

# Work for the queues, in trains times blocks. A track that needs more than the largest for one gets none.
_QUEUE_WORK: dict[Effort, int] = {"quick": 7_000, "normal": 27_000, "thorough": 600_000}
_LARGEST_QUEUE = 300_000
_WORK_PER_BLOCK = 30


def ceiling(track: Track) -> int:
    """An upper bound on the track's capacity. More effort never gives a higher one."""
    pinned, movable = split_by_freedom(track)
    length = required_window(track)
    obstacles = Obstacles(track, pinned)
    base = room_bound(track, pinned, movable, length)
    base = _lowered_by_queues(obstacles, len(pinned), length, base)
    return count_trains([*pinned, *movable]) + base


def _lowered_by_queues(obstacles: Obstacles, pinned: int, window_length: int, known: int) -> int:
    track = obstacles.track
    work = len(track.ruler) * (pinned + known + _WORK_PER_BLOCK)
    if work > _LARGEST_QUEUE:
        return known

    def bound(closure: Closure | None) -> int:
        return queue_bound(obstacles, reach(obstacles, base_itinerary(track), closure))

    if not window_length or not pinned:
        # With no train pinned to the clock, every start of the window is as good as midnight.
        return min(known, bound(Closure(0, 0, window_length) if window_length else None))
    at_quick = _QUEUE_WORK["quick"] // work
    # Every effort starts as the quick one does and then goes on, so that it cannot end higher.
    ranges = first_ranges(obstacles.window_starts(window_length), window_length, at_quick)
    if len(ranges) > at_quick or any(closure.width > window_length for closure in ranges):
        known = min(known, bound(None))
    return worst_case(ranges, bound, known, _QUEUE_WORK[track.settings.search.effort] // work)
