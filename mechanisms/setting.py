"""The problem apart from its objective: one value, made of parts that each answer one question.

Ask a part to do the thing, as in `setting.answers.sites(instance)`, and not which part it is. The
methods here are those that need two parts at once.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, TypeAlias, cast

from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import LINE
from mechanisms.instance import Instance, agents_of, expand, named_marks
from mechanisms.parts.agent_costs import NEAREST, AgentCost, OwnCost
from mechanisms.parts.agent_types import UNTYPED, AgentTypes
from mechanisms.parts.allowed_answers import ANYWHERE, AllowedAnswers
from mechanisms.parts.measures import COST_RATIO, Measure
from mechanisms.parts.own_function import OwnFunction
from mechanisms.points import (
    Location,
    Number,
    Position,
    coordinates,
    each,
    facilities_of,
    location_of,
)

CostFunction: TypeAlias = Callable[[Position, Location], Number]


@dataclass(frozen=True)
class Setting:
    """By default the paper's: districts on a line, and one facility anywhere."""

    geometry: Geometry = LINE  # where do things stand, and how far apart?
    flat: bool = False  # the function takes one list of agents, which is held as one district
    answers: AllowedAnswers = ANYWHERE  # what may be chosen?
    agent_cost: AgentCost = NEAREST  # what does one agent pay?
    measure: Measure = COST_RATIO  # how is the winner compared with the optimum?
    # The furthest that the prediction may be from an optimum, in optimal costs. math.inf is any.
    prediction: Fraction | float | None = None
    prediction_at: tuple[Position, ...] = ()  # one for each facility
    types: AgentTypes = UNTYPED  # how do agents differ, apart from where they stand?
    # Agents keep to a domain. It only tells an optimum that the objective need not be convex.
    bounds_agents: bool = field(default=False, compare=False)

    @cached_property
    def count(self) -> int:
        """The number of facilities."""
        return self.answers.count

    @property
    def facilities(self) -> int | None:
        """That number, if the user gave it."""
        return self.answers.facilities

    @cached_property
    def candidates(self) -> int | None:
        """The most that the search may place."""
        return self.answers.movable_candidates or None

    @cached_property
    def candidates_at(self) -> tuple[Position, ...]:
        return self.answers.fixed_candidates

    @property
    def has_candidates(self) -> bool:
        return bool(self.candidates or self.candidates_at)

    @property
    def has_prediction(self) -> bool:
        return self.prediction is not None or bool(self.prediction_at)

    @property
    def fixed_marks(self) -> dict[str, tuple[Position, ...]]:
        """The candidates and the prediction that the user placed, as `with_marks` takes them."""
        return named_marks(Instance((), self.candidates_at, self.prediction_at))

    @cached_property
    def limits_error(self) -> bool:
        return self.prediction is not None and self.prediction < math.inf

    @cached_property
    def sorts_prediction(self) -> bool:
        """Otherwise it says which facility is where, as the model may tell them apart."""
        return not self.answers.keeps_order or (self.by_distance and not self.types)

    def predicted(self, sites: Iterable[Position]) -> tuple[Position, ...]:
        """The prediction that these sites make."""
        return tuple(sorted(sites) if self.sorts_prediction else sites)

    @cached_property
    def simple(self) -> bool:
        """Whether the answer is any one number on the line, and agents pay their distance to it."""
        narrowed = self.answers.most_sites or self.has_prediction or self.types
        return self.geometry.ordered and self.count == 1 and self.by_distance and not narrowed

    @property
    def per_facility(self) -> bool:
        """Whether agents tell facilities apart, so a district may pick a position for each."""
        return self.count > 1 and (self.agent_cost != NEAREST or bool(self.answers.build))

    @cached_property
    def by_distance(self) -> bool:
        """Whether each agent pays its distance to the nearest facility, and any may be built."""
        return self.agent_cost == NEAREST and not self.answers.constrained

    @property
    def own_functions(self) -> list[OwnFunction]:
        """The user's cost or utility, and test of feasibility, as far as it has them."""
        cost = self.agent_cost.code if isinstance(self.agent_cost, OwnCost) else None
        return [code for code in (cost, self.answers.feasible) if code]

    def with_functions(self, change: Callable[[OwnFunction], OwnFunction]) -> "Setting":
        """The setting with `change` applied to each of its `own_functions`."""
        cost, answers = self.agent_cost, self.answers
        return replace(
            self,
            agent_cost=OwnCost(change(cost.code)) if isinstance(cost, OwnCost) else cost,
            answers=replace(answers, feasible=answers.feasible and change(answers.feasible)),
        )

    @property
    def without_code(self) -> "Setting":
        """The setting with its functions by name alone, as a file has it. It can be pickled."""
        return self.with_functions(lambda code: OwnFunction(code.keyword, code.name))

    @cached_property
    def is_papers(self) -> bool:
        return self in (PAPER, Setting(answers=AllowedAnswers(facilities=1)))

    @property
    def with_order_kept(self) -> "Setting":
        """The setting for costs that may tell facilities apart."""
        return replace(self, answers=replace(self.answers, keeps_order=self.count > 1))

    @property
    def limits(self) -> tuple[Fraction, Fraction]:
        """The ends of a facility's coordinates, in a setting that bounds them."""
        limits = self.answers.domain or self.geometry.span
        assert limits
        return limits

    def location(self, facilities: Iterable[Position]) -> Location:
        """The answer that these facilities make."""
        return location_of(facilities, self.answers.keeps_order)

    def arranged(self, location: Location) -> Location:
        """The same answer, with its facilities sorted unless their order is kept."""
        return location if self.answers.keeps_order else location_of(facilities_of(location))

    def in_domain(self, z: Position, room: float = 0) -> bool:
        """Whether a facility may stand at z, or within `room` of it."""
        if not self.answers.domain:
            return True
        low, high = self._ends_for(z)
        inside = all(low - room <= a <= high + room for a in coordinates(z))
        return inside or z == self.geometry.wrap(high)

    def confined(self, z: Position) -> Position:
        """The point of the geometry and of the domain that these coordinates stand for."""
        if self.answers.domain and not self.in_domain(z):
            low, high = self._ends_for(z)
            z = each(lambda a: min(max(a, low), high), z)
        return self.geometry.wrap(z)

    def _ends_for(self, z: Position) -> tuple[Number, ...]:
        """The limits, in the arithmetic that z is in."""
        return self.float_limits if isinstance(coordinates(z)[0], float) else self.limits

    @cached_property
    def float_limits(self) -> tuple[float, ...]:
        return tuple(map(float, self.limits))

    @property
    def offers(self) -> frozenset[str]:
        """The keywords that a function gets if it names them."""
        had = {
            "candidates": self.has_candidates,
            "prediction": self.has_prediction,
            "facilities": self.facilities,
            "types": self.types,
            "rankings": self.has_candidates,
            "distance": True,
        }
        return frozenset(keyword for keyword, has in had.items() if has)

    @cached_property
    def distance(self) -> CostFunction:
        """From a position to the nearest facility."""
        if self.count > 1:
            return partial(NEAREST.of, self.geometry)
        return cast(CostFunction, self.geometry.distance)

    def agents(self, instance: Instance) -> list[Any]:
        """Fresh lists, as the user's function takes them."""
        return agents_of(instance.kinds[0].clusters) if self.flat else expand(instance)


PAPER = Setting()
