"""Differences that floats lose in a distance in the plane, however the instance is scaled.

A step of ε across the way to a site adds only about ε²/2 to its distance. Below 1e-8 that rounds
away, so a rule sees a tie where there is none on paper. Only longer steps show what it would do.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from mechanisms.numbers import simplest_near
from mechanisms.points import Point, Position, as_point, each, extent, rough

_ROUNDING = 2.0**-50
_AFRESH = 2.0**-45  # a smaller step is itself rounded, and so anew in each scaling
_VISIBLE = Fraction(1, 2**21)  # a step, as a share of the spread, whose square floats keep
_FINE = 256  # steps up to this many times the lost one are lengthened with it
_VIEWPOINTS = 32


def with_longer_steps(sites: Sequence[Position]) -> dict[Position, Position] | None:
    """The sites of the plane with their finest steps lengthened, or None if no step is lost."""
    corner, spread = extent(sites)
    lost = spread and _lost_step([rough(as_point((x - corner) / spread)) for x in sites])
    if not lost:
        return None
    step = Fraction(lost)

    def lengthened(share: Fraction) -> Fraction:
        coarse = simplest_near(share, _FINE * step)
        return coarse + (share - coarse) * round(_VISIBLE / step)

    return {x: corner + each(lengthened, (x - corner) / spread) * spread for x in sites}


def _lost_step(sites: Sequence[Point]) -> float:
    """The least gap on one axis between two offsets from a site that are equally long in floats."""
    steps: list[float] = []
    for x in sites[:: 1 + len(sites) // _VIEWPOINTS]:
        sides = (sorted(map(math.fabs, site - x), reverse=True) for site in sites)
        offsets = sorted((round(long / _AFRESH) * _AFRESH, short) for long, short in sides)
        steps += [
            b - a
            for (long, a), (other, b) in pairwise(offsets)
            if long == other and b - a > _AFRESH
            if math.hypot(long, b) - math.hypot(long, a) <= _ROUNDING * long
        ]
    return min(steps, default=0.0)
