"""Calls a mechanism as its author would: ordinary lists, a real generator, and nothing cached.

The second opinions make their runs through this. It repeats a little of the usual way of calling,
in `mechanisms/calling/`, on purpose, so that a fault there cannot hide here.
"""

from fractions import Fraction
from functools import cached_property, partial
from typing import TypeAlias, cast

from mechanisms.calling.answers import AnswerShape, Lottery, pairs_of
from mechanisms.calling.decision import recover
from mechanisms.calling.distances import Distance
from mechanisms.calling.exact import Exact, exact, noting, plain
from mechanisms.calling.keywords import WithKeywords, unbound_function, wants
from mechanisms.calling.labels import Labels
from mechanisms.calling.parameters import Convert, converted, exact_parameter
from mechanisms.calling.representatives import sort_key, step_2_form
from mechanisms.calling.runner import Function
from mechanisms.guarding.watchdog import guarded, restart_timeout
from mechanisms.instance import (
    District,
    Instance,
    Kind,
    axes_of,
    by_position,
    magnitude,
    types_in,
    types_of,
)
from mechanisms.numbers import to_float
from mechanisms.opinions.real_random import RealRandom
from mechanisms.points import (
    Location,
    Number,
    Point,
    Position,
    as_fraction,
    each,
    each_facility,
    exact_coordinates,
    position_of,
    users_form,
)
from mechanisms.setting import Setting
from mechanisms.two_step import TwoStep

# A position as the user's code gets it, with a plain tuple for a `Point`.
_UsersPosition: TypeAlias = Number | tuple[Number, ...]

_MOST_SEPARATE = 100  # agents at one position that each get a number of their own


def keywords_in(number: Convert, function: Function) -> dict[str, object]:
    """The function's parameters, converted by `number`.

    On plain floats, those at their defaults are left out, so that the function finds its own.
    """
    if not isinstance(function, WithKeywords):
        return {}
    skipped = function.defaulted if number is to_float else frozenset()
    given = {key: value for key, value in function.keywords.items() if key not in skipped}
    return converted(given, exact_parameter if number is exact else number)


def with_float_parameters(function: Function) -> Function:
    """The mechanism as its author would call it, with 0.3 for a parameter of three tenths."""
    if isinstance(function, TwoStep):
        return TwoStep(*map(with_float_parameters, (function.within, function.across)))
    if not isinstance(function, WithKeywords):
        return function
    bound = partial(function.function, **keywords_in(to_float, function))
    return WithKeywords(bound, {}, function.wants)


