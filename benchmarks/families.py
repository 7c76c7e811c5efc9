"""Seeded random two-step mechanisms, whose true worst cases `prove` can supply."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Any

Rule = Callable[[list[Any]], Any]

SIZES = [
    (1, 7),
    (2, 5),
    (3, 6),
    (4, 8),
    (5, 9),
    (7, 7),
    (6, 13),
    (12, 12),
    (2, 60),
    (60, 2),
    (9, 24),
]


def weighted(rng: Random, n: int, heaviest: int = 12) -> Rule:
    """A weighted average of a few order statistics, or of all."""
    ranks = rng.sample(range(n), min(n, rng.choice((2, 3, 4, 5, n))))
    weights = [(rank, rng.randint(1, heaviest)) for rank in ranks]
    total = sum(weight for _, weight in weights)
    return lambda xs: sum(weight * xs[rank] for rank, weight in weights) / total


def clamped(rng: Random, n: int) -> Rule:
    """A weighted average, kept between two order statistics."""
    inner = weighted(rng, n)
    low, high = sorted(rng.sample(range(n), 2))
    return lambda xs: min(max(inner(xs), xs[low]), xs[high])


def extreme(rng: Random, n: int) -> Rule:
    """The smallest, the largest or the middle one of three weighted averages."""
    rules, rank = [weighted(rng, n) for _ in range(3)], rng.randrange(3)
    return lambda xs: sorted(rule(xs) for rule in rules)[rank]


def threshold(rng: Random, n: int) -> Rule:
    """One rule or another, by whether a gap exceeds a share of the spread. It jumps."""
    above, below = weighted(rng, n), weighted(rng, n)
    low, high = sorted(rng.sample(range(n), 2))
    share = Fraction(rng.randint(1, 9), 10)

    def rule(xs: list[Any]) -> Any:
        wide = (xs[high] - xs[low]) * share.denominator > share.numerator * (xs[-1] - xs[0])
        return above(xs) if wide else below(xs)

    return rule


def switch(rng: Random, n: int) -> Rule:
    """One rule or another, by which side of an order statistic an average is on. It jumps."""
    test, above, below = (weighted(rng, n) for _ in range(3))
    rank = rng.randrange(n)
    return lambda xs: above(xs) if test(xs) > xs[rank] else below(xs)


def extrapolating(rng: Random, n: int) -> Rule:
    """An average pushed away from another, and kept among the agents. It is not monotone."""
    base, other, push = weighted(rng, n), weighted(rng, n), rng.randint(1, 3)
    return lambda xs: min(max(base(xs) + (base(xs) - other(xs)) * push / 2, xs[0]), xs[-1])


def banded(rng: Random, n: int) -> Rule:
    """An average kept between two others, with weights up to 97: ridges and large denominators."""
    inner, first, second = (weighted(rng, n, 97) for _ in range(3))
    ends = [(rng.randrange(n), rng.randint(1, 9)) for _ in range(2)]

    def rule(xs: list[Any]) -> Any:
        low = first(xs) - (xs[ends[0][0]] - xs[0]) / ends[0][1]
        high = second(xs) + (xs[-1] - xs[ends[1][0]]) / ends[1][1]
        return min(max(inner(xs), low), high)

    return rule


def nested(rng: Random, n: int) -> Rule:
    """A threshold that chooses between a clamp and a further threshold."""
    test, above, below = weighted(rng, n), clamped(rng, n), threshold(rng, n)
    return lambda xs: above(xs) if 2 * test(xs) >= xs[0] + xs[-1] else below(xs)


def pocket(rng: Random, n: int) -> Rule:
    """The median, but an average where two order statistics lie in narrow windows of the range."""
    inside, ranks = weighted(rng, n), sorted(rng.sample(range(n), 2))
    starts = sorted(rng.randint(0, 8) for _ in ranks)

    def rule(xs: list[Any]) -> Any:
        spread = xs[-1] - xs[0]
        windows = zip(ranks, starts)
        if all(a * spread <= 10 * (xs[i] - xs[0]) <= (a + 2) * spread for i, a in windows):
            return inside(xs)
        return xs[(n - 1) // 2]

    return rule


FAMILIES = {
    family.__name__: family
    for family in (
        weighted,
        clamped,
        extreme,
        threshold,
        switch,
        extrapolating,
        banded,
        nested,
        pocket,
    )
}


@dataclass(frozen=True)
class Drawn:
    within: Rule
    rank: int
    objective: str
    districts: int
    size: int

    def across(self, representatives: list[Any]) -> Any:
        return representatives[self.rank - 1]

    def opaque(self, districts: list[list[Any]]) -> Any:
        return self.across(sorted(self.within(sorted(district)) for district in districts))


def draw(family: str, seed: int) -> Drawn:
    rng = Random(f"{family}/{seed}")
    districts, size = rng.choice(SIZES)
    objective = rng.choice(("sum", "sum", "sum-of-max", "max-of-sum"))
    return Drawn(FAMILIES[family](rng, size), rng.randint(1, districts), objective, districts, size)
