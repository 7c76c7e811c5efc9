"""The second opinion on the costs of the user's own objective: the same costs on plain floats."""

from mechanisms.calling.exact import exact, hashing_as_floats
from mechanisms.calling.parameters import Convert
from mechanisms.digits import shown
from mechanisms.errors import MechanismError
from mechanisms.instance import magnitude
from mechanisms.numbers import to_float
from mechanisms.opinions.opinion import Opinion, on_a_difference
from mechanisms.opinions.ties import tracked, tracking
from mechanisms.points import Location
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
    reported, scale = objective.cost(outcome.whole, z), to_float(magnitude(outcome.whole)) or 1.0
    share = max(1e-9, float(outcome.tolerance))
    room = share * to_float(max(reported, outcome.cost)) + 1e-11 * scale

    def if_different(number: Convert) -> str:
        try:
            cost = objective.cost_in(number, outcome.whole, z)
        except MechanismError:  # it may take only floats, or only Fractions
            return ""
        differs = abs(to_float(cost) - to_float(reported)) > room
        return f"the objective gives {shown(cost):.60} at {shown(z):.60}" * differs

    with hashing_as_floats():
        by_hashes = if_different(exact)
    by_floats = if_different(to_float)
    if not (by_floats or by_hashes):
        return Opinion()
    with tracking(scale) as ties:
        if_different(tracked)
    return on_a_difference(by_floats, by_hashes, ties)
