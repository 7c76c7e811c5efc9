"""The user's own objective: a function of the agents and a location.

`Custom` calls it as carefully as a mechanism is called: under the watchdog, and on exact numbers
wherever it accepts them. The user may also give a function for the optimum.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, TypeVar, cast

from mechanisms.calling.answers import AnswerShape, check_in_domain, read_number
from mechanisms.calling.decision import tolerance_for
from mechanisms.calling.distances import Distance
from mechanisms.calling.keywords import types_for, unbound_function, wants, with_defaults
from mechanisms.calling.labels import Labels
from mechanisms.calling.nearly_allowed import nearly_allowed
from mechanisms.calling.own_calls import ask_in, ask_own, users_answer
from mechanisms.calling.parameters import Convert, FloatParameter, exact_parameter
from mechanisms.digits import shown
from mechanisms.errors import BadAnswer, MechanismError, failing_on, ignoring_failure
from mechanisms.instance import Instance, is_exact, magnitude, relocate
from mechanisms.numbers import precision_of, simplest_near
from mechanisms.opinions.direct import keywords_in
from mechanisms.points import (
    Location,
    Number,
    Placement,
    absolute,
    as_tuple,
    coordinates,
    each,
    each_facility,
    facilities_of,
    has_floats,
    rough,
)
from mechanisms.setting import PAPER, Setting
from objectives.assignments import best_assigned
from objectives.breaks import Breaks, breaks_of
from objectives.local_search import compares_all_choices, directions, moved
from objectives.minimising import MAXIMISE_HINT, own_optimum

BEATEN = "beaten optimum"  # the kind of error for an optimum function that is wrong
_Value = TypeVar("_Value", bound=Location)


@dataclass(frozen=True)
class Custom:
    """The user's `function`, and perhaps `best`, the user's function for its optimum.

    Without `best` or candidates to compare, the optimum is found numerically. That is still a real
    location, so its error can only understate distortion.
    """

    name: str
    function: Callable[..., Any]
    best: Callable[..., Any] | None = None
    setting: Setting = PAPER
    rational = True
    is_total = False
    quick_sites = 20_000

    @property
    def numerical(self) -> bool:
        """Under capacities, not every assignment is compared."""
        compares_all = compares_all_choices(self.setting) and not self.setting.answers.capacities
        return not (self.given or compares_all)

    @property
    def given(self) -> bool:
        """Whether the optimum comes from the user's own function."""
        return self.best is not None and not self.setting.answers.most_sites

    @property
    def exact_optimum(self) -> bool:
        return not self.numerical

    @cached_property
    def _function(self) -> Callable[..., Any]:
        return with_defaults(self.function, 1)

    @cached_property
    def _optimum_function(self) -> Callable[..., Any]:
        assert self.best
        return with_defaults(self.best, 0)

    def cost(self, instance: Instance, z: Location) -> Number:
        return _ask("the objective", self.function, self._cost, instance, z)

    def cost_in(
        self, number: Convert, defaults: Convert, instance: Instance, z: Location
    ) -> Number:
        """The cost on an exact instance, with positions and defaults converted by these two."""
        function = partial(unbound_function(self.function), **keywords_in(defaults, self._function))
        ask = partial(self._cost_by, function, defaults)
        return ask_in(number, "the objective", ask, instance, [z])

    def cost_between(self, instance: Instance, z: Location) -> tuple[Number, Number]:
        cost = self.cost(instance, z)
        return cost, cost

    @cached_property
    def breaks(self) -> Breaks:
        return breaks_of(self)

    def costs(self, instance: Instance, locations: Sequence[Location]) -> list[Number]:
        return [self.cost(instance, z) for z in locations]

    def assigned(self, instance: Instance, placements: Sequence[Placement]) -> list[Placement]:
        return best_assigned(self.setting, instance, placements)

    def optimum(
        self, instance: Instance, hints: Sequence[Location] = ()
    ) -> tuple[Location, Number]:
        if not self.given:
            with failing_on(instance):
                return own_optimum(self, instance, hints)
        z = _ask("the optimum function", self.best, self._best, instance)
        if self.setting.answers.domain:
            check_in_domain("the optimum function", self.setting, instance, ((z, 1),))
        error = 0.0
        if is_exact(instance) and has_floats(z):
            error = 1e-14 * magnitude(instance)
            z = each_facility(partial(each, partial(_fraction, error)), z)
        z = each_facility(self.setting.confined, z)
        if self.setting.answers.constrained:
            ((z, _),) = nearly_allowed(
                "the optimum function", self.setting, instance, ((z, 1),), error
            )
        return z, self.cost(instance, z)

    def check_optimum(self, instance: Instance, rival: Location) -> None:
        """Fail if, on an exact instance, `rival` beats the given optimum by more than rounding."""
        optimum, own = self.optimum(instance)
        other = self.cost(instance, rival)
        if self.setting.measure.sign * (own - other) <= self._rounding(
            instance, optimum, own, other
        ):
            return
        comparison = (
            f"with value {shown(own)}, but {shown(rival)} has a higher value: {shown(other)}. "
            "Correct that function, or leave out --optimum"
            if self.setting.measure.maximised
            else f"with cost {shown(own)}, but {shown(rival)} costs less: {shown(other)}. "
            f"Correct that function, or leave out --optimum. {MAXIMISE_HINT}"
        )
        cause = f"the optimum function returned {shown(optimum)}, {comparison}"
        raise MechanismError(cause, instance, kind=BEATEN)

    def _rounding(self, instance: Instance, optimum: Location, *costs: Number) -> Number:
        """How far floats, in either of the user's functions, could have moved the optimum's cost.

        It is measured by moving each facility as far as rounding could. The first of `costs` is
        the optimum's.
        """
        answer = facilities_of(_ask("the optimum function", self.best, self._best, instance))
        numbers = [*costs, *(a for z in answer for a in coordinates(z))]
        if not (floats := [precision_of(x) for x in numbers if isinstance(x, float)]):
            return 0
        share = tolerance_for(max(floats))
        reach = max(magnitude(instance), *map(absolute, facilities_of(optimum))) or Fraction(1)
        signs = directions(self.setting)

        def change(step: Number) -> Number:
            total: Number = 0
            for i, z in enumerate(facilities_of(optimum)):
                near = (moved(optimum, i, self.setting.confined(z + s * step)) for s in signs)
                total += max(
                    absolute(self._cost_or(costs[0], instance, x) - costs[0]) for x in near
                )
            return total

        # A cost in floats may be the small difference of terms as large as a far answer's cost.
        terms = change(reach) if any(isinstance(cost, float) for cost in costs) else 0
        return share * max(costs) + change(share * reach) + max(floats) * terms

    def _cost_or(self, default: Number, instance: Instance, z: Location) -> Number:
        with ignoring_failure():
            return self.cost(instance, z)
        return default

    def _agents(self, instance: Instance, labels: Labels | None) -> object:
        """As the user's functions take them, with plain tuples or labels for points."""
        if labels:
            return labels.of(self.setting.agents(instance))
        plain = self.setting.geometry.dimension == 1
        return self.setting.agents(instance if plain else relocate(instance, as_tuple))

    def _told(
        self, function: object, instance: Instance, convert: Convert | None = None
    ) -> dict[str, object]:
        """The keywords of the setting that it names. `convert` is for types that are fractions."""
        told: dict[str, object] = {}
        if "facilities" in (wanted := wants(function)):
            told["facilities"] = self.setting.count
        if "distance" in wanted:
            told["distance"] = Distance(self.setting.geometry)
        if "types" in wanted:
            convert = convert or (exact_parameter if is_exact(instance) else FloatParameter)
            types = types_for(self.setting, instance, convert)
            told["types"] = types[0] if self.setting.flat else types
        return told

    def _cost(self, instance: Instance, z: Location) -> Number:
        try:
            return self._cost_by(self._function, None, instance, z)
        except KeyError:
            if is_exact(instance) or "types" not in wants(self.function):
                raise
        # No float finds a type such as 1/3 among keys that are Fractions.
        return self._cost_by(self._function, Fraction, instance, z)

    def _cost_by(
        self,
        function: Callable[..., Number],
        convert: Convert | None,
        instance: Instance,
        z: Location,
    ) -> Number:
        labels = Labels(instance) if self.setting.geometry.opaque else None
        answer = users_answer(self.setting, instance, z, labels)
        told = self._told(self.function, instance, convert)
        value = read_number(function(self._agents(instance, labels), answer, **told))
        if value < 0:
            rule = (
                "a value cannot be negative"
                if self.setting.measure.maximised
                else f"a cost cannot be negative. {MAXIMISE_HINT}"
            )
            raise BadAnswer(f"{shown(value)} at location {shown(z)}, but {rule}")
        return value

    def _best(self, instance: Instance) -> Location:
        assert self.best
        told = self._told(self.best, instance)
        answer = self._optimum_function(self._agents(instance, None), **told)
        return AnswerShape.of(self.setting).read_location(answer)


def _fraction(error: float, number: Number) -> Number:
    return simplest_near(number, error) if isinstance(number, float) else number


def _ask(
    what: str, code: object, function: Callable[..., _Value], instance: Instance, *z: Location
) -> _Value:
    """On an exact instance, a float in the answer means that something was rounded."""
    value, rounded = ask_own(what, code, function, instance, z)
    return cast(_Value, each_facility(rough, value)) if rounded and not has_floats(value) else value
