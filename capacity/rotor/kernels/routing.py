"""Finding one train's path through the others.

`explore` carries the set of seconds that the train can reach from station to station, inside the corridor. `trace`
then walks back through those sets and writes one path into the train's calls. One routine serves every layer: the
rules of an adjustable train merely leave it no choice but its start.
"""

from capacity.rotor.kernels import events, spans
from capacity.rotor.kernels.arrays import ARRIVE, DAY, DEPART, FULL, NEVER, PASS, Array, Diagram
from capacity.rotor.kernels.chance import chance
from capacity.rotor.kernels.compiling import inline, kernel, pasted
from capacity.rotor.kernels.laying import is_base


@pasted
def corridor_of(diagram: Diagram, train: int) -> Array:
    return diagram.base_corridor if is_base(diagram, train) else diagram.own_corridor


@inline
def _running(diagram: Diagram, train: int, block: int, leaving: int, coming: int) -> int:
    about = diagram.trains[train]
    supplements = about.start_supplement * (leaving == DEPART) + about.stop_supplement * (coming == ARRIVE)
    return diagram.rules[train, block].running + supplements


@inline
def _keep_headways(diagram: Diagram, times: Array, code: int, nearby: Array) -> None:
    for event in nearby:
        if spans.is_empty(times):
            return
        time, other = events.time_of(event), events.code_of(event)
        spans.cut(times, time - diagram.headways[code, other] + 1, time + diagram.headways[other, code] - 1)


@inline
def _keep_order(entries: Array, running: int, nearby: Array) -> None:
    """Cut the times at which entering the block would mean overtaking, or being overtaken, inside it."""
    for event in nearby:
        if event & events.OUTGOING:
            time, lag = events.time_of(event), events.running_of(event) - running
            spans.cut(entries, time + min(lag + 1, 0), time + (lag - 1 if lag >= 0 else 0))


@inline
def _keep_out_of_window(diagram: Diagram, entries: Array, block: int, running: int) -> None:
    state = diagram.state[0]
    if state.window_length == 0 or spans.is_empty(entries):
        return
    before = max(running, 1) - 1
    closes = state.window_start + diagram.stations[block].window_offset
    closes -= (closes + state.window_length - 1 - spans.first(entries)) // DAY * DAY
    while closes - before <= spans.last(entries):
        spans.cut(entries, closes - before, closes + state.window_length - 1)
        closes += DAY


@inline
def _find_full(full: Array, standing: int, tracks: int, start: int, nearby: Array) -> None:
    """The times at which the station has no track for another train."""
    spans.clear(full)
    since, passing, passed_at = start, 0, -NEVER
    for event in nearby:
        if event & events.ON_STATION_TRACK:
            time, happening = events.time_of(event), events.happening_of(event)
            if happening == PASS:
                passing, passed_at = 1 + passing * (time == passed_at), time
                if standing < tracks <= standing + passing:
                    spans.add(full, time, time)
            elif happening == ARRIVE:
                standing += 1
                since = time if standing == tracks else since
            else:
                if standing == tracks:
                    spans.add(full, since, time)
                standing -= 1
        # Forgetting a full time would allow a wrong path, so what does not fit in the set counts as full.
        if full[0] >= len(full) - 7:
            spans.add(full, spans.last(full), NEVER)
            return
    if standing >= tracks:
        spans.add(full, since, NEVER)


@inline
def _call_at(diagram: Diagram, train: int, station: int, standing: int, start: int, nearby: Array) -> None:
    """Hold passes and arrivals to the station's tracks, and find the departures that the arrivals allow."""
    reachable, rule = diagram.reachable[station], diagram.rules[train, station]
    arrivals, full, latest = reachable[ARRIVE], reachable[FULL], corridor_of(diagram, train)[station].latest
    _find_full(full, standing, diagram.stations[station].tracks, start, nearby)
    for i in range(1, full[0], 2):
        spans.cut(arrivals, full[i], full[i + 1])
        spans.cut(reachable[PASS], full[i], full[i + 1])
    for i in range(1, arrivals[0], 2):
        must_leave = min(arrivals[i + 1] + rule.max_wait, spans.first_from(full, arrivals[i]) - 1, latest)
        spans.add(reachable[DEPART], arrivals[i] + rule.min_wait, must_leave)


@inline
def _run_block(diagram: Diagram, train: int, block: int, nearby: Array) -> None:
    """Carry the times of leaving a station over to the next one."""
    entries, rule, ahead = diagram.entries, diagram.rules[train, block + 1], corridor_of(diagram, train)[block + 1]
    for coming in range(ARRIVE, DEPART + 1):
        spans.clear(diagram.reachable[block + 1, coming])
    for leaving in range(PASS, DEPART + 1):
        if spans.is_empty(diagram.reachable[block, leaving]):
            continue
        for coming in range(ARRIVE if rule.may_stop else PASS, (PASS if rule.may_pass else ARRIVE) + 1):
            running = _running(diagram, train, block, leaving, coming)
            spans.copy(diagram.reachable[block, leaving], entries)
            _keep_order(entries, running, nearby)
            _keep_out_of_window(diagram, entries, block, running)
            for i in range(1, entries[0], 2):
                start, end = max(entries[i] + running, ahead.earliest), min(entries[i + 1] + running, ahead.latest)
                spans.add(diagram.reachable[block + 1, coming], start, end)