class DirectRun:
    """One mechanism on one exact instance, with `number` applied to positions and parameters.

    `computed` makes such a number of a representative that step 1 gave in some other type.
    """

    def __init__(
        self,
        function: Function,
        setting: Setting,
        instance: Instance,
        number: Convert,
        computed: Convert | None = None,
    ) -> None:
        self._function, self._setting, self._instance = function, setting, instance
        self._number, self._computed = number, computed or number
        self._shape = AnswerShape.of(setting)
        self._step_1_shape = AnswerShape.of_step_1(setting)

    def __call__(self, rng: RealRandom) -> Lottery:
        """The answer of one run. Raises MechanismError."""
        with noting():
            return guarded("the mechanism", self._instance, self._run, rng)

    def _run(self, rng: RealRandom) -> Lottery:
        function, kinds = self._function, self._instance.kinds
        if isinstance(function, TwoStep):
            chosen = [y for kind in kinds for y in self._representatives(function, kind, rng)]
            chosen.sort(key=sort_key)
            answer = self._call(function.across, chosen, rng)
        else:
            districts: list[list[_UsersPosition]] = []
            for kind in kinds:
                districts += map(list.copy, [self._agents(kind.clusters)] * kind.copies)
            answer = self._call(function, districts[0] if self._setting.flat else districts, rng)
        return pairs_of(self._shape.read_answer(answer))

    def _representatives(self, steps: TwoStep, kind: Kind, rng: RealRandom) -> list[object]:
        """Step 1 runs once for each copy of the district if it draws, and otherwise once."""
        district = tuple(sorted(kind.clusters, key=by_position))
        agents, draws = self._agents(district), rng.draws
        chosen: list[object] = []
        while len(chosen) < kind.copies:
            answer = self._call(steps.within, agents.copy(), rng, district)
            places, chances = zip(*pairs_of(self._step_1_shape.read_answer(answer)))
            wanted = kind.copies if rng.draws == draws else 1
            if len(places) > 1:
                rng.draws += 1
                drawn = rng.python.choices(places, list(map(float, chances)), k=wanted)
                chosen += map(self._for_step_2, drawn)
            else:
                chosen += [answer if _is_exact(answer) else self._for_step_2(places[0])] * wanted
        return chosen

    def _for_step_2(self, representative: Location) -> object:
        def convert(x: Number) -> Number:
            return self._computed(x) if isinstance(x, Fraction) else x

        if self._setting.geometry.opaque:
            return step_2_form(representative, labelled=True)
        return users_form(each_facility(partial(each, convert), representative))

    def _converted(self, position: Position) -> _UsersPosition:
        if self._setting.geometry.opaque:  # it becomes a label with each call
            return position
        if not isinstance(position, Point):
            return self._number(as_fraction(position))
        return tuple(map(self._number, exact_coordinates(position)))

    def _agents(self, district: District) -> list[_UsersPosition]:
        """Agents of one cluster get separate objects, so that a test of identity shows."""
        agents: list[_UsersPosition] = []
        for cluster in district:
            separate = cluster.count if cluster.count <= _MOST_SEPARATE else 1
            positions = [self._converted(cluster.position) for _ in range(separate)]
            agents += positions * (cluster.count // separate)
        return agents

    def _call(
        self, step: Function, agents: object, rng: RealRandom, district: District = ()
    ) -> object:
        """Step 1 is called for one `district`."""
        restart_timeout()
        told = {k: rng if k == "rng" else self._told(k, agents, district) for k in wants(step)}
        if self._setting.geometry.opaque:
            labels = Labels(self._instance, self._number(Fraction(0)))
            told |= {k: labels.of(told[k]) for k in told.keys() & {"candidates"}}
            agents = labels.of(agents)
        return unbound_function(step)(agents, **keywords_in(self._number, step), **told)

    def _rankings(self, agents: list[object]) -> list[object]:
        """Shaped like the agents. Those of one cluster are one object, which is ranked once."""
        if isinstance(agents[0], list):
            return [self._rankings(district) for district in cast("list[list[object]]", agents)]
        ranked = {key: self._ranking(x) for key, x in {id(x): x for x in agents}.items()}
        return [ranked[id(x)].copy() for x in agents]

    def _ranking(self, given: object) -> list[int]:
        """Floats are read as the fractions that they mean."""
        geometry, x = self._setting.geometry, given
        if not geometry.opaque:
            numbers = cast("list[Number]", given if isinstance(given, tuple) else [given])
            x = position_of(map(self._meant, numbers, self._axes))
        away = [geometry.remoteness(cast(Position, x), c) for c in self._instance.candidates]
        return [j for _, j in sorted(zip(away, range(len(away))))]

    def _meant(self, a: Number, axis: list[Fraction]) -> Fraction:
        return plain(a) if isinstance(a, Fraction) else recover(a, self._scale, axis)

    @cached_property
    def _axes(self) -> list[list[Fraction]]:
        return cast("list[list[Fraction]]", axes_of(self._instance))

    @cached_property
    def _scale(self) -> Number:
        return magnitude(self._instance) or 1

    def _told(self, keyword: str, agents: object, district: District) -> object:
        if keyword == "rankings":
            return self._rankings(cast("list[object]", agents))
        if keyword == "distance":
            return Distance(self._setting.geometry)
        if keyword == "facilities":
            return self._setting.count
        if keyword == "types":
            values = converted(self._setting.types.by_label, self._number)
            labels = [types_in(district)] if district else types_of(self._instance)
            types = [[values[label] for label in own] for own in labels]
            return types[0] if district or self._setting.flat else types
        predicted = self._setting.predicted(self._instance.prediction)
        marks = self._instance.candidates if keyword == "candidates" else predicted
        sites = list(map(self._converted, marks))
        return sites if keyword == "candidates" else tuple(sites) if len(sites) > 1 else sites[0]


def _is_exact(answer: object) -> bool:
    """Whether it is one of our exact numbers, or a tuple of them."""
    if type(answer) is tuple:
        return len(answer) > 1 and all(x is None or isinstance(x, Exact) for x in answer)
    return isinstance(answer, Exact)
