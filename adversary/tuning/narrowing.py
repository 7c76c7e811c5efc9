"""Closes in on the best value of a real parameter, where each evaluation is exact."""

import itertools
import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from mechanisms.numbers import simplest_between
from mechanisms.radicals import Real, sqrt
from objectives.outcome import Ratio

_NARROWEST = Fraction(1, 10**7)  # of the range
_LARGEST_COEFFICIENT = 24


def narrowed(
    value_at: Callable[[Fraction], Ratio],
    best: Fraction,
    tried: Iterable[Fraction],
    ends: tuple[Fraction, Fraction],
) -> tuple[Fraction, Fraction]:
    """A short interval around a local minimum, by a section search on simple fractions.

    As in a golden-section search, `best` always lies between two points that are no better, and
    each probe goes into the wider side. Simple fractions keep the proofs short.
    """
    points = {*tried, *ends}
    low = max((x for x in points if x < best), default=best)
    high = min((x for x in points if x > best), default=best)
    while high - low > _NARROWEST * (ends[1] - ends[0]):
        wider = low if best - low > high - best else high
        probe = simplest_between(*sorted(best + (wider - best) * Fraction(i, 10) for i in (3, 5)))
        if value_at(probe) < value_at(best):
            best, probe = probe, best
        low, high = (probe, high) if probe < best else (low, probe)
    return low, high


def quadratic_between(low: Fraction, high: Fraction) -> "Real | None":
    """A root of ax² + bx + c in the interval, with whole coefficients as small as can be.

    An optimal share is often where two rational bounds cross, and so is such a root.
    """
    x, span = float(low + high) / 2, range(-_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT + 1)
    pairs = itertools.product(range(1, _LARGEST_COEFFICIENT + 1), span)
    for a, b in sorted(pairs, key=lambda pair: pair[0] + abs(pair[1])):
        c = -round(a * x * x + b * x)
        if math.prod(a * end * end + b * end + c for end in (low, high)) < 0:
            root = sqrt(Fraction(b * b - 4 * a * c))
            return next(r for r in ((s * root - b) / (2 * a) for s in (1, -1)) if low <= r <= high)
    return None
