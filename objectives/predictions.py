"""How far a prediction is from an optimum, and the nearest prediction that a setting allows.

Its error is its distance from the nearest optimum, divided by the optimal cost. With several
facilities, the distance is the largest between corresponding ones. Where the setting sorts a
prediction, an optimum that costs more when sorted keeps its own order. Under capacities only the
positions are predicted. A maximised objective has no cost, so its error is 0 or else infinite.
"""

import math
from fractions import Fraction
from itertools import permutations

from mechanisms.calling.allowed import allowed_among
from mechanisms.instance import Instance, is_exact
from mechanisms.intervals import rounded
from mechanisms.numbers import simplest_between
from mechanisms.points import (
    Location,
    Number,
    Position,
    as_fraction,
    facilities_of,
    location_of,
    with_facilities,
)
from mechanisms.setting import Setting
from objectives.local_search import domain_corners, moved, swaps
from objectives.objective import Objective
from objectives.outcome import LOOSE_PREDICTION
from objectives.prediction_order import (
    ascending_ranges,
    is_ascending,
    order_refusal,
    sorted_if_optimal,
)
from objectives.standard import Standard

MOST_CORNERS = 64
_MOST_PAIRED = 5


def prediction_error(objective: Objective, instance: Instance) -> Fraction | float:
    """The error on an exact instance. Where costs are irrational, a close bound from above."""
    optimum, lowest = _nearest_optimum(objective, instance)
    distance = max(_distances(objective, instance, optimum))
    if not lowest or objective.setting.measure.maximised:
        return math.inf if distance else Fraction(0)
    error = Fraction(distance) / Fraction(lowest)
    return error if objective.rational else rounded(error, 10, up=True)


def reported_error(objective: Objective, instance: Instance) -> Fraction | float | None:
    """The error for a result. There is none off the optimum of a maximised objective."""
    if not objective.setting.has_prediction:
        return None
    error = prediction_error(objective, instance)
    return None if error and objective.setting.measure.maximised else error


def with_allowed_prediction(objective: Objective, instance: Instance) -> Instance:
    """The instance with its prediction drawn toward an optimum, as far as the setting asks.

    Raises InputError if the optimum is in an order that no allowed prediction comes near.
    """
    setting, geometry = objective.setting, objective.setting.geometry
    if len(instance.prediction) > 1:
        instance = instance.with_prediction(setting.predicted(instance.prediction))
    if not setting.limits_error:
        return instance
    assert setting.prediction is not None
    optimum, lowest = _nearest_optimum(objective, instance)
    exact = is_exact(instance)
    allowed = setting.prediction * Fraction(lowest) if exact else float(setting.prediction) * lowest
    if setting.sorts_prediction and geometry.ordered and not is_ascending(optimum):
        # Where the optimum is only close, so is the order of two facilities that nearly meet.
        loose = objective.numerical and not setting.answers.most_sites
        slack = (LOOSE_PREDICTION * lowest if exact else math.inf) if loose else 0
        ranges = ascending_ranges(optimum, allowed)
        if all(low - high <= slack for low, high in ranges):
            pairs = zip(instance.prediction, ranges)
            return instance.with_prediction(sorted(min(max(p, a), b) for p, (a, b) in pairs))
        optimum, _ = _nearest_optimum(objective, instance, ascending=True)
        if not is_ascending(optimum):
            raise order_refusal(objective, instance, optimum)
    places = _pairs(setting, instance, optimum)

    def drawn(p: Position, o: Position, distance: Number) -> Position:
        if distance <= allowed:
            return p
        share = allowed / distance
        if exact and not objective.rational:
            most = as_fraction(share)
            share = simplest_between(most * (1 - Fraction(1, 10**11)), most)
        return geometry.wrap(o + geometry.offset(o, p) * share)

    distances = _distances(objective, instance, optimum)
    sites = [drawn(p, o, d) for (p, o), d in zip(places, distances)]
    return instance.with_prediction(setting.predicted(sites))


