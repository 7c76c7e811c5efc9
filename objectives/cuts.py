"""The best way to cut the sites on a line into groups, when each group has a cost of its own."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from operator import add, itemgetter

from mechanisms.geometries.balance import Group, Pulls, balance_point, compare_groups
from mechanisms.points import Location, Number, location_of

_FEW_SITES = 30  # for which narrowing the cuts first saves no time

# The cost and the facility of sites i to j − 1, or None if they are too far apart to share one.
_Serve = Callable[[int, int], tuple[Number, Number] | None]


def least_sum(pulls: Pulls, power: Fraction | int, count: int) -> Location:
    """The facilities with the least sum of distances to the power, for more sites than those."""
    cuts = _any_cuts(len(pulls), count)
    if power == 1:
        return _best_cuts(cuts, _medians(pulls), add)[1]
    if power == 2 and not isinstance(pulls[0][0], float):
        return _best_cuts(cuts, _means(pulls), add)[1]
    if len(pulls) > _FEW_SITES:
        cuts = _possible_cuts(pulls, power, count)
        if count == 2:
            cut = _best_single_cut(pulls, power, cuts[0])
            cuts[0] = range(cut, cut + 1)
    return _best_cuts(cuts, _balanced(pulls, power, count), add)[1]


def least_radius(sites: list[Number], count: int) -> tuple[Number, Location]:
    """The least largest distance from a site to a facility, and those facilities."""

    def middle(i: int, j: int) -> tuple[Number, Number]:
        return (sites[j - 1] - sites[i]) / 2, (sites[i] + sites[j - 1]) / 2

    return _best_cuts(_any_cuts(len(sites), count), middle, max)


def _medians(pulls: Pulls) -> _Serve:
    mass = [0, *accumulate(w for _, w in pulls)]
    moment = [0, *accumulate(x * w for x, w in pulls)]
    twice = [2 * m for m in mass]

    def group(i: int, j: int) -> tuple[Number, Number]:
        m = bisect_left(twice, mass[i] + mass[j], i + 1, j) - 1
        z = pulls[m][0]
        left = z * (mass[m] - mass[i]) - (moment[m] - moment[i])
        return left + moment[j] - moment[m + 1] - z * (mass[j] - mass[m + 1]), z

    return group


def _means(pulls: Pulls) -> _Serve:
    """For Fractions only, since in floats the difference of these sums loses its digits."""
    mass, moment, square = ([0, *accumulate(w * x**k for x, w in pulls)] for k in range(3))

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


def _balanced(pulls: Pulls, power: Fraction | int, count: int) -> _Serve:
    # One end of a wider group would alone cost more than all agents do at the optimum of `max`.
    radius = least_radius([x for x, _ in pulls], count)[0]
    widest = 3 * radius * math.ceil(sum([w for _, w in pulls]) ** (1 / power))

    def group(i: int, j: int) -> tuple[_SumOfPowers, Number] | None:
        if pulls[j - 1][0] - pulls[i][0] > widest:
            return None
        agents = Group(pulls, power, i, j)
        return _SumOfPowers((agents,)), agents.centre

    return group


def _any_cuts(sites: int, count: int) -> list[range]:
    """For each group, the numbers of sites that it and the groups before it can have together."""
    return [*(range(k, sites - count + k + 1) for k in range(1, count)), range(sites, sites + 1)]


def _possible_cuts(pulls: Pulls, power: Fraction | int, count: int) -> list[range]:
    """`_any_cuts`, narrowed from both sides by Lloyd's method.

    An optimum's cuts lie halfway between its facilities, and no facility moves left when cuts move
    right. So cuts that are all left of an optimum's stay so in each round, and likewise right.
    """
    sites, cuts = [x for x, _ in pulls], _any_cuts(len(pulls), count)

    def halfway(ends: list[int], side: int) -> list[Number]:
        centres = [
            balance_point(pulls[i:j], power) + side * (sites[j - 1] - sites[i]) / 10**9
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


def _best_single_cut(pulls: Pulls, power: Fraction | int, cuts: range) -> int:
    """The rightmost of the best, by branch and bound.

    No cut from a to b costs less than leaving out the sites between those two.
    """
    group = cache(partial(Group, pulls, power))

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
    cuts: list[range], serve: _Serve, combine: Callable[[Number, Number], Number]
) -> tuple[Number, Location]:
    """A dynamic program. With more sites the last cut never moves left, which allows halving."""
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
            cut = rightmost
            if options:  # if there is none, there is none for more sites either
                total, cut, z = min(options, key=itemgetter(0))
                best[j] = total, [*before[cut][1], z]
                work += [(j + 1, high, cut, rightmost)] * (j < high)
            work += [(low, j - 1, leftmost, cut)] * (low < j)
    total, facilities = best[cuts[-1][0]]
    return total, location_of(facilities)
