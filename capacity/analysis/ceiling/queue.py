"""A bound on the base trains: let them queue through the track, each as early as the ones before it allow.

The k-th train into each block is followed, whichever train that is, so that overtaking needs no special case. Times
are reduced: less the ruler time from the first station, as if the train passed both ends of the block. A train
that runs through keeps one reduced time, and a wait adds itself and both supplements.
"""

from collections.abc import Iterator
from itertools import accumulate, product
from typing import NamedTuple

from capacity.analysis.ceiling.obstacles import Obstacles
from capacity.analysis.ceiling.reach import Leg, Reach, incoming, outgoing
from capacity.analysis.ceiling.times import Times
from capacity.analysis.terms import MINUTE, Move, headway_table
from capacity.model import DAY
from capacity.study import Settings, seconds

_MOST_DAYS = 2
# Room for more waiting trains than this hardly ever binds, and is taken as unlimited.
_MOST_ROOM = 3


class _Station(NamedTuple):
    """A station on the way, in reduced times.

    `mirrored_crowded[n]` is when at most n tracks are free, mirrored so that `next` finds the last such time.
    """

    passes: Times
    arrivals: Times
    departures: Times
    least_wait: int
    most_wait: int
    supplements: int
    mirrored_crowded: list[Times]

    def earliest_out(self, time: int) -> int:
        """The earliest that any train goes on, which comes at `time` or later."""
        passing = self.passes.next(time) if self.passes else None
        if passing == time or not self.arrivals:
            return time if passing is None else passing
        waiting = self.departures.next(self.arrivals.next(time) + self.least_wait)
        return waiting if passing is None else min(passing, waiting)

    def earliest_in(self, time: int) -> int:
        """The earliest that any train comes, which goes on at `time` or later."""
        passing = self.passes.next(time) if self.passes else None
        if not self.arrivals:
            return time if passing is None else passing
        departure = self.departures.next(time)
        waiting = self.arrivals.next(self.admitted_from(0, departure))
        return waiting if passing is None else min(passing, waiting)

    def admitted_from(self, ahead: int, departure: int) -> int:
        """The earliest that a train can come, with `ahead` others, if they all stay until `departure`."""
        crowded, patience = self.mirrored_crowded[ahead], departure - self.most_wait
        return max(patience, 1 - crowded.next(-departure) - self.supplements) if crowded else patience


def queue_bound(obstacles: Obstacles, base: Reach) -> int:
    """The most base trains a day that can pass through where `base` says they can run."""
    if not base.moves[0]["depart"]:
        return 0
    gaps = [_least_gap(obstacles.track.settings, legs) for legs in base.legs]
    bound, days = DAY // max(gaps), 1
    seen: dict[tuple[int, ...], tuple[int, int]] = {}
    for number, recent in enumerate(_earliest_trains(obstacles, base, gaps)):
        day = recent[-1][0] // DAY
        while day >= days:
            bound = min(bound, number // days)
            days += 1
        state = tuple([time - day * DAY for train in recent for time in train])
        then_number, then_day = seen.setdefault(state, (number, day))
        if then_day < day:
            return min(bound, (number - then_number) // (day - then_day))
        if days > _MOST_DAYS:
            break
    return bound


def _least_gap(settings: Settings, legs: list[Leg]) -> int:
    """The least reduced time between two base trains in a block, over all that they can do at its ends."""
    headways = headway_table(settings)
    start, stop = seconds(settings.base.start_supplement), seconds(settings.base.stop_supplement)

    def apart(earlier: Move, later: Move) -> int:
        # Two events may share a second if either order has no headway.
        return headways[earlier, later, "freight"] if headways[later, earlier, "freight"] else 0

    gaps = []
    for leader, follower in product([leg for leg in legs if leg.entries], repeat=2):
        entering = apart(outgoing(leader.stands_before), outgoing(follower.stands_before))
        leaving = apart(incoming(leader.stands_after), incoming(follower.stands_after))
        gaps.append(
            max(
                entering + start * (follower.stands_before - leader.stands_before),
                leaving + stop * (leader.stands_after - follower.stands_after),
            )
        )
    return max(min(gaps), 0)


def _earliest_trains(obstacles: Obstacles, base: Reach, gaps: list[int]) -> Iterator[list[list[int]]]:
    """Train after train, the least reduced times in each block, along with those of the few trains before."""
    entries, stations = _reduced(obstacles, base)
    recent: list[list[int]] = []
    times = [0] * len(gaps)
    while True:
        for block, station in enumerate(stations):
            for ahead in range(1, min(len(station.mirrored_crowded), len(recent) + 1)):
                times[block] = max(times[block], station.admitted_from(ahead, recent[-ahead][block + 1]))
        _settle(times, entries, stations)
        recent = [*recent[1 - _MOST_ROOM :], times]
        yield recent
        times = [time + gap for time, gap in zip(times, gaps, strict=True)]


def _settle(times: list[int], entries: list[Times], stations: list[_Station]) -> None:
    """Raises one train's times until every block and station agrees with its neighbours."""
    times[:] = [possible.next(time) for possible, time in zip(entries, times, strict=True)]
    block = 0
    while block < len(stations):
        station = stations[block]
        times[block + 1] = max(times[block + 1], station.earliest_out(times[block]))
        if times[block + 1] > times[block] and (later := station.earliest_in(times[block + 1])) > times[block]:
            times[block] = later
            block = max(block - 1, 0)
        else:
            block += 1


def _reduced(obstacles: Obstacles, base: Reach) -> tuple[list[Times], list[_Station]]:
    track, rules = obstacles.track, obstacles.track.settings.base
    start, stop = seconds(rules.start_supplement), seconds(rules.stop_supplement)
    entries, stations = [], []
    for number, ruler in enumerate(accumulate(track.ruler[:-1], initial=0)):
        moves = base.moves[number]
        passes, departures = moves["pass"].later(-ruler, -ruler), moves["depart"].later(start - ruler, start - ruler)
        entries.append(passes | departures)
        if number:
            arrivals = moves["arrive"].later(-stop - ruler, -stop - ruler)
            rooms = range(min(track.station_tracks[number], _MOST_ROOM) + 1)
            crowded = [obstacles.crowded(number, room).later(start - ruler, start - ruler).mirrored() for room in rooms]
            waits = MINUTE + start + stop, seconds(rules.max_wait) + start + stop
            stations.append(_Station(passes, arrivals, departures, *waits, start + stop, crowded))
    return entries, stations
