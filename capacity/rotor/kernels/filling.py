"""Clearing a stretch of base trains, and packing them in again."""

from capacity.rotor.kernels import events, spans
from capacity.rotor.kernels.arrays import DAY, Diagram
from capacity.rotor.kernels.compiling import inline, kernel
from capacity.rotor.kernels.corridors import aim_base, widen_base
from capacity.rotor.kernels.laying import lay, lift
from capacity.rotor.kernels.routing import endings, explore, trace


@kernel
def clear_stretch(diagram: Diagram, station: int, start: int, end: int, margin: int) -> None:
    """Lift the base trains that are at the station between two times, and aim the corridor at the hole."""
    aim_base(diagram, station, start - margin, end + margin)
    for event in events.gather(diagram, station, start, min(end, start + DAY - 1), 0):
        train = events.train_of(event)
        if event & events.BASE and diagram.trains[train].laid:
            lift(diagram, train)
            widen_base(diagram, train, diagram.calls[train], station, margin)


@inline
def free_slot(diagram: Diagram) -> int:
    """There is one more slot than the headway allows trains, so one is always free."""
    slot = diagram.state[0].first_base
    while diagram.trains[slot].laid:
        slot += 1
    return slot


@inline
def _close_behind(diagram: Diagram, train: int, from_left: bool) -> None:
    for station in range(len(diagram.stations)):
        bounds, call = diagram.base_corridor[station], diagram.calls[train, station]
        if from_left:
            bounds.earliest = max(bounds.earliest, call.arrival)
        else:
            bounds.latest = min(bounds.latest, call.departure)


@kernel
def fill(diagram: Diagram, from_left: bool, early: bool, in_order: bool, most: int) -> None:
    """Pack up to `most` base trains against one side of the corridor; `in_order`, none overtakes the one before."""
    for _ in range(most):
        train = free_slot(diagram)
        if not explore(diagram, train, 0):
            return
        times = endings(diagram, train)
        trace(diagram, train, spans.first(times) if from_left else spans.last(times), early, 0)
        if in_order:
            _close_behind(diagram, train, from_left)
        lay(diagram, train)
