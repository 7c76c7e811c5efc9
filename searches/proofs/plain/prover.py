"""Solves every case of a statement, and writes the certificate.

The cases are the checker's own, so all that is found here is what the checker cannot find: the
multipliers that bound a case or show a cell to be empty, and a point that reaches the bound.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random
from typing import NamedTuple

from mechanisms.guarding.workers import in_order
from searches.linear.forms import combined, scaled, value_of
from searches.linear.simplex import Interior, Unbounded, interior_of, maximise_exactly
from searches.proofs.inputs import Condition
from searches.proofs.plain.cases import Case, Cell, Comparison, cases_of
from searches.proofs.plain.statement import STATEMENT_KEYS, Statement
from searches.proofs.tracing import TooManyPieces

_BATCHES = 64  # their number is fixed, so that the result does not depend on the processes
_PROBES = 60
_LEEWAY = 3  # times the limit on cases, since that is only held against an estimate

Point = list[Fraction]


class Peak(NamedTuple):
    """The supremum of one case. `point` reaches it, and lies in the cell if it is `attained`."""

    value: Fraction | float
    attained: bool
    comparison: Comparison
    case: Case
    point: Point

    @property
    def rank(self) -> tuple[Fraction | float, bool]:
        """Of two with one value, one that attains it is the higher."""
        return self.value, self.attained

    @property
    def inside(self) -> Point:
        """A point of the cell itself."""
        point = self.point if self.attained else _interior(self.case.cell).point
        assert point
        return point

    @property
    def deep_inside(self) -> Point | None:
        """A point on none of the cell's boundaries, if there is one."""
        strict = tuple(Condition(test, True) for test, _ in self.case.cell.tests)
        return _interior(self.case.cell._replace(tests=strict)).point


@dataclass
class Solved:
    """The multipliers for some cases and empty cells, and the highest of those cases."""

    cases: dict[str, dict[str, str]] = field(default_factory=dict)
    empty: dict[str, dict[str, str]] = field(default_factory=dict)
    peak: Peak | None = None

    def offer(self, peak: Peak | None) -> None:
        if peak and (not self.peak or peak.rank > self.peak.rank):
            self.peak = peak

    @property
    def needs_no_certificate(self) -> bool:
        """An instance whose ratio is infinite is a proof by itself."""
        return bool(self.peak and self.peak.rank == (math.inf, True))


def _interior(cell: Cell, *more: Condition) -> Interior:
    rows, strict = zip(*cell.conditions, *more)
    return interior_of(rows, strict, cell.width)


def _written(multipliers: Mapping[int, Fraction], cell: Cell) -> dict[str, str]:
    """The row after the cell's own is the norm."""
    count = len(cell.tests) + len(cell.links)
    return {"norm" if r == count else str(r): str(y) for r, y in multipliers.items() if y}


class _Pruner:
    """Leaves out empty cells. It keeps a point of each other one, which spares half the work."""

    def __init__(self, empty: dict[str, dict[str, str]]) -> None:
        self._empty, self._width = empty, 0  # that of the first cell, which has positions alone
        self._points: dict[str, Point] = {}

    def __call__(self, whole: Cell, parts: list[Cell]) -> list[Cell]:
        known = self._points.get(whole.name)
        for cell in parts:
            self._width = self._width or cell.width
            row, strict = cell.tests[-1]
            if known and ((value := value_of(row, known)) < 0 or not (value or strict)):
                self._points[cell.name] = known
                continue
            point, multipliers = _interior(cell._replace(links=(), width=self._width))
            if point:
                self._points[cell.name] = point
            else:
                self._empty[cell.name] = _written(multipliers, cell)
        return [cell for cell in parts if cell.name in self._points]


def _solve_batch(statement: Statement, batch: Sequence[Comparison], most: int) -> Solved:
    solved, setting = Solved(), statement.model.setting
    for comparison in batch:
        for case in cases_of(statement, comparison, _Pruner(solved.empty)):
            if setting.limits_error and not (found := _interior(case.cell)).point:
                solved.empty[case.cell.name] = _written(found.multipliers, case.cell)
                continue
            _solve_case(solved, comparison, case, setting.measure.least)
            if solved.needs_no_certificate or len(solved.cases) > most:
                return solved
    return solved


