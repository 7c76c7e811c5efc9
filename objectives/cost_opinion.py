"""The second opinion on the costs of the user's own objective: on plain floats, and on paper."""

import contextlib
from dataclasses import replace
from fractions import Fraction
from functools import partial
from random import Random

from mechanisms.calling.lookups import Lookups
from mechanisms.calling.rounding_test import THOROUGH
from mechanisms.calling.runner import Function
from mechanisms.digits import shown
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance, magnitude, relocate, sites_of
from mechanisms.numbers import precision_of, to_float
from mechanisms.opinions.exact_constants.comparison import PaperTwin
from mechanisms.opinions.opinion import (
    Opinion,
    on_a_difference,
    on_a_slip,
    past_a_cache,
    without_floats,
)
from mechanisms.opinions.runs import while_quick
from mechanisms.opinions.ties import meets_a_tie
from mechanisms.opinions.tracked import tracked
from mechanisms.points import Location, Number, Position, coordinates, each_facility, facilities_of
from objectives.custom import Custom
from objectives.objective import Objective
from objectives.outcome import Outcome
from objectives.trying import spaced

_MOST_OUTCOMES = 4  # of a lottery


def opinion_on_costs(objective: Objective, outcome: Outcome) -> Opinion:
    """The weightiest opinion on the optimum's cost and the winner's. This runs the user's code."""
    if outcome.doubted or not isinstance(objective, Custom):
        return Opinion()
    places = [outcome.optimum, *(z for z, _ in spaced(outcome.lottery, _MOST_OUTCOMES))]
    costs = {z: objective.cost(outcome.instance, z) for z in dict.fromkeys(places)}
    opinions = [_on_paper(objective, outcome, costs)]
    opinions += [_opinion_at(objective, outcome, *pair) for pair in costs.items()]
    return max(opinions, key=lambda opinion: (opinion.doubted, bool(opinion.remark)))


def _agree(outcome: Outcome, reported: Number, cost: Number) -> bool:
    size, scale = (
        to_float(max(reported, outcome.cost)),
        to_float(magnitude(outcome.instance)) or 1.0,
    )
    room = max(1e-9, float(outcome.tolerance)) * size + 1e-11 * scale
    return abs(to_float(cost) - to_float(reported)) <= room


def _on_paper(objective: Custom, outcome: Outcome, costs: dict[Location, Number]) -> Opinion:
    twin: PaperTwin[Function, Location, Number] = PaperTwin(
        objective.function,
        lambda copy, z: replace(objective, function=copy).cost(outcome.instance, z),
        lambda z, cost: _agree(outcome, costs[z], cost),
    )
    if slip := twin.slip(costs):
        gives = f"{shown(slip.answer):.60} at {shown(slip.case):.60}"
        return on_a_slip(f"the objective gives {gives}", slip.cause)
    in_floats = any(isinstance(cost, float) for cost in costs.values())
    return Opinion("" if in_floats else twin.harmless_slip())


def _opinion_at(objective: Custom, outcome: Outcome, z: Location, reported: Number) -> Opinion:
    instance, size = outcome.instance, to_float(max(reported, outcome.cost))
    if isinstance(reported, float) and _rounding_decides(objective, instance, z, reported, size):
        return Opinion(f"rounding decides a threshold in the objective at {shown(z):.60}", True)
    on_floats = partial(objective.cost_in, to_float, to_float, instance, z)
    try:
        cost = on_floats()
    except MechanismError as error:
        return without_floats(error)
    if _agree(outcome, reported, cost):
        return Opinion()
    said = f"the objective gives {shown(cost):.60} at {shown(z):.60}"
    lookups, same = Lookups(objective.function), partial(_agree, outcome)
    scale, at_a_tie = to_float(magnitude(instance)) or 1.0, False
    for defaults in (tracked, to_float):  # it may take its defaults only as floats
        once = partial(objective.cost_in, tracked, defaults, instance, z)
        run = partial(lookups.run, once, instance)
        with contextlib.suppress(MechanismError):
            at_a_tie = meets_a_tie(run, same, reported, scale, while_quick(THOROUGH))
            break
    if lookups.misses_keys([on_floats]):
        return past_a_cache(said)
    return on_a_difference(said, at_a_tie)


def _rounding_decides(
    objective: Custom, instance: Instance, z: Location, cost: float, size: float
) -> bool:
    """Whether a cost that used floats jumps when everything is shifted by a hair, either way.

    A shift keeps the ties on paper but rounds every number afresh. Small whole numbers and their
    halves are spared the test, since floats keep their ties.
    """
    places = [*sites_of(instance), *facilities_of(z)]
    if all(_is_short(x) for place in places for x in coordinates(place)):
        return False
    scale = to_float(max(map(abs, places)))
    hair, rng = 100 * precision_of(cost), Random(0)
    room, wrap = 100 * hair * (size + scale), objective.setting.geometry.wrap

    def jumps(shift: Fraction) -> bool:
        def move(place: Position) -> Position:
            return wrap(place + shift)

        try:
            return bool(
                abs(objective.cost(relocate(instance, move), each_facility(move, z)) - cost) > room
            )
        except MechanismError:  # as beyond the end of a domain
            return False

    return all(
        any(jumps(Fraction(side * hair * scale * rng.random())) for _ in while_quick(THOROUGH))
        for side in (1, -1)
    )


def _is_short(x: Fraction) -> bool:
    return x.denominator.bit_count() == 1 and x.numerator.bit_length() <= 24
