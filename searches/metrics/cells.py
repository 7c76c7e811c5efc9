"""A cell: the tables on which a layout's run makes the same comparisons, and the costs on them.

It comes from one run of the mechanism and the objective on the floats of `recording.py`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple, cast

import numpy as np

from mechanisms.calling.answers import pairs_of
from mechanisms.calling.model_functions import agent_costs, feasibility
from mechanisms.errors import ignoring_failure
from mechanisms.geometries.metric import Metric
from mechanisms.instance import Instance
from mechanisms.points import Location, Number, Position
from objectives.aggregated import Aggregated
from objectives.in_setting import in_setting
from objectives.standard import Standard
from objectives.totals import total_of
from searches.metrics.layouts import Layout, Lengths, Pair
from searches.metrics.recording import Comparison, Product, Sum, Tape, added, loosened
from searches.scorer import Exhausted, Scorer

_MOST_ENTRIES = 1_500_000  # of a cell's constraints, as a dense matrix
_MOST_PRODUCTS = 400


class Walls(NamedTuple):
    """Each row, times the terms, is at most 0 within the cell."""

    rows: Lengths
    strict: Lengths  # 1 where it is below 0
    of_costs: Lengths  # 1 where the objective asked, and not the mechanism


class Products(NamedTuple):
    first: Lengths
    powers: Lengths
    second: Lengths
    depth: int  # of products within products


class Cell(NamedTuple):
    """Its terms are the number 1, then the distances of the `pairs`, and then the `products`."""

    layout: Layout
    pairs: Sequence[Pair]
    triangles: Lengths  # each row, times those distances, is at most 0
    products: Products
    ratio: Lengths  # two rows: the distortion is the first over the second
    walls: Walls
    loose: Walls  # see `loosened`

    @property
    def curved(self) -> bool:
        return bool(self.products.depth)

    @property
    def scaled(self) -> bool:
        """Whether a wall or a cost has a constant in it, so that the size of distances matters."""
        return bool(self.walls.rows[:, 0].any() or self.ratio[:, 0].any())

    @property
    def here(self) -> Lengths:
        first, second = zip(*self.pairs)
        return self.layout.table[first, second]

    def terms_at(self, distances: Lengths) -> tuple[Lengths, Lengths]:
        """Their values, and their slopes in the distances."""
        first, powers, second, depth = self.products
        start = 1 + len(distances)
        values = np.concatenate([[1], distances, np.ones(len(powers))])
        slopes = np.eye(len(values), len(distances), -1)
        with np.errstate(all="ignore"):
            for _ in range(depth):
                base, factor = first @ values, second @ values
                raised = base**powers
                steepness = np.nan_to_num(
                    powers * base ** (powers - 1) * factor, posinf=0, neginf=0
                )
                raised = np.nan_to_num(raised, nan=1, posinf=1, neginf=1)
                values[start:] = raised * factor
                slopes[start:] = (steepness[:, None] * first + raised[:, None] * second) @ slopes
        return values, slopes


@dataclass
class _Run:
    layout: Layout
    rows: list[list[float]]
    tape: Tape


@dataclass(frozen=True)
class _RecordingMetric(Metric):
    runs: list[_Run] = field(default_factory=list, compare=False, repr=False)  # only the latest

    def distance(self, a: Position, b: Position) -> Number:
        (run,) = self.runs
        i, j = run.layout.site_of(a), run.layout.site_of(b)
        return run.tape.term((i, j) if i < j else (j, i), run.rows[i][j]) if i != j else 0.0


class Recorder:
    def __init__(self, scorer: Scorer) -> None:
        self._scorer, self._metric = scorer, _RecordingMetric()
        setting = replace(scorer.region.setting, geometry=self._metric)
        self._objective = in_setting(scorer.objective, setting)

    def cell(self, layout: Layout, optimum: Location) -> Cell | None:
        """It takes one call. None if the run fails, or if the cell is too large to solve."""
        scorer, objective, tape = self._scorer, self._objective, Tape()
        if scorer.calls + 5 > scorer.budget:
            raise Exhausted
        scorer.check_time()
        setting, instance = objective.setting, scorer.literal(layout.instance())
        self._metric.runs[:] = [_Run(layout, layout.table.tolist(), tape)]
        runner = scorer.problem.runner(scorer.problem.function, setting)
        with ignoring_failure():
            try:
                lottery = pairs_of(runner(instance))
            finally:
                scorer.runner.calls += runner.calls
            if not tape.comparisons and len(lottery) == 1:
                self._compare_all(tape, layout)
            feasibility(setting, instance, [optimum])
            asked = len(tape.comparisons)
            cost = sum([chance * self._cost(instance, z) for z, chance in lottery])
            terms = setting.measure.terms(cost, self._cost(instance, optimum))
            return _cell(layout, tape, asked, [tape.own(x).formula for x in terms])
        return None

    @staticmethod
    def _compare_all(tape: Tape, layout: Layout) -> None:
        """If nothing shows what the mechanism did with its distances, their order is kept."""
        read = [term for term in tape.terms if not isinstance(term, Product)]
        for low, high in pairwise(sorted(read, key=layout.table.__getitem__)):
            a, b = tape.term(low, layout.table[low]), tape.term(high, layout.table[high])
            tape.comparisons.append(Comparison(a, b, a.real < b.real, 0))
            tape.comparisons += [Comparison(b, a, False, 0)] * (a.real == b.real)

    def _cost(self, instance: Instance, z: Location) -> Number:
        """The objectives take powers of plain floats, so those are taken here."""
        objective = self._objective
        totals = objective.totals if isinstance(objective, Aggregated) else objective
        if not isinstance(totals, Standard) or totals.power == 1:
            return objective.cost(instance, z)
        (paid,), power = agent_costs(objective.setting, instance, [z]), float(totals.power)
        try:
            total = total_of(totals, instance, powers=False)([own**power for own in paid])
        except OverflowError:
            return objective.cost(instance, z)
        return cast(float, total ** (1 / power))


def _cell(layout: Layout, tape: Tape, asked: int, ratio: list[Sum]) -> Cell | None:
    products = [term for term in tape.terms if isinstance(term, Product)]
    read = frozenset(term for term in tape.terms if not isinstance(term, Product))
    if not read or len(products) > _MOST_PRODUCTS or not (filled := _triangulated(read)):
        return None
    pairs, triangles = filled
    order = {term: i for i, term in enumerate([*pairs, *products], 1)}
    column = [0, *(order[term] for term in tape.terms)]

    def matrix(sums: Sequence[Iterable[tuple[int, float]]]) -> Lengths:
        rows = np.zeros((len(sums), 1 + len(order)))
        for row, own in zip(rows, sums):
            for term, a in own:
                row[column[term]] = a
        return rows

    def walls(comparisons: list[Comparison]) -> Walls:
        found = _distinct(comparisons, asked)
        strict, of_costs = np.array(list(found.values()), dtype=float).reshape(-1, 2).T
        return Walls(matrix(list(found)), strict, of_costs)

    depths = dict.fromkeys(range(len(column)), 0)
    for term in products:
        depths[tape.terms[term]] = 1 + max(depths[i] for i, _ in term.first + term.second)
    first, second = matrix([p.first for p in products]), matrix([p.second for p in products])
    curves = Products(first, np.array([p.power for p in products]), second, max(depths.values()))
    costs, tight = matrix([own.items() for own in ratio]), walls(tape.comparisons)
    if tight.rows.size > _MOST_ENTRIES:
        return None
    return Cell(layout, pairs, triangles, curves, costs, tight, walls(loosened(tape.comparisons)))


def _distinct(
    comparisons: list[Comparison], asked: int
) -> dict[frozenset[tuple[int, float]], tuple[bool, bool]]:
    """Each difference that is not constant, with whether it is strict and only of the costs."""
    found: dict[frozenset[tuple[int, float]], tuple[bool, bool]] = {}
    for i, (low, high, strict, _) in enumerate(comparisons):
        gap = frozenset([x for x in added(low.formula, high.formula, -1).items() if x[1]])
        if any(term for term, _ in gap):
            was_strict, of_costs = found.get(gap, (False, i >= asked))
            found[gap] = was_strict or (strict and of_costs == (i >= asked)), of_costs
    return found


@lru_cache(maxsize=32)
def _triangulated(read: frozenset[Pair]) -> tuple[list[Pair], Lengths] | None:
    """Enough further pairs to make a chordal graph, and the inequalities of its triangles.

    Lengths that keep those are the shortest paths of that graph, and so belong to a metric.
    """
    beside: dict[int, set[int]] = {}
    for i, j in sorted(read):
        beside.setdefault(i, set()).add(j)
        beside.setdefault(j, set()).add(i)
    triples = []
    while beside:
        around = beside.pop(site := min(beside, key=lambda i: len(beside[i])))
        for i in around:
            beside[i] = (beside[i] | around) - {i, site}
        triples += [sorted((site, i, j)) for i, j in combinations(sorted(around), 2)]
    pairs = sorted(read.union(*(combinations(triple, 2) for triple in triples)))
    if 3 * len(triples) * len(pairs) > _MOST_ENTRIES:
        return None
    index, rows = {pair: i for i, pair in enumerate(pairs)}, np.zeros((len(triples), 3, len(pairs)))
    for own, triple in zip(rows, triples):
        own[:, [index[pair] for pair in combinations(triple, 2)]] = 2 * np.eye(3) - 1
    return pairs, rows.reshape(-1, len(pairs))
