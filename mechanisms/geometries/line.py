"""The line, which is the paper's geometry, and the best place on it for one facility."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import cast

from mechanisms.geometries.aggregation import Costs, line_distance, line_weights, weights
from mechanisms.geometries.balance import balance_point
from mechanisms.geometries.geometry import Geometry, Symmetry
from mechanisms.instance import Instance, Kind, sites_of
from mechanisms.points import Number, Position

_weight = itemgetter(1)


@dataclass(frozen=True)
class Line(Geometry):
    name = "line"
    description = "the real line"
    ordered = True
    distance = staticmethod(line_distance)

    def optimum(self, costs: Costs, instance: Instance) -> Position:
        if costs.power != 1:
            return balance_point(line_weights(costs, instance), costs.power)
        if costs.across != "max" and costs.within == "max":
            # A district's largest distance is |midpoint − z| + radius.
            return weighted_median([(_midpoint(kind), kind.copies) for kind in instance.kinds])
        if costs.across != "max":
            return weighted_median(weights(costs, instance))
        positions = [cluster.position for kind in instance.kinds for cluster in kind.clusters]
        low, high = min(positions), max(positions)
        if costs.within == "max":
            return (low + high) / 2
        mean = costs.within == "avg"
        return _least_largest_total(instance, mean, cast(Number, low), cast(Number, high))

    def corners(self, instance: Instance) -> list[Position]:
        return [*sites_of(instance), *map(_midpoint, instance.kinds)]

    def symmetries(self, sites: Sequence[Position]) -> Iterator[Symmetry]:
        mirror = min(sites) + max(sites)
        yield Symmetry("reflection", "reflected", lambda x: mirror - x)


LINE = Line()


def _midpoint(kind: Kind) -> Position:
    return (min(kind.clusters).position + max(kind.clusters).position) / 2


def weighted_median(sites: list[tuple[Position, Number]]) -> Position:
    """The leftmost position with at least half of the weight at or left of it. Sorts `sites`."""
    sites.sort()
    remaining = sum(map(_weight, sites))
    for x, weight in sites:
        remaining -= 2 * weight
        if remaining <= 0:
            return x
    return sites[-1][0]


def _least_largest_total(instance: Instance, mean: bool, low: Number, high: Number) -> Number:
    """Where the largest of the districts' totals, or of their means, is least.

    This is the method of `convex.lowest_vertex`, written out for one coordinate. It runs for each
    call of a mechanism, and the general one takes over four times as long.
    """
    low_cost, down = _cost_and_slope(instance, mean, low, 1)
    high_cost, up = _cost_and_slope(instance, mean, high, -1)
    while down < 0 < up:
        z = low + (high_cost - low_cost - up * (high - low)) / (down - up)
        if not low < z < high:
            break
        cost, slope = _cost_and_slope(instance, mean, z, 1)
        if slope in (0, down, up):  # no other piece lies between the two
            return z
        if slope < 0:
            low, low_cost, down = z, cost, slope
        else:
            high, high_cost, up = z, cost, slope
    return low if low_cost <= high_cost else high


def _cost_and_slope(instance: Instance, mean: bool, z: Number, side: int) -> tuple[Number, Number]:
    """The cost at z, and its slope just to the right (side 1) or left (side −1) of z."""
    top: Number = -1
    steepest: Number = 0
    for kind in instance.kinds:
        own: Number = 0
        slope: Number = 0
        for cluster in kind.clusters:
            x: Number = cluster.position  # type: ignore[assignment]  # a cast would cost a call
            count = cluster.count
            if x < z:
                own += count * (z - x)
                slope += count
            else:
                own += count * (x - z)
                slope += count * side if x == z else -count
        if mean:
            size = type(z)(kind.size)
            own, slope = own / size, slope / size
        if own > top or (own == top and slope * side > steepest * side):
            top, steepest = own, slope
    return top, steepest
