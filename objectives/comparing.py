"""Which of two locations costs less, decided exactly although the costs are irrational.

A cost is written as a weighted sum of powers of fractions. The difference of two is another such
sum, whose sign `sign_of_powers` finds.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cmp_to_key, partial
from typing import cast

from mechanisms.geometries.aggregation import Costs, weighted_districts
from mechanisms.geometries.geometry import Geometry
from mechanisms.instance import Instance
from mechanisms.intervals import sign_of_powers
from mechanisms.points import Location, as_fraction, facilities_of

_Terms = dict[Fraction, Fraction]  # each remoteness of an agent, and the weight of its power


def compare_costs(
    costs: Costs, geometry: Geometry, agents: Instance, first: Location, second: Location
) -> int:
    """−1, 0 or 1 as the first location costs less than the second, the same or more."""
    power = Fraction(costs.power) / geometry.remoteness_power
    a, b = (_terms(costs, geometry, agents, z, power) for z in (first, second))
    return _compare(power, a, b)


def _compare(power: Fraction, first: _Terms, second: _Terms) -> int:
    return sign_of_powers({x: first.get(x, 0) - second.get(x, 0) for x in first | second}, power)


def _terms(
    costs: Costs, geometry: Geometry, agents: Instance, z: Location, power: Fraction
) -> _Terms:
    """A sum of powers that rises and falls with the cost."""
    sums: list[_Terms] = []
    for weight, clusters in weighted_districts(costs, agents):
        if costs.across == "max" or not sums:
            sums.append(defaultdict(Fraction))
        terms = [
            (min([geometry.remoteness(c.position, f) for f in facilities_of(z)]), c.count)
            for c in clusters
        ]
        for remoteness, count in [(max(terms)[0], 1)] if costs.within == "max" else terms:
            sums[-1][cast(Fraction, remoteness)] += as_fraction(weight) * count
    return max(sums, key=cmp_to_key(partial(_compare, power)))
