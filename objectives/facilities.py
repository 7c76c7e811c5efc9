"""The optimum of a built-in objective for several facilities that may stand anywhere.

Without listed sites, several facilities stand on the line only. There the agents who share a
nearest facility are neighbours, so an optimum is a way to cut the sorted sites into groups.
"""

import math
from bisect import bisect_left
from functools import partial
from itertools import combinations, pairwise
from typing import cast

from mechanisms.errors import TooLarge
from mechanisms.geometries.aggregation import Costs, line_weights, merged
from mechanisms.geometries.balance import Group, compare_groups
from mechanisms.geometries.convex import Slope, Vector, lowest_vertex, tangent_at
from mechanisms.instance import Instance, is_exact, sites_of
from mechanisms.points import Location, Number, facilities_of, location_of
from objectives.cuts import least_radius, least_sum

MOST_TANGENTS = 200_000


def best_facilities(costs: Costs, instance: Instance, count: int) -> Location:
    """The best places for `count` facilities anywhere on the line."""
    sites = cast("list[Number]", sites_of(instance))
    if len(sites) <= count:
        return location_of([*sites, *sites[-1:] * (count - len(sites))])
    if costs.across == costs.within == "max":
        return least_radius(sites, count)[1]
    if "max" in (costs.across, costs.within):
        return _over_all_cuts(costs, instance, sites, count)
    return least_sum(merged(line_weights(costs, instance)), costs.power, count)


def facilities_beside(costs: Costs, instance: Instance, z: Location, found: Location) -> Location:
    """For `lp(p)`: the optimum that groups the agents as z does, or `found` if there is none."""
    sites = merged(line_weights(costs, instance))

    def groups(facilities: Location) -> list[Group]:
        ends = [bisect_left(sites, ((a + b) / 2,)) for a, b in pairwise(facilities_of(facilities))]
        slices = pairwise([0, *ends, len(sites)])
        return [Group(sites, costs.power, i, j) for i, j in slices if i < j]

    near = groups(z)
    if len(near) < len(facilities_of(z)) or (
        is_exact(instance) and compare_groups(near, groups(found)) > 0
    ):
        return found
    return location_of(group.centre for group in near)


def _over_all_cuts(costs: Costs, instance: Instance, sites: list[Number], count: int) -> Location:
    """For an objective that mixes sums and maxima, whose districts tie the groups together.

    For given cuts the cost is convex in the facilities, so each way to cut is solved in turn.
    """
    if math.comb(len(sites) - 1, count - 1) * 4**count > MOST_TANGENTS:
        raise TooLarge(
            f"{count} facilities among {len(sites):,} different positions are too many for an "
            "exact optimum of an objective that mixes sums and maxima; use fewer of either"
        )
    units = [[int(i == j) for j in range(count)] for i in range(count)]

    def slope(ends: list[Number], x: Number, z: Vector) -> tuple[Number, Vector]:
        """Of the distance to the facility of x's group. `ends` has each group's last site."""
        i = bisect_left(ends, x)
        return (z[i] - x, units[i]) if z[i] >= x else (x - z[i], [-u for u in units[i]])

    optima = []
    for cuts in combinations(range(1, len(sites)), count - 1):
        ranges = [(sites[i], sites[j - 1]) for i, j in pairwise([0, *cuts, len(sites)])]
        serving = cast(Slope, partial(slope, [end for _, end in ranges]))
        optima.append(lowest_vertex(partial(tangent_at, costs, instance, serving), ranges))
    return location_of(min(optima, key=lambda found: found.cost).point)
