"""The axis of a view of the line, which magnifies stretches where points would hide each other."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise

from adversary.results.rough_costs import difference

_FEW = 14  # points, which can each be given room
_FEW_IN_FAMILY = 30
# These are shares of the axis.
_HIDDEN = 1 / 40  # a gap that is too short to see
_SHORT = 1 / 16  # a gap that is magnified along with such a one
_MOST_MAGNIFIED = 0.7

# For each stretch between two positions, the share of the axis that it should get.
_Stretches = dict[tuple[Fraction, Fraction], float]


@dataclass(frozen=True)
class Scale:
    """Takes a position to a place from 0 to 1, linearly between the `knots` at their `places`."""

    knots: Sequence[Fraction]
    lengths: Sequence[Fraction]  # from each knot to the next
    places: Sequence[float]
    magnified: Sequence[tuple[float, float]] = ()  # stretches, from one place to another

    def place(self, x: Fraction) -> float:
        i = bisect_right(self.knots, x, 1, len(self.lengths)) - 1
        start, end = self.places[i : i + 2]
        try:
            return start + (end - start) * difference(x, self.knots[i], self.lengths[i])
        except OverflowError:  # it lies far beyond an end of the axis that is hugely magnified
            return math.inf if x > self.knots[i] else -math.inf


def in_order(numbers: Iterable[Fraction]) -> list[Fraction]:
    """The distinct ones, sorted. Floats do most of the work, as Fractions compare slowly."""
    distinct = {x.as_integer_ratio(): x for x in numbers}
    return sorted(sorted(distinct.values(), key=float))


def plain_scale(low: Fraction, high: Fraction) -> Scale:
    return Scale((low, high), (Fraction(high - low),), (0, 1))


def scale_for(numbers: Iterable[Fraction], in_family: bool = False) -> Scale:
    """A scale that holds the numbers. Those of a family stand in crowds, so more each get room."""
    points = in_order(numbers)
    if len(points) == 1:
        return plain_scale(points[0] - 1, points[0] + 1)
    width = Fraction(points[-1] - points[0])
    few = len(points) <= (_FEW_IN_FAMILY if in_family else _FEW)
    wanted = _short_gaps(points, width) if few else _dense_stretches(points, width)
    if not wanted:
        return plain_scale(points[0], points[-1])
    knots = sorted({points[0], points[-1], *(end for stretch in wanted for end in stretch)})
    taken = min(sum(wanted.values()), _MOST_MAGNIFIED)
    rest = width - sum(b - a for a, b in wanted)
    shares = [
        wanted[a, b] * taken / sum(wanted.values())
        if (a, b) in wanted
        else (1 - taken) * float((b - a) / rest)
        for a, b in pairwise(knots)
    ]
    places = [0.0, *accumulate(shares)]
    magnified = [span for gap, span in zip(pairwise(knots), pairwise(places)) if gap in wanted]
    return Scale(knots, [Fraction(b - a) for a, b in pairwise(knots)], places, magnified)


def _short_gaps(points: Sequence[Fraction], width: Fraction) -> _Stretches:
    """All short gaps, if one is too short to see. Of two, the longer still looks longer."""
    short = {(a, b): b - a for a, b in pairwise(points) if (b - a) / width < _SHORT}
    if not short or min(short.values()) / width >= _HIDDEN:
        return {}
    return {gap: 0.07 + 0.06 * float(size / max(short.values())) for gap, size in short.items()}


def _dense_stretches(points: Sequence[Fraction], width: Fraction) -> _Stretches:
    """The stretches that are short, stand apart, and hold a quarter of the points."""
    places = [difference(x, points[0], width) for x in points]
    cuts = [i + 1 for i, (a, b) in enumerate(pairwise(places)) if b - a > _SHORT]
    return {
        (points[i], points[j - 1]): 0.6
        for i, j in pairwise([0, *cuts, len(points)])
        if 4 * (j - i) >= len(points) and places[j - 1] - places[i] < _SHORT
    }
