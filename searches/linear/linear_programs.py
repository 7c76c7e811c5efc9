"""Solves the linear programs of tracing, of the provers and of a metric, with exact results.

HiGHS solves a program in floats, which shows the constraints that are active at the optimum.
Solving those as equations gives the primal and dual solutions in fractions, and these are checked.
Where that fails, `simplex.py` solves the whole program in fractions.
"""

import contextlib
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from searches.linear.equations import guess, solve_exactly
from searches.linear.forms import Form, adds_up, value_of
from searches.linear.simplex import ExactSolution, Unsolved, maximise_exactly

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_NARROW = 64  # up to so many variables, the exact method alone is the quicker


class LinearProgram:
    """The constraints ``rows[i] · v ≤ limits[i]`` on free variables v."""

    def __init__(self, rows: Sequence[Form], limits: Sequence[Fraction | int]) -> None:
        self.rows, self.limits = rows, limits
        self.width = 1 + max(i for row in rows for i in row)

    @cached_property
    def matrix(self) -> "csr_array[np.float64]":
        from scipy.sparse import csr_array

        entries = [(r, i, float(a)) for r, row in enumerate(self.rows) for i, a in row.items()]
        r, i, a = zip(*entries)
        return csr_array((a, (r, i)), shape=(len(self.rows), self.width))

    def maximise(self, gain: Form) -> "FloatSolution":
        """The program must be feasible and bounded."""
        return self._maximise_together([gain])[0]

    def maximise_each(self, gains: Sequence[Form]) -> Iterator["FloatSolution"]:
        """Small programs are stacked into one, since calling the solver costs more than solving."""
        batch = max(1, 1500 // len(self.rows))
        for start in range(0, len(gains), batch):
            yield from self._maximise_together(gains[start : start + batch])

    def _maximise_together(self, gains: Sequence[Form]) -> list["FloatSolution"]:
        with contextlib.suppress(OverflowError):  # a coefficient is beyond the range of floats
            if solutions := self._in_floats(gains):
                return solutions
        return [FloatSolution(self, gain, [], []) for gain in gains]

    def _in_floats(self, gains: Sequence[Form]) -> list["FloatSolution"] | None:
        """The solution for each gain, unless the solver fails."""
        from scipy.optimize import linprog
        from scipy.sparse import block_diag

        costs = np.zeros((len(gains), self.width))
        for row, gain in zip(costs, gains):
            row[list(gain)] = [-float(a) for a in gain.values()]
        solved = linprog(  # type: ignore[call-overload]  # the stubs leave out sparse matrices
            costs.ravel(),
            A_ub=block_diag([self.matrix] * len(gains), format="csr") if gains[1:] else self.matrix,
            b_ub=[float(limit) for limit in self.limits] * len(gains),
            bounds=(None, None),
            method="highs-ds",
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        )
        if solved.status or solved.x is None:
            return None
        xs = solved.x.reshape(len(gains), -1).tolist()
        ys = (-solved.ineqlin.marginals).reshape(len(gains), -1).tolist()
        return [FloatSolution(self, gain, x, y) for gain, x, y in zip(gains, xs, ys)]


class FloatSolution:
    """The solver's answer for one gain, from which exact values are worked out when asked for.

    `x` and `y` are its primal and dual solutions, or empty if it found none.
    """

    def __init__(self, program: LinearProgram, gain: Form, x: list[float], y: list[float]) -> None:
        self._program, self._gain, self._x, self._y = program, gain, x, y

    @cached_property
    def multipliers(self) -> dict[int, Fraction]:
        """Positive weights of rows that add up to the gain exactly."""
        if not self._y:
            return self._in_fractions.multipliers
        if simple := self._simple_multipliers():
            return simple
        for threshold in (1e-11, 0.0):
            support = [r for r, y in enumerate(self._y) if y > threshold]
            columns: dict[int, dict[int, Fraction | int]] = {i: {} for i in self._gain}
            for r in support:
                for i, a in self._program.rows[r].items():
                    columns.setdefault(i, {})[r] = a
            equations = [(column, self._gain.get(i, 0)) for i, column in columns.items()]
            found, consistent = solve_exactly(sorted(equations, key=lambda e: len(e[0])), self._y)
            if consistent and all(y >= 0 for y in found.values()):
                return {r: y for r, y in sorted(found.items()) if y}
        return self._in_fractions.multipliers

    def _simple_multipliers(self) -> dict[int, Fraction] | None:
        """The solver's weights read as simple fractions, if those add up: no equations to solve."""
        found = {r: _simple(round(y, 13)) for r, y in enumerate(self._y) if y > 1e-11}
        fits = adds_up(self._gain, [(y, self._program.rows[r]) for r, y in found.items()])
        return {r: y for r, y in found.items() if y} if fits else None

    @cached_property
    def value(self) -> Fraction:
        """An exact upper bound on the gain. Rarely, the value of `exact` is lower."""
        limits = self._program.limits
        return sum((y * limits[r] for r, y in self.multipliers.items() if limits[r]), Fraction(0))

    @cached_property
    def exact(self) -> ExactSolution:
        """An optimal point, with multipliers that prove it so."""
        if not self._x:
            return self._in_fractions
        program = self._program
        slack = np.array([float(b) for b in program.limits]) - program.matrix @ np.array(self._x)
        tight = [r for r in np.argsort(slack, kind="stable").tolist() if slack[r] < 1e-9]
        active = dict.fromkeys([*self.multipliers, *tight])
        found, _ = solve_exactly(((program.rows[r], program.limits[r]) for r in active), self._x)
        point = [found[i] if i in found else guess(x) for i, x in enumerate(self._x)]
        feasible = all(value_of(row, point) <= b for row, b in zip(program.rows, program.limits))
        if not feasible or value_of(self._gain, point) != self.value:
            return self._in_fractions
        return ExactSolution(self.value, point, self.multipliers)

    @cached_property
    def _in_fractions(self) -> ExactSolution:
        program = self._program
        return maximise_exactly(program.rows, program.limits, self._gain, program.width)

    @property
    def is_positive(self) -> bool:
        """Whether the gain can exceed 0."""
        return self.value > 0 and self.exact.value > 0


@lru_cache(maxsize=4096)
def _simple(y: float) -> Fraction:
    return guess(y)


def strictly_inside(
    weak: Sequence[Form],
    strict: Sequence[Form],
    width: int,
    weak_limits: Sequence[Fraction | int] = (),
) -> list[Fraction] | None:
    """A point of `width` variables with all of `weak` ≤ 0 and all of `strict` < 0, if there is one.

    `weak_limits` replaces the zeros of `weak`, which must remain feasible. The program maximises a
    margin of at most 1 that every strict row must leave, so a point exists if that is positive.
    """
    margin = {width: 1}
    rows = [*weak, *({**form, **margin} for form in strict), margin]
    limits = [*(weak_limits or [0] * len(weak)), *[0] * len(strict), 1]
    if width <= _NARROW:
        with contextlib.suppress(Unsolved):
            value, point, _ = maximise_exactly(rows, limits, margin, width + 1)
            return point[:width] if value > 0 else None
    solution = LinearProgram(rows, limits).maximise(margin)
    return solution.exact.point[:width] if solution.is_positive else None
