"""Exact costs of many locations on the line or the circle, each without a pass over the agents.

A lottery can have as many outcomes as there are agents. So the agents are sorted and summed once,
and each outcome's cost then takes a few binary searches.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from mechanisms.geometries.aggregation import Costs, WeightedSites, line_weights, weighted_districts
from mechanisms.instance import Cluster, Instance
from mechanisms.points import Number, as_number

Total = Callable[[Sequence[Number]], Number]  # from the facilities, in order along a line


def total_for(costs: Costs, agents: Instance, one_facility: bool) -> Total:
    """The cost before its root is taken, for an exact instance and a whole power.

    An objective that mixes sums and maxima repeats the binary searches for each kind of district,
    unless there is only `one_facility` on the line.
    """
    across, within, power = costs.across, costs.within, int(costs.power)
    divisor = Fraction(sum([kind.copies for kind in agents.kinds]) if across == "avg" else 1)
    if across == within == "max":
        return _largest(agents.clusters)
    if "max" not in (across, within):
        summed = _summed(line_weights(costs, agents), power)
        return lambda facilities: summed(facilities) / divisor
    districts = weighted_districts(costs, agents)
    if across == "max":
        weighted = [[(as_number(c.position), w * c.count) for c in d] for w, d in districts]
        if one_facility:
            return _upper_envelope(weighted)
        sums = [_summed(sites, power) for sites in weighted]
        return lambda facilities: max([own(facilities) for own in sums])
    if one_facility:  # a district's largest distance is |midpoint − z| + radius
        ends = [(as_number(min(d).position), as_number(max(d).position), w) for w, d in districts]
        to_midpoints = _summed([((a + b) / 2, w) for a, b, w in ends], power)
        radii = sum([(b - a) / 2 * w for a, b, w in ends])
        return lambda facilities: (to_midpoints(facilities) + radii) / divisor
    maxima = [(w, _largest(clusters)) for w, clusters in districts]
    return lambda facilities: sum([w * own(facilities) for w, own in maxima]) / divisor


def _served(sites: list[Number], facilities: Sequence[Number]) -> list[tuple[Number, int, int]]:
    """Each facility that is the nearest to some sites, and the slice of those."""
    cuts = [0, *(bisect_left(sites, (a + b) / 2) for a, b in pairwise(facilities)), len(sites)]
    return [(z, i, j) for z, (i, j) in zip(facilities, pairwise(cuts)) if i < j]


def _largest(clusters: Iterable[Cluster]) -> Total:
    sites = sorted([as_number(cluster.position) for cluster in clusters])
    return lambda facilities: max(
        [max(z - sites[i], sites[j - 1] - z) for z, i, j in _served(sites, facilities)]
    )


def _upper_envelope(districts: list[WeightedSites]) -> Total:
    """The largest district total. Each total is convex, so it is the highest of its own lines."""
    heights: dict[Number, Number] = {}  # for each slope, the highest line's value at 0
    for weighted in districts:
        slope, height = -sum([w for _, w in weighted]), sum([x * w for x, w in weighted])
        for x, w in [(0, 0), *sorted(weighted)]:
            slope, height = slope + 2 * w, height - 2 * x * w
            heights[slope] = max(height, heights.get(slope, height))
    lines: list[tuple[Number, Number]] = []
    crossings: list[Number] = []  # where each line gives way to the next
    for slope, height in sorted(heights.items()):
        while lines:
            crossing = (lines[-1][1] - height) / (slope - lines[-1][0])
            if not crossings or crossing > crossings[-1]:
                crossings.append(crossing)
                break
            del lines[-1], crossings[-1]
        lines.append((slope, height))

    def total(facilities: Sequence[Number]) -> Number:
        slope, height = lines[bisect_left(crossings, facilities[0])]
        return Fraction(slope * facilities[0] + height)

    return total


def _summed(weighted: WeightedSites, power: int) -> Total:
    """By the binomial theorem, from the running sums of weight × positionᵏ for k up to `power`."""
    weighted = sorted(weighted)
    sites = [x for x, _ in weighted]
    moments = [[0, *accumulate([w * x**k for x, w in weighted])] for k in range(power + 1)]
    factors = [(-1) ** k * math.comb(power, k) for k in range(power + 1)]

    def signed(z: Number, i: int, j: int) -> Number:
        """The sum of weight × (z − position) to the power, over the sites i to j − 1."""
        total: Number = Fraction(0)
        for factor, moment in zip(factors, moments):
            total = total * z + factor * (moment[j] - moment[i])
        return total

    def both_sides(z: Number, i: int, j: int) -> Number:
        if power % 2 == 0:
            return signed(z, i, j)
        middle = bisect_left(sites, z, i, j)
        return signed(z, i, middle) - signed(z, middle, j)

    return lambda facilities: Fraction(sum([both_sides(*s) for s in _served(sites, facilities)]))
