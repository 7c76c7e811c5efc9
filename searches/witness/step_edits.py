"""Edits that shorten the steps of a limit path, and the order in which steps are simpler.

Steps are given as one list, with the coordinates of each site in turn. Only their direction
matters, since ε can take up any common factor.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from mechanisms.points import Position, coordinates
from searches.snapping import common_unit
from searches.witness.sites import flattened


def in_whole_numbers(steps: Sequence[Fraction]) -> list[Fraction]:
    """The same direction in the smallest whole numbers."""
    unit = common_unit(steps)
    return [step / unit for step in steps]


def length(steps: Sequence[Fraction]) -> tuple[int, int, int]:
    """Less is simpler: few and short steps, then the outermost sites at rest, then few minuses."""
    whole = [int(step) for step in in_whole_numbers(steps)]
    outermost = bool(whole[0]) + bool(whole[-1])
    return sum(abs(n) + bool(n) for n in whole), outermost, sum(n < 0 for n in whole)


def shorter_steps(
    steps: Sequence[Fraction], limits: Sequence[Position], least: float
) -> Iterator[tuple[Fraction, ...]]:
    """The edits with no step below `least`. There are none for steps of more than six digits."""
    whole = in_whole_numbers(steps)
    if max(map(abs, whole)) < 10**6:
        equivalent = sorted(aligned(whole, limits), key=length)[:2]
        cut = sorted(_shortened(whole, len(coordinates(limits[0]))), key=length)
        yield from (tuple(edit) for edit in (*equivalent, *cut) if min(edit) >= least)


def aligned(steps: Sequence[Fraction], limits: Sequence[Position]) -> Iterator[list[Fraction]]:
    """The same path, shifted and stretched by multiples of ε so that other sites stand still."""
    dimension = len(coordinates(limits[0]))
    places = flattened(limits)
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


def _shortened(steps: Sequence[Fraction], dimension: int) -> Iterator[list[Fraction]]:
    """One step dropped or shortened: alone, with its equals, or with all on one side of it."""
    for i, step in enumerate(steps):
        axis = range(i % dimension, len(steps), dimension)
        equals = [j for j in axis if steps[j] == step]
        groups = [i], equals, [j for j in axis if j >= i], [j for j in axis if j <= i]
        for cut in dict.fromkeys((int(step), step // 2, (step > 0) - (step < 0))):
            for group in groups if cut else ():
                yield [a - cut * (j in group) for j, a in enumerate(steps)]
