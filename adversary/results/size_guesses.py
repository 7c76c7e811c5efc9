"""The guess of a check or a sweep at how the distortion depends on the size.

It rests on exact values alone, and no verdict rests on it. `fitting` finds its formula.
"""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from adversary.problem.claims import Point, value_at
from adversary.problem.formulas import Formula, NoValue, parse_formula
from adversary.problem.values import whole
from adversary.results.fitting import fitting_formula
from adversary.results.result_file import Document
from objectives.outcome import Ratio

# The shares by which a value that is not exact may lie above and below a guess.
_ABOVE, _BELOW = Fraction(1, 10**9), Fraction(1, 100)


class Sample(NamedTuple):
    """The worst value at a size. A "limit" is a supremum that is shown, but only approached."""

    value: Ratio
    kind: Literal["exact", "limit", "inexact"]


@dataclass(frozen=True)
class Guess:
    """`formula` gives the value at `fitted` of the `sizes`, and `limits` of those are limits."""

    formula: Formula
    fitted: int
    sizes: int
    limits: int = 0
    fixed: str = ""  # such as "k = 2", if every size has that

    def __str__(self) -> str:
        which = f"all {self.sizes:,} sizes"
        if self.fitted < self.sizes:
            which = f"the {self.fitted:,} of {self.sizes:,} sizes that have an exact value"
        fixed = f", with {self.fixed}" * bool(self.fixed)
        limits = f" (at {self.limits:,}, the value is an exact limit)" * bool(self.limits)
        return f"a guess: {self.formula.pretty()} fits {which}{fixed}{limits}"

    def to_json(self) -> dict[str, object]:
        return vars(self) | {"formula": str(self.formula)}


def guess_from(stored: Document) -> Guess:
    fitted, sizes, limits = (whole(key, stored[key], 0) for key in ("fitted", "sizes", "limits"))
    return Guess(parse_formula(stored["formula"]), fitted, sizes, limits, str(stored["fixed"]))


def guess_over(samples: Mapping[Point, Sample | None]) -> Guess | None:
    """A size that failed or is doubted has None. Unequal districts get no guess."""
    if any(point.k and not point.lam for point in samples):
        return None
    known = {point: sample for point, sample in samples.items() if sample}
    if any(isinstance(sample.value, float) for sample in known.values()):  # it is unbounded
        return None
    exact = {p: Fraction(sample.value) for p, sample in known.items() if sample.kind != "inexact"}
    formula = fitting_formula(exact) or _fitting_above_least(exact)
    if not formula or not all(agrees(formula, *pair) for pair in known.items()):
        return None
    limits = sum(sample.kind == "limit" for sample in known.values())
    return Guess(formula, len(exact), len(samples), limits, _fixed(list(exact)))


def _fitting_above_least(exact: Mapping[Point, Fraction]) -> Formula | None:
    """Such as max(1, n − 2), where the smallest sizes leave no room for any distortion."""
    if (least := min(exact.values(), default=None)) not in (0, 1):
        return None
    formula = fitting_formula({point: value for point, value in exact.items() if value != least})
    return formula and parse_formula(f"max({least}, {formula})")


def agrees(formula: Formula, point: Point, sample: Sample | None) -> bool:
    """The formula is read as a claim would be. A value that is not exact can still refute it."""
    if not sample:
        return True
    with contextlib.suppress(NoValue):
        value = value_at(formula, point).number
        if sample.kind == "inexact":
            return value * (1 - _BELOW) <= sample.value <= value * (1 + _ABOVE)
        return value == sample.value
    return False


def _fixed(points: list[Point]) -> str:
    _, ks, lambdas = map(set, zip(*points))
    fixed = [(name, *xs) for name, xs in (("k", ks), ("λ", lambdas)) if len(xs) == 1]
    return "".join(f"{name} = {x}" for name, x in fixed if x)
