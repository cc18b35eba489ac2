"""The polish: a random walk among timetables that never lose a train."""

from capacity.rotor.kernels.arrays import DAY, Diagram, Snapshot
from capacity.rotor.kernels.chance import below, between, chance
from capacity.rotor.kernels.compiling import entry, inline, pasted
from capacity.rotor.kernels.laying import around_clock, keep, lift, undo
from capacity.rotor.kernels.moves import move_window, place_near, refill_round, repack, rethread, send_home
from capacity.rotor.kernels.snapshots import save


@inline
def _is_better(diagram: Diagram, count: int, cost: int) -> bool:
    state = diagram.state[0]
    return state.base_count > count or (state.base_count == count and state.cost <= cost)


@pasted
def _relocate(diagram: Diagram, train: int, count: int, cost: int, tidying: bool) -> bool:
    """Move a train elsewhere. What its going frees is worked out once for all the places tried."""
    state, about = diagram.state[0], diagram.trains[train]
    limit = min(about.max_shift, DAY // 2)
    if tidying:
        now = diagram.calls[train, about.first].departure - diagram.published[train, about.first].departure
        limit = abs(around_clock(now))
    lift(diagram, train)
    refill_round(diagram, train, diagram.journal_calls[state.steps - 1])
    mark = state.steps
    for attempt in range(diagram.tune[14] if state.base_count > count else diagram.tune[15]):
        if attempt == 0 and (tidying or chance(diagram, diagram.tune[16])):
            placed = send_home(diagram, train)
        else:
            placed = place_near(diagram, train, between(diagram, -limit, limit))
        if placed and _is_better(diagram, count, cost):
            return True
        undo(diagram, mark)
    return False


@pasted
def _try_move(diagram: Diagram, count: int, cost: int, tidying: bool) -> bool:
    state = diagram.state[0]
    draw = below(diagram, 1000)
    if state.window_length and draw < diagram.tune[17]:
        return move_window(diagram, state.window_start + 60 * between(diagram, -6, 6))
    if state.first_base > state.first_movable and draw < diagram.tune[18]:
        train = between(diagram, state.first_movable, state.first_base - 1)
        if chance(diagram, diagram.tune[19]):
            return _relocate(diagram, train, count, cost, tidying)
        return rethread(diagram, train)
    repack(diagram, below(diagram, len(diagram.stations)), below(diagram, DAY))
    return True


@entry
def polish(diagram: Diagram, best: Snapshot, work: int, tidying: bool) -> None:
    """Spend some work on moves, and leave the best timetable met in `best`."""
    state = diagram.state[0]
    save(diagram, best)
    until = state.work + work
    while state.work < until:
        state.work += 10
        count, cost, window_start = state.base_count, state.cost, state.window_start
        if not tidying:
            cost += diagram.tune[21]
            if (
                state.base_count > best.state[0].base_count - diagram.tune[22]
                and below(diagram, 100000) < diagram.tune[20]
            ):
                count, cost = count - 1, cost + 10**9
        if _try_move(diagram, count, cost, tidying) and _is_better(diagram, count, cost):
            if state.base_count > best.state[0].base_count:
                save(diagram, best)
        else:
            undo(diagram, 0)
            state.window_start = window_start
        keep(diagram)
    if state.base_count == best.state[0].base_count:
        save(diagram, best)