def _pairs(
    setting: Setting, instance: Instance, optimum: Location
) -> list[tuple[Position, Position]]:
    """Each predicted facility, with the one of the optimum that it stands for.

    Off the line, sorting does not pair them best, so a few that are alike are tried in any order.
    """
    predicted, places, geometry = instance.prediction, facilities_of(optimum), setting.geometry
    if 1 < len(places) <= _MOST_PAIRED and setting.sorts_prediction and not geometry.ordered:
        apart = {(p, o): geometry.remoteness(p, o) for p in predicted for o in places}
        places = min(
            permutations(places), key=lambda row: max(map(apart.__getitem__, zip(predicted, row)))
        )
    return list(zip(predicted, places))


def _distances(objective: Objective, instance: Instance, optimum: Location) -> list[Number]:
    """From each predicted facility to the optimum's, rounded up where that is irrational."""
    geometry = objective.setting.geometry
    pairs = _pairs(objective.setting, instance, optimum)
    if is_exact(instance):
        return [geometry.distance_between(p, o)[1] for p, o in pairs]
    return [geometry.distance(p, o) for p, o in pairs]


def _nearest_optimum(
    objective: Objective, instance: Instance, ascending: bool = False
) -> tuple[Location, Number]:
    """The optimum nearest to the prediction among `_possible_optima`, and the optimal cost.

    With `ascending`, any optimum in ascending order goes before one that is not.
    """
    setting, exact = objective.setting, is_exact(instance)
    optimum, lowest = objective.optimum(instance)
    if setting.sorts_prediction:
        optimum = sorted_if_optimal(objective, instance, optimum, lowest)
    slack, found = 1e-13 if isinstance(lowest, float) else 0, optimum
    far = max(_distances(objective, instance, optimum))
    if ascending and not is_ascending(optimum):
        far = math.inf
    for z in _possible_optima(setting, instance, found):
        if max(_distances(objective, instance, z)) >= far:
            continue
        if isinstance(objective, Standard) and not objective.rational:
            z = objective.optimum_beside(instance, z, found, lowest)
        elif setting.measure.sign * (objective.cost(instance, z) - lowest) > slack * lowest:
            continue
        if (near := max(_distances(objective, instance, z))) < far:
            optimum, far = z, near
    return optimum, objective.cost_between(instance, optimum)[0] if exact else lowest


def _possible_optima(setting: Setting, instance: Instance, optimum: Location) -> list[Location]:
    """Allowed answers that may tie with the optimum.

    Unless all choices are listed, these are the prediction, and the optimum with one facility on
    another site or corner, or with two swapped.
    """
    predicted, answers = instance.prediction, setting.answers
    sites = answers.sites(instance)
    if sites and setting.sorts_prediction and not answers.constrained:
        choices = answers.choices(instance) + answers.shared_choices(instance)
        if setting.count > 1:  # the nearest sites, in case the shared ones were too many to list
            choices.append(location_of(setting.geometry.nearest(p, sites) for p in predicted))
        return choices
    places = sites or _corners(setting, instance)
    places = places if len(places) <= MOST_CORNERS or (sites and setting.count == 1) else []
    nearest = [setting.geometry.nearest(p, sites) for p in predicted] if sites else predicted
    rivals = [with_facilities(optimum, nearest)]
    rivals += [moved(optimum, i, x) for i in range(setting.count) for x in places]
    if setting.sorts_prediction:
        rivals = [location_of(facilities_of(z)) for z in rivals]
    else:
        rivals += swaps(optimum)
    inside = [z for z in rivals if all(map(setting.in_domain, facilities_of(z)))]
    return allowed_among(setting, instance, inside) if answers.constrained else inside


def _corners(setting: Setting, instance: Instance) -> list[Position]:
    """Those of the costs, and of a domain that binds the facilities."""
    outer = domain_corners(setting, is_exact(instance))
    return [*setting.geometry.corners(instance.without_marks), *outer]
