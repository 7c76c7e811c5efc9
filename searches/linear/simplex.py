"""The simplex method in exact arithmetic, on sparse rows of whole numbers.

It solves a small program sooner than a call of HiGHS returns. `LinearProgram` also falls back on it
where floats fail, as when coefficients differ by many orders of magnitude.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from mechanisms.errors import InputError
from searches.linear.forms import Form

MOST_WORK = 2_000_000  # entries that one program's pivots may update

_CONSTANT, _GAIN = -1, -2
_Row = dict[int, int]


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


class Unbounded(Exception):
    """The gain grows without end along `ray`, on which no row grows."""

    def __init__(self, ray: list[Fraction]) -> None:
        self.ray = ray


def maximise_exactly(
    rows: Sequence[Form], limits: Sequence[Fraction | int], gain: Form, width: int
) -> ExactSolution:
    """Over free variables v with ``rows[i] · v ≤ limits[i]``, which must be feasible.

    Raises `Unbounded` or `Unsolved`.
    """
    tableau = _Tableau(rows, limits, gain, width)
    tableau.make_feasible()
    tableau.make_optimal()
    row, unit = tableau.gain, -tableau.gain[_GAIN]
    multipliers = {i - width: Fraction(-a, unit) for i, a in sorted(row.items()) if i >= 0}
    value = Fraction(row.get(_CONSTANT, 0), unit)
    return ExactSolution(value, tableau.along(_CONSTANT), multipliers)


class Interior(NamedTuple):
    """A `point`, or else `multipliers` with which the rows add up to 0, a strict one among them."""

    point: list[Fraction] | None
    multipliers: dict[int, Fraction]


def interior_of(rows: Sequence[Form], strict: Sequence[bool], width: int) -> Interior:
    """A point at which every row is ≤ 0 and the `strict` ones are < 0, or a proof that none is."""
    with_margin = [{**row, width: 1} if below else row for row, below in zip(rows, strict)]
    limits = [0] * len(rows) + [1]
    value, point, multipliers = maximise_exactly(
        [*with_margin, {width: 1}], limits, {width: 1}, width + 1
    )
    return Interior(point[:width], {}) if value else Interior(None, multipliers)


class _Tableau:
    """One equation for each basic variable and one for the gain. The other variables are 0.

    An equation's terms add up to 0, and its own variable has a negative coefficient. The free
    variables are numbered first, and then each row's slack. Both phases choose by least number
    (Bland's rule), so neither cycles.
    """

    def __init__(
        self, rows: Sequence[Form], limits: Sequence[Fraction | int], gain: Form, width: int
    ) -> None:
        self.basis = {
            width + r: _whole({_CONSTANT: -limit, **row, width + r: 1}, -1)
            for r, (row, limit) in enumerate(zip(rows, limits))
        }
        self.gain, self._width, self._work = _whole({**gain, _GAIN: -1}, 1), width, 0
        self._definitions: list[tuple[int, _Row]] = []
        for free in range(width):
            self._eliminate(free)

    def _eliminate(self, free: int) -> None:
        """Solve the shortest row for a free variable, which no pivot needs again."""
        if holders := [(len(row), i) for i, row in self.basis.items() if free in row]:
            self._pivot(min(holders)[1], free)
            self._definitions.append((free, self.basis.pop(free)))

    def along(self, variable: int, step: int = 1) -> list[Fraction]:
        """How the free variables change as this one does. For `_CONSTANT`, it is the vertex."""
        values = {variable: Fraction(step)}
        for i, row in self.basis.items():
            if variable in row:
                values[i] = Fraction(step * row[variable], -row[i])
        for i, row in reversed(self._definitions):
            if terms := [a * values[j] for j, a in row.items() if j in values]:
                values[i] = sum(terms[1:], terms[0]) / -row[i]
        return [values.get(i, Fraction(0)) for i in range(self._width)]

    def make_feasible(self) -> None:
        """Pivot until no basic variable is negative, with no regard to the gain."""
        while negative := [i for i, row in self.basis.items() if row.get(_CONSTANT, 0) < 0]:
            leaving = min(negative)
            self._pivot(leaving, min(_raising(self.basis[leaving])))

    def make_optimal(self) -> None:
        for i, a in self.gain.items():
            if 0 <= i < self._width:  # it is in no row
                raise Unbounded(self.along(i, 1 if a > 0 else -1))
        while raising := _raising(self.gain):
            entering = min(raising)
            blocking = [
                (_CONSTANT in row and Fraction(row[_CONSTANT], -row[entering]), i)
                for i, row in self.basis.items()
                if row.get(entering, 0) < 0
            ]
            if not blocking:
                raise Unbounded(self.along(entering))
            self._pivot(min(blocking)[1], entering)

    def _pivot(self, leaving: int, entering: int) -> None:
        new = self.basis.pop(leaving)
        if new[entering] > 0:
            new = {i: -a for i, a in new.items()}
        lead = -new[entering]
        for row in (*self.basis.values(), self.gain):
            if factor := row.get(entering):
                self._work += len(new)
                _add(row, lead, new, factor)
        self.basis[entering] = new
        if self._work > MOST_WORK:
            raise Unsolved


def _add(row: _Row, own: int, other: _Row, factor: int) -> None:
    """Make `row` a positive multiple of own × row + factor × other."""
    common = math.gcd(own, factor)
    own, factor = own // common, factor // common
    if own > 1:
        for i in row:
            row[i] *= own
    for i, a in other.items():
        if total := row.get(i, 0) + factor * a:
            row[i] = total
        else:
            del row[i]
    if (common := math.gcd(*row.values())) > 1:
        for i in row:
            row[i] //= common


def _whole(form: Form, sign: int) -> _Row:
    unit = sign * math.lcm(*[a.denominator for a in form.values()])
    return {i: a.numerator * (unit // a.denominator) for i, a in form.items() if a}


def _raising(row: _Row) -> list[int]:
    """The variables whose growth makes the row's own variable grow."""
    return [i for i, a in row.items() if i >= 0 and a > 0]
