"""The second opinion on the costs that the user's own objective gives.

The costs of the optimum and of the winner are computed again on plain floats and with exact
constants, as `mechanisms/opinions/` does for a mechanism's answer.
"""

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
from mechanisms.opinions.exact_constants.comparison import ConstantsCheck
from mechanisms.opinions.opinion import (
    Opinion,
    on_a_difference,
    on_a_slip,
    without_floats,
)
from mechanisms.opinions.runs import while_quick
from mechanisms.opinions.ties import meets_a_tie
from mechanisms.opinions.tracked import tracked
from mechanisms.points import (
    Location,
    Number,
    Position,
    absolute,
    each_facility,
    exact_coordinates,
    facilities_of,
)
from objectives.custom import Custom
from objectives.local_search import spaced
from objectives.objective import Objective
from objectives.outcome import Outcome

_MOST_OUTCOMES = 4  # of a lottery


def opinion_on_costs(objective: Objective, outcome: Outcome) -> Opinion:
    """The gravest opinion on the optimum's cost or the winner's. This runs the user's code."""
    if outcome.doubted or not isinstance(objective, Custom):
        return Opinion()
    places = [outcome.optimum, *(z for z, _ in spaced(outcome.lottery, _MOST_OUTCOMES))]
    costs = {z: objective.cost(outcome.instance, z) for z in dict.fromkeys(places)}
    opinions = [_with_exact_constants(objective, outcome, costs)]
    opinions += [_on_floats(objective, outcome, *pair) for pair in costs.items()]
    return max(opinions, key=lambda opinion: (opinion.doubted, bool(opinion.remark)))


def _scale(instance: Instance) -> float:
    return to_float(magnitude(instance)) or 1.0


def _agree(outcome: Outcome, reported: Number, cost: Number) -> bool:
    size = to_float(max(reported, outcome.cost))
    room = max(1e-9, float(outcome.tolerance)) * size + 1e-11 * _scale(outcome.instance)
    return abs(to_float(cost) - to_float(reported)) <= room


def _with_exact_constants(
    objective: Custom, outcome: Outcome, costs: dict[Location, Number]
) -> Opinion:
    constants: ConstantsCheck[Function, Location, Number] = ConstantsCheck(
        objective.function,
        lambda copy, z: replace(objective, function=copy).cost(outcome.instance, z),
        lambda z, cost: _agree(outcome, costs[z], cost),
    )
    if slip := constants.slip(costs):
        gives = f"{shown(slip.answer):.60} at {shown(slip.case):.60}"
        return on_a_slip(f"the objective gives {gives}", slip.cause)
    in_floats = any(isinstance(cost, float) for cost in costs.values())
    return Opinion("" if in_floats else constants.harmless_slip())


def _on_floats(objective: Custom, outcome: Outcome, z: Location, reported: Number) -> Opinion:
    instance, size = outcome.instance, to_float(max(reported, outcome.cost))
    if isinstance(reported, float) and _rounding_decides(objective, instance, z, reported, size):
        remark = f"rounding decides a threshold in the objective at {shown(z):.60}"
        return Opinion(remark, doubted=True)
    on_floats = partial(objective.cost_in, to_float, to_float, instance, z)
    try:
        cost = on_floats()
    except MechanismError as error:
        return without_floats(error)
    if _agree(outcome, reported, cost):
        return Opinion()
    gives = f"the objective gives {shown(cost):.60} at {shown(z):.60}"
    lookups, same = Lookups(objective.function), partial(_agree, outcome)
    at_a_tie = False
    for defaults in (tracked, to_float):  # it may take its defaults only as floats
        once = partial(objective.cost_in, tracked, defaults, instance, z)
        run = partial(lookups.run, once, instance)
        with contextlib.suppress(MechanismError):
            at_a_tie = meets_a_tie(run, same, reported, _scale(instance), while_quick(THOROUGH))
            break
    return on_a_difference(gives, missed_keys=lookups.misses_keys([on_floats]), at_a_tie=at_a_tie)


def _rounding_decides(
    objective: Custom, instance: Instance, z: Location, cost: float, size: float
) -> bool:
    """Whether a cost that used floats jumps when everything is shifted slightly, either way.

    A shift keeps the exact ties but rounds every number afresh. Small whole numbers and their
    halves are spared the test, since floats keep their ties.
    """
    places = [*sites_of(instance), *facilities_of(z)]
    if all(_is_short_binary(x) for place in places for x in exact_coordinates(place)):
        return False
    scale = to_float(max(map(absolute, places)))
    nudge, rng = 100 * precision_of(cost), Random(0)
    room, wrap = 100 * nudge * (size + scale), objective.setting.geometry.wrap

    def jumps(shift: Fraction) -> bool:
        def move(place: Position) -> Position:
            return wrap(place + shift)

        try:
            shifted = objective.cost(relocate(instance, move), each_facility(move, z))
        except MechanismError:  # as beyond the end of a domain
            return False
        return abs(shifted - cost) > room

    return all(
        any(jumps(Fraction(side * nudge * scale * rng.random())) for _ in while_quick(THOROUGH))
        for side in (1, -1)
    )


def _is_short_binary(x: Fraction) -> bool:
    """Whether floats hold it exactly, with digits to spare for arithmetic."""
    return x.denominator.bit_count() == 1 and x.numerator.bit_length() <= 24
