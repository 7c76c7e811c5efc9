"""The user's claim: a number, or a formula that gives one at each size.

Whatever judges one size gets a `Surd`. For a formula that is a `FormulaValue`, which also knows
where it came from.
"""

import contextlib
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from adversary.problem.formula_text import VARIABLES
from adversary.problem.formulas import Formula, NoValue, parse_formula
from mechanisms.errors import InputError
from mechanisms.radicals import Surd, parse_surd
from mechanisms.setting import Setting

_MOST_NAMED = 6  # sizes in a note


class Point(NamedTuple):
    """A size, as the variables of a formula. One that has no single value there is None."""

    n: int | None
    k: int | None
    lam: int | None

    def values_for(self, formula: Formula) -> dict[str, int]:
        """Raises `NoValue` if it lacks one."""
        values = {name: getattr(self, name) for name in formula.variables}
        if lacking := [name for name, value in values.items() if value is None]:
            raise NoValue(f"names {lacking[0]}, which has no single value")
        return values

    def label(self) -> str:
        if self.k and self.lam:
            return f"{self.k}×{self.lam}"
        return f"n = {self.n}" + f" in {self.k} unequal districts" * bool(self.k)


def point_of(sizes: Sequence[int], flat: bool) -> Point:
    """`sizes` has the size of each district."""
    if flat:
        return Point(sum(sizes), None, None)
    return Point(sum(sizes), len(sizes), sizes[0] if len(set(sizes)) == 1 else None)


def equal_districts(districts: int | None, size: int | None) -> Point:
    """None stands for every number, as in a theorem."""
    return Point(districts and size and districts * size, districts, size)


@dataclass(frozen=True)
class FormulaValue(Surd):
    """The `number` that a `formula` gives at a size."""

    formula: Formula
    point: Point

    @property
    def where(self) -> str:
        """Such as ``k = 2, λ = 3``."""
        values = self.point.values_for(self.formula)
        return ", ".join(f"{VARIABLES[name]} = {value}" for name, value in values.items())


def read_claim(given: object) -> Surd | Formula:
    with contextlib.suppress(InputError):
        return parse_surd(given)
    formula = parse_formula(given)
    return formula if formula.variables else Surd(formula.value({}))


def value_at(formula: Formula, point: Point) -> FormulaValue:
    """Raises `NoValue`."""
    return FormulaValue(formula.value(point.values_for(formula)), formula, point)


def claim_at(claim: Surd | Formula | None, point: Point) -> Surd | None:
    """The claim of a command that is about this one size."""
    if not isinstance(claim, Formula):
        return claim
    if point.k is None and claim.variables != ("n",):
        raise InputError(
            f"the claim {claim.pretty()} names k or lam, the number of districts or their size, "
            "but there are no districts; write it in n, the number of agents"
        )
    if point.lam is None and "lam" in claim.variables:
        raise InputError(
            f"the claim {claim.pretty()} names lam, the size of every district, but these "
            "districts are unequal; write it in n and k"
        )
    try:
        return value_at(claim, point)
    except NoValue as error:
        raise InputError(
            f"the claim {claim.pretty()} has no value at {point.label()}, where it {error}"
        ) from None


def claim_for_all(
    claim: Surd | Formula | None, districts: int | None, size: int | None
) -> Surd | None:
    """The claim of a theorem, in which one of the two numbers or both are None."""
    if not isinstance(claim, Formula):
        return claim
    point = equal_districts(districts, size)
    if varying := [name for name in claim.variables if getattr(point, name) is None]:
        raise InputError(
            f"prove cannot decide the claim {claim.pretty()} for all sizes: it varies with "
            f"{' and '.join(varying)}, and a theorem gives one supremum. Claim a number, prove it "
            "at one size, or test it at many with `adversary check`"
        )
    try:
        return value_at(claim, point)
    except NoValue as error:
        raise InputError(f"the claim {claim.pretty()} has no value here: it {error}") from None


def claim_text(claim: Surd) -> str:
    """Such as ``7/3``, or ``n − 2 (3 at n = 5)``."""
    if isinstance(claim, FormulaValue):
        return f"{claim.formula.pretty()} ({claim.pretty()} at {claim.where})"
    return claim.pretty()


def formula_json(claim: Surd | None) -> dict[str, str]:
    """What a formula adds to the `claim` of result.json."""
    return {"formula": str(claim.formula)} if isinstance(claim, FormulaValue) else {}


def claim_from(stored: Mapping[str, object], point: Point) -> Surd:
    """The `claim` of result.json as it is stated. `verify` is what checks its value."""
    value = parse_surd(stored["exact"])
    if "formula" not in stored:
        return value
    formula = parse_formula(stored["formula"])
    if not formula.variables or any(getattr(point, name) is None for name in formula.variables):
        raise ValueError("the claim's formula is not in the variables that its size has")
    return FormulaValue(value.number, formula, point)


@dataclass(frozen=True)
class ClaimCurve:
    """A formula over the sizes of a check or a sweep, some of which it may leave out.

    Those are the sizes at which it has no value, and the small ones at which it is still below the
    `least` distortion there is, as n − 2 is at 2. If it never rises to that, it is simply broken.
    """

    formula: Formula
    points: Sequence[Point]
    least: int

    def at(self, point: Point) -> FormulaValue | None:
        """None if the size is left out."""
        found = self._value_or_reason(point)
        return None if isinstance(found, str) else found

    @functools.cached_property
    def left_out(self) -> dict[Point, str]:
        """Each reason continues "the formula …"."""
        found = {point: self._value_or_reason(point) for point in self.points}
        return {point: reason for point, reason in found.items() if isinstance(reason, str)}

    def note(self) -> str:
        """A sentence without its full stop, or nothing if no size is left out."""
        labels: dict[str, list[str]] = {}
        for point, reason in self.left_out.items():
            labels.setdefault(reason, []).append(point.label())
        parts = [f"at {_listed(named)}, where it {reason}" for reason, named in labels.items()]
        return f"{self.formula.pretty()} is not tested {'; nor '.join(parts)}" * bool(parts)

    def require_a_value(self) -> None:
        """Refuse a formula that leaves out every size."""
        if not any(map(self.at, self.points)):
            claim_at(self.formula, self.points[-1])

    def _value_or_reason(self, point: Point) -> FormulaValue | str:
        try:
            value = value_at(self.formula, point)
        except NoValue as error:
            return str(error)
        own = point.values_for(self.formula).values()
        if value.is_below(self.least) and any(
            all(a <= b for a, b in zip(own, other)) for other in self._possible
        ):
            return f"is below {self.least}, so that any instance would break it"
        return value

    @functools.cached_property
    def _possible(self) -> list[tuple[int, ...]]:
        """Its variables wherever it is at least `least`, the largest first."""
        found = set()
        for point in self.points:
            with contextlib.suppress(NoValue):
                if not value_at(self.formula, point).is_below(self.least):
                    found.add(tuple(point.values_for(self.formula).values()))
        return sorted(found, reverse=True)


def claim_curve(formula: Formula, points: Sequence[Point], setting: Setting) -> ClaimCurve:
    return ClaimCurve(formula, points, 0 if setting.measure.additive else 1)


def _listed(labels: Sequence[str]) -> str:
    more = len(labels) - _MOST_NAMED
    return ", ".join(labels[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
