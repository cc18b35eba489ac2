"""Bounds for every start of the window, by cutting the starts into ranges where that lowers the bound."""

import heapq
from collections.abc import Callable, Iterator

from capacity.analysis.ceiling.reach import Closure
from capacity.analysis.ceiling.times import Times


def worst_case(starts: Times, length: int, bound: Callable[[Closure], int], known: int, evaluations: int) -> int:
    """A bound that holds wherever in `starts` the window begins, given one that is `known` to hold anyway.

    The range with the highest bound is halved until it is a single second or the evaluations are used up.
    """
    ranges = [Closure(start, end - 1, length) for start, end in starts.round_the_clock()]
    if len(ranges) > evaluations:
        return known
    # Halves inherit their parent's bound, and get their own only when they come to the top.
    heap = [(-known, closure.latest - closure.earliest, False, closure) for closure in ranges]
    heapq.heapify(heap)
    while evaluations:
        negated, width, evaluated, closure = heap[0]
        if evaluated and not width:
            break
        heapq.heappop(heap)
        if evaluated or width > length:
            for half in _halves(closure):
                heapq.heappush(heap, (negated, half.latest - half.earliest, False, half))
        else:
            heapq.heappush(heap, (max(negated, -bound(closure)), width, True, closure))
            evaluations -= 1
    return -heap[0][0] if heap else known


def _halves(closure: Closure) -> Iterator[Closure]:
    middle = (closure.earliest + closure.latest) // 2
    yield closure._replace(latest=middle)
    yield closure._replace(earliest=middle + 1)
