"""What an answer costs, as an expression: sums, extremes and tests of linear forms.

This is where the checker says for itself what each objective, cost and constraint means. It shares
no code with the objectives that a search uses.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from typing import NamedTuple, TypeAlias

from mechanisms.geometries.aggregation import Aggregate
from mechanisms.parts.agent_costs import NamedCost, OwnCost
from mechanisms.parts.agent_types import approved
from mechanisms.parts.allowed_answers import OnAgents
from searches.linear.forms import Form, combined, difference
from searches.proofs.plain.statement import Answer, Piece, Statement
from searches.proofs.tree import StoredTree, form_of, read_form

_HALF = Fraction(1, 2)


class Total(NamedTuple):
    parts: list[tuple[Fraction | int, "Expression"]]  # each with its weight


class Extreme(NamedTuple):
    largest: bool  # or else the least
    parts: list["Expression"]
    decided: "Fork | None" = None  # the same value, by tests that tell which part it is


class Fork(NamedTuple):
    """`yes` if `test` > 0, and otherwise `no`."""

    test: Form
    yes: "Expression"
    no: "Expression"


Expression: TypeAlias = Form | Total | Extreme | Fork


def distance(x: Form, y: Form) -> Expression:
    return Extreme(True, [difference(x, y), difference(y, x)])


def _nearest(x: Form, places: Sequence[Form]) -> Expression:
    """The distance to the nearest. Of two places, that goes by the side of their middle."""

    def decided(best: Form, rest: Sequence[Form]) -> Expression:
        if not rest:
            return distance(x, best)
        stays, goes = decided(best, rest[1:]), decided(rest[0], rest[1:])
        right = combined([(2, x), (-1, best), (-1, rest[0])])
        return Fork(difference(best, rest[0]), Fork(right, stays, goes), Fork(right, goes, stays))

    if not isinstance(whole := decided(places[0], places[1:]), Fork):
        return whole
    return Extreme(False, [distance(x, y) for y in places], whole)


def _combine(level: Aggregate, parts: list[Expression]) -> Expression:
    if level in ("max", "min"):
        return Extreme(level == "max", parts) if parts[1:] else parts[0]
    weight = Fraction(1, len(parts)) if level == "avg" else 1
    return Total([(weight, part) for part in parts])


def _applied(tree: StoredTree, arguments: Sequence[Form]) -> Expression:
    """A tree of the user's, with these forms for its variables."""
    width = len(arguments)
    stored = read_form(tree["test"], width) if "test" in tree else form_of(tree, width)
    form = combined((a, arguments[i]) for i, a in stored.items())
    if "test" not in tree:
        return form
    return Fork(form, _applied(tree["yes"], arguments), _applied(tree["no"], arguments))


