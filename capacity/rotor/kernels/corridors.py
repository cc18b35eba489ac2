"""Corridors: the earliest and latest time at each station. They keep a move's work to the stretch that it touches."""

from capacity.rotor.kernels.arrays import DAY, Array, Diagram
from capacity.rotor.kernels.compiling import inline, kernel
from capacity.rotor.kernels.laying import around_clock


@kernel
def aim_base(diagram: Diagram, station: int, start: int, end: int) -> None:
    """Base trains are to run between two non-stop ones that are at the station at these times."""
    for at in range(len(diagram.stations)):
        lead = diagram.stations[at].nonstop - diagram.stations[station].nonstop
        diagram.base_corridor[at].earliest, diagram.base_corridor[at].latest = start + lead, end + lead


@kernel
def widen_base(diagram: Diagram, train: int, calls: Array, station: int, margin: int) -> None:
    """Widen the base corridor to hold a path and a margin, on the day that brings it nearest at `station`."""
    about, corridor = diagram.trains[train], diagram.base_corridor
    middle = (corridor[station].earliest + corridor[station].latest) // 2
    days = middle + around_clock(calls[station].departure - middle) - calls[station].departure
    for at in range(len(corridor)):
        nearest = min(max(at, about.first), about.last)
        moved = days + diagram.stations[at].nonstop - diagram.stations[nearest].nonstop
        corridor[at].earliest = min(corridor[at].earliest, calls[nearest].arrival + moved - margin)
        corridor[at].latest = max(corridor[at].latest, calls[nearest].departure + moved + margin)


@inline
def _limit_shift(diagram: Diagram, train: int) -> None:
    about = diagram.trains[train]
    origin = diagram.own_corridor[about.first]
    if about.max_shift < DAY // 2:
        middle = (origin.earliest + origin.latest) // 2
        published = middle + around_clock(diagram.published[train, about.first].departure - middle)
        origin.earliest = max(origin.earliest, published - about.max_shift)
        origin.latest = min(origin.latest, published + about.max_shift)


@kernel
def aim_own(diagram: Diagram, train: int, calls: Array, shift: int, margin: int, slack: int) -> None:
    """A published train is to run within a margin of a path, shifted, and may lose or gain `slack` along the way."""
    about, published = diagram.trains[train], diagram.published[train]
    margin = min(margin, DAY // 2)
    # However often it is redrawn, a train does not come to take days longer than published.
    most_delay = calls[about.first].departure - published[about.first].departure + DAY
    for at in range(about.first, about.last + 1):
        leeway = margin + (slack if at > about.first else 0)
        latest = min(calls[at].departure + leeway, published[at].departure + most_delay + margin)
        diagram.own_corridor[at].earliest = calls[at].arrival + shift - leeway
        diagram.own_corridor[at].latest = latest + shift
    _limit_shift(diagram, train)
