"""The worst metric for one profile, one answer and one optimum, which is a linear program.

Its variables are the distances from each cluster to each candidate, and between candidates. They
keep each ranking, with ties allowed, and the triangle inequality through every agent. Shortest
paths make a whole metric of any solution. The answer costs at least 1, and the optimum's cost is
minimised, so the program is never unbounded even where the distortion is.

With one facility, only the optimum's distances to the other candidates are needed: `_raised` then
mends the rest, at no loss. So the program grows with the candidates, and not with their square.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, combinations, count, pairwise, product
from typing import NamedTuple

from mechanisms.points import Number
from objectives.outcome import Ratio
from searches.linear.forms import Form
from searches.linear.linear_programs import FloatSolution, LinearProgram
from searches.metrics.levels import Levels
from searches.metrics.profiles import Chances, Choice, Ranking
from searches.snapping import common_unit

Rows = list[list[int]]  # each cluster's distance to each candidate


class Case(NamedTuple):
    """`gain` is one linear piece of the answer's expected cost, in the distances."""

    rankings: Sequence[Ranking]
    levels: Levels
    gain: Form
    optimum: Choice


class WorstMetric:
    def __init__(self, case: Case) -> None:
        self._case, self._width = case, len(case.rankings[0])
        fresh = count(len(case.rankings) * self._width)
        self._apart = {pair: next(fresh) for pair in self._pairs()}
        cost = next(fresh)
        rows = [*self._metric_rows(), *self._cost_rows(cost, fresh)]
        program = LinearProgram(
            [*rows, {i: -a for i, a in case.gain.items()}], [0] * len(rows) + [-1]
        )
        self._solution: FloatSolution = program.maximise({cost: -1})

    @property
    def bound(self) -> Ratio:
        """At least `ratio`, by a dual in fractions. It is quicker, and nearly always equal."""
        return _inverse(-self._solution.value)

    @property
    def ratio(self) -> Ratio:
        """The supremum of the gain over the optimum's cost, among metrics with these rankings."""
        return _inverse(-self._solution.exact.value)

    def rows(self) -> Rows:
        """Distances in the smallest whole numbers that reach `ratio`, perhaps with ties."""
        point, width, (_, _, _, optimum) = self._solution.exact.point, self._width, self._case
        rows = [point[v * width : (v + 1) * width] for v in range(len(self._case.rankings))]
        if len(optimum) == 1:
            (best,) = optimum
            apart = {a + b - best: point[i] for (a, b), i in self._apart.items()}
            rows = [_raised(r, row[best], apart) for r, row in zip(self._case.rankings, rows)]
        unit = common_unit([d for row in rows for d in row])
        return [[int(d / unit) for d in row] for row in rows]

    def _pairs(self) -> list[tuple[int, int]]:
        optimum, pairs = self._case.optimum, combinations(range(self._width), 2)
        return [pair for pair in pairs if len(optimum) > 1 or optimum[0] in pair]

    def _metric_rows(self) -> Iterator[Form]:
        for v, ranking in enumerate(self._case.rankings):
            first, place = v * self._width, {c: i for i, c in enumerate(ranking)}
            yield {first + ranking[0]: -1}
            yield from ({first + a: 1, first + b: -1} for a, b in pairwise(ranking))
            for pair, apart in self._apart.items():
                near, far = (first + c for c in sorted(pair, key=place.__getitem__))
                yield {far: 1, near: -1, apart: -1}
                yield {apart: 1, near: -1, far: -1}

    def _cost_rows(self, cost: int, fresh: Iterator[int]) -> Iterator[Form]:
        """They say that the optimum costs at most the variable `cost`."""
        rankings, levels, _, optimum = self._case
        paid = paid_variables(rankings, optimum)
        total: dict[int, Fraction | int] = {cost: -1}
        for copies, weights in levels.groups:
            own = {paid[v]: copies * weight for v, weight in weights.items()}
            if levels.largest_within:
                largest = next(fresh)
                yield from ({paid[v]: 1, largest: -1} for v in weights)
                own = {largest: copies}
            if levels.largest_across:
                yield own | {cost: -1}
            total |= own
        if not levels.largest_across:
            yield total


def _inverse(cost: Fraction) -> Ratio:
    return 1 / cost if cost > 0 else math.inf


def _raised(ranking: Ranking, to_optimum: Fraction, apart: dict[int, Fraction]) -> list[Fraction]:
    """The largest distances that the ranking allows: none exceeds that of a lower candidate."""
    lowest = accumulate((apart.get(c, Fraction(0)) for c in reversed(ranking)), min)
    beyond = dict(zip(reversed(ranking), lowest))
    return [to_optimum + beyond[c] for c in range(len(ranking))]


def nearest_in(ranking: Ranking, choice: Choice) -> int:
    return choice[0] if len(choice) == 1 else min(choice, key=ranking.index)


def paid_variables(rankings: Sequence[Ranking], choice: Choice) -> list[int]:
    """For each cluster, the variable of its distance to the nearest of the chosen candidates."""
    return [v * len(ranking) + nearest_in(ranking, choice) for v, ranking in enumerate(rankings)]


def gain_at(
    rankings: Sequence[Ranking], levels: Levels, chances: Chances, rows: Sequence[Sequence[Number]]
) -> Form:
    """The piece of the answer's expected cost that holds at these distances."""
    pieces = (
        levels.piece_at([min(row[c] for c in choice) for row in rows]) for choice, _ in chances
    )
    return _gain(rankings, chances, list(pieces))


def all_gains(rankings: Sequence[Ranking], levels: Levels, chances: Chances) -> Iterator[Form]:
    """Every piece. The expected cost is the largest of them."""
    for pieces in product(list(levels.pieces()), repeat=len(chances)):
        yield _gain(rankings, chances, pieces)


def _gain(rankings: Sequence[Ranking], chances: Chances, pieces: Sequence[Form]) -> Form:
    gain: dict[int, Fraction] = defaultdict(Fraction)
    for (choice, chance), piece in zip(chances, pieces):
        paid, share = paid_variables(rankings, choice), _fraction(chance)
        for v, weight in piece.items():
            gain[paid[v]] += share * weight
    return gain


def _fraction(chance: Number) -> Fraction:
    return (
        Fraction(chance).limit_denominator(10**9) if isinstance(chance, float) else Fraction(chance)
    )
