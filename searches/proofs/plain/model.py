"""The problem that a proof is about, and how its instances are written in variables.

The variables are each district's positions in ascending order, then the candidates and the
prediction unless those are fixed, and last the constant 1. What is not a position is in a `Frame`.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, permutations, product
from random import Random
from typing import NamedTuple, cast

from mechanisms.geometries.aggregation import Aggregate
from mechanisms.instance import Cluster, Instance, Kind, expand, types_of
from mechanisms.parts.agent_costs import NEAREST, NamedCost, OwnCost
from mechanisms.parts.allowed_answers import ANYWHERE, OnAgents, OnCandidates
from mechanisms.points import Position, as_fraction
from mechanisms.setting import Setting
from searches.linear.forms import Form, plainest, value_of
from searches.proofs.inputs import Domain, Inputs, Run

MOST_AGENTS = 40
MOST_MARKS = 12  # candidates, and also facilities
MOST_RIVALS = 200  # costs that a case is held against, to show that its answer is optimal

# The orders of the agents that a statement covers. With "unseen", one tree serves for all of them.
UNSEEN, EVERY, SORTED = ORDERS = "unseen", "every", "sorted"


class Frame(NamedTuple):
    """One family of instances, which differ only in their variables."""

    candidates: int  # how many the adversary places
    types: tuple[str, ...]  # the label of each agent's variable
    order: tuple[int, ...]  # the variable at each place of the function's lists


class Sites(NamedTuple):
    """All positions of an instance as forms, and the number of the variable for 1."""

    agents: list[Form]
    candidates: list[Form]
    prediction: list[Form]
    one: int


@dataclass(frozen=True)
class Model:
    """`levels` combine the agents across and within districts. The user's objective has none."""

    sizes: tuple[int, ...]
    setting: Setting
    domain: Domain
    levels: tuple[Aggregate, Aggregate] | None

    @cached_property
    def agents(self) -> int:
        return sum(self.sizes)

    @cached_property
    def districts(self) -> list[range]:
        return self.inputs(0).ranges[: len(self.sizes)]

    @cached_property
    def alike_facilities(self) -> bool:
        """Whether an answer costs the same in any order, and no more with a further facility."""
        return bool(self.levels) and self.setting.by_distance and self.setting.sorts_prediction

    def beyond_reach(self) -> str:
        """What the method does not cover here, in a few words, or ""."""
        setting, answers = self.setting, self.setting.answers
        known = type(answers) in (type(ANYWHERE), OnCandidates, OnAgents) and (
            setting.agent_cost == NEAREST or type(setting.agent_cost) in (NamedCost, OwnCost)
        )
        refused = {
            f"{setting.geometry.title}: it covers the line": not setting.geometry.ordered,
            "this kind of answer or of cost": not known,
            "--feasible together with --capacities": answers.capacities and answers.feasible,
            "an objective of your own together with --build or --capacities": not self.levels
            and (answers.build or answers.capacities),
            f"more than {MOST_MARKS} candidates or facilities": max(
                setting.count, setting.candidates or len(setting.candidates_at)
            )
            > MOST_MARKS,
            "closeness where a distance may exceed 1; give --domain 0:1": self._may_be_negative,
            "a prediction of limited error in this model, whose optima it cannot list; "
            "--prediction any is covered": setting.limits_error and not self._lists_optima,
        }
        return next((cause for cause, applies in refused.items() if applies), "")

    @property
    def _may_be_negative(self) -> bool:
        """Whether a named utility may be. The bound of a ratio means nothing unless none is."""
        cost = self.setting.agent_cost
        if not (self.levels and isinstance(cost, NamedCost) and cost.from_one):
            return False
        if not self.domain:
            return True
        places = map(as_fraction, self.setting.candidates_at or self.domain)
        return any(abs(x - y) > 1 for x, y in product(self.domain, places))

    @property
    def _lists_optima(self) -> bool:
        """Whether `rival_costs` has the cost of an optimum."""
        setting, answers = self.setting, self.setting.answers
        if answers.most_sites:
            return not (answers.feasible or answers.capacities)
        if not (self.levels and self.alike_facilities) or setting.types.grouped:
            return False
        across, within = self.levels
        if len(self.sizes) == 1:
            return within != "min"
        return (
            setting.count == 1 and "min" not in self.levels and (across != "max" or within == "max")
        )

    def inputs(self, candidates: int) -> Inputs:
        """The variables of an instance with so many candidates to place."""
        setting, domain = self.setting, self.domain
        runs = [Run(size, domain) for size in self.sizes]
        runs += [Run(candidates, domain, distinct=True)] * bool(candidates)
        if setting.prediction is not None and not setting.prediction_at:
            runs += facility_runs(setting.count, domain, setting.sorts_prediction)
        return Inputs(tuple(runs))

    @cached_property
    def objective_inputs(self) -> Inputs:
        """The variables of the user's objective: the agents, and then the facilities."""
        agents = [Run(size, self.domain) for size in self.sizes]
        return Inputs((*agents, *facility_runs(self.setting.count, self.setting.answers.domain)))

    def function_inputs(self, is_cost: bool) -> Inputs:
        """Those of a cost or of `feasible`: any agent, and then the facilities."""
        answers = self.setting.answers
        places = facility_runs(1 if answers.capacities else answers.standing, answers.domain)
        return Inputs((*[Run(1, self.domain)] * is_cost, *places))

    def sites(self, candidates: int) -> Sites:
        one, n, setting = self.inputs(candidates).width, self.agents, self.setting
        free: list[Form] = [{i: 1} for i in range(one)]

        def fixed(places: Sequence[Position]) -> list[Form]:
            return [{one: plainest(as_fraction(x))} if x else {} for x in places]

        placed = fixed(setting.candidates_at) or free[n : n + candidates]
        return Sites(free[:n], placed, fixed(setting.prediction_at) or free[n + candidates :], one)

    def count_frames(self, orders: str) -> int:
        shuffles = math.prod(map(math.factorial, self.sizes)) if orders == EVERY else 1
        labels = len(self.setting.types.labels)
        return (self.setting.candidates or 1) * int(labels**self.agents) * shuffles

    def frames(self, orders: str) -> Iterator[Frame]:
        """Together they hold every instance, or with `SORTED` every sorted one."""
        most, shuffles = self.setting.candidates, [tuple(range(self.agents))]
        if orders == EVERY:
            each = product(*map(permutations, self.districts))
            shuffles = [tuple(chain.from_iterable(parts)) for parts in each]
        for candidates in range(1, most + 1) if most else (0,):
            for types in product(self.setting.types.labels, repeat=self.agents):
                for order in shuffles:
                    yield Frame(candidates, types, order)

    def shuffled(self, frame: Frame, rng: Random) -> Frame:
        order = [i for district in self.districts for i in rng.sample(district, len(district))]
        return frame._replace(order=tuple(order))

    def instance(self, frame: Frame, point: Sequence[Fraction]) -> Instance:
        """The instance at a point, which may be one of symbols. It has no variable for 1."""
        sites = self.sites(frame.candidates)
        zero = point[0] * 0  # of the point's own kind
        whole = [*point, zero + 1]

        def value(form: Form) -> Fraction:
            return zero + value_of(form, whole)

        marks = (tuple(map(value, forms)) for forms in (sites.candidates, sites.prediction))
        return Instance(self.agents_at(frame, point).kinds, *marks)

    def agents_at(self, frame: Frame, point: Sequence[Fraction]) -> Instance:
        agents = [Cluster(point[i], 1, frame.types[i]) for i in frame.order]
        return Instance(tuple(Kind(1, tuple(agents[d.start : d.stop])) for d in self.districts))

    def located(self, instance: Instance) -> tuple[Frame, list[Fraction]]:
        """The inverse of `instance`. Agents at one position keep their order."""
        positions = cast("list[Fraction]", list(chain.from_iterable(expand(instance))))
        labels = list(chain.from_iterable(types_of(instance)))
        places = [
            i for district in self.districts for i in sorted(district, key=positions.__getitem__)
        ]
        candidates = () if self.setting.candidates_at else instance.candidates
        prediction = () if self.setting.prediction_at else instance.prediction
        order = tuple(map(places.index, range(self.agents)))
        point = [*(positions[i] for i in places), *map(as_fraction, candidates + prediction)]
        return Frame(len(candidates), tuple(labels[i] for i in places), order), point


def facility_runs(count: int, domain: Domain, ascending: bool = False) -> list[Run]:
    return [Run(count, domain)] if ascending else [Run(1, domain)] * count
