"""Blocks of a district's sorted agents, and those that can be best if M(a) is piecewise linear.

M(a) is the weight of the first share a. Where M(a) = α + βa, the leverage M(a)/a is monotone, and
(τ − 2a)·M(a)/a falls unless α < 0, when it is concave. See "A mix" in docs/all-sizes.md.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from mechanisms.radicals import Real, sqrt

ZERO, HALF, ONE = Fraction(0), Fraction(1, 2), Fraction(1)


class Block(NamedTuple):
    """The first `share` of a rule's sorted points, which together have the `weight`.

    `size` is the fewest points among which there is such a block, or None if it is only a limit. A
    limit of share 0 is a bounded number of points, which have the weight `each` on average. If that
    is 0, their weight over their share is `density`.
    """

    share: Real
    weight: Real
    size: int | None
    each: Fraction = ZERO
    density: Fraction = ONE

    @property
    def leverage(self) -> Real:
        """Weight over share: M(a)/a in the docs. If `each` is not 0, multiply it by the size."""
        return self.weight / self.share if self.share else self.each or self.density

    def gain(self, tau: "Real | None") -> Real:
        """(tau − 2·share)·leverage, or with no `tau`, the leverage."""
        return self.leverage * (tau - 2 * self.share) if tau else self.leverage


def size_for(share: Real) -> int | None:
    return share.denominator if isinstance(share, Fraction) else None


class Corner(NamedTuple):
    """From `share` on, M(a) gains `constant` + `slope`·a. Of that, `late` comes only beyond it."""

    share: Real
    constant: Fraction = ZERO
    slope: Fraction = ZERO
    late: Fraction = ZERO


class Stretch(NamedTuple):
    """From `start` to just before `end`, M(a) = `constant` + `slope`·a, less `late` at `start`."""

    start: Real
    end: Real
    constant: Fraction
    slope: Fraction
    late: Fraction

    def holds(self, share: Real) -> bool:
        return self.start <= share < self.end

    def weight(self, share: Real) -> Real:
        return self.constant + self.slope * share - self.late * (share == self.start)

    def top(self, tau: "Real | None") -> list[Real]:
        """The share inside it at which a block's gain peaks, if there is one."""
        if not tau or self.constant >= 0:
            return []
        square = -tau * self.constant / (2 * self.slope)
        return [sqrt(square)] if self.start * self.start < square < self.end * self.end else []

    def blocks_among(self, n: int, tau: "Real | None") -> Iterator[Block]:
        """The blocks of n points that can be its best."""
        counts = {max(1, math.ceil(self.start * n)), math.ceil(self.end * n) - 1}
        counts |= {math.floor(top * n) + step for top in self.top(tau) for step in (0, 1)}
        for share in (Fraction(j, n) for j in sorted(counts) if j):
            if self.holds(share):
                yield Block(share, self.weight(share), n)

    def blocks(self, tau: "Real | None") -> Iterator[Block]:
        """The blocks of any size, and their limits, that can be its best. The next has its end."""
        if not self.start:
            yield Block(ZERO, ZERO, None, density=self.slope)
            return
        if size := size_for(self.start):
            yield Block(self.start, self.weight(self.start), size)
        if self.late or not size:
            yield Block(self.start, self.constant + self.slope * self.start, None)
        level = not (tau or self.constant) and self.slope  # every share has the same leverage
        for share in [_simplest_inside(self.start, self.end)] if level else self.top(tau):
            yield Block(share, self.weight(share), size_for(share))


def stretches(corners: Iterable[Corner]) -> list[Stretch]:
    """The stretches between the corners, from the share 0 to just before 1."""
    ordered = sorted([Corner(ZERO), *corners, Corner(ONE)], key=lambda corner: corner.share)
    found, constant, slope, late = [], ZERO, ZERO, ZERO
    for corner, following in itertools.pairwise(ordered):
        constant, slope, late = constant + corner.constant, slope + corner.slope, late + corner.late
        if corner.share != following.share:
            found.append(Stretch(corner.share, following.share, constant, slope, late))
            late = ZERO
    return found


def _simplest_inside(low: Real, high: Real) -> Fraction:
    """The fraction with the smallest denominator strictly between two numbers from 0 on."""
    whole = math.floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, math.floor(1 / (high - whole)) + 1)
    return whole + 1 / _simplest_inside(1 / (high - whole), 1 / (low - whole))