def _solve_case(solved: Solved, comparison: Comparison, case: Case, least: Fraction) -> None:
    """Whether its supremum is attained is asked only if it may be the highest."""
    cell, gain, norm = case
    rows = [row for row, _ in cell.conditions]
    try:
        value, point, weights = maximise_exactly(
            [*rows, norm], [0] * len(rows) + [1], gain, cell.width
        )
    except Unbounded as unbounded:
        # The gain grows along the ray, so no proof that there is no such point can weigh its row.
        inside, weights = _interior(cell, Condition(norm), Condition(scaled(gain, -1), True))
        solved.cases[cell.name] = _written(weights, cell) | {"positive": "norm"}
        solved.offer(Peak(math.inf, bool(inside), comparison, case, inside or unbounded.ray))
        return
    if not solved.peak or (value, True) > solved.peak.rank:
        level = Condition(combined([(value, norm), (-1, gain)])), Condition(scaled(norm, -1), True)
        inside, proof = _interior(cell, *level) if value > least else _interior(cell)
        if not inside:
            weights = _strengthened(weights, proof, value, len(rows))
        solved.offer(Peak(max(value, least), bool(inside), comparison, case, inside or point))
    solved.cases[cell.name] = _written(weights, cell)


def _strengthened(
    weights: Mapping[int, Fraction], proof: Mapping[int, Fraction], value: Fraction, count: int
) -> dict[int, Fraction]:
    """Multipliers for the same bound that also show it not to be attained.

    `proof` adds up to 0 the `count` rows of the cell, value·norm − gain, and −norm. Some of it is
    added to `weights`, which lowers the bound or puts weight on a strict row.
    """
    on_level, on_norm = proof.get(count, 0), proof.get(count + 1, 0)
    share = min(Fraction(1), value / on_norm) if on_norm else Fraction(1)
    extra = {r: y for r, y in proof.items() if r < count} | {count: on_level * value - on_norm}
    total = combined([(1, weights), (share, extra)])
    return {r: y / (1 + share * on_level) for r, y in sorted(total.items())}


def solve(
    statement: Statement,
    comparisons: Sequence[Comparison],
    most_cases: int,
    jobs: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> Solved:
    """`progress` is called with the comparisons done and their number.

    Raises `Unsolved`, or `TooManyPieces` if the estimate of the cases was far too low.
    """
    batches = [comparisons[i::_BATCHES] for i in range(min(_BATCHES, len(comparisons)))]
    whole, done, most = Solved(), 0, _LEEWAY * most_cases

    def work(i: int) -> Solved:
        return _solve_batch(statement, batches[i], most)

    with in_order(work, range(len(batches)), jobs) as answers:
        for batch, solved in zip(batches, answers):
            whole.cases |= solved.cases
            whole.empty |= solved.empty
            whole.offer(solved.peak)
            if whole.needs_no_certificate:
                break
            if len(whole.cases) > most:
                raise TooManyPieces(f"too many cases (over {most:,} at this size)")
            if progress:
                progress(done := done + len(batch), len(comparisons))
    return whole


def certificate_of(statement: Statement, solved: Solved) -> dict[str, object]:
    peak = solved.peak
    assert peak
    if solved.needs_no_certificate:
        return {"value": "inf"}
    points = {"point": peak.point, "inside": peak.inside}
    tight = {"case": peak.case.cell.name} | {k: list(map(str, x)) for k, x in points.items()}
    return {
        "value": str(peak.value),
        "attained": peak.attained,
        **{key: getattr(statement, key) for key in STATEMENT_KEYS},
        "tight": tight,
        "cases": solved.cases,
        "empty": solved.empty,
    }


def estimated_cases(statement: Statement, comparisons: Sequence[Comparison]) -> int:
    """About how many cases there are, from a few random ways down to one (Knuth's estimate)."""
    rng = Random(0)

    def probe(comparison: Comparison) -> int:
        prune, ways = _Pruner({}), 1

        def keep_one(whole: Cell, parts: list[Cell]) -> list[Cell]:
            nonlocal ways
            kept = prune(whole, parts)
            ways *= len(kept) or 1
            return kept and [rng.choice(kept)]

        for _ in cases_of(statement, comparison, keep_one):
            pass
        return ways

    probed = rng.choices(comparisons, k=min(_PROBES, 8 * len(comparisons)))
    return sum(map(probe, probed)) * len(comparisons) // max(1, len(probed))
