"""The supremum for a built-in step 1, which is a weighted mean of the sorted agents.

This is "The theorem" of docs/all-sizes.md. Each side of the winner has a few terms, and each term
is the distortion of one family of instances: a block, an outlier, or all agents together.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from mechanisms.instance import Instance, instance_of, relocate, tidy
from mechanisms.radicals import Real
from objectives.standard import Standard
from searches.snapping import to_integers
from searches.theorems.blocks import ONE, ZERO, Block
from searches.theorems.terms import SIDES, SupremumTerm, leading, stored, unbounded
from searches.theorems.weights import Rank, Weights


@dataclass(frozen=True)
class ClosedFormMethod:
    """The `TheoremMethod` for built-in rules.

    Each term rises strictly with k/m once it exceeds 1, so k and λ are optimised apart.
    """

    objective: Standard
    within: Weights
    across: Rank

    def terms(self, districts: int | None, size: int | None) -> list[SupremumTerm]:
        return [term for side in SIDES.values() for term in self._terms(side, districts, size)]

    def side(self, side: int, districts: int | None, size: int | None) -> dict[str, object]:
        value = leading(self._terms(side, districts, size)).value
        return {"low": str(self.across.strongest(districts, side).share), "value": stored(value)}

    def exact(self, districts: int, size: int) -> Fraction:
        value = max(term.value for term in self.terms(districts, size))
        assert isinstance(value, Fraction)
        return value

    def at_least(self, districts: int, size: int) -> Fraction:
        return self.exact(districts, size)

    def instances(self, districts: int, size: int) -> Iterator[Instance]:
        term = leading(self.terms(districts, size))
        if term.shape == "block":
            j = math.floor(term.share * size)
            clusters, others = [(ZERO, j), (ONE, size - j)], 1 + Fraction(j * term.far, size)
        elif term.shape == "outlier":
            clusters, others = [(ZERO, size - 1), (Fraction(2), 1)], ONE
        else:
            clusters, others = [(ZERO, size)], Fraction(term.value > 1)
        low = self.across.count(districts, term.side)
        kinds = [(low, clusters), (districts - low, [(others, size)])]
        mirrored = relocate(instance_of(kinds), lambda x: x * term.side)
        yield to_integers(tidy(mirrored, sort=True))

    def _terms(self, side: int, districts: int | None, size: int | None) -> Iterator[SupremumTerm]:
        k, n = districts or self.across.least, size or self.within.least
        yield SupremumTerm(ONE, k, n, side)
        by_sum = self.objective.within != "max"
        if self.objective.across == "max":
            low = Block(ONE, ONE, k)
            if more := self.across.first_with_more(districts, side):
                together = SupremumTerm(Fraction(2), more, n, side, far=True)
                yield self._far_block(side, more, size) if by_sum else together
        else:
            low = self.across.strongest(districts, side)
        if by_sum:
            yield self._block(side, low, size)
        elif low.each:
            yield SupremumTerm(
                districts=None, size=n, side=side, **unbounded(low.each, True, False)
            )
        else:
            yield SupremumTerm(low.leverage - 1, low.size, n, side)
            weight, at = self.within.lightest_end(size, side)
            value = 1 + low.leverage * (1 - 2 * weight)
            yield SupremumTerm(value, low.size, at, side, "outlier")

    def _block(self, side: int, low: Block, size: int | None) -> SupremumTerm:
        """The term S(τ), whose other districts stand on the optimum."""
        block = self.within.strongest(size, side, None if low.each else low.leverage)
        term = _block_term(side, low.size, block, low.leverage - 2 * block.share)
        if low.each or block.each:
            factor = low.leverage * block.leverage
            return replace(term, **unbounded(factor, bool(low.each), bool(block.each)))
        return term

    def _far_block(self, side: int, districts: int, size: int | None) -> SupremumTerm:
        """The term H, whose other districts stand beyond the optimum."""
        block = self.within.strongest(size, side)
        term = replace(_block_term(side, districts, block, ONE), far=True)
        return replace(term, **unbounded(block.each, False, True)) if block.each else term


def _block_term(side: int, districts: int | None, block: Block, gain: Real) -> SupremumTerm:
    value = 1 + gain * block.leverage
    return SupremumTerm(value, districts, block.size, side, "block", False, block.share)
