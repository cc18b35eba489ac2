"""A bound for every start of the window, from bounds for ranges of starts."""

import heapq
from collections.abc import Callable

from capacity.analysis.ceiling.reach import Closure
from capacity.analysis.ceiling.times import Times


def first_ranges(starts: Times, length: int, wanted: int) -> list[Closure]:
    """The window's possible starts as ranges, of which the widest is halved until there are as many as wanted."""
    ranges = [Closure(start, end - 1, length) for start, end in starts.round_the_clock()]
    while len(ranges) < wanted and (widest := max(ranges, key=lambda closure: closure.width)).width:
        ranges.remove(widest)
        ranges += _halves(widest)
    return ranges


def worst_case(ranges: list[Closure], bound: Callable[[Closure], int], known: int, evaluations: int) -> int:
    """A bound that holds in all the ranges, given one that is `known` to hold anyway.

    The range with the highest bound is halved until it is a single second or the evaluations are used up.
    """
    # Halves inherit their parent's bound, and get their own only when they come to the top.
    heap = sorted((-known, closure.width, False, closure) for closure in ranges)
    while evaluations:
        negated, width, evaluated, closure = heap[0]
        if evaluated and not width:
            break
        heapq.heappop(heap)
        # A range wider than the window leaves no time that is sure to be closed.
        if evaluated or width > closure.length:
            for half in _halves(closure):
                heapq.heappush(heap, (negated, half.width, False, half))
        else:
            heapq.heappush(heap, (max(negated, -bound(closure)), width, True, closure))
            evaluations -= 1
    return -heap[0][0]


def _halves(closure: Closure) -> tuple[Closure, Closure]:
    middle = (closure.earliest + closure.latest) // 2
    return closure._replace(latest=middle), closure._replace(earliest=middle + 1)
