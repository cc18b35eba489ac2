"""What a planner should be told about a track's result."""

from collections import Counter
from collections.abc import Sequence

from capacity.analysis.checker import Violation
from capacity.model import Notice, Solution, Track, count_trains
from capacity.study import seconds


def notices_for(track: Track, solution: Solution, inherited: Sequence[Violation]) -> tuple[Notice, ...]:
    """The inherited conflicts, and the movable trains that were left where they were."""
    place = track.section, track.direction
    notices = [
        Notice(
            "inherited_conflict",
            conflict.message,
            *place,
            ", ".join(conflict.trains),
            conflict.station,
            conflict.time_s,
        )
        for conflict in inherited
    ]
    in_conflict = {train for conflict in inherited for train in conflict.trains}
    for (train, layer), visits in Counter((run.train, run.layer) for run in solution.runs).items():
        if layer in ("base", "fixed") or not seconds(getattr(track.settings, layer).max_shift):
            continue
        if visits > 1:
            message = f"{train} comes onto this track {visits} times, so it keeps its published times"
        elif train in in_conflict:
            message = f"{train} keeps its published times and their conflicts: no better place was found for it"
        else:
            continue
        notices.append(Notice("left_in_place", message, *place, train))
    return tuple(notices)


def describe(track: Track, solution: Solution, ceiling: int, short_window: bool) -> str:
    """The `note` of the capacity table."""
    remarks = []
    if solution.capacity == ceiling:
        remarks.append("optimal: capacity meets the ceiling")
    if short_window and solution.window:
        found, asked = solution.window.length / 60, track.settings.window.minutes
        remarks.append(f"the trains that must run leave room for a window of {found:g} of the {asked:g} minutes asked")
    if not count_trains(solution.runs, "base"):
        hint = solution.window and track.settings.window.stagger != "base"
        remarks.append("no base train fits" + (', which window.stagger = "base" may change' if hint else ""))
    if solution.capacity < track.published:
        causes = "the headways, ruler or station tracks are stricter than practice"
        if solution.window and solution.window.length:
            causes += ", or the window is longer than the published timetable allows for"
        remarks.append(f"fewer trains than published: probably {causes}")
    return "; ".join(remarks)