class Costs:
    """The costs on one piece. A comparison answer's own variables follow that for 1."""

    def __init__(self, statement: Statement, piece: Piece) -> None:
        self._statement, self._piece, self._model = statement, piece, statement.model
        self._setting = self._model.setting
        self.sites = self._model.sites(piece.frame.candidates)
        self.one: Form = {self.sites.one: 1}

    def of_lottery(self) -> Expression:
        return Total([(chance, self.of(answer)) for answer, chance in self._piece.lottery])

    def of(self, answer: Answer) -> Expression:
        if self._piece.objective is not None:
            return _applied(self._piece.objective, [*self.sites.agents, *answer.places, self.one])
        assert self._model.levels
        across, within = self._model.levels
        paid = [self._paid(i, answer) for i in range(self._model.agents)]
        return _combine(across, [_combine(within, [paid[i] for i in g]) for g in self._groups()])

    def _groups(self) -> Sequence[Sequence[int]]:
        types = self._piece.frame.types
        if not self._setting.types.grouped:
            return self._model.districts
        return [[i for i, own in enumerate(types) if own == label] for label in sorted(set(types))]

    def _paid(self, agent: int, answer: Answer) -> Expression:
        x, label = self.sites.agents[agent], self._piece.frame.types[agent]
        cost = self._setting.agent_cost
        if answer.serves:
            answer = Answer((answer.slots[answer.serves[agent]],))
        if isinstance(cost, OwnCost):
            tree = self._statement.tree_of("cost", answer, label)
            return _applied(tree, [x, *answer.places, self.one])
        if not isinstance(cost, NamedCost):
            return _nearest(x, answer.places)
        if cost.approved_only:
            answer = Answer(tuple(answer.slots[j] for j in approved(label)))
        return self._named(cost, x, answer.places) if answer.places else {}

    def _named(self, cost: NamedCost, x: Form, places: Sequence[Form]) -> Expression:
        """The largest of 1 − each distance is 1 − the least distance, and so on."""
        if cost.combine is (max if cost.from_one else min):
            away = _nearest(x, places)
        else:
            level: Aggregate = "sum" if cost.combine is sum else "max"
            away = _combine(level, [distance(x, y) for y in places])
        ones = len(places) if cost.combine is sum else 1
        return Total([(ones, self.one), (-1, away)]) if cost.from_one else away

    def feasibility(self, answer: Answer) -> Expression:
        """It is 0 where the answer is not allowed."""
        if not self._setting.answers.feasible:
            return self.one
        return _applied(self._statement.tree_of("feasible", answer), [*answer.places, self.one])

    def comparisons(self) -> Iterator[Answer]:
        """Each allowed answer costs as much as one of these, or is no better than one."""
        answers = self._setting.answers
        for built in combinations(range(answers.count), answers.standing):
            for places in self._placements():
                slots = tuple(map(dict(zip(built, places)).get, range(answers.count)))
                for serves in self._assignments(built) if answers.capacities else [()]:
                    yield Answer(slots, serves)

    def _placements(self) -> Iterator[Sequence[Form]]:
        count, sites = self._setting.answers.standing, self.sites.candidates
        if isinstance(self._setting.answers, OnAgents):
            return permutations(self.sites.agents, count)
        if not sites:
            return iter([[{self.sites.one + 1 + j: 1} for j in range(count)]])
        if not self._model.alike_facilities:
            return product(sites, repeat=count)
        if self._setting.limits_error or count > len(sites):  # a prediction may be of any optimum
            return combinations_with_replacement(sites, count)
        return combinations(sites, count)

    def _assignments(
        self, built: Sequence[int], served: tuple[int, ...] = ()
    ) -> Iterator[tuple[int, ...]]:
        """Each way to serve all agents within the capacities, if the first are `served` so."""
        room, agents = self._setting.answers.capacities, self._model.agents
        if len(served) == agents:
            yield served
        elif sum(room[j] for j in built) >= agents:
            for j in built:
                if served.count(j) < room[j]:
                    yield from self._assignments(built, (*served, j))

    def rival_costs(self) -> Iterator[Expression]:
        """None of these is better than the optimal cost, and one of them equals it."""
        model, agents = self._model, self.sites.agents
        if self._setting.answers.most_sites:
            yield from map(self.of, self.comparisons())
            return
        assert model.levels
        across, within = model.levels

        def middle(first: int, last: int) -> Form:
            if within == "max":
                return combined([(_HALF, agents[first]), (_HALF, agents[last])])
            return agents[(first + last) // 2]

        if len(model.sizes) == 1:  # each facility serves a stretch of the agents, from its middle
            n = model.agents
            for cuts in combinations(range(1, n), min(n, self._setting.count) - 1):
                stretches = pairwise([0, *cuts, n])
                served = ((agents[i], middle(a, b - 1)) for a, b in stretches for i in range(a, b))
                yield _combine(within, [distance(x, y) for x, y in served])
            return
        if within != "max":  # a weighted median of the agents
            places = agents
        elif across != "max":  # a median of the districts' middles
            places = [middle(district[0], district[-1]) for district in model.districts]
        else:  # the middle of the leftmost agent and the rightmost
            places = [middle(a[0], b[-1]) for a, b in product(model.districts, repeat=2)]
        yield from (self.of(Answer((place,))) for place in places)
