"""The changes that the search makes. Each leaves a timetable that obeys the rules, or says that it must be undone."""

from capacity.rotor.kernels import events, spans
from capacity.rotor.kernels.arrays import DAY, NEVER, Array, Diagram
from capacity.rotor.kernels.chance import below, between, chance
from capacity.rotor.kernels.clashes import clash_at, crosses_window
from capacity.rotor.kernels.compiling import inline, kernel, pasted
from capacity.rotor.kernels.corridors import aim_base, aim_own, widen_base
from capacity.rotor.kernels.filling import clear_stretch, fill
from capacity.rotor.kernels.laying import copy_calls, is_base, lay, lift
from capacity.rotor.kernels.routing import endings, explore, trace


@inline
def _eagerness(diagram: Diagram, from_left: bool) -> int:
    if chance(diagram, diagram.tune[0] if from_left else diagram.tune[1]):
        return 0
    return 100 if chance(diagram, diagram.tune[2]) else 50


@inline
def _margin(diagram: Diagram) -> int:
    state = diagram.state[0]
    return (
        below(diagram, state.slack + 1) if chance(diagram, diagram.tune[3]) else state.headway * diagram.tune[4] // 10
    )


@pasted
def _refill(diagram: Diagram) -> None:
    from_left = chance(diagram, 50)
    fill(diagram, from_left, _eagerness(diagram, from_left), chance(diagram, diagram.tune[5]), NEVER)


@pasted
def repack(diagram: Diagram, station: int, time: int) -> None:
    """Redraw the base trains round a time at a station: from one side, or from both so that the slack meets."""
    state = diagram.state[0]
    half, before = below(diagram, state.headway * diagram.tune[6] // 10) + state.headway // 2, state.base_count
    clear_stretch(diagram, station, time - half, time + half, _margin(diagram))
    from_left, in_order = chance(diagram, 50), chance(diagram, diagram.tune[5])
    if chance(diagram, diagram.tune[7]):
        fill(
            diagram, from_left, _eagerness(diagram, from_left), in_order, below(diagram, before - state.base_count + 1)
        )
        from_left = not from_left
    fill(diagram, from_left, _eagerness(diagram, from_left), in_order, NEVER)


@kernel
def thread(diagram: Diagram, train: int, station: int, time: int) -> bool:
    """Clear the base trains round a time, and pack them in again with this unlaid train somewhere among them."""
    state = diagram.state[0]
    half, before = below(diagram, state.headway * diagram.tune[8] // 10) + state.headway, state.base_count
    clear_stretch(diagram, station, time - half, time + half, _margin(diagram))
    from_left = chance(diagram, 50)
    fill(diagram, from_left, _eagerness(diagram, from_left), True, below(diagram, max(before - state.base_count, 1)))
    if not explore(diagram, train, 0):
        return False
    times = endings(diagram, train)
    trace(diagram, train, spans.first(times) if from_left else spans.last(times), _eagerness(diagram, from_left), 0)
    lay(diagram, train)
    fill(diagram, from_left, _eagerness(diagram, from_left), True, NEVER)
    return True


@pasted
def refill_round(diagram: Diagram, train: int, calls: Array) -> None:
    """Draw base trains into whatever room there is along a path."""
    first = diagram.trains[train].first
    aim_base(diagram, first, calls[first].departure, calls[first].departure)
    widen_base(diagram, train, calls, first, diagram.state[0].headway * diagram.tune[9] // 10)
    _refill(diagram)


@pasted
def _refill_lifted(diagram: Diagram, begin: int, end: int) -> None:
    """Refill round the base trains that these steps of the journal lifted, neighbours together."""
    headway, grouped = diagram.state[0].headway, False
    for step in range(begin, end):
        calls, train = diagram.journal_calls[step], diagram.journal[step].train
        bounds = diagram.base_corridor[0]
        since = (calls[0].departure - bounds.earliest + 2 * headway) % DAY
        if grouped and since > bounds.latest - bounds.earliest + 4 * headway:
            _refill(diagram)
            grouped = False
        if not grouped:
            aim_base(diagram, 0, calls[0].departure, calls[0].departure)
        widen_base(diagram, train, calls, 0, headway * diagram.tune[9] // 10)
        grouped = True
    if grouped:
        _refill(diagram)


@kernel
def force(diagram: Diagram, train: int, as_published: bool) -> bool:
    """Lay an unlaid train at the times in its calls. Base trains give way and are drawn again where they can be."""
    about, mark = diagram.trains[train], diagram.state[0].steps
    for station in range(about.first, about.last + 1):
        other = clash_at(diagram, train, station, as_published)
        while is_base(diagram, other):
            lift(diagram, other)
            other = clash_at(diagram, train, station, as_published)
        if other >= 0:
            return False
    lay(diagram, train)
    _refill_lifted(diagram, mark, diagram.state[0].steps - 1)
    return True


@pasted
def send_home(diagram: Diagram, train: int) -> bool:
    """Lay an unlaid train at its published times."""
    copy_calls(diagram.published[train], diagram.calls[train])
    return not crosses_window(diagram, train) and force(diagram, train, True)


@pasted
def barge_in(diagram: Diagram, train: int) -> bool:
    """Lay an unlaid train at the edge of a gap that the other published trains leave in its corridor."""
    if not explore(diagram, train, events.BASE):
        return False
    times = endings(diagram, train)
    trace(diagram, train, times[between(diagram, 1, times[0])], 0, events.BASE)
    return force(diagram, train, False)


@pasted
def place_near(diagram: Diagram, train: int, shift: int) -> bool:
    """Lay an unlaid train about `shift` from its published time."""
    about, published, state = diagram.trains[train], diagram.published[train], diagram.state[0]
    slack = below(diagram, state.slack + 1) if chance(diagram, diagram.tune[10]) else state.headway
    aim_own(diagram, train, published, shift, state.headway * diagram.tune[11] // 10, slack)
    if chance(diagram, diagram.tune[12]):
        return barge_in(diagram, train)
    station = between(diagram, about.first, about.last)
    return thread(diagram, train, station, published[station].departure + shift)


@pasted
def rethread(diagram: Diagram, train: int) -> bool:
    """Redraw a movable train near where it is, together with the base trains round one of its calls."""
    about, calls = diagram.trains[train], diagram.calls[train]
    station = between(diagram, about.first, about.last)
    lift(diagram, train)
    aim_own(diagram, train, calls, 0, below(diagram, diagram.state[0].headway * diagram.tune[13] // 10) + 1, 0)
    return thread(diagram, train, station, calls[station].arrival if chance(diagram, 50) else calls[station].departure)


@pasted
def move_window(diagram: Diagram, start: int) -> bool:
    """Start the window at another time. Base trains give way, and movable ones move along."""
    state = diagram.state[0]
    mark, was = state.steps, state.window_start
    state.window_start = start % DAY
    for train in range(state.first_movable):
        if crosses_window(diagram, train):
            return False
    for train in range(state.first_movable, len(diagram.trains)):
        if diagram.trains[train].laid and crosses_window(diagram, train):
            lift(diagram, train)
    lifted = state.steps
    for step in range(mark, lifted):
        train = diagram.journal[step].train
        if not is_base(diagram, train):
            aim_own(diagram, train, diagram.calls[train], start - was, abs(start - was) + state.headway, 0)
            if state.steps > len(diagram.journal) // 2 or not barge_in(diagram, train):
                return False
    for third in range(3):
        station = third * (len(diagram.stations) - 2) // 2
        for edge in range(2):
            repack(diagram, station, start + diagram.stations[station].window_offset + edge * state.window_length)
    return True
