"""From a track to its checked result: the search, then the checker, the ceiling and the idle rates."""

from functools import partial

from capacity.analysis.checker import check_solution, inherited_conflicts
from capacity.analysis.idle import idle_rate
from capacity.model import Candidate, Solution, Track, TrackResult
from capacity.remarks import describe, notices_for
from capacity.rotor.kernels.arrays import MORE_TRAINS
from capacity.rotor.plans import Draft
from capacity.rotor.search import Job as Job
from capacity.rotor.search import Outcome, Steps, search
from capacity.study import Settings, seconds

# Part of the key under which results are reused: raise it with any change that can alter a track's result.
SEARCH_VERSION = "1"


def accepted(track: Track, solution: Solution) -> Solution:
    """The solution, once the checker has accepted it."""
    if violations := check_solution(track, solution):
        raise RuntimeError(f"the checker rejected the search's timetable: {violations[0].message}")
    return solution


def checked_solution(draft: Draft, track: Track) -> Solution:
    from capacity.rotor.diagram import read_solution

    return accepted(track, read_solution(track, draft.snapshot, draft.candidate.ts))


def _ceiling(track: Track) -> int:
    from capacity.analysis.ceiling import ceiling

    return ceiling(track)


def _result(draft: Draft, counts: dict[Candidate, int], track: Track) -> TrackResult:
    solution, ceiling = checked_solution(draft, track), _ceiling(track)
    window = solution.window
    short = window is not None and window.length < seconds(track.settings.window.minutes)
    notices = notices_for(track, solution, inherited_conflicts(track, solution))
    return TrackResult(
        status="short_window" if short else "ok",
        solution=solution,
        ceiling=ceiling,
        idle_before=idle_rate(track, track.runs, window),
        idle_after=idle_rate(track, solution.runs, window),
        candidates=tuple(sorted(counts.items())),
        note=describe(track, solution, ceiling, short),
        notices=notices,
    )


def search_steps(track: Track) -> Steps[Solution]:
    """Rounds of jobs that end in the track's checked timetable."""
    draft, _ = yield from search(track)
    [solution] = yield [partial(checked_solution, draft)]
    return solution


def track_steps(track: Track) -> Steps[TrackResult]:
    """Rounds of jobs that end in the track's result.

    Call each job of a round with the track, anywhere and in any order, and send back the answers in the jobs' order.
    """
    draft, counts = yield from search(track)
    [result] = yield [partial(_result, draft, counts)]
    return result


def run_here(track: Track, steps: Steps[Outcome]) -> Outcome:
    """Run all the jobs in this process."""
    try:
        jobs = next(steps)
        while True:
            jobs = steps.send([job(track) for job in jobs])
    except StopIteration as finished:
        return finished.value


def solve_track(track: Track) -> TrackResult:
    """Find the track's capacity under its settings, with a timetable that the checker has accepted."""
    return run_here(track, track_steps(track))


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, so that worker processes need not each compile them."""
    from capacity.rotor.core import polish_draft

    track = Track("", "down", ("A", "B"), (0, 1), (2, 2), (60,), (), Settings())
    polish_draft(track, Candidate(0, 0), 0, {MORE_TRAINS: 0}, ())
