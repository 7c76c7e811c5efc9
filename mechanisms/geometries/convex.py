"""The lowest point of a convex cost, by cutting planes.

A convex cost lies above each of its tangents, so a tangent shows on which side no better point
can be. This serves the objectives whose optimum has no formula.
"""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from operator import sub
from typing import NamedTuple, TypeVar, cast

from mechanisms.geometries.aggregation import Costs
from mechanisms.instance import Instance, size_of
from mechanisms.points import Number, Point, Position, absolute

Vector = Sequence[Number]
# An agent's distance from a point, and that distance's slope in each coordinate of the point.
Slope = Callable[[Position, Vector], tuple[Number, Vector]]
_Corner = TypeVar("_Corner", complex, Point)


class Tangent(NamedTuple):
    point: Vector
    cost: Number
    slopes: Vector


def _euclidean_slope(x: Point, z: Vector) -> tuple[Number, Vector]:
    """For floats or Decimals."""
    away = list(map(sub, z, x))
    square = sum([a * a for a in away])
    length = cast(Number, square.sqrt()) if isinstance(square, Decimal) else math.sqrt(square)
    return length, [a / length if length else 0 for a in away]


def _manhattan_slope(x: Point, z: Vector) -> tuple[Number, Vector]:
    length: Number = 0
    signs = []
    for a in map(sub, z, x):
        length += absolute(a)
        signs.append((a > 0) - (a < 0))
    return length, signs


def _maximum_slope(x: Point, z: Vector) -> tuple[Number, Vector]:
    """Along the last of the axes on which the two are furthest apart."""
    length: Number = -1
    for i, a in enumerate(map(sub, z, x)):
        if (size := absolute(a)) >= length:
            length, axis, away = size, i, a
    signs = [0] * len(z)
    signs[axis] = (away > 0) - (away < 0)
    return length, signs


SLOPES = cast(
    "dict[str, Slope]", {"2": _euclidean_slope, "1": _manhattan_slope, "inf": _maximum_slope}
)


def tangent_at(costs: Costs, instance: Instance, slope: Slope, point: Vector) -> Tangent:
    """A tangent of the objective, without its last root or division, which move no optimum."""
    linear = costs.power == 1
    flat: Vector = [0] * len(point)
    # A power is taken in the point's own numbers, which are then floats or Decimals.
    (top, bottom), number = costs.power.as_integer_ratio(), type(point[0])
    power, exponent = (1, 0) if linear else (number(top) / bottom, number(top - bottom) / bottom)
    total: Number = 0
    slopes = flat
    for copies, district in instance.kinds:
        own: Number = 0
        rises = flat
        for cluster in district:
            distance, rise = slope(cluster.position, point)
            if costs.within != "max":
                weight = cluster.count if linear else cluster.count * distance**exponent
                own += weight * distance
                rises = [r + weight * power * s for r, s in zip(rises, rise)]
            elif distance > own:
                own, rises = distance, rise
        if costs.within == "avg":
            size = number(size_of(district))
            own, rises = own / size, [r / size for r in rises]
        if costs.across != "max":
            total, slopes = total + copies * own, [s + copies * r for s, r in zip(slopes, rises)]
        elif own > total:
            total, slopes = own, rises
    return Tangent(point, total, slopes)


def lowest_vertex(
    tangent: Callable[[Vector], Tangent],
    ranges: Sequence[tuple[Number, Number]],
    fixed: Vector = (),
) -> Tangent:
    """The tangent at the lowest point of a piecewise linear cost, given each coordinate's range.

    Tangents from both sides are cut until they meet on the cost. Each round finds a new linear
    piece, so in Fractions this ends at the exact optimum. With more coordinates, each tangent
    comes from minimising over the later ones, while the earlier ones are `fixed`.
    """
    axis = len(fixed)
    if axis == len(ranges):
        return tangent(fixed)
    left, right = (lowest_vertex(tangent, ranges, (*fixed, end)) for end in ranges[axis])
    if left.slopes[axis] >= 0 or right.slopes[axis] <= 0:
        return left if left.slopes[axis] >= 0 else right
    slack = 1e-13 if isinstance(left.point[axis], float) else 0
    while True:
        a, b, down, up = left.point[axis], right.point[axis], left.slopes[axis], right.slopes[axis]
        z = min(max(a + (right.cost - left.cost - up * (b - a)) / (down - up), a), b)
        middle = lowest_vertex(tangent, ranges, (*fixed, z))
        if middle.slopes[axis] == 0:
            return middle
        if not a < z < b or middle.cost * (1 - slack) <= left.cost + down * (z - a):
            # Both tangents hold here, and so does their mixture that is level along this axis.
            share = type(z)(up) / (up - down)
            mixed = [share * s + (1 - share) * t for s, t in zip(left.slopes, right.slopes)]
            return middle._replace(slopes=mixed)
        left, right = (middle, right) if middle.slopes[axis] < 0 else (left, middle)


def lowest_in_square(tangent: Callable[[Vector], Tangent], accuracy: float) -> Vector:
    """A point of the unit square whose cost is within a relative `accuracy` of the lowest there.

    Each tangent at the centre of the region that is left cuts about half of it away.
    """
    region = [-0.01 - 0.01j, 1.01 - 0.01j, 1.01 + 1.01j, -0.01 + 1.01j]
    best = None
    for _ in range(400):
        centre = sum(region) / len(region)
        here = tangent((centre.real, centre.imag))
        best = here if best is None or here.cost < best.cost else best
        slope, level = complex(here.slopes[0], -here.slopes[1]), best.cost - here.cost
        rises = [(slope * (corner - centre)).real - level for corner in region]
        if min(rises) >= -accuracy * best.cost:
            break
        region = clipped(region, rises)
    assert best
    return best.point


def clipped(polygon: list[_Corner], rises: Sequence[Number]) -> list[_Corner]:
    """The part of a convex polygon where a linear function, `rises` at its corners, is ≤ 0."""
    kept, previous, before = [], polygon[-1], rises[-1]
    for corner, rise in zip(polygon, rises):
        if before * rise < 0:
            kept.append(previous + (corner - previous) * (before / (before - rise)))
        if rise <= 0:
            kept.append(corner)
        previous, before = corner, rise
    return kept
