"""The simplex method in fractions, for programs on which the solver's floats fail.

That happens when coefficients differ by many orders of magnitude, as with a tolerance of 1e-9.
`LinearProgram` falls back on it, so it serves tracing and the provers, in every command.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from mechanisms.errors import InputError
from searches.linear.forms import Form

MOST_WORK = 400_000  # entries that one program's pivots may update

_CONSTANT = -1
_Row = dict[int, Fraction]


class ExactSolution(NamedTuple):
    """`point` reaches `value`, and the rows times their `multipliers` add up to the gain."""

    value: Fraction
    point: list[Fraction]
    multipliers: dict[int, Fraction]


class Unsolved(InputError):
    """A program is too ill-conditioned for floats, and too large for fractions."""

    cause = "constants that differ by so many orders of magnitude, at this size"

    def __str__(self) -> str:
        return f"prove cannot handle {self.cause}. `adversary search` still gives a lower bound."


def maximise_exactly(
    rows: Sequence[Form], limits: Sequence[Fraction | int], gain: Form, width: int
) -> ExactSolution:
    """Over free variables v with ``rows[i] · v ≤ limits[i]``. Raises `Unsolved`.

    The program must be feasible and bounded.
    """
    tableau = _Tableau(rows, limits, gain, width)
    definitions = [(i, tableau.eliminate(i)) for i in range(width)]
    tableau.make_feasible()
    tableau.make_optimal()
    values = {i: row.get(_CONSTANT, Fraction(0)) for i, row in tableau.basis.items()}
    values[_CONSTANT] = Fraction(1)
    for i, row in reversed(definitions):
        values[i] = sum((a * values.get(j, 0) for j, a in row.items()), Fraction(0))
    multipliers = {i - width: -a for i, a in sorted(tableau.gain.items()) if i != _CONSTANT}
    value = tableau.gain.get(_CONSTANT, Fraction(0))
    return ExactSolution(value, [values[i] for i in range(width)], multipliers)


class _Tableau:
    """Each basic variable, and the gain, as a sparse affine form in the others, which are 0.

    The free variables are numbered first, and then each row's slack. Both phases choose by least
    number (Bland's rule), so neither cycles.
    """

    def __init__(
        self, rows: Sequence[Form], limits: Sequence[Fraction | int], gain: Form, width: int
    ) -> None:
        self.basis = {
            width + r: _sparse({_CONSTANT: limit, **{i: -a for i, a in row.items()}})
            for r, (row, limit) in enumerate(zip(rows, limits))
        }
        self.gain, self._work = _sparse(gain), 0

    def eliminate(self, free: int) -> _Row:
        """Solve the shortest row for a free variable, which no pivot needs again."""
        holders = [i for i, row in self.basis.items() if free in row]
        if not holders:
            return {}
        self._pivot(min(holders, key=lambda i: len(self.basis[i])), free)
        return self.basis.pop(free)

    def make_feasible(self) -> None:
        """Pivot until no basic variable is negative, with no regard to the gain."""
        while negative := [i for i, row in self.basis.items() if row.get(_CONSTANT, 0) < 0]:
            leaving = min(negative)
            self._pivot(leaving, min(_raising(self.basis[leaving])))

    def make_optimal(self) -> None:
        while raising := _raising(self.gain):
            entering = min(raising)
            _, leaving = min(
                (row.get(_CONSTANT, 0) / -row[entering], i)
                for i, row in self.basis.items()
                if row.get(entering, 0) < 0
            )
            self._pivot(leaving, entering)

    def _pivot(self, leaving: int, entering: int) -> None:
        old = self.basis.pop(leaving)
        lead = old.pop(entering)
        new = {i: -a / lead for i, a in old.items()} | {leaving: 1 / lead}
        for row in (*self.basis.values(), self.gain):
            if factor := row.pop(entering, None):
                self._work += len(new)
                for i, a in new.items():
                    row[i] = row.get(i, 0) + factor * a
                    if not row[i]:
                        del row[i]
        self.basis[entering] = new
        if self._work > MOST_WORK:
            raise Unsolved


def _sparse(form: Form) -> _Row:
    return {i: Fraction(a) for i, a in form.items() if a}


def _raising(row: _Row) -> list[int]:
    """The variables whose growth makes a form grow."""
    return [i for i, a in row.items() if i != _CONSTANT and a > 0]
