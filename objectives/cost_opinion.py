"""The second opinion on the costs of the user's own objective: the same costs on plain floats."""

import contextlib
from fractions import Fraction
from random import Random

from mechanisms.calling.lookups import Lookups
from mechanisms.calling.steadiness import THOROUGH
from mechanisms.digits import shown
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance, magnitude, relocate, sites_of
from mechanisms.numbers import precision_of, to_float
from mechanisms.opinions.opinion import Opinion, on_a_difference, without_floats
from mechanisms.opinions.runs import while_quick
from mechanisms.opinions.ties import tracked, tracking
from mechanisms.points import Location, Position, coordinates, each_facility, facilities_of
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
    opinions = [_opinion_at(objective, outcome, z) for z in dict.fromkeys(places)]
    return max(opinions, key=lambda opinion: (opinion.doubted, bool(opinion.remark)))


def _opinion_at(objective: Custom, outcome: Outcome, z: Location) -> Opinion:
    instance, scale = outcome.whole, to_float(magnitude(outcome.whole)) or 1.0
    reported = objective.cost(instance, z)
    size = to_float(max(reported, outcome.cost))
    if isinstance(reported, float) and _rounding_decides(objective, instance, z, reported, size):
        return Opinion(f"rounding decides a threshold in the objective at {shown(z):.60}", True)
    try:
        cost = objective.cost_in(to_float, instance, z)
    except MechanismError as error:
        return without_floats(error)
    room = max(1e-9, float(outcome.tolerance)) * size + 1e-11 * scale
    if abs(to_float(cost) - to_float(reported)) <= room:
        return Opinion()
    with tracking(scale) as ties, contextlib.suppress(MechanismError):
        Lookups().run(lambda: objective.cost_in(tracked, instance, z), instance)
    return on_a_difference(f"the objective gives {shown(cost):.60} at {shown(z):.60}", ties.found)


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
