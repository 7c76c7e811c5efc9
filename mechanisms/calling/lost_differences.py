"""Differences that floats lose in a distance, however the instance is scaled or turned.

Among points, a step of ε across the way to a site adds only about ε²/2 to its distance. On the
circle, an arc of ε takes as little from its cosine. Once that rounds away, a rule sees a tie where
there is none on paper. Only longer steps show what it would do.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from operator import sub

from mechanisms.numbers import simplest_near
from mechanisms.points import (
    Point,
    Position,
    as_fraction,
    as_point,
    each,
    exact_coordinates,
    extent,
    rough,
)

_ROUNDING = 2.0**-50
_AFRESH = 2.0**-45  # a smaller step is itself rounded, and so anew in each scaling
_VISIBLE = Fraction(1, 2**21)  # a step, as a share of the spread, whose square floats keep
_FINE = 256  # steps up to this many times the lost one are lengthened with it
_VIEWPOINTS = 32
_WIDER = Fraction(1, 2**40)  # a share of a distance that floats keep
_SHORT_ARC = Fraction(1, 2**14)  # from here, rounding a cosine changes an arc by under 1e-9 of it
_LONG_ARC = Fraction(1, 2**11)
_FINE_ARCS = 32  # as `_FINE`, on the circle


def with_longer_steps(sites: Sequence[Position]) -> dict[Position, Position] | None:
    """Points with their finest steps lengthened, or None if no step is lost."""
    corner, spread = extent(sites)
    lost = spread and _lost_step([rough(as_point((x - corner) / spread)) for x in sites])
    if not lost:
        return None
    step = Fraction(lost)

    def lengthened(share: Fraction) -> Fraction:
        coarse = simplest_near(share, _FINE * step)
        return coarse + (share - coarse) * round(_VISIBLE / step)

    return {x: corner + each(lengthened, (x - corner) / spread) * spread for x in sites}


def with_wider_gaps(sites: Sequence[Position]) -> Iterator[dict[Position, Position]]:
    """For a few pairs that only floats take to be equally far from a site, the further moved off.

    Unlike `with_longer_steps`, it finds a step in any direction, but may break the other ties.
    """
    corner, spread = extent(sites)
    floats = {x: rough(as_point((x - corner) / (spread or 1))) for x in sites}
    for x in sites[:: 1 + len(sites) // _VIEWPOINTS]:
        away = sorted((math.dist(floats[x], floats[y]), y) for y in sites if y != x)
        for (one, a), (other, b) in pairwise(away):
            if other - one <= _ROUNDING * other:
                (low, _), (high, y) = sorted((_square(z - x), z) for z in (a, b))
                if 0 < high - low <= 4 * _ROUNDING * high:
                    yield {z: y + (y - x) * _WIDER if z == y else z for z in sites}


def _square(offset: Position) -> Fraction:
    return sum([a * a for a in exact_coordinates(offset)], Fraction(0))


def with_longer_arcs(sites: Sequence[Position]) -> Iterator[dict[Position, Position]]:
    """Sorted sites of the circle, spread out for the least short arc, and for the largest."""
    places = list(map(as_fraction, sites))
    arcs = (b - a for a, b in pairwise([*places, places[0] + 1]))
    short = sorted(arc for arc in arcs if arc < _SHORT_ARC)
    for step in dict.fromkeys(short[:1] + short[-1:]):
        moved: dict[Position, Position] = {}
        reach = _FINE_ARCS * step
        for before, x in pairwise([Fraction(-1), *places]):
            if x - before > min(reach, _SHORT_ARC):  # otherwise it spreads from the same centre
                centre = _centre(x, reach)
            moved[x] = (centre + (x - centre) * (_LONG_ARC // step)) % 1
        yield moved


def _centre(x: Fraction, reach: Fraction) -> Fraction:
    """The simple fraction beside x, whose ties must be kept, unless it is that near by chance."""
    simple = simplest_near(x, reach)
    return simple if 64 * simple.denominator**2 * reach < 1 else x


def _lost_step(sites: Sequence[Point]) -> float:
    """The least gap on one axis between two offsets from a site that are equally long in floats."""
    steps: list[float] = []
    for x in sites[:: 1 + len(sites) // _VIEWPOINTS]:
        sides = (sorted(map(math.fabs, site - x), reverse=True) for site in sites)
        offsets = sorted((round(long / _AFRESH) * _AFRESH, rest) for long, *rest in sides)
        steps += [
            gap
            for (long, a), (other, b) in pairwise(offsets)
            if long == other and (gap := max(map(abs, map(sub, a, b)))) > _AFRESH
            if abs(math.hypot(long, *b) - math.hypot(long, *a)) <= _ROUNDING * long
            if len(a) == 1 or gap < _VISIBLE  # longer gaps can cancel on paper too
        ]
    return min(steps, default=0.0)
