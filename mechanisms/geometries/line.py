"""The line, which is the paper's geometry."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from mechanisms.geometries.balance import Pulls, balance_point
from mechanisms.geometries.geometry import Costs, Geometry, Symmetry
from mechanisms.instance import Instance, Kind, is_exact, sites_of
from mechanisms.points import Number

_Tangent = tuple[Number, Number, Number]  # a point, the cost there, and a slope there


@dataclass(frozen=True)
class Line(Geometry):
    name = "line"
    ordered = True

    def distance(self, a: Number, b: Number) -> Number:
        return abs(a - b)

    def optimum(self, costs: Costs, instance: Instance) -> Number:
        if costs.power != 1:
            return balance_point(weights(costs, instance), costs.power)
        if costs.across != "max" and costs.within == "max":
            # A district's largest distance is |midpoint − z| + radius.
            return weighted_median([(_midpoint(kind), kind.copies) for kind in instance.kinds])
        if costs.across != "max":
            return weighted_median(weights(costs, instance))
        positions = instance.positions
        low, high = min(positions), max(positions)
        if costs.within == "max":
            return (low + high) / 2
        return _lowest_of_envelope(costs, instance, low, high)

    def corners(self, instance: Instance) -> list[Number]:
        return [*sites_of(instance), *map(_midpoint, instance.kinds)]

    def symmetries(self, sites: Sequence[Number]) -> Iterator[Symmetry]:
        mirror = min(sites) + max(sites)
        yield Symmetry("reflection", "reflected", lambda x: mirror - x)


LINE = Line()


def _midpoint(kind: Kind) -> Number:
    return (min(kind.clusters).position + max(kind.clusters).position) / 2


def weights(costs: Costs, instance: Instance) -> Pulls:
    """Each cluster's position and its weight in a cost that is a sum over all agents."""
    if costs.within != "avg":
        return [
            (c.position, kind.copies * c.count) for kind in instance.kinds for c in kind.clusters
        ]
    number = Fraction if is_exact(instance) else float
    shares = [(number(kind.copies) / kind.size, kind.clusters) for kind in instance.kinds]
    return [(c.position, share * c.count) for share, clusters in shares for c in clusters]


def weighted_median(points: Pulls) -> Number:
    points.sort()
    remaining = sum([weight for _, weight in points])
    for x, weight in points:
        remaining -= 2 * weight
        if remaining <= 0:
            return x
    return points[-1][0]


def _lowest_of_envelope(costs: Costs, instance: Instance, low: Number, high: Number) -> Number:
    """`convex.lowest_vertex` for the largest district total, written out since it is a hot path."""
    left, right = _tangent(costs, instance, low, 1), _tangent(costs, instance, high, -1)
    while left[2] < 0 < right[2]:
        (a, at_a, down), (b, at_b, up) = left, right
        z = a + (at_b - at_a - up * (b - a)) / (down - up)
        if not a < z < b:
            break
        middle = _tangent(costs, instance, z, 1)
        if middle[2] == 0 or middle[2] == down or middle[2] == up:
            return z
        left, right = (middle, right) if middle[2] < 0 else (left, middle)
    return left[0] if left[1] <= right[1] else right[0]


def _tangent(costs: Costs, instance: Instance, z: Number, side: int) -> _Tangent:
    """The cost at z and its slope just to the right (side 1) or left (side −1) of z."""
    top: Number = -1
    steepest: Number = 0
    for kind in instance.kinds:
        own: Number = 0
        slope: Number = 0
        for cluster in kind.clusters:
            x, count = cluster.position, cluster.count
            if x < z:
                own += count * (z - x)
                slope += count
            else:
                own += count * (x - z)
                slope += count * side if x == z else -count
        if costs.within == "avg":
            size = type(z)(kind.size)
            own, slope = own / size, slope / size
        if own > top or (own == top and slope * side > steepest * side):
            top, steepest = own, slope
    return z, top, steepest
