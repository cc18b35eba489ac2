"""Whether a path is well formed, which the rules take for granted."""

from collections.abc import Iterable
from itertools import pairwise

from capacity.analysis.terms import KINDS
from capacity.model import DAY, LAYERS, Run, Track


def all_whole(numbers: Iterable[object]) -> bool:
    """Whether all are integers, Python's or NumPy's."""
    return all(hasattr(number, "__index__") for number in numbers)


def shape_fault(track: Track, run: Run) -> str | None:
    """Why the run is no path on the track, or None if it is one."""
    if run.kind not in KINDS or run.layer not in LAYERS:
        return f"has an unknown kind or layer ({run.kind}, {run.layer})"
    if not len(run.arrival) == len(run.departure) == len(run.stops) >= 2:
        return "needs an arrival, a departure and a stop mark at each of two or more stations"
    if not all_whole([run.first]) or run.first < 0 or run.last >= len(track.stations):
        return "calls at stations that the track does not have"
    times = [time for call in zip(run.arrival, run.departure, strict=True) for time in call]
    if not all_whole(times):
        return "has times that are not whole seconds"
    if any(later < earlier for earlier, later in pairwise(times)):
        return "has times that go backwards"
    if run.departure[0] < 0 or (run.departure[0] >= DAY and not run.visit):
        return "does not start within the first day"
    if times[0] != times[1] or times[-2] != times[-1]:
        return "has two different times at a station where it joins or leaves the track"
    if any(not stops and at != off for at, off, stops in zip(run.arrival, run.departure, run.stops, strict=True)):
        return "waits at a station that it is marked as passing"
    return None