@kernel
def explore(diagram: Diagram, train: int, ignored: int) -> bool:
    """Whether the train has a path in the corridor, paying no heed to events with the `ignored` flag."""
    about, corridor = diagram.trains[train], corridor_of(diagram, train)
    origin, reachable = corridor[about.first], diagram.reachable[about.first]
    for happening in range(ARRIVE, DEPART + 1):
        spans.clear(reachable[happening])
    spans.add(reachable[DEPART if diagram.rules[train, about.first].may_stop else PASS], origin.earliest, origin.latest)

    for station in range(about.first, about.last + 1):
        reachable, place = diagram.reachable[station], diagram.stations[station]
        midway = about.first < station < about.last
        start = min(spans.first(reachable[ARRIVE]), spans.first(reachable[PASS]), spans.first(reachable[DEPART]))
        if start == NEVER:
            return False
        leaves_by = min(
            spans.last(reachable[ARRIVE]) + diagram.rules[train, station].max_wait, corridor[station].latest
        )
        end = max(leaves_by, spans.last(reachable[PASS]), spans.last(reachable[DEPART]))
        start -= place.reach
        nearby = events.gather(diagram, station, start, end + place.reach, ignored)
        diagram.state[0].work += 1 + len(nearby) // 4
        if len(nearby) == len(diagram.nearby):
            return False
        for happening in range(ARRIVE, DEPART + 1):
            if happening == DEPART and midway:
                _call_at(
                    diagram, train, station, events.standing_before(diagram, station, start, ignored), start, nearby
                )
            _keep_headways(diagram, reachable[happening], events.code(happening, about.kind), nearby)
        if station < about.last:
            _run_block(diagram, train, station, nearby)
    return not spans.is_empty(endings(diagram, train))


@pasted
def endings(diagram: Diagram, train: int) -> Array:
    """The times at which the train just explored can reach its last station."""
    last = diagram.trains[train].last
    return diagram.reachable[last, ARRIVE if diagram.rules[train, last].may_stop else PASS]


@inline
def _keeps_order(diagram: Diagram, block: int, time: int, running: int, ignored: int) -> bool:
    entries, reach = diagram.entries, diagram.stations[block].reach
    spans.clear(entries)
    spans.add(entries, time, time)
    _keep_order(entries, running, events.gather(diagram, block, time - reach, time + reach, ignored))
    _keep_out_of_window(diagram, entries, block, running)
    return not spans.is_empty(entries)


@inline
def _way_of_leaving(diagram: Diagram, train: int, block: int, coming: int, time: int, wish: int, ignored: int) -> int:
    """PASS or DEPART: how the train left the station before, as wished if it can have."""
    other = PASS + DEPART - wish
    running = _running(diagram, train, block, wish, coming)
    if not spans.contains(diagram.reachable[block, wish], time - running):
        return other
    if not spans.contains(diagram.reachable[block, other], time - _running(diagram, train, block, other, coming)):
        return wish
    return wish if _keeps_order(diagram, block, time - running, running, ignored) else other


@kernel
def trace(diagram: Diagram, train: int, time: int, eagerness: int, ignored: int) -> None:
    """Write the explored path that ends at `time` into the train's calls.

    With eagerness 0 the train is everywhere as late as that ending allows, so it waits least. With 100 it is everywhere
    as early, which leaves most room behind it. In between, that is the percentage of stations at which it is early.
    """
    about, calls = diagram.trains[train], diagram.calls[train]
    call = calls[about.last]
    call.arrival, call.departure, call.stops = time, time, diagram.rules[train, about.last].may_stop
    for station in range(about.last - 1, about.first - 1, -1):
        coming, early = ARRIVE if call.stops else PASS, chance(diagram, eagerness)
        leaving = _way_of_leaving(diagram, train, station, coming, time, DEPART if early else PASS, ignored)
        time -= _running(diagram, train, station, leaving, coming)
        call = calls[station]
        call.departure, call.stops = time, leaving == DEPART
        if call.stops and station > about.first:
            reachable, rule = diagram.reachable[station], diagram.rules[train, station]
            if early:
                free_since = max(time - rule.max_wait, spans.last_until(reachable[FULL], time) + 1)
                time = spans.first_from(reachable[ARRIVE], free_since)
            else:
                time = spans.last_until(reachable[ARRIVE], time - rule.min_wait)
        call.arrival = time
