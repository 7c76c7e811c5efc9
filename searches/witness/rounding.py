"""Rounds several numbers at once onto a common grid, keeping the ties between their differences.

A worst case sits where the mechanism's comparisons are tied, and rounding each number by itself
would break those ties. So each tie b − a = d − c that the numbers seem to have is taken as an
equation, and solved for one of them. Only the numbers that remain free are rounded, and the others
follow from the equations.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, combinations, pairwise

import numpy as np

from mechanisms.numbers import simplest_near
from mechanisms.points import Position, as_fraction, extent
from searches.snapping import common_denominator
from searches.witness.sites import SiteMap, exact_extent, flattened, site_map

# For each number that is still free, how every number moves when that one moves by 1.
Basis = dict[int, dict[int, Fraction]]

_MOST_TIED = 40  # among more numbers, differences agree by chance
_SCALES = (*range(1, 33), 36, 40, 42, 48, 56, 60, 64, 72, 100, 120, 240, 360)
_DECIMALS = tuple(10**digits for digits in range(3, 13))
_FINEST = 20_000


def rounded_sites(sites: Sequence[Position], in_place: bool) -> Iterator[SiteMap]:
    """Rounder places for the sites: as shares of their spread and, if `in_place`, as they stand."""
    corner, spread = exact_extent(sites)
    frames = [(corner * 0, Fraction(1))] * in_place + [(corner, spread)] * bool(spread)

    def in_frame(origin: Position, unit: Fraction) -> Iterator[SiteMap]:
        for numbers in roundings(flattened((x - origin) / unit for x in sites)):
            yield {x: origin + y * unit for x, y in site_map(sites, numbers).items()}

    # The frames take turns, so that the most evident roundings of both come early.
    waiting = [in_frame(*frame) for frame in dict.fromkeys(frames)]
    while waiting:
        source = waiting.pop(0)
        if targets := next(source, None):
            yield targets
            waiting.append(source)


def roundings(numbers: Sequence[Fraction]) -> Iterator[list[Fraction]]:
    """Nearby fractions with a smaller common denominator, the most evident first. 0 stays 0."""
    own = common_denominator(numbers)
    if own == 1:
        return
    given = [*numbers, Fraction(0)]
    bases, seen = tie_bases(given), {tuple(given)}
    fitting = _fitting_scales(numbers) if own > 32 else []
    for scale in dict.fromkeys([*fitting, *_SCALES, *_partial_scales(numbers), *_DECIMALS]):
        for basis in reversed(bases) if scale < own else ():
            found = spanned(basis, {j: Fraction(round(given[j] * scale), scale) for j in basis})
            key = tuple(found.get(i, Fraction(0)) for i in range(len(given)))
            if key not in seen:
                seen.add(key)
                yield list(key[:-1])


def spanned(basis: Basis, free: dict[int, Fraction]) -> dict[int, Fraction]:
    """The numbers by index, given the values of the `free` ones. Those left out are 0."""
    numbers: dict[int, Fraction] = {}
    for j, amount in free.items():
        for i, share in basis[j].items() if amount else ():
            numbers[i] = numbers.get(i, 0) + share * amount
    return numbers


def tie_bases(numbers: Sequence[Fraction]) -> list[Basis]:
    """A basis with no ties, then bases that tie differences which agree to ever fewer digits."""
    bases: list[Basis] = [{i: {i: Fraction(1)} for i in range(len(numbers))}]
    low, width = map(as_fraction, extent(numbers))
    if len(numbers) > _MOST_TIED or not width:
        return bases
    x = [float((a - low) / width) for a in numbers]
    pairs = combinations(sorted(range(len(x)), key=x.__getitem__), 2)
    gaps = [(0.0, 0, 0), *sorted((x[j] - x[i], i, j) for i, j in pairs)]
    # The last number and the ends are the last to be solved for, so that they stay where they are.
    firmness = [a in (0, 1) for a in x[:-1]] + [2]
    for tighter, tolerance in pairwise((-1, 1e-13, 1e-7, 1e-5, 3e-4)):
        basis = bases[-1]
        for (gap, a, b), (other, c, d) in pairwise(gaps):
            if tighter < other - gap <= tolerance:
                basis = _tied(basis, (a, b, c, d), firmness)
        if 1 < len(basis) < len(bases[-1]):
            bases.append(basis)
    return bases


def _tied(basis: Basis, indices: tuple[int, int, int, int], firmness: Sequence[int]) -> Basis:
    """The basis with one more tie, b − a = d − c, for the numbers at these four indices."""
    excess = {
        j: sum(sign * moves[i] for sign, i in zip((-1, 1, 1, -1), indices) if i in moves)
        for j, moves in basis.items()
    }
    involved = [j for j in basis if excess[j]]
    if not involved:
        return basis
    pivot = min(involved, key=lambda j: (firmness[j], abs(excess[j])))
    return {
        j: spanned(basis, {j: Fraction(1), pivot: -Fraction(excess[j]) / excess[pivot]})
        if excess[j]
        else basis[j]
        for j in basis
        if j != pivot
    }


def _fitting_scales(numbers: Sequence[Fraction]) -> list[int]:
    """Each scale that brings all the numbers close to whole ones, and closer than any below it."""
    shares = [float(x % 1) for x in numbers[:: len(numbers) // 64 + 1]]
    scaled = np.outer(np.arange(1, _FINEST + 1), shares)
    errors = np.abs(scaled - scaled.round()).max(axis=1)
    before = np.minimum.accumulate(np.append(0.1, errors))[:-1]
    return [int(i) + 1 for i in np.flatnonzero(errors < 0.7 * before - 1e-11)]


def _partial_scales(numbers: Sequence[Fraction]) -> Iterator[int]:
    """Common denominators of the numbers that look simplest: the others may be free to move."""
    for tolerance in (1e-6, 1e-10):
        denominators = sorted({simplest_near(x, tolerance).denominator for x in numbers})
        yield from (n for n in accumulate(denominators[:8], math.lcm) if n <= 10**6)
