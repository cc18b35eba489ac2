"""Each method as a job that gives one row of the comparison. Every timetable drawn here passes the checker."""

from functools import cache
from typing import Literal

from capacity.analysis import classical
from capacity.analysis.compression import compression
from capacity.compare import searches
from capacity.compare.drawing import TrackDrawing
from capacity.compare.rows import Row
from capacity.model import Run, Track
from capacity.rotor.core import plan_window
from capacity.rotor.diagram import build_diagram
from capacity.rotor.kernels import layers, snapshots
from capacity.rotor.plans import Draft
from capacity.rotor.rotors import ImprovedRotor, Strategies
from capacity.rotor.search import search
from capacity.solve import accepted, checked_solution, run_here, search_steps, warm_up
from capacity.study import Settings
from capacity.study.methods import Compare


@cache
def warm_up_methods() -> None:
    """Compile or load all kernels, so that neither each worker nor a method's time has to pay for it."""
    warm_up()
    train = Run("1", "passenger", "adjustable", 0, (0, 60), (0, 60), (True, True))
    track = Track("", "down", ("A", "B"), (0, 1), (2, 2), (60,), (train,), Settings())
    TrackDrawing(track, plan_window(track))


def parallel(track: Track, _: Compare) -> Row:
    return Row(classical.parallel_capacity(track), "a formula: freight trains alone, one tracking headway apart")


def deduction(track: Track, assumptions: Compare) -> Row:
    found = classical.deduction(track, assumptions)
    coefficients = "a formula: ε is {:g} for passenger, {:g} for fast freight and {:g} for pick-up trains"
    return Row(found.capacity, "; ".join([coefficients.format(*found.coefficients), *found.caveats]))


def back_calculation(track: Track, assumptions: Compare) -> Row:
    note = f"a formula: the published trains over an assumed utilisation of {assumptions.utilisation:.0%}"
    return Row(classical.back_calculation(track, assumptions), note)


def uic406(track: Track, assumptions: Compare) -> Row:
    found = compression(track, assumptions)
    note = (
        f"after UIC 406: the day is {found.day:.0%} occupied (limit {assumptions.day_limit:.0%}), "
        f"the peak {found.peak:.0%} (limit {assumptions.peak_limit:.0%})"
    )
    return Row(found.capacity, note, occupancy_day=found.day, occupancy_peak=found.peak)


def graphical(track: Track, _: Compare) -> Row:
    track = track.with_settings(adjustable={"max_shift": 0}, flexible={"max_shift": 0})
    drawing = TrackDrawing(track, plan_window(track))
    solution = accepted(track, drawing.solution(drawing.start))
    return Row(solution.capacity, "nothing moved, base trains filled in once").with_idle_rates(track, solution)


def rotor_search(track: Track, assumptions: Compare, how: Literal["enumeration", "simple"] | Strategies) -> Row:
    """One of the paper's searches, from the published timetable with the window in its widest gap."""
    drawing = TrackDrawing(track, plan_window(track))
    if isinstance(how, Strategies):
        model = ImprovedRotor(drawing.rotors, how)
        trial = searches.improved_rotor(model, drawing.start, drawing, assumptions.evaluations)
    else:
        exhaust = searches.enumeration if how == "enumeration" else searches.simple_rotor
        trial = exhaust(drawing.rotors, drawing.start, drawing, assumptions.evaluations)
    note = f"{'finished' if trial.finished else 'stopped'} after {trial.evaluations} evaluations"
    if trial.best is None:
        return Row(None, f"{note}, with no timetable", trial.evaluations)
    solution = accepted(track, drawing.solution(trial.best))
    curve = (*trial.curve, (trial.evaluations, solution.capacity))
    row = Row(solution.capacity, f"{note}, best after {trial.curve[-1][0]}", trial.evaluations, curve=curve)
    return row.with_idle_rates(track, solution)


def _room_in_block(track: Track, draft: Draft, block: int) -> int:
    """How many more base trains the block could take if they had no other block to cross."""
    diagram = build_diagram(track)
    snapshots.restore(diagram, draft.snapshot)
    free = ~diagram.trains["laid"]
    diagram.trains["first"][free], diagram.trains["last"][free] = block, block + 1
    layers.draw_base(diagram, 0)
    return int(diagram.state["base_count"][0] - draft.snapshot.state["base_count"][0])


def strict_rotor(track: Track, _: Compare) -> Row:
    track = track.with_settings(base={"max_wait": 0}, search={"polish": False})
    draft, _counts = run_here(track, search(track))
    drawn = checked_solution(draft, track).capacity
    room = min(_room_in_block(track, draft, block) for block in range(len(track.ruler)))
    return Row(
        drawn + room, f"{drawn} drawn with non-stop base trains, plus {room} that the fullest block has room for"
    )


def polished(track: Track, _: Compare) -> Row:
    solution = run_here(track, search_steps(track))
    note = f"the audit's figure, at {track.settings.search.effort} effort"
    return Row(solution.capacity, note).with_idle_rates(track, solution)
