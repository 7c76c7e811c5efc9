"""The paper's rules. Each turns a sorted list of points into one location, in either step.

They use indexing and rational arithmetic alone, so floats, Fractions and symbols all work. Their
docstrings are what `adversary list` prints.
"""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from mechanisms.points import Number
from mechanisms.radicals import Radical, Real, sqrt

QUARTER = Fraction(1, 4)


def leftmost(points: Sequence[Number]) -> Number:
    """the leftmost point"""
    return points[0]


def rightmost(points: Sequence[Number]) -> Number:
    """the rightmost point"""
    return points[-1]


def median(points: Sequence[Number]) -> Number:
    """the ⌊(n+1)/2⌋-th point: the left one of two medians"""
    return points[(len(points) - 1) // 2]


def statistic(points: Sequence[Number], q: Fraction) -> Number:
    """the q-th point from the left"""
    return points[q.numerator - 1]


def quantile(points: Sequence[Number], share: Fraction | Radical | None = None) -> Number:
    """the ⌈share·n⌉-th point; share defaults to 1−1/√2"""
    n = len(points)
    if share is None:
        # n/√2 is irrational, so ⌈n − n/√2⌉ = n − ⌊√(n²/2)⌋.
        return points[n - math.isqrt(n * n // 2) - 1]
    if isinstance(share, Radical):
        return points[_irrational_rank(share, n) - 1]
    return points[max(1, -(-share.numerator * n // share.denominator)) - 1]


@functools.lru_cache(maxsize=256)
def _irrational_rank(share: Radical, n: int) -> int:
    return math.ceil(share * n)


def avg(points: Sequence[Number]) -> Number:
    """the mean"""
    return sum(points) / len(points)


def midpoint(points: Sequence[Number]) -> Number:
    """halfway between the extreme points"""
    return (points[0] + points[-1]) / 2


def truncated_avg(points: Sequence[Number], cut: Fraction = QUARTER) -> Number:
    """the mean of the quantile function over [cut, 1−cut]; cut defaults to 1/4"""
    n, unit = len(points), cut.denominator
    whole, part = divmod(cut.numerator * n, unit)
    kept = points[whole : n - whole]
    if len(kept) <= 2:
        return midpoint(points[(n - 1) // 2 : n // 2 + 1])
    # The two boundary agents lose part/unit of their weight.
    return (unit * sum(kept) - part * (kept[0] + kept[-1])) / (unit * len(kept) - 2 * part)


@dataclass(frozen=True)
class Parameter:
    """A rule's argument. An error says that it "must be" its `meaning`."""

    name: str
    meaning: str
    accepts: Callable[[Real], bool]
    default: Fraction | Radical | None = None
    required: bool = False


@dataclass(frozen=True)
class Rule:
    """If a rule `picks_a_point`, its answer is always one of the points, chosen by rank."""

    function: Callable[..., Number]
    picks_a_point: bool
    parameter: Parameter | None = None


_RANK = Parameter(
    "q", "a whole number from 1", lambda q: q >= 1 and q == math.floor(q), required=True
)
_SHARE = Parameter(
    "share", "between 0 and 1", lambda share: 0 <= share <= 1, 1 - 1 / sqrt(Fraction(2))
)
_CUT = Parameter("cut", "between 0 and 1/2", lambda cut: 0 <= 2 * cut <= 1, QUARTER)

RULES = {
    "leftmost": Rule(leftmost, True),
    "rightmost": Rule(rightmost, True),
    "median": Rule(median, True),
    "statistic": Rule(statistic, True, _RANK),
    "quantile": Rule(quantile, True, _SHARE),
    "avg": Rule(avg, False),
    "midpoint": Rule(midpoint, False),
    "truncated-avg": Rule(truncated_avg, False, _CUT),
}
