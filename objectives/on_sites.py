"""The best allowed answer where facilities stand on candidates or on agents.

If the answers are few, all are compared. Otherwise facilities are moved one at a time, which may
miss the optimum.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import partial
from heapq import nsmallest

from mechanisms.calling.allowed import assigned_in_order, first_allowed
from mechanisms.calling.model_functions import feasibility
from mechanisms.geometries.geometry import Geometry
from mechanisms.instance import Instance, in_floats, is_exact, sites_of
from mechanisms.points import Location, Number, Position, each_facility, facilities_of, rough
from mechanisms.setting import Setting
from objectives.comparison import BlackBox, Comparison
from objectives.descent import descend
from objectives.local_search import spaced, usual_optima

# The answers times the clusters, for all answers to be compared. Floats only guide a search.
MOST_COSTS, _QUICK_COSTS = 200_000, 300
_QUICK_SITES, _THOROUGH_SITES = 6, 100


def is_affordable(instance: Instance, answers: int) -> bool:
    """Whether so many answers are few enough to be compared on the instance."""
    return answers * len(instance.clusters) <= (MOST_COSTS if is_exact(instance) else _QUICK_COSTS)


def compares_all(setting: Setting, instance: Instance) -> bool:
    """Whether the instance has listed sites, and few enough for all positions to be compared."""
    answers, sites = setting.answers, len(setting.answers.sites(instance))
    assigning = answers.standing**2 if answers.capacities else 1  # its work, for each answer
    return bool(sites) and is_affordable(instance, answers.ways(sites) * assigning)


def is_certain(objective: BlackBox, instance: Instance) -> bool:
    """Whether the user's code rounds on none of the answers on an exact instance's listed sites.

    Otherwise rounding may decide a threshold, and so which answer is the best. If a function is
    known by name alone, nothing is asked.
    """
    setting, answers = objective.setting, objective.setting.answers
    if not all(code.function for code in setting.own_functions):
        return True
    listed = list(answers.on_places(answers.sites(instance)))
    if answers.feasible:
        listed = [z for z in listed if not answers.objection(instance, z)]
        if feasibility(setting, instance, listed)[1]:
            return False
    comparison = Comparison(objective, instance)
    losses = comparison.losses(comparison.completed(listed))
    return not any(isinstance(loss, float) and loss != math.inf for loss in losses)


def best_on_sites(
    objective: BlackBox, instance: Instance, hints: Sequence[Location] = ()
) -> tuple[Location, Number]:
    """A tie goes to a sorted answer. `hints` are answers to start from, if there are too many."""
    setting, exact = objective.setting, is_exact(instance)
    sites, comparison = setting.answers.sites(instance), Comparison(objective, instance)
    if compares_all(setting, instance):
        answers = list(setting.answers.on_places(sites))
        if exact:
            answers.sort(key=lambda z: list(facilities_of(z)) != sorted(facilities_of(z)))
        if setting.answers.capacities and setting.answers.feasible:  # the best may be infeasible
            answers += assigned_in_order(setting.answers.capacities, instance, answers)
        return comparison.found(comparison.best([*answers, *hints]))
    if not exact:
        return comparison.found(_searched(comparison, hints, _QUICK_SITES))
    floats = Comparison(objective, in_floats(instance))
    rough_hints = [each_facility(rough, z) for z in hints]
    found = [_searched(floats, rough_hints, most) for most in (_QUICK_SITES, _THOROUGH_SITES)]
    site_of: dict[Position, Position] = {rough(x): x for x in sites}
    answers = [each_facility(site_of.__getitem__, z) for z in found]
    return comparison.found(_or_any_allowed(comparison, [*answers, *hints]))


def _or_any_allowed(comparison: Comparison, answers: Sequence[Location]) -> Location:
    """The best of these answers or, if none is allowed, the first other one that is."""
    if comparison.allows(z := comparison.best(answers)):
        return z
    return comparison.best([z, *first_allowed(comparison.setting, comparison.instance)])


def _searched(comparison: Comparison, hints: Sequence[Location], most: int) -> Location:
    """On floats, among about twice `most` of the sites and then among the best one's neighbours."""
    setting, instance = comparison.setting, comparison.instance
    answers, sites = setting.answers, setting.answers.sites(instance)
    agents = spaced(sites_of(instance.without_marks), most)
    beside = partial(_beside, setting.geometry, sites)
    places = sorted({*spaced(sites, most), *(x for a in agents for x in beside(a, 1))})
    usual = [
        [setting.geometry.nearest(x, beside(x, 1)) for x in facilities_of(z)]
        for z in (() if setting.geometry.opaque else usual_optima(setting, instance))
    ]
    rows = [*usual, spaced(sites, answers.standing)] if answers.standing > 1 else usual
    rows = rows or [list(sites[:1])]
    starts = [
        z for row in rows if len(row) == answers.standing for z in answers.with_positions(row)
    ]
    z = _or_any_allowed(comparison, [*starts, *hints])
    rounds = 1 if most == _QUICK_SITES else 6
    for _ in range(rounds):
        z = descend(comparison, z, places, rounds)
        if len(places) < len(sites):
            near = [x for y in facilities_of(z) for x in beside(y, most // 2)]
            before, z = z, descend(comparison, z, near, 1)
            if z != before:
                continue
        break
    return z


def _beside(
    geometry: Geometry, sites: Sequence[Position], x: Position, count: int
) -> Sequence[Position]:
    """So many sites on each side of x, or among points twice as many of the nearest."""
    if geometry.dimension > 1:
        return nsmallest(2 * count, sites, key=partial(geometry.distance, x))
    i = bisect_left(sites, x)
    return sites[max(0, i - count) : i + count]
