"""Solvers for the Euclidean plane: the smallest enclosing circle, and the least total distance."""

from collections.abc import Callable
from functools import partial
from itertools import combinations

from mechanisms.geometries.balance import Pulls
from mechanisms.geometries.convex import Tangent, Vector
from mechanisms.geometries.geometry import Costs
from mechanisms.instance import Instance, size_of
from mechanisms.points import Number, Point


def squared_distance(a: Vector, b: Vector) -> Number:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2


def enclosing_centre(sites: list[Point]) -> Point:
    """Of the smallest circle around all sites. The furthest joins the two or three that fix it."""
    basis, centre, square = [sites[0]], sites[0], 0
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
        return Point((a + b) / 2)
    (p, q), (r, s), first, second = b - a, c - a, squared_distance(a, b), squared_distance(a, c)
    area = 2 * (p * s - q * r)
    return a + Point((s * first - q * second, p * second - r * first)) / area if area else None


def euclidean_tangent(costs: Costs, instance: Instance) -> Callable[[Vector], Tangent]:
    """`convex.tangent_at` in complex numbers, which is several times quicker."""
    power, largest, furthest = float(costs.power), costs.across == "max", costs.within == "max"
    kinds = [
        (
            (1 if largest else copies) / (size_of(district) if costs.within == "avg" else 1),
            [(complex(*c.position), c.count) for c in district],
        )
        for copies, district in instance.kinds
    ]

    def tangent(point: Vector) -> Tangent:
        z, total, slope = complex(*point), 0.0, 0j
        for weight, runs in kinds:
            own, rise = 0.0, 0j
            for x, count in runs:
                distance = abs(z - x)
                if furthest and distance > own:
                    own, rise = distance, (z - x) / distance
                elif distance and not furthest:
                    term = count * distance**power
                    own, rise = own + term, rise + power * term / distance * (z - x) / distance
            if not largest:
                total, slope = total + weight * own, slope + weight * rise
            elif weight * own > total:
                total, slope = weight * own, weight * rise
        return Tangent(point, total, (slope.real, slope.imag))

    return tangent


def weber_point(pulls: Pulls) -> tuple[float, float] | None:
    """The least total distance: on an agent, or else by Newton's method. None if that stalls."""
    points = [(complex(*x), w) for x, w in pulls]

    def total(z: complex) -> float:
        return float(sum([w * abs(x - z) for x, w in points]))

    z = min([x for x, _ in points], key=total)
    cost, mass = total(z), sum([w for _, w in points])
    for _ in range(40):
        held, pull, stiffness, twist = 0.0, 0j, 0.0, 0j
        for x, w in points:
            if distance := abs(x - z):
                way = (x - z) / distance
                pull, stiffness = pull + w * way, stiffness + w / distance
                twist += w / distance * way * way
            else:
                held += w
        # The optimum is within √2 of here, so this slope leaves no gain worth having.
        if abs(pull) - held <= 1e-13 * mass:
            return z.real, z.imag
        curved = stiffness**2 - abs(twist) ** 2
        newton = not held and curved > 1e-12 * stiffness**2
        step = pull * (1 - held / abs(pull)) / stiffness
        step = 2 * (stiffness * pull + twist * pull.conjugate()) / curved if newton else step
        if newton and (step * pull.conjugate()).real <= 1e-14 * cost:
            return z.real, z.imag
        while (lower := total(z + step)) >= cost:
            step /= 4
            if abs(step) < 1e-15:
                return None
        z, cost = z + step, lower
    return None
