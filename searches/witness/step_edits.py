"""Shorter steps for a family, as lists of coordinates, and the order in which steps are simpler."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from mechanisms.points import Position, coordinates
from searches.witness.rounding import flattened


def in_whole_numbers(steps: Sequence[Fraction]) -> list[Fraction]:
    """The same direction in the smallest whole numbers."""
    multiple = math.lcm(*(step.denominator for step in steps))
    unit = Fraction(math.gcd(*(int(step * multiple) for step in steps)) or 1, multiple)
    return [step / unit for step in steps]


def length(steps: Sequence[Fraction]) -> tuple[int, int, int]:
    """Less is simpler: few and short steps, then the outermost sites at rest, then few minuses."""
    whole = [int(step) for step in in_whole_numbers(steps)]
    outermost = bool(whole[0]) + bool(whole[-1])
    return sum(abs(n) + bool(n) for n in whole), outermost, sum(n < 0 for n in whole)


def aligned(steps: Sequence[Fraction], ends: Sequence[Position]) -> Iterator[list[Fraction]]:
    """The same family, shifted and stretched by multiples of ε so that other sites stand still."""
    dimension = len(coordinates(ends[0]))
    places = flattened(ends)
    stretches = {Fraction(0)} | {
        (steps[i] - steps[j]) / (places[i] - places[j])
        for i, j in combinations(range(len(steps)), 2)
        if places[i] != places[j] and (j - i) % dimension == 0
    }
    for stretch in sorted(stretches, key=lambda s: (s.denominator, abs(s), s))[:24]:
        rest = [step - stretch * place for step, place in zip(steps, places)]
        for still in sorted(
            {tuple(rest[i : i + dimension]) for i in range(0, len(rest), dimension)}
        ):
            if any(found := [step - still[i % dimension] for i, step in enumerate(rest)]):
                yield found


def shortened(steps: Sequence[Fraction], dimension: int) -> Iterator[list[Fraction]]:
    """One step dropped or shortened: alone, with its equals, or with all on one side of it."""
    for i, step in enumerate(steps):
        axis = range(i % dimension, len(steps), dimension)
        equals = [j for j in axis if steps[j] == step]
        groups = [i], equals, [j for j in axis if j >= i], [j for j in axis if j <= i]
        for cut in dict.fromkeys((int(step), step // 2, (step > 0) - (step < 0))):
            for group in groups if cut else ():
                yield [a - cut * (j in group) for j, a in enumerate(steps)]
