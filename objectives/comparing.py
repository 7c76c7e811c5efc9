"""Which of two locations costs less, decided exactly although the costs are irrational."""

from collections import defaultdict
from fractions import Fraction
from functools import cmp_to_key, partial

from mechanisms.geometries.geometry import Costs, Geometry
from mechanisms.instance import Instance, size_of
from mechanisms.intervals import sign_of_powers
from mechanisms.points import Location, facilities_of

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
    largest = costs.across == "max"
    sums: list[_Terms] = []
    for copies, district in agents.kinds:
        if largest or not sums:
            sums.append(defaultdict(Fraction))
        runs = [
            (min([geometry.remoteness(c.position, f) for f in facilities_of(z)]), c.count)
            for c in district
        ]
        weight = Fraction(
            1 if largest else copies, size_of(district) if costs.within == "avg" else 1
        )
        for remoteness, count in [(max(runs)[0], 1)] if costs.within == "max" else runs:
            sums[-1][remoteness] += weight * count
    return max(sums, key=cmp_to_key(partial(_compare, power)))
