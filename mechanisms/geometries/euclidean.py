"""Optima in the Euclidean plane: the smallest enclosing circle, and the least total distance.

Code that runs only in floats holds points as complex numbers, whose arithmetic is quicker.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import cast

from mechanisms.geometries.aggregation import Costs, weighted_districts, weights
from mechanisms.geometries.convex import Tangent, Vector
from mechanisms.instance import Instance
from mechanisms.points import Number, Point


def squared_distance(a: Vector, b: Vector) -> Number:
    if len(a) == 2:
        return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2
    return sum([(x - y) ** 2 for x, y in zip(a, b) if x != y], a[0] - a[0])


def enclosing_centre(sites: list[Point]) -> Point:
    """The centre of the smallest circle around all sites, by the method of Elzinga and Hearn.

    A circle is fixed by a basis of two or three sites. While a site lies outside it, the furthest
    joins the basis. The radius grows each time, so no basis comes twice.
    """
    basis, centre = [sites[0]], sites[0]
    square: Number = 0
    slack = 1 + 1e-12 if isinstance(centre[0], float) else 1
    while True:
        far = max(sites, key=partial(squared_distance, centre))
        if squared_distance(centre, far) <= square * slack:
            return centre
        circles = [
            (max([squared_distance(c, x) for x in (far, *basis)]), len(rest), c, rest)
            for rest in (*combinations(basis, 1), *combinations(basis, 2))
            if (c := _circumcentre(far, *rest)) is not None
        ]
        wider, _, centre, rest = min(circles)
        if wider <= square:  # only in floats
            return centre
        basis, square = [far, *rest], wider


def _circumcentre(a: Point, b: Point, c: Point | None = None) -> Point | None:
    if c is None:
        return (a + b) / 2
    (p, q), (r, s), first, second = b - a, c - a, squared_distance(a, b), squared_distance(a, c)
    area = 2 * (p * s - q * r)
    return a + Point((s * first - q * second, p * second - r * first)) / area if area else None


def euclidean_tangent(costs: Costs, instance: Instance) -> Callable[[Vector], Tangent]:
    """`convex.tangent_at` for an instance in floats, in about half the time."""
    power, largest, furthest = float(costs.power), costs.across == "max", costs.within == "max"
    districts = [
        (float(weight), [(complex(*cast(Point, c.position)), c.count) for c in clusters])
        for weight, clusters in weighted_districts(costs, instance)
    ]

    def tangent(point: Vector) -> Tangent:
        z, total, slope = complex(*point), 0.0, 0j
        for weight, agents in districts:
            own, rise = 0.0, 0j
            for x, count in agents:
                away = z - x
                distance = abs(away)
                if furthest and distance > own:
                    own, rise = distance, away / distance
                elif distance and not furthest:
                    term = count * distance**power
                    own, rise = own + term, rise + power * term / distance * away / distance
            if not largest:
                total, slope = total + weight * own, slope + weight * rise
            elif weight * own > total:
                total, slope = weight * own, weight * rise
        return Tangent(point, total, (slope.real, slope.imag))

    return tangent


def weber_point(costs: Costs, instance: Instance) -> tuple[float, float] | None:
    """The point of least total distance, for floats in the unit square. None if the method stalls.

    It starts on the best agent. There the cost has a kink, and the weight `held` on the spot
    resists a move, so the first step is Weiszfeld's. Elsewhere it is Newton's, with the Hessian
    held as its `trace` and a complex `skew`. A step is shortened until it helps.
    """
    points = [
        (complex(*x), w) for x, w in cast("list[tuple[Point, float]]", weights(costs, instance))
    ]

    def total(z: complex) -> float:
        return float(sum([w * abs(x - z) for x, w in points]))

    z = min([x for x, _ in points], key=total)
    cost, mass = total(z), sum([w for _, w in points])
    for _ in range(40):
        held, descent, trace, skew = 0.0, 0j, 0.0, 0j
        for x, w in points:
            if distance := abs(x - z):
                way = (x - z) / distance
                descent, trace = descent + w * way, trace + w / distance
                skew += w / distance * way * way
            else:
                held += w
        # The optimum is within √2 of here, so this slope leaves no gain worth having.
        if abs(descent) - held <= 1e-13 * mass:
            return z.real, z.imag
        determinant = trace**2 - abs(skew) ** 2
        newton = not held and determinant > 1e-12 * trace**2
        step = descent * (1 - held / abs(descent)) / trace
        step = 2 * (trace * descent + skew * descent.conjugate()) / determinant if newton else step
        if newton and (step * descent.conjugate()).real <= 1e-14 * cost:
            return z.real, z.imag
        while (lower := total(z + step)) >= cost:
            step /= 4
            if abs(step) < 1e-15:
                return None
        z, cost = z + step, lower
    return None
