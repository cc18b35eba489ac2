"""The improved Rotor model, for any function of variables with finite ranges.

A search here is a generator: it yields a batch of combinations, is sent their scores (None where a combination turns
out to be impossible) and returns all scores. So it neither knows nor cares where the batches are worked out.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

Combination = tuple[int, ...]
Scores = dict[Combination, int | None]
Constraint = Callable[[Combination], bool]
RotorSearch = Generator[list[Combination], list[int | None], Scores]


@dataclass(frozen=True)
class Rotor:
    """One variable: its positions in rising order, and Δx, within which scores are expected to be alike."""

    positions: Sequence[int]
    tolerance: int = 1


@dataclass(frozen=True)
class Strategies:
    """The paper's three improvements. With all of them off, every combination is visited."""

    tolerance: bool = True
    separate_enumeration: bool = True
    rotor_constraints: bool = True


def coarse(positions: Iterable[int], tolerance: int) -> list[int]:
    """Tolerance, first half: step by 2Δx. Each unbroken range of positions gets at least one visit."""
    chosen: list[int] = []
    previous = None
    for position in positions:
        if previous is None or position - chosen[-1] >= 2 * tolerance or position - previous > tolerance:
            chosen.append(position)
        previous = position
    return chosen


def refined(positions: Iterable[int], best: int, tolerance: int) -> list[int]:
    """Tolerance, second half: the positions within Δx of the best."""
    return [position for position in positions if abs(position - best) <= tolerance]


def best_of(scores: Scores) -> Combination | None:
    """The reduce step: the highest score, and among equals the smallest combination."""
    ranked = ((-score, combination) for combination, score in scores.items() if score is not None)
    return min(ranked, default=(0, None))[1]


def _turn(
    rotors: Sequence[Rotor],
    turning: Sequence[int],
    scores: Scores,
    start: Combination,
    allowed: Constraint,
    stride: bool,
) -> Generator[list[Combination], list[int | None], None]:
    """Turn some rotors together while the others rest at the best combination so far."""
    for refining in (False, True) if stride else (False,):
        best = best_of(scores) or start
        choices: list[Sequence[int]] = [[position] for position in best]
        for index in turning:
            rotor = rotors[index]
            positions = rotor.positions
            if len(turning) == 1:
                positions = [at for at in positions if allowed((*best[:index], at, *best[index + 1 :]))]
            if refining:
                positions = refined(positions, best[index], rotor.tolerance)
            elif stride:
                positions = coarse(positions, rotor.tolerance)
            choices[index] = positions
        wanted = dict.fromkeys([start, *filter(allowed, product(*choices))])
        if batch := [combination for combination in wanted if combination not in scores]:
            scores.update(zip(batch, (yield batch), strict=True))


def improved_rotor(
    rotors: Sequence[Rotor], start: Combination, constraint: Constraint, strategies: Strategies, passes: int = 1
) -> RotorSearch:
    """Search from a combination known to be possible, for at most `passes` rounds or until a round gains nothing."""
    scores: Scores = {}
    allowed: Constraint = constraint if strategies.rotor_constraints else lambda _: True
    everyone = range(len(rotors))
    groups = [[index] for index in everyone] if strategies.separate_enumeration else [list(everyone)]
    for _ in range(passes):
        before = best_of(scores)
        for turning in groups:
            yield from _turn(rotors, turning, scores, start, allowed, strategies.tolerance)
        if best_of(scores) == before:
            break
    return scores
