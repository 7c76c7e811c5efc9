"""Which exact method, if any, finds a built-in objective's optimum for a cost that is ours.

The user's own cost or test of feasibility has none, beyond comparing all answers on listed sites.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement
from typing import NamedTuple

from mechanisms.geometries.aggregation import Aggregate, mixes_sum_and_max
from mechanisms.instance import Instance, is_exact, sites_of, sizes_of
from mechanisms.parts.agent_costs import NAMED_COSTS, NEAREST, NamedCost
from mechanisms.parts.allowed_answers import MOST_SUBSETS, AllowedAnswers, OnAgents
from mechanisms.points import Location, Position, facilities_of
from mechanisms.setting import Setting
from objectives.approvals import lowest_point, medians, middles
from objectives.bends import bends
from objectives.capacities import best_blocks, is_quick
from objectives.facilities import MOST_TANGENTS
from objectives.local_search import domain_corners
from objectives.on_sites import is_affordable
from objectives.standard import Standard
from objectives.totals import as_districts, is_total

_OPPOSITE: dict[Aggregate, Aggregate] = {"min": "max", "max": "min", "sum": "sum", "avg": "avg"}
_MOST_CORNERS = 256  # of the domain, for all to be compared
_MOST_CONVEX = 3  # facilities, for which cutting planes are quick


class Method(NamedTuple):
    """Lists allowed answers of which one is an optimum, on the instances that it `covers`.

    It may leave out floats, for which a rough answer is enough and takes less time.
    """

    answers: Callable[[Instance], list[Location]]
    covers: Callable[[Instance], bool] = lambda _: True


def methods_for(totals: Standard) -> list[Method]:
    """Those that suit the objective in its setting, the quickest first."""
    setting, cost = totals.setting, totals.setting.agent_cost
    if setting.answers.feasible or not (cost == NEAREST or isinstance(cost, NamedCost)):
        return []
    if cost == NAMED_COSTS["obnoxious"]:
        methods = [_far_away(totals)]
    elif isinstance(cost, NamedCost) and cost.approved_only:
        anywhere = setting.geometry.ordered and not setting.answers.most_sites
        methods = [_by_approval(totals, cost) if anywhere and totals.power == 1 else None]
    else:
        alone = setting.answers.standing == 1
        methods = [_by_distance(totals), _at_bends(totals) if alone else None]
    return [method for method in methods if method]


def _by_distance(totals: Standard) -> Method | None:
    """For the distance to the nearest facility, and for closeness, which falls as that grows."""
    setting, across, within = totals.setting, totals.across, totals.within
    if closeness := setting.agent_cost != NEAREST:
        across, within = _OPPOSITE[across], _OPPOSITE[within]
    on_arc = setting.geometry.span and setting.answers.domain
    if "min" in (across, within) or on_arc or (closeness and totals.power != 1):
        return None
    count = setting.answers.standing
    answers = replace(setting.answers, facilities=count, build=None, domain=None)
    if on_agents := isinstance(answers, OnAgents):  # medians are on agents anyway
        answers = AllowedAnswers(facilities=count)
    plain = replace(
        totals, across=across, within=within, setting=Setting(setting.geometry, answers=answers)
    )
    if setting.answers.capacities:
        return _under_capacities(totals, plain)
    geometry = setting.geometry
    has_medians = geometry.ordered or (geometry.dimension == 1 and count == 1)
    if on_agents and not (is_total(plain) and has_medians):
        return None

    def optimum(instance: Instance) -> list[Location]:
        z = plain.optimum(as_districts(totals, instance))[0]
        return setting.answers.with_positions(list(map(setting.confined, facilities_of(z))))[:1]

    def covers(instance: Instance) -> bool:
        if closeness and (across, within) == ("max", "sum") and not _equal_groups(totals, instance):
            return False
        if answers.most_sites:
            return math.comb(len(answers.sites(instance)), count) <= MOST_SUBSETS
        if on_agents:
            return len(sites_of(instance.without_marks)) >= count
        cuts = math.comb(len(instance.clusters) - 1, count - 1) * 4**count
        return not mixes_sum_and_max(plain) or cuts <= (MOST_TANGENTS if is_exact(instance) else 99)

    return Method(optimum, covers)


def _equal_groups(totals: Standard, instance: Instance) -> bool:
    return len(set(sizes_of(as_districts(totals, instance)))) == 1


def _under_capacities(totals: Standard, plain: Standard) -> Method | None:
    answers, largest = totals.setting.answers, plain.across == plain.within == "max"
    if answers.most_sites or not (largest or is_total(plain)):
        return None

    def covers(instance: Instance) -> bool:
        same_weights = plain.within != "avg" or _equal_groups(totals, instance)
        return same_weights and is_quick(answers, instance)

    return Method(lambda instance: [best_blocks(answers, instance, largest)], covers)


def _at_bends(totals: Standard) -> Method | None:
    setting = totals.setting
    if setting.geometry.dimension > 1 or totals.power != 1:
        return None
    if setting.answers.most_sites or setting.answers.capacities:
        return None
    return Method(partial(bends, totals), lambda i: is_affordable(i, 2 * len(i.clusters)))


def _far_away(totals: Standard) -> Method | None:
    """No agent loses if all facilities join the first, so only such answers are listed."""
    setting, answers = totals.setting, totals.setting.answers
    if answers.capacities or (answers.most_sites and not setting.has_candidates):
        return None
    convex = "min" not in (totals.across, totals.within) and not setting.geometry.span
    if not (convex or setting.has_candidates):
        return _at_bends(totals)
    if 2**setting.geometry.dimension > _MOST_CORNERS and not setting.has_candidates:
        return None

    def together(instance: Instance) -> list[Location]:
        places = instance.candidates or domain_corners(setting, is_exact(instance), _MOST_CORNERS)
        return [answers.with_positions([x] * answers.standing)[0] for x in places]

    return Method(together)


def _by_approval(totals: Standard, cost: NamedCost) -> Method | None:
    total, largest = is_total(totals), totals.across == totals.within == "max"
    if cost.combine is sum and total:
        return Method(partial(medians, totals))
    if cost.combine is max and largest:
        return Method(partial(middles, totals))
    if cost.combine is min:
        return _on_places(totals.setting.answers, largest) if total or largest else None
    if cost.from_one or "min" in (totals.across, totals.within):
        return None
    if totals.setting.count > _MOST_CONVEX:
        return None
    return Method(
        partial(lowest_point, totals, cost.combine is max),
        lambda instance: is_exact(instance) and is_affordable(instance, 12**totals.setting.count),
    )


def _on_places(answers: AllowedAnswers, largest: bool) -> Method:
    """Each facility is best at the median of those who use it, or at the middle of two of them."""

    def listed(instance: Instance) -> list[Location]:
        places: list[Position] = sites_of(instance.without_marks)
        if largest:
            places = sorted({(a + b) / 2 for a, b in combinations_with_replacement(places, 2)})
        return list(answers.on_places(places))

    def covers(instance: Instance) -> bool:
        sites = len(sites_of(instance.without_marks))
        return is_affordable(instance, answers.ways(math.comb(sites + 1, 2) if largest else sites))

    return Method(listed, covers)
