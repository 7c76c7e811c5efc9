"""Runs the user's cost, utility or feasibility function on several answers in one guarded call.

A search does so for each of its instances, so whatever can be is worked out once for a setting.
The values come back as they were returned. model_functions.py reads and checks them.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from mechanisms.calling.distances import Distance
from mechanisms.calling.keywords import fractional_defaults
from mechanisms.calling.labels import Labels
from mechanisms.calling.lookups import Lookups
from mechanisms.calling.own_calls import ask_in, ask_own, users_answer
from mechanisms.calling.parameters import (
    Convert,
    FloatParameter,
    converted,
    exact_parameter,
    has_fractions,
)
from mechanisms.digits import shown
from mechanisms.errors import InputError, MechanismError, ignoring_failure
from mechanisms.guarding.watchdog import time_each
from mechanisms.instance import Instance, describe_district, is_exact
from mechanisms.numbers import to_float
from mechanisms.parts.own_function import OwnFunction
from mechanisms.points import Location, users_form
from mechanisms.setting import Setting

_MOST_PREPARED = 32


class _Arguments(NamedTuple):
    """The function with its keywords, and the value of each type, in the numbers of one run."""

    function: Callable[..., object]
    types: Mapping[str, object]


class ModelCalls:
    """Its values are for each answer in turn, and within that, a cost's for each cluster."""

    def __init__(self, setting: Setting, code: OwnFunction) -> None:
        if not code.function:
            raise InputError(
                f"this result is for your own {code.keyword} function, {code.name!r:.200}, of "
                f"which it holds only the name; give it again with --{code.keyword} (in Python, "
                f"{code.keyword}=)"
            )
        self._setting, self.code, self._function = setting, code, code.function
        given = code.arguments + (code.takes_type and not code.type_keyword)
        self._keywords = fractional_defaults(code.function, given) | dict(code.params)
        self._types = dict(setting.types.by_label) if code.takes_type else {}
        self._fractional = has_fractions(self._keywords) or has_fractions(self._types)
        self._for_floats = self._arguments(FloatParameter)
        # For a test on fixed candidates: some answers that it passes, in floats and exactly.
        self.allowed: dict[bool, list[Location]] = {}
        self._unprobed = {"", *self._types}  # the first batch with each type shows what keys it has

    def __call__(self, instance: Instance, places: Sequence[Location]) -> tuple[list[object], bool]:
        """The values, and whether they were rounded although the instance is exact."""
        values: list[object] = []
        ask = partial(self._run, values, None)
        try:
            if self._fractional and not is_exact(instance):
                return self._with_fractions(values, instance, places), False
            return ask_own(self.code.what, self._function, ask, instance, places)
        except MechanismError as error:
            error.cause += f" (asked about {self.question(instance, places, len(values))})"
            raise

    def in_numbers(
        self, number: Convert, keywords: Convert, instance: Instance, places: Sequence[Location]
    ) -> list[object]:
        """On an exact instance, with positions and fractional keywords converted by these two."""
        ask = partial(self._run, [], self._arguments(keywords))
        return ask_in(number, self.code.what, ask, instance, places)

    def question(self, instance: Instance, places: Sequence[Location], index: int) -> str:
        """In words, what the value with this index is for."""
        if self.code.arguments == 1:
            return f"the answer {shown(places[min(index, len(places) - 1)]):.200}"
        return cost_question(instance, places, index)

    def _with_fractions(
        self, values: list[object], instance: Instance, places: Sequence[Location]
    ) -> list[object]:
        """A run on floats, for code that may need its fractions as Fractions, or as keys."""

        def run(arguments: _Arguments) -> list[object]:
            ask = partial(self._run, values, arguments)
            return ask_own(self.code.what, self._function, ask, instance, places)[0]

        if self._unprobed and (new := self._unprobed & {"", *(c.type for c in instance.clusters)}):
            self._unprobed -= new
            lookups = Lookups()
            with ignoring_failure():
                lookups.run(lambda: run(self._arguments(exact_parameter)), instance)
            if lookups.found_fractions:  # as keys, which no float finds
                self._for_floats = self._arguments(Fraction)
        with ignoring_failure():
            return run(self._for_floats)
        with ignoring_failure():
            return run(self._arguments(Fraction))
        return run(self._arguments(to_float))

    def exact_arguments(self, copy: Callable[..., object]) -> _Arguments:
        """Those of an exact run, for a copy of the function that a prover has made."""
        return self._arguments(exact_parameter, copy)

    def _arguments(self, convert: Convert, copy: Callable[..., object] | None = None) -> _Arguments:
        keywords, name = converted(self._keywords, convert), self.code.type_keyword
        own = copy or self._function
        if self.code.takes_distance:
            keywords = {**keywords, "distance": Distance(self._setting.geometry)}
        bound = partial(own, **keywords) if keywords else own
        function = (lambda x, answer, own: bound(x, answer, **{name: own})) if name else bound
        return _Arguments(function, converted(self._types, convert))

    def _run(
        self, values: list[object], given: _Arguments | None, instance: Instance, *places: Location
    ) -> list[object]:
        """Fills `values` one at a time, so that after a failure their number shows its place."""
        if not given:  # an exact run makes its numbers afresh
            afresh = self._fractional and is_exact(instance)
            given = self._arguments(exact_parameter) if afresh else self._for_floats
        function, types = given
        values.clear()
        time_each(values)
        if self.code.arguments == 1:
            for z in places:
                values.append(function(users_answer(self._setting, instance, z)))
            return values.copy()
        clusters = instance.clusters
        positions: Sequence[object] = [c.position for c in clusters]
        answers: Sequence[object] = places
        if self._setting.geometry.opaque:
            labels = Labels(instance)
            positions = list(map(labels.of, positions))
            answers = [users_answer(self._setting, instance, z, labels) for z in places]
        elif self._setting.geometry.dimension > 1:
            positions, answers = (
                [users_form(c.position) for c in clusters],
                list(map(users_form, places)),
            )
        elif self._setting.answers.build:
            answers = list(map(users_form, places))
        if self.code.takes_type:
            agents = list(zip(positions, [types[c.type] for c in clusters]))
            for answer in answers:
                for x, own in agents:
                    values.append(function(x, answer, own))
        else:
            for answer in answers:
                for x in positions:
                    values.append(function(x, answer))
        return values.copy()


def cost_question(instance: Instance, places: Sequence[Location], index: int) -> str:
    """The agent and the answer of the cost with this index, in words."""
    clusters = instance.clusters
    answer, agent = divmod(min(index, len(places) * len(clusters) - 1), len(clusters))
    who = describe_district((clusters[agent].holding(1),))
    return f"the agent at {who} and the answer {shown(places[answer]):.200}"


# Hashing a setting takes longer than a short batch. Each entry keeps its setting's id taken.
_prepared: dict[tuple[int, str], ModelCalls] = {}


def calls_of(setting: Setting, code: OwnFunction) -> ModelCalls:
    """For one of the setting's own functions."""
    if not (calls := _prepared.get(key := (id(setting), code.keyword))):
        if len(_prepared) >= _MOST_PREPARED:
            _prepared.clear()
        calls = _prepared[key] = ModelCalls(setting, code)
    return calls
