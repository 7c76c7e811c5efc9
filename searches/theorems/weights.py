"""The built-in rules as weights on sorted points, at one size or in the limit over all sizes.

`side` is 1 when the optimum is right of the winner, so that points are counted from the left, and
−1 in the mirror image. A size of None stands for every size.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from mechanisms.builtin.catalogue import MixedStep, NamedStep
from mechanisms.builtin.rules import QUARTER
from mechanisms.errors import InputError
from mechanisms.radicals import Real, sqrt
from searches.theorems.blocks import HALF, ONE, ZERO, Block, Corner, Stretch, size_for, stretches

MOST_MIXED_RANK = 100  # of a statistic in a mix at every size, where each lower rank is a case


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
        return Block(share, ONE, size_for(share) if side > 0 else None)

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

    def corners(self, n: int | None, side: int, weight: Fraction) -> list[Corner]:
        """What it adds to M(a) in a mix that gives it this weight."""
        if n:
            return [Corner(Fraction(self.count(n, side), n), weight)]
        share = self.share if side > 0 else 1 - self.share
        return [Corner(share, weight, late=weight * (side < 0))]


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
            return max(blocks, key=lambda b: b.gain(tau))
        if self.cut == HALF:  # just over half of the points have all the weight
            return Block(HALF, ONE, None)
        weight = (best - self.cut) / (1 - 2 * self.cut)
        return Block(best, weight, size_for(best) if best else None)

    def lightest_end(self, n: int | None, side: int) -> tuple[Fraction, int | None]:
        if n:
            return 1 - self._weight(Fraction(n - 1, n)), n
        return ZERO, max(3, math.ceil(1 / self.cut)) if self.cut else None

    def corners(self, n: int | None, side: int, weight: Fraction) -> list[Corner]:
        if self.cut == HALF and n:
            return [Corner(Fraction(j, n), weight / 2) for j in ((n + 1) // 2, n // 2 + 1)]
        if self.cut == HALF:
            return [Corner(HALF, weight, late=weight / 2)]
        slope, end = weight / (1 - 2 * self.cut), 1 - self.cut
        return [Corner(self.cut, -slope * self.cut, slope), Corner(end, slope * end, -slope)]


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


@dataclass(frozen=True)
class Mixed:
    """A weighted mean of rules, whose weight on every block is the same mean of theirs."""

    parts: tuple[tuple[Fraction, Rank | Trimmed], ...]

    @property
    def least(self) -> int:
        return max(part.least for _, part in self.parts)

    def strongest(self, n: int | None, side: int, tau: "Real | None" = None) -> Block:
        """Among equals, the block that needs the fewest points."""
        blocks = self.blocks(n, side, tau)
        return max(blocks, key=lambda b: (b.gain(tau), -(b.size or math.inf)))

    def blocks(self, n: int | None, side: int, tau: "Real | None") -> list[Block]:
        """The blocks that can be strongest. If the leverage is unbounded, they have share 0."""
        if not n and (first := self._first_points(side)):
            return first
        pieces = stretches(c for weight, part in self.parts for c in part.corners(n, side, weight))
        if n:
            blocks = [block for piece in pieces for block in piece.blocks_among(n, tau)]
        else:
            blocks = [self._enlarged(block) for piece in pieces for block in piece.blocks(tau)]
            blocks += self._all_but_a_few(pieces, tau)
        return [*blocks, Block(ONE, ONE, n or self.least)]

    def lightest_end(self, n: int | None, side: int) -> tuple[Fraction, int | None]:
        """No part's weight on the last point rises with the size, so each must be at its least."""
        ends = [(weight, *part.lightest_end(n, side)) for weight, part in self.parts]
        sizes = [size for _, _, size in ends if size]
        total = sum((weight * end for weight, end, _ in ends), ZERO)
        return total, max(self.least, *sizes) if len(sizes) == len(ends) else None

    def _first_points(self, side: int) -> list[Block]:
        """The bounded numbers of points that keep some weight as the size grows."""
        outermost = [
            (part.least, weight)
            for weight, part in self.parts
            if isinstance(part, Rank) and part.share == (side < 0)
        ]
        totals = {j: sum((c for i, c in outermost if i <= j), ZERO) for j, _ in sorted(outermost)}
        return [Block(ZERO, total, None, total / j) for j, total in totals.items()]

    def _enlarged(self, block: Block) -> Block:
        """The same shares, among as many points as the rule needs."""
        if not block.size:
            return block
        size = math.ceil(Fraction(self.least, block.size)) * block.size
        return Block(block.share, block.weight + self._extra((1 - block.share) * size), size)

    def _extra(self, few: "Real | int") -> Fraction:
        """From the right, statistic(q) adds its weight to blocks that leave out under q points."""
        return sum((weight for weight, part in self.parts if few < part.least), ZERO)

    def _all_but_a_few(self, pieces: list[Stretch], tau: "Real | None") -> Iterator[Block]:
        """The blocks with an `_extra` weight that can be strongest."""
        if self.least > MOST_MIXED_RANK:
            raise InputError(
                f"prove cannot cover every district size for a mix with statistic({self.least}): "
                f"the limit there is statistic({MOST_MIXED_RANK}). Give a number for the size"
            )
        for few in range(1, self.least):
            extra = self._extra(few)
            for piece in (piece._replace(constant=piece.constant + extra) for piece in pieces):
                near = [few / (1 - a) for a in (piece.start, *piece.top(tau), piece.end) if a < 1]
                sizes = {max(self.least, math.floor(x) + step) for x in near for step in (0, 1)}
                for n in sorted(sizes):
                    if piece.holds(share := 1 - Fraction(few, n)):
                        yield Block(share, piece.weight(share), n)


Weights = Rank | Trimmed | Midpoint | Mixed


def weights_of(step: NamedStep) -> Weights | None:
    """None for a rule whose weights at every size are not known."""
    if isinstance(step, MixedStep):
        return _mixed(step)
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


def _mixed(step: MixedStep) -> Mixed | None:
    parts: list[tuple[Fraction, Rank | Trimmed]] = []
    for weight, rule in step.parts:
        match weights_of(rule):
            case Midpoint():
                parts += [(weight / 2, Rank(ZERO)), (weight / 2, Rank(ONE))]
            case Rank() | Trimmed() as part:
                parts.append((weight, part))
            case _:
                return None
    return Mixed(tuple(parts))
