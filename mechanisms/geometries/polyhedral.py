"""Exact optima under the 1-norm and the ∞-norm, by linear programs.

With few sites the programs have a variable for each site, so the dimension hardly matters. With
many, they have one for each coordinate.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, combinations
from operator import mul, sub
from typing import NamedTuple, cast

from mechanisms.geometries.aggregation import Costs
from mechanisms.geometries.convex import SLOPES
from mechanisms.geometries.whole_numbers import Row, lattice_of, minimise
from mechanisms.instance import Instance, sites_of
from mechanisms.points import Point

_Points = list[list[int]]
_Found = tuple[Sequence[int], int]  # coordinates over a denominator
_Part = dict[int, int]  # the weights of sites, by their numbers
_SITES_PER_AXIS = 4  # up to which the sites are the variables


class _Cost(NamedTuple):
    """The sum over the terms, of a term's weight times the largest of its parts.

    A part is a weighted sum of distances. Every built-in objective has this form.
    """

    weights: list[int]
    terms: list[list[_Part]]


def polyhedral_optimum(
    costs: Costs, instance: Instance, norm: str, guess: Point | None = None
) -> Point:
    """For an objective of the first power, and two sites or more.

    Under the 1-norm a `guess`, in the unit cube around the sites, saves time.
    """
    sites = cast("list[Point]", sites_of(instance))
    lattice, cost = lattice_of(sites), _cost_of(costs, instance, sites)
    if len(sites) > _SITES_PER_AXIS * len(sites[0]):
        return lattice.site(*_by_tangents(cost, lattice.points, norm))
    if norm == "inf":
        return lattice.site(*_by_radii(cost, lattice.points))
    likely = _corners_around(lattice.points, guess) if guess else []
    return lattice.site(*_by_medians(cost, lattice.points, likely))


def _cost_of(costs: Costs, instance: Instance, sites: list[Point]) -> _Cost:
    number = {x: i for i, x in enumerate(sites)}
    districts = [
        [(number[cast(Point, c.position)], c.count) for c in k.clusters] for k in instance.kinds
    ]
    if costs.within == "max":
        if costs.across == "max":
            return _Cost([1], [[{i: 1} for i in range(len(sites))]])
        terms = [[{i: 1} for i, _ in district] for district in districts]
        return _Cost([kind.copies for kind in instance.kinds], terms)
    scale = math.lcm(*[kind.size for kind in instance.kinds])
    parts: list[_Part] = []
    for kind, district in zip(instance.kinds, districts):
        weight = scale // kind.size if costs.within == "avg" else 1
        if costs.across == "max" or not parts:
            parts.append({})
        for i, count in district:
            copies = 1 if costs.across == "max" else kind.copies
            parts[-1][i] = parts[-1].get(i, 0) + weight * copies * count
    return _Cost([1], [parts])


def _total(part: _Part, distances: Sequence[int]) -> int:
    return sum([weight * distances[i] for i, weight in part.items()])


def _by_radii(cost: _Cost, points: _Points) -> _Found:
    """Cubes that meet in pairs all share a point, so only their radii need be chosen.

    The variables are the radii around the sites, and then the terms that have several parts.
    """
    size, pairs = len(points), combinations(enumerate(points), 2)
    gaps = [(max(map(abs, map(sub, a, b))), i, j) for (i, a), (j, b) in pairs]
    prices, parts = [0] * size, []
    for weight, term in zip(*cost):
        if len(term) > 1:
            parts += [(len(prices), part) for part in term]
            prices.append(weight)
        else:
            prices = [price + weight * term[0].get(i, 0) for i, price in enumerate(prices)]

    def broken(values: list[int], denominator: int) -> Row | None:
        for term, part in parts:
            if _total(part, values) > values[term]:
                return Row([(i == term) - part.get(i, 0) for i in range(len(values))], 0)
        lack, gap, i, j = max(
            [(d * denominator - values[i] - values[j], d, i, j) for d, i, j in gaps]
        )
        return Row([int(k in (i, j)) for k in range(len(values))], gap) if lack > 0 else None

    radii, denominator, _ = minimise(prices, broken)
    axes = [[a * denominator for a in axis] for axis in zip(*points)]
    ends = [(max(map(sub, axis, radii)), min(map(sum, zip(axis, radii)))) for axis in axes]
    return [low + high for low, high in ends], 2 * denominator


def _by_medians(cost: _Cost, points: _Points, likely: _Points) -> _Found:
    """The dual program, which shares each term's weight among its parts.

    For given shares the best point is a weighted median in each coordinate, and the optimum is a
    mixture of such points. The variables are the shares, and then the scale of all weights.
    The `likely` points are tried first.
    """
    parts = [(t, part) for t, term in enumerate(cost.terms) for part in term]
    limits = [
        Row([*[-(t == own) for own, _ in parts], weight], 0)
        for t, weight in enumerate(cost.weights)
    ]
    axes = [sorted(zip(axis, range(len(points)))) for axis in zip(*points)]

    def row_at(z: list[int]) -> Row:
        distances = [sum(map(abs, map(sub, x, z))) for x in points]
        return Row([*[_total(part, distances) for _, part in parts], 0], 1, z)

    known = [*limits, *map(row_at, likely)]

    def broken(values: list[int], denominator: int) -> Row | None:
        def room(row: Row) -> int:
            return int(sum(map(mul, row.factors, values))) - row.least * denominator

        if room(row := min(known, key=room)) < 0:
            return row
        weights = [0] * len(points)
        for share, (_, part) in zip(values, parts):
            for i, weight in part.items():
                weights[i] += share * weight
        row = row_at([_median(axis, weights) for axis in axes])
        return row if room(row) < 0 else None

    rows = minimise([*[0] * len(parts), 1], broken).rows
    shares, medians = zip(*[(share, row.point) for share, row in rows if row.point])
    return [sum(map(mul, shares, axis)) for axis in zip(*medians)], sum(shares)


def _corners_around(points: _Points, guess: Point) -> _Points:
    """Points with the sites' coordinates, of which the guess is a mixture."""
    side, cell = max(map(max, points)), []
    for axis, a in zip(zip(*points), guess):
        stops = sorted(axis)
        i = bisect_left(stops, a, 1, len(stops) - 1, key=lambda stop: stop / side)
        low, high = stops[i - 1 : i + 1]
        cell.append((low, high, round((a - low / side) / max((high - low) / side, 1e-15), 5)))
    levels = {min(max(share, 0), 1) for _, _, share in cell} - {0} | {1}
    return [[high if share >= level else low for low, high, share in cell] for level in levels]


