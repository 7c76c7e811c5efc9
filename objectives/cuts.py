"""The best way to cut the sorted sites of a line into groups, with one facility for each.

This is the optimum for several facilities where each group has a cost of its own, as under `sum`,
`max` and `lp(p)`. A cut is given by the number of sites to its left.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from operator import add, itemgetter
from typing import TypeAlias, TypeVar

from mechanisms.geometries.aggregation import WeightedSites
from mechanisms.geometries.balance import Group, balance_point, compare_groups
from mechanisms.points import Location, Number, location_of

_FEW_SITES = 30  # for which narrowing the cuts first saves no time

_Cost = TypeVar("_Cost", Number, "_SumOfPowers")
# The cost and the facility of sites i to j − 1, or None if they are too far apart to share one.
_Serve: TypeAlias = Callable[[int, int], tuple[_Cost, Number] | None]


def least_sum(weighted: WeightedSites, power: Fraction | int, count: int) -> Location:
    """The facilities with the least sum of distances to the power, for over `count` sites."""
    cuts = _any_cuts(len(weighted), count)
    if power == 1:
        return _best_cuts(cuts, _medians(weighted), add)[1]
    if power == 2 and not isinstance(weighted[0][0], float):
        return _best_cuts(cuts, _means(weighted), add)[1]
    if len(weighted) > _FEW_SITES:
        cuts = _possible_cuts(weighted, power, count)
        if count == 2:
            cut = _best_single_cut(weighted, power, cuts[0])
            cuts[0] = range(cut, cut + 1)
    return _best_cuts(cuts, _balanced(weighted, power, count), add)[1]


def least_radius(sites: list[Number], count: int) -> tuple[Number, Location]:
    """The least largest distance from a site to a facility, and those facilities."""

    def middle(i: int, j: int) -> tuple[Number, Number]:
        return (sites[j - 1] - sites[i]) / 2, (sites[i] + sites[j - 1]) / 2

    return _best_cuts(_any_cuts(len(sites), count), middle, max)


def _medians(weighted: WeightedSites) -> _Serve[Number]:
    """Serves each group from its weighted median, whose cost running sums give."""
    mass = [0, *accumulate(w for _, w in weighted)]
    moment = [0, *accumulate(x * w for x, w in weighted)]
    twice = [2 * m for m in mass]

    def group(i: int, j: int) -> tuple[Number, Number]:
        m = bisect_left(twice, mass[i] + mass[j], i + 1, j) - 1
        z = weighted[m][0]
        left = z * (mass[m] - mass[i]) - (moment[m] - moment[i])
        return left + moment[j] - moment[m + 1] - z * (mass[j] - mass[m + 1]), z

    return group


def _means(weighted: WeightedSites) -> _Serve[Number]:
    """Serves each group from its mean. In floats, the difference of sums would lose its digits."""
    mass, moment, square = ([0, *accumulate(w * x**k for x, w in weighted)] for k in range(3))

    def group(i: int, j: int) -> tuple[Number, Number]:
        total = moment[j] - moment[i]
        mean = total / (mass[j] - mass[i])
        return square[j] - square[i] - total * mean, mean

    return group


@dataclass(frozen=True)
class _SumOfPowers:
    """A cost that is kept as its groups, since a float would lose the small ones in the large."""

    groups: tuple[Group, ...]

    def __add__(self, other: "_SumOfPowers") -> "_SumOfPowers":
        return _SumOfPowers(self.groups + other.groups)

    def __lt__(self, other: "_SumOfPowers") -> bool:
        return compare_groups(self.groups, other.groups) < 0


def _balanced(weighted: WeightedSites, power: Fraction | int, count: int) -> _Serve[_SumOfPowers]:
    """Serves each group from its balance point."""
    # One end of a wider group would alone cost more than all agents do at the optimum of `max`.
    radius = least_radius([x for x, _ in weighted], count)[0]
    widest = 3 * radius * math.ceil(sum([w for _, w in weighted]) ** (1 / power))

    def group(i: int, j: int) -> tuple[_SumOfPowers, Number] | None:
        if weighted[j - 1][0] - weighted[i][0] > widest:
            return None
        agents = Group(weighted, power, i, j)
        return _SumOfPowers((agents,)), agents.centre

    return group


def _any_cuts(sites: int, count: int) -> list[range]:
    """For each group, the numbers of sites that it and the groups before it can have together."""
    return [*(range(k, sites - count + k + 1) for k in range(1, count)), range(sites, sites + 1)]


def _possible_cuts(weighted: WeightedSites, power: Fraction | int, count: int) -> list[range]:
    """`_any_cuts`, narrowed from both sides by Lloyd's method.

    An optimum's cuts lie halfway between its facilities, and no facility moves left when cuts move
    right. So cuts that are all left of an optimum's stay so in each round, and likewise right.
    """
    sites, cuts = [x for x, _ in weighted], _any_cuts(len(weighted), count)

    def halfway(ends: list[int], side: int) -> list[Number]:
        centres = [
            balance_point(weighted[i:j], power) + side * (sites[j - 1] - sites[i]) / 10**9
            for i, j in pairwise([0, *ends])
        ]
        return [(a + b) / 2 for a, b in pairwise(centres)]

    low, high = [cut[0] for cut in cuts], [cut[-1] for cut in cuts]
    for _ in sites:
        before = [*low, *high]
        for k, x in enumerate(halfway(low, -1)):
            low[k] = max(low[k], bisect_left(sites, x), low[k - 1] + 1 if k else 1)
        for k, x in reversed(list(enumerate(halfway(high, 1)))):
            high[k] = min(high[k], bisect_right(sites, x), high[k + 1] - 1)
        if before == [*low, *high]:
            break
    return [range(a, b + 1) for a, b in zip(low, high)]


def _best_single_cut(weighted: WeightedSites, power: Fraction | int, cuts: range) -> int:
    """The rightmost of the best, by branch and bound.

    No cut from a to b costs less than leaving out the sites between those two.
    """
    group = cache(partial(Group, weighted, power))

    def bounded(a: int, b: int) -> tuple[_SumOfPowers, int, int]:
        return _SumOfPowers((group(0, a), group(b, None))), a, b

    work = [bounded(cuts[0], cuts[-1])]
    best: list[tuple[_SumOfPowers, int]] = []
    while work and not (best and best[0][0] < work[0][0]):
        cost, a, b = heappop(work)
        if a == b:
            best.append((cost, a))
        else:
            heappush(work, bounded(a, (a + b) // 2))
            heappush(work, bounded((a + b) // 2 + 1, b))
    return max([cut for _, cut in best])


def _best_cuts(
    cuts: list[range], serve: _Serve[_Cost], combine: Callable[[_Cost, _Cost], _Cost]
) -> tuple[_Cost, Location]:
    """The least cost and its facilities, by a dynamic program that adds one group at a time.

    `best[j]` is the best way to serve the first j sites with the groups so far. As j grows, its
    last cut never moves left. So the cut for a middle j limits the cuts on both sides of it.
    """
    before: dict[int, tuple[_Cost, list[Number]]]
    best = {j: (first[0], [first[1]]) for j in cuts[0] if (first := serve(0, j))}
    for ends in cuts[1:]:
        before, best = best, {}
        work = [(ends[0], ends[-1], min(before), max(before))]
        while work:
            low, high, leftmost, rightmost = work.pop()
            j = (low + high) // 2
            options = [
                (combine(before[i][0], last[0]), i, last[1])
                for i in range(min(rightmost, j - 1), leftmost - 1, -1)
                if (last := serve(i, j))
            ]
            cut: int = rightmost
            if options:  # if there is none, there is none for more sites either
                total, cut, z = min(options, key=itemgetter(0))
                best[j] = total, [*before[cut][1], z]
                work += [(j + 1, high, cut, rightmost)] * (j < high)
            work += [(low, j - 1, leftmost, cut)] * (low < j)
    total, facilities = best[cuts[-1][0]]
    return total, location_of(facilities)
