"""Checks, on symbols, what a `Runner` checks on numbers: that the answer is one the setting allows.

A proof's value would mean little if the mechanism broke the rules on some of the instances.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations, permutations, product
from typing import Any

from mechanisms.errors import BadAnswer
from mechanisms.parts.allowed_answers import OnAgents
from searches.proofs.plain.asking import Drawn
from searches.proofs.plain.model import Frame, Model
from searches.proofs.plain.statement import function_key
from searches.proofs.symbolic.orders import shuffled
from searches.proofs.symbolic.symbols import Symbol
from searches.proofs.tree import StoredTree, form_of, leaf_at


class AnswerChecks:
    """`functions` has the trees of the user's `feasible`, by their `function_key`."""

    def __init__(self, model: Model, functions: Mapping[str, StoredTree]) -> None:
        self._model, self._functions = model, functions
        self._answers = self._model.setting.answers
        self._on_agents = isinstance(self._answers, OnAgents)

    def _sites(self, frame: Frame, point: list[Any]) -> Sequence[Any]:
        if self._on_agents:
            return point[: self._model.agents]
        return self._model.instance(frame, point).candidates if self._answers.most_sites else ()

    def _is_feasible(self, built: Sequence[int], places: Sequence[Any]) -> bool:
        tree = self._functions[function_key("feasible", built)]
        return bool(form_of(leaf_at(tree, [*places, Fraction(1)]), len(places) + 1))

    def has_answer(self, frame: Frame, point: list[Any]) -> bool:
        """An instance whose sites allow no feasible answer is never put to the mechanism."""
        answers = self._answers
        if not (answers.feasible and answers.most_sites):
            return True
        sites, count = self._sites(frame, point), answers.standing
        rows = permutations(sites, count) if self._on_agents else product(sites, repeat=count)
        ways = product(combinations(range(answers.count), count), rows)
        return any(self._is_feasible(*way) for way in ways)

    def require_allowed(self, frame: Frame, point: list[Any], lottery: Sequence[Drawn]) -> None:
        answers, sites = self._answers, self._sites(frame, point)
        for slots, assignment, _ in lottery:
            built = {j: place for j, place in enumerate(slots) if place is not None}
            places, loads = list(built.values()), Counter(assignment)
            if sites and not self._are_on(sites, places):
                raise BadAnswer(f"a facility that is not on a {answers.site_name} of its own")
            if (ends := answers.domain) and not all(ends[0] <= y <= ends[1] for y in places):
                raise BadAnswer("a facility outside the domain")
            if answers.feasible and not self._is_feasible(list(built), places):
                raise BadAnswer("an answer that is not feasible")
            fits = all(j in built and load <= answers.capacities[j] for j, load in loads.items())
            if answers.capacities and not (fits and loads.total() == self._model.agents):
                raise BadAnswer("an assignment that does not fit the capacities")

    def _are_on(self, sites: Sequence[Symbol], places: Sequence[Symbol]) -> bool:
        """A site with the same form is tried first, since that takes no comparison."""
        free = list(sites)
        for place in places:
            key = shuffled(place, {})
            same_first = sorted(range(len(free)), key=lambda i: shuffled(free[i], {}) != key)
            if (found := next((i for i in same_first if free[i] == place), None)) is None:
                return False
            if self._on_agents:
                del free[found]
        return True
