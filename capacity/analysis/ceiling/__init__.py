"""A number of trains that no timetable under the rules can pass. docs/ceiling.md has the argument."""

from collections.abc import Sequence

from capacity.analysis.ceiling.closures import worst_case
from capacity.analysis.ceiling.itinerary import base_itinerary
from capacity.analysis.ceiling.lines import room_bound
from capacity.analysis.ceiling.obstacles import Obstacles
from capacity.analysis.ceiling.queue import Closure, Queue
from capacity.analysis.ceiling.reach import reach
from capacity.analysis.checker.window import required_window
from capacity.analysis.terms import split_by_freedom
from capacity.model import Run, Track, count_trains
from capacity.study import Effort

__all__ = ["ceiling"]

# In trains times blocks: the work to spend on the window's starts, and the largest track that gets a queue at all.
_WORK: dict[Effort, int] = {"quick": 5_000, "normal": 25_000, "thorough": 1_000_000}
_LARGEST_QUEUE = 300_000


def ceiling(track: Track) -> int:
    """An upper bound on the track's capacity. More effort never gives a higher one."""
    pinned, movable = split_by_freedom(track)
    window_length = required_window(track)
    base = room_bound(track, pinned, movable, window_length)
    if base * len(track.ruler) <= _LARGEST_QUEUE:
        base = _lowered_by_queue(track, pinned, window_length, base)
    return count_trains([*pinned, *movable]) + base


def _lowered_by_queue(track: Track, pinned: Sequence[Run], window_length: int, known: int) -> int:
    obstacles = Obstacles(track, pinned)
    base = reach(obstacles, base_itinerary(track))
    if not base.moves[0]["depart"]:
        return 0
    queue = Queue(obstacles, base)
    if window_length and not pinned:
        # With no train pinned to the clock, every start of the window is as good as midnight.
        return min(known, queue.bound(Closure(0, 0, window_length)))
    known = min(known, queue.bound(None))
    if not window_length:
        return known
    work = queue.work + _WORK[track.settings.search.effort]
    return worst_case(queue, obstacles.window_starts(window_length), window_length, known, work)
