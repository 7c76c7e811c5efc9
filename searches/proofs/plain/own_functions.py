"""Traces the user's cost, utility, test of feasibility and objective, each by itself.

Each gives a tree whose leaves are forms. A test's leaves are the constants 1 and 0.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from random import Random
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from mechanisms.calling.answers import read_number
from mechanisms.calling.distances import Distance
from mechanisms.calling.keywords import types_for, wants, with_defaults
from mechanisms.calling.model_calls import ModelCalls
from mechanisms.calling.model_functions import agent_costs, are_feasible
from mechanisms.calling.parameters import exact_parameter
from mechanisms.calling.runner import Function
from mechanisms.errors import BadAnswer, MechanismError
from mechanisms.instance import Cluster, Instance, Kind, agents_of
from mechanisms.parts.own_function import OwnFunction
from mechanisms.points import Location, Number, Placement, Position, location_of, users_form
from objectives.custom import Custom
from searches.proofs.inputs import Inputs
from searches.proofs.plain.model import Frame, Model
from searches.proofs.plain.statement import function_key
from searches.proofs.symbolic.agents import Agents
from searches.proofs.symbolic.copying import symbolic_copy
from searches.proofs.symbolic.orders import seen_in_order, veiled
from searches.proofs.symbolic.symbols import Symbol

Traced = TypeVar("Traced", covariant=True)
Real = TypeVar("Real", covariant=True)


class Rule(NamedTuple, Generic[Traced, Real]):
    """A function of the user's on the points of `inputs`. If it is `veiled`, it sees no order.

    `on_numbers` runs `code`, or a copy of it, on a point.
    """

    what: str
    code: Function  # as the user gave it
    inputs: Inputs
    on_symbols: Callable[[list[Any]], Traced]
    on_numbers: Callable[[Function, Sequence[Fraction]], Real]
    veiled: bool = False


NumberRule: TypeAlias = Rule[Symbol, Number]


def _as_symbol(value: object, point: Sequence[Symbol]) -> Symbol:
    """No cost is negative, and the bound of a ratio would mean nothing if one were."""
    symbol = seen_in_order(point[0] * 0 + read_number(value))
    if symbol < 0:
        raise BadAnswer("a negative number")
    return symbol


def function_rules(model: Model) -> Iterator[tuple[str, NumberRule]]:
    """Each by its `function_key`. The user's objective needs no agent's cost."""
    setting, answers = model.setting, model.setting.answers
    for code in setting.own_functions:
        is_cost = code.keyword != "feasible"
        if is_cost and not model.levels:
            continue
        ways = combinations(range(answers.count), answers.standing)
        for built in [(0,)] if answers.capacities else ways:
            for label in setting.types.labels if is_cost else ("",):
                rule = _function_rule(model, code, built, label)
                key = function_key("cost" if is_cost else "feasible", built, label)
                yield key, _on_allowed_answers(model, rule, built, asks_feasible=is_cost)


def _function_rule(
    model: Model, code: OwnFunction, built: tuple[int, ...], label: str = ""
) -> NumberRule:
    setting, is_cost = model.setting, code.keyword != "feasible"
    function, types = ModelCalls(setting, code).exact_arguments(symbolic_copy(code.function))

    def answer(point: Sequence[Position]) -> Location:
        places = tuple(point[-len(built) :])
        if setting.answers.build and not setting.answers.capacities:
            return Placement(places, built, setting.count)
        return location_of(places, keep_order=True)

    def on_symbols(point: list[Any]) -> Symbol:
        if not is_cost:
            return _as_symbol(int(bool(function(users_form(answer(point))))), point)
        own_type = [types[label]] if code.takes_type else []
        return _as_symbol(function(point[0], users_form(answer(point)), *own_type), point)

    def on_numbers(run: Function, point: Sequence[Fraction]) -> Number:
        alone, own = Instance((Kind(1, (Cluster(point[0], 1, label),)),)), setting
        if run is not code.function:
            own = setting.with_functions(lambda c: replace(c, function=run) if c is code else c)
        if is_cost:
            return agent_costs(own, alone, [answer(point)])[0][0]
        return Fraction(are_feasible(own, alone, [answer(point)])[0])

    assert code.function
    return Rule(code.what, code.function, model.function_inputs(is_cost), on_symbols, on_numbers)


def _on_allowed_answers(
    model: Model, rule: NumberRule, built: tuple[int, ...], asks_feasible: bool = True
) -> NumberRule:
    """The rule, with 0 where it fails on an answer that is off the fixed sites or not feasible.

    A tree covers every answer, but no case uses its value for one that is not allowed.
    """
    sites, code = model.setting.candidates_at, model.setting.answers.feasible
    feasible = _function_rule(model, code, built) if code and asks_feasible else None

    def is_on_sites(places: Sequence[object]) -> bool:
        return not sites or all(place in sites for place in places)

    def on_symbols(point: list[Any]) -> Symbol:
        try:
            return rule.on_symbols(point)
        except Exception:
            places = point[-len(built) :]
            if is_on_sites(places) and (not feasible or feasible.on_symbols(places)):
                raise
        return _as_symbol(0, point)

    def on_numbers(run: Function, point: Sequence[Fraction]) -> Number:
        try:
            return rule.on_numbers(run, point)
        except MechanismError as error:
            places = point[-len(built) :]
            if error.hung or (
                is_on_sites(places) and (not feasible or feasible.on_numbers(feasible.code, places))
            ):
                raise
        return Fraction(0)

    return rule._replace(on_symbols=on_symbols, on_numbers=on_numbers)


def objective_rules(model: Model, objective: Custom, veil: bool) -> Callable[[Frame], NumberRule]:
    """The user's objective on a frame. With `veil`, it must not see the order of the agents."""
    setting, n, rng = model.setting, model.agents, Random(0)
    function = symbolic_copy(with_defaults(objective.function, 1))
    wanted = wants(objective.function)

    def on_symbols(frame: Frame, point: list[Any]) -> Symbol:
        instance = model.agents_at(frame, veiled(point, n) if veil else point)
        lists = [(Agents if veil else list)(agents_of(kind.clusters)) for kind in instance.kinds]
        told: dict[str, object] = {"distance": Distance(setting.geometry)}
        if "types" in wanted:
            types = types_for(setting, instance, exact_parameter)
            told["types"] = types[0] if setting.flat else types
        given = lists[0] if setting.flat else lists, location_of(point[n:], keep_order=True)
        return _as_symbol(function(*given, **{key: told[key] for key in wanted}), point)

    def on_numbers(frame: Frame, run: Function, point: Sequence[Fraction]) -> Number:
        answer = location_of(point[n:], keep_order=True)
        frame = model.shuffled(frame, rng) if veil else frame
        own = objective if run is objective.function else replace(objective, function=run)
        return own.cost(model.agents_at(frame, point), answer)

    def rule_on(frame: Frame) -> NumberRule:
        calls = partial(on_symbols, frame), partial(on_numbers, frame)
        rule = Rule("the objective", objective.function, model.objective_inputs, *calls, veil)
        return _on_allowed_answers(model, rule, tuple(range(setting.count)))

    return rule_on
