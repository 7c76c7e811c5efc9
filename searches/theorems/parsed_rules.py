"""The checker's own reading of the rules' names, as weights on sorted points.

It uses nothing of the prover or of the rules' code. `side` is 1 if points are counted from the
left, and a size n of None stands for every size.
"""

import math
from fractions import Fraction
from typing import NamedTuple, cast

from mechanisms.instance import District, size_of
from mechanisms.numbers import parse_number
from mechanisms.points import as_fraction
from mechanisms.radicals import Real, parse_real
from searches.proofs.certificates import require

_WITH_ARGUMENT = {  # what each name without an argument means
    "leftmost": "quantile(0)",
    "median": "quantile(1/2)",
    "rightmost": "quantile(1)",
    "quantile": "quantile(1-1/sqrt(2))",
    "avg": "truncated-avg(0)",
    "truncated-avg": "truncated-avg(1/4)",
    "midpoint": "midpoint(0)",
}
_MOST_PARTS = 100
_ZERO, _HALF, _ONE = Fraction(0), Fraction(1, 2), Fraction(1)


class ParsedRule(NamedTuple):
    """A built-in rule that is no mix."""

    name: str
    argument: Real  # irrational only for a quantile

    @property
    def picks_a_point(self) -> bool:
        return self.name in ("quantile", "statistic")

    @property
    def least(self) -> int:
        """The fewest points that it can be given."""
        return math.floor(self.argument) if self.name == "statistic" else 1

    def rank(self, n: int, side: int = 1) -> int:
        rank = max(1, math.ceil(self.argument * n)) if self.name == "quantile" else self.least
        return rank if side > 0 else n + 1 - rank

    def weight(self, j: int, n: int, side: int = 1) -> Fraction:
        """The weight of the first j of n points."""
        if j in (0, n):
            return Fraction(j, n)
        if self.name == "truncated-avg":
            cut = cast(Fraction, self.argument)
            if cut == _HALF:
                return Fraction((2 * j >= n) + (2 * j > n), 2)
            return min(_ONE, max(_ZERO, (Fraction(j, n) - cut) / (1 - 2 * cut)))
        return _HALF if self.name == "midpoint" else Fraction(j >= self.rank(n, side))

    def least_share(self, n: int | None, side: int) -> Real:
        """The infimum of rank/n, which is its value at the smallest size or else its limit."""
        first = Fraction(self.rank(n or self.least, side), n or self.least)
        return first if n else min(first, *self.corners(None, side))

    def corners(self, n: int | None, side: int) -> list[Real]:
        """The shares at which its weight jumps or bends, or their limits as n grows."""
        if not self.picks_a_point:
            return [self.argument, 1 - self.argument]
        if n:
            return [Fraction(self.rank(n, side), n)]
        limit = self.argument if self.name == "quantile" else _ZERO
        return [limit if side > 0 else 1 - limit]

    def line(self, a: Real, n: int | None, side: int) -> tuple[Fraction, Fraction]:
        """(α, β) such that the shares x just above a < 1 have the weight α + βx."""
        if self.name == "midpoint":
            return _HALF, _ZERO
        corners = self.corners(n, side)
        if not corners[0] <= a < corners[-1]:
            return Fraction(a >= corners[-1]), _ZERO
        cut = cast(Fraction, self.argument)
        return -cut / (1 - 2 * cut), 1 / (1 - 2 * cut)

    def last_weight(self, n: int | None, side: int) -> Fraction:
        """The infimum of the weight of the last point. That weight never rises with n."""
        if n:
            return 1 - self.weight(n - 1, n, side)
        if self.picks_a_point:
            first_only = self.least == 1 or side > 0
            return Fraction(first_only and self.corners(None, side) == [1])
        return _HALF if self.name == "midpoint" else _ZERO


class ParsedMix(NamedTuple):
    """A weighted mean of rules. Any other rule is the mix of itself alone."""

    parts: list[tuple[Fraction, ParsedRule]]

    @property
    def least(self) -> int:
        return max(rule.least for _, rule in self.parts)

    def weight(self, j: int, n: int, side: int = 1) -> Fraction:
        return sum((c * rule.weight(j, n, side) for c, rule in self.parts), _ZERO)

    def corners(self, n: int | None, side: int) -> list[Real]:
        return sorted({_ZERO, _ONE}.union(*(rule.corners(n, side) for _, rule in self.parts)))

    def line(self, a: Real, n: int | None, side: int) -> tuple[Fraction, Fraction]:
        lines = [(c, rule.line(a, n, side)) for c, rule in self.parts]
        constant, slope = (sum((c * line[i] for c, line in lines), _ZERO) for i in (0, 1))
        return constant, slope

    def last_weight(self, n: int | None, side: int) -> Fraction:
        return sum((c * rule.last_weight(n, side) for c, rule in self.parts), _ZERO)

    def representative(self, district: District) -> Fraction:
        """The weighted mean of a district's clusters, which may hold too many agents to list."""
        n, seen, mean = size_of(district), 0, _ZERO
        for cluster in sorted(district):
            weight = self.weight(seen + cluster.count, n) - self.weight(seen, n)
            mean += as_fraction(cluster.position) * weight
            seen += cluster.count
        return mean


def parse_rule(text: str, n: int | None) -> ParsedRule:
    """The rule of that name, which must be valid for n points."""
    name, _, argument = _WITH_ARGUMENT.get(text, text).partition("(")
    x = parse_real(argument[:-1], 4000)
    valid = {
        "quantile": 0 <= x <= 1,
        "statistic": isinstance(x, Fraction) and x.denominator == 1 and 1 <= x <= (n or math.inf),
        "truncated-avg": isinstance(x, Fraction) and 0 <= x <= _HALF,
        "midpoint": text == "midpoint",
    }
    require(valid.get(name, False) and argument[-1] == ")", f"{text!r:.60} is no rule at this size")
    return ParsedRule(name, x)


def parse_mix(text: str, n: int | None) -> ParsedMix:
    """A rule, or a mix as a certificate spells it: ``mix(1/4*avg + 3/4*median)``."""
    if not (text.startswith("mix(") and text.endswith(")")):
        return ParsedMix([(_ONE, parse_rule(text, n))])
    terms = [term.partition("*") for term in text[4:-1].split(" + ")]
    require(len(terms) <= _MOST_PARTS, f"a mix has at most {_MOST_PARTS} rules")
    parts = [(parse_number(weight), parse_rule(rule, n)) for weight, _, rule in terms]
    weights = [weight for weight, _ in parts]
    require(min(weights) > 0 and sum(weights) == 1, "the weights of the mix are no mean")
    return ParsedMix(parts)
