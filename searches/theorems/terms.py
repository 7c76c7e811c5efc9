"""A supremum over all sizes is the largest of a few terms, one for each family of instances.

This module has the terms, their order, and the interface of the two methods that find them.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, TypeAlias

from mechanisms.instance import Instance
from mechanisms.radicals import Real

Value: TypeAlias = "Real | float"  # a float only for math.inf
SIDES = {"left": 1, "right": -1}  # where the winner is, seen from the optimum


class Growth(NamedTuple):
    """Along its family the distortion is asymptotic to `factor`, times k and λ where they count."""

    factor: Real
    districts: bool
    size: bool


@dataclass(frozen=True)
class SupremumTerm:
    """The supremum of the distortion along one family of instances.

    `districts` and `size` are the smallest that give the value, or None if they must grow. `shape`
    names the family: "block", "together" or "outlier" as in docs/all-sizes.md, or "traced". With
    `far`, the other districts stand beyond the optimum and not on it.
    """

    value: Value
    districts: int | None
    size: int | None
    side: int = 1
    shape: str = "together"
    far: bool = False
    share: Real = Fraction(0)  # of a district's agents in the block
    agents: tuple[Fraction, ...] = ()  # of a traced district, followed by the other districts' site
    growth: Growth | None = None
    on_boundary: bool = False  # at its size the value is still only approached

    @property
    def attained(self) -> bool:
        return bool(self.districts and self.size and not self.on_boundary)


def leading(terms: Iterable[SupremumTerm]) -> SupremumTerm:
    """The largest term. Among equals: attained first, then fewest agents, then fewest districts."""

    def rank(term: SupremumTerm) -> "tuple[Value | tuple[Real | int, ...], ...]":
        k, n, growth = term.districts, term.size, term.growth
        speed = (growth.districts + growth.size, growth.factor) if growth else ()
        return term.value, speed, term.attained, bool(k) + bool(n), -(k or 1) * (n or 1), -(k or 1)

    return max(terms, key=rank)


def unbounded(factor: Real, districts: bool, size: bool) -> dict[str, Any]:
    """The fields of a term that grows without bound."""
    return {"value": math.inf, "growth": Growth(factor, districts, size)}


class TheoremMethod(Protocol):
    """Finds the terms of one mechanism under one objective. A size of None is every size."""

    def terms(self, districts: int | None, size: int | None) -> list[SupremumTerm]: ...

    def side(self, side: int, districts: int | None, size: int | None) -> dict[str, object]:
        """What the certificate holds for one side."""

    def exact(self, districts: int, size: int) -> Fraction:
        """The distortion at one size."""

    def at_least(self, districts: int, size: int) -> Fraction:
        """A quick lower bound on `exact`, which tends to the supremum along the leading family."""

    def instances(self, districts: int, size: int) -> Iterator[Instance]:
        """Instances whose distortion reaches `at_least`, or comes ever nearer to it."""


def stored(value: Value) -> str:
    """A value as certificates and result files hold it."""
    return "inf" if value == math.inf else str(value)
