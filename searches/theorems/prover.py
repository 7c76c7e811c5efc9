"""Derives the supremum over all sizes, with its certificate and the instances that show it."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from mechanisms.builtin.catalogue import NamedStep
from mechanisms.errors import InputError
from mechanisms.instance import Instance
from mechanisms.points import as_fraction
from objectives.standard import OBJECTIVES
from searches.proofs.tree import StoredTree
from searches.theorems.blocks import ZERO
from searches.theorems.checker import winner_of
from searches.theorems.closed_form import ClosedFormMethod
from searches.theorems.terms import SIDES, SupremumTerm, TheoremMethod, Value, leading, stored
from searches.theorems.traced import TracedMethod
from searches.theorems.weights import Rank, Weights, weights_of

_SHOWN = 12  # how many sizes from the smallest are tried for an example
_PLOTTED = 32


@dataclass(frozen=True)
class TheoremQuestion:
    """An objective, the sizes asked about, and a mechanism. A size of None is every size.

    Step 1 is a built-in rule or a traced tree, and step 2 is a built-in rule or a traced rank.
    """

    objective: str
    districts: int | None
    size: int | None
    within: NamedStep | StoredTree
    across: NamedStep | int

    def to_json(self) -> dict[str, object]:
        within, across = (
            str(step) if isinstance(step, NamedStep) else step
            for step in (self.within, self.across)
        )
        sizes = {"districts": self.districts or "all", "size": self.size or "all"}
        return {"objective": self.objective, **sizes, "within": within, "across": across}


@dataclass(frozen=True)
class TheoremWitness:
    """An instance with its size and distortion. It may have far too many agents to list."""

    districts: int
    size: int
    instance: Instance
    distortion: Fraction

    @property
    def agents(self) -> int:
        return self.districts * self.size


class ValueAtSize(NamedTuple):
    districts: int
    size: int
    distortion: Fraction


class Derivation:
    """The answer to a question. `term` is the leading term, whose value is the supremum.

    `within` and `across` are the steps as weights, and `within` is None if step 1 was traced.
    """

    def __init__(self, question: TheoremQuestion) -> None:
        self.question, objective = question, OBJECTIVES[question.objective]
        step = question.across
        across = Rank(ZERO, step) if isinstance(step, int) else weights_of(step)
        if not isinstance(across, Rank):
            raise InputError(f"{step} is not an order statistic")
        self.across = across
        self.within: Weights | None = None
        self.method: TheoremMethod
        if isinstance(question.within, NamedStep):
            self.within = weights_of(question.within)
            assert self.within
            self.method = ClosedFormMethod(objective, self.within, across)
        else:
            assert question.size
            self.method = TracedMethod(objective, question.size, question.within, across)
        self.terms = self.method.terms(question.districts, question.size)
        self.term: SupremumTerm = leading(self.terms)

    @property
    def value(self) -> Value:
        return self.term.value

    @property
    def smallest(self) -> tuple[int, int]:
        """The smallest (k, λ) that the question covers."""
        size = self.question.size or (self.within.least if self.within else 1)
        return self.question.districts or self.across.least, size

    @property
    def order(self) -> str:
        """What an unbounded distortion is within constant factors of, at every size."""
        kinds = {(t.growth.districts, t.growth.size) for t in self.terms if t.growth}
        names = {(True, True): "kλ", (True, False): "k", (False, True): "λ"}
        return "kλ" if (True, True) in kinds else "+".join(sorted(names[kind] for kind in kinds))

    def certificate(self) -> dict[str, object]:
        k, n = self.question.districts, self.question.size
        sides = {name: self.method.side(side, k, n) for name, side in SIDES.items()}
        return {**self.question.to_json(), "value": stored(self.value), "sides": sides}

    def example(self, most_agents: float = math.inf) -> TheoremWitness:
        """A smallest worst instance, or else the worst among the family's first sizes."""
        k, n = self.term.districts, self.term.size
        if (k or _SHOWN) * (n or _SHOWN) > most_agents:
            k, n = self.question.districts, self.question.size
        sizes = [s for s in self._first_sizes(k, n) if s[0] * s[1] <= most_agents]
        values = {size: self.method.at_least(*size) for size in sizes or [self.smallest]}
        size = max(values, key=lambda size: (values[size], -size[0] * size[1]))
        return next(self.witnesses(*size))

    def witnesses(self, districts: int, size: int) -> Iterator[TheoremWitness]:
        """The family's instances at one size, evaluated from the definition of the objective."""
        objective, steps = OBJECTIVES[self.question.objective], self.question.to_json()
        for instance in self.method.instances(districts, size):
            lowest = objective.optimum(instance)[1]
            cost = objective.cost(instance, winner_of(steps, instance))
            distortion = as_fraction(cost / lowest) if lowest else Fraction(1)
            yield TheoremWitness(districts, size, instance, distortion)

    @functools.cached_property
    def by_size(self) -> dict[str, list[ValueAtSize]]:
        """The figure's lines, by label: along the diagonal, and through the leading family."""
        question, term, (k, n) = self.question, self.term, self.smallest
        count = _PLOTTED if self.within else _PLOTTED // 2  # a traced size costs linear programs

        def span(first: int, wanted: int | None = None) -> range:
            reach = wanted + 2 if wanted and wanted < first + 3 * count else 0
            return range(first, max(first + count, reach))

        lines = {}
        if not question.districts and not question.size:
            lines["k = n, λ = n"] = [(j, j) for j in span(max(k, n))]
        if term.districts and not question.size:
            lines[f"k = {term.districts}, λ = n"] = [
                (term.districts, j) for j in span(n, term.size)
            ]
        elif term.size:
            lines[f"k = n, λ = {term.size}"] = [(j, term.size) for j in span(k, term.districts)]
        return {
            label: [ValueAtSize(*size, self.method.exact(*size)) for size in sizes]
            for label, sizes in lines.items()
        }

    def _first_sizes(self, districts: int | None, size: int | None) -> list[tuple[int, int]]:
        k, n = self.smallest
        ks = [districts] if districts else range(k, k + _SHOWN)
        return [(k, j) for k in ks for j in ([size] if size else range(n, n + _SHOWN))]
