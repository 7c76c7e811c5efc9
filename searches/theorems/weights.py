"""The built-in rules as weights on sorted points, at one size or in the limit over all sizes.

`side` is 1 when the optimum is right of the winner, so that points are counted from the left, and
−1 in the mirror image. A size of None stands for every size.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from mechanisms.builtin.catalogue import NamedStep
from mechanisms.builtin.rules import QUARTER
from mechanisms.radicals import Real, sqrt

ZERO, HALF, ONE = Fraction(0), Fraction(1, 2), Fraction(1)


class Block(NamedTuple):
    """The first `share` of a rule's sorted points, which together have the `weight`.

    `size` is the fewest points among which there is such a block, or None if it is only a limit. A
    limit of share 0 is a bounded number of points, which have the weight `each` on average.
    """

    share: Real
    weight: Real
    size: int | None
    each: Fraction = ZERO

    @property
    def leverage(self) -> Real:
        """Weight over share: M(a)/a in the docs. If `each` is not 0, multiply it by the size."""
        return self.weight / self.share if self.share else self.each or ONE


def _size_for(share: Real) -> int | None:
    return share.denominator if isinstance(share, Fraction) else None


@dataclass(frozen=True)
class Rank:
    """Of n ≥ `least` points, the one of rank max(least, ⌈share·n⌉). `least` > 1 has share 0."""

    share: Real
    least: int = 1

    def count(self, n: int, side: int) -> int:
        """The number of points up to and including the chosen one."""
        rank = max(self.least, math.ceil(self.share * n))
        return rank if side > 0 else n + 1 - rank

    def strongest(self, n: int | None, side: int, tau: "Real | None" = None) -> Block:
        """The block that maximises (tau − 2·share)·leverage, or with no `tau`, the leverage."""
        if n:
            return Block(Fraction(self.count(n, side), n), ONE, n)
        share = self.share if side > 0 else 1 - self.share
        if share == 0:
            return Block(ZERO, ONE, None, Fraction(1, self.least))
        if share == 1:
            return Block(Fraction(1, self.least), ONE, self.least)
        # Rounding the rank up leaves more than the share on the right, at every size.
        return Block(share, ONE, _size_for(share) if side > 0 else None)

    def first_with_more(self, n: int | None, side: int) -> int | None:
        """The fewest points of which one lies beyond the chosen one, or None if none ever does."""
        if n:
            return n if self.count(n, side) < n else None
        if side > 0:
            return None if self.share == 1 else max(self.least + 1, math.ceil(1 / (1 - self.share)))
        if self.share == 0:
            return self.least if self.least > 1 else None
        return math.floor(1 / self.share) + 1

    def lightest_end(self, n: int | None, side: int) -> tuple[Fraction, int | None]:
        """The least weight of the last point, and the smallest size that has it."""
        size = self.first_with_more(n, side)
        return (ZERO, size) if size else (ONE, n or self.least)


@dataclass(frozen=True)
class Trimmed:
    """Weight spread evenly between the shares `cut` and 1 − `cut`. The mean has cut 0."""

    cut: Fraction
    least = 1

    def _weight(self, share: Fraction) -> Fraction:
        if self.cut == HALF:
            return HALF if share == HALF else Fraction(share > HALF)
        return min(ONE, max(ZERO, (share - self.cut) / (1 - 2 * self.cut)))

    def strongest(self, n: int | None, side: int, tau: "Real | None" = None) -> Block:
        # Up to 1 − cut, (tau − 2a)(a − cut)/a is concave with its top at √(tau·cut/2).
        best = 1 - self.cut if tau is None else min(1 - self.cut, sqrt(tau * self.cut / 2))
        if n:
            below = math.floor(best * n)
            shares = [Fraction(j, n) for j in (below, below + 1) if 1 <= j <= n]
            blocks = [Block(share, self._weight(share), n) for share in shares]
            return max(blocks, key=lambda b: b.leverage * (tau - 2 * b.share if tau else 1))
        if self.cut == HALF:  # just over half of the points have all the weight
            return Block(HALF, ONE, None)
        weight = (best - self.cut) / (1 - 2 * self.cut)
        return Block(best, weight, _size_for(best) if best else None)

    def lightest_end(self, n: int | None, side: int) -> tuple[Fraction, int | None]:
        if n:
            return 1 - self._weight(Fraction(n - 1, n)), n
        return ZERO, max(3, math.ceil(1 / self.cut)) if self.cut else None


@dataclass(frozen=True)
class Midpoint:
    """Half of the weight on each extreme point."""

    least = 1

    def strongest(self, n: int | None, side: int, tau: "Real | None" = None) -> Block:
        if n:
            return Block(Fraction(1, n), HALF if n > 1 else ONE, n)
        return Block(ZERO, HALF, None, HALF)

    def lightest_end(self, n: int | None, side: int) -> tuple[Fraction, int | None]:
        return ONE if n == 1 else HALF, n or 2


Weights = Rank | Trimmed | Midpoint


def weights_of(step: NamedStep) -> Weights | None:
    """None for a rule whose weights at every size are not known."""
    given = step.argument
    match step.rule:
        case "leftmost" | "median" | "rightmost":
            return Rank({"leftmost": ZERO, "median": HALF, "rightmost": ONE}[step.rule])
        case "statistic":
            return Rank(ZERO, step.fewest_points)
        case "quantile":
            return Rank(1 - sqrt(HALF) if given is None else given)
        case "avg":
            return Trimmed(ZERO)
        case "truncated-avg" if given is None or isinstance(given, Fraction):
            return Trimmed(QUARTER if given is None else given)
        case "midpoint":
            return Midpoint()
    return None