def _median(axis: list[tuple[int, int]], weights: list[int]) -> int:
    """`axis` has the sorted coordinates, each with the number of its site."""
    below = list(accumulate([weights[i] for _, i in axis]))
    return next(a for (a, _), weight in zip(axis, below) if 2 * weight >= below[-1])


def _by_tangents(cost: _Cost, points: _Points, norm: str) -> _Found:
    """The variables are the cost, which lies above each tangent, and then the coordinates."""
    slope, widths = SLOPES[norm], list(map(max, zip(*points)))

    def broken(values: list[int], denominator: int) -> Row | None:
        level, *z = values
        for axis, (a, width) in enumerate(zip(z, widths)):
            if a > width * denominator:
                return Row([-(i == axis + 1) for i in range(len(values))], -width)
        found = [slope(Point([a * denominator for a in x]), z) for x in points]
        distances, signs = cast("tuple[list[int], _Points]", zip(*found))
        total, rises = 0, [0] * len(z)
        for weight, term in zip(*cost):
            for i, count in max(term, key=lambda part: _total(part, distances)).items():
                total += weight * count * distances[i]
                rises = [rise + weight * count * sign for rise, sign in zip(rises, signs[i])]
        if total <= level:
            return None
        return Row(
            [1, *[-rise for rise in rises]], (total - sum(map(mul, rises, z))) // denominator
        )

    values, denominator, _ = minimise([1, *[0] * len(widths)], broken)
    return values[1:], denominator
