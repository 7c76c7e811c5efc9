"""The circle of length 1, with positions in [0, 1), and the best place on it for one facility."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key, partial
from itertools import accumulate, pairwise
from typing import cast

from mechanisms.errors import TooLarge
from mechanisms.geometries.aggregation import Costs, WeightedSites, line_weights
from mechanisms.geometries.balance import Group, compare_groups
from mechanisms.geometries.geometry import Geometry, Symmetry
from mechanisms.geometries.line import LINE
from mechanisms.instance import Instance, is_exact, relocate, sites_of
from mechanisms.points import Number, Position, absolute, as_number

MOST_SITES = 400  # for objectives other than a plain sum or maximum, whose work is quadratic


@dataclass(frozen=True)
class Circle(Geometry):
    name = "circle"
    description = "a circle of length 1, with positions in [0, 1)"
    span = Fraction(0), Fraction(1)

    def distance(self, a: Position, b: Position) -> Number:
        apart = absolute(a - b)
        return apart if apart + apart <= 1 else 1 - apart

    def optimum(self, costs: Costs, instance: Instance) -> Position:
        sites = sites_of(instance)
        if costs.across == costs.within == "max":  # opposite the middle of the widest gap
            a, b = max(pairwise([*sites, sites[0] + 1]), key=lambda gap: gap[1] - gap[0])
            return self.wrap((a + b + 1) / 2)
        if costs.power == 1 and "max" not in (costs.across, costs.within):
            return _median(sorted(line_weights(costs, instance)))
        if len(sites) > MOST_SITES:
            raise TooLarge(
                f"on the circle, this objective takes at most {MOST_SITES} different positions"
            )
        # Cut open opposite an optimum, the circle is a line with the same optimum.
        lines = (relocate(instance, partial(_unrolled, cut)) for cut in sites)
        if costs.power != 1 and is_exact(instance):
            groups = [Group(line_weights(costs, line), costs.power) for line in lines]
            groups.sort(key=lambda group: costs.cost(instance, self.wrap(group.centre)))
            return self.wrap(min(groups, key=cmp_to_key(_compare)).centre)
        optima = dict.fromkeys(self.wrap(LINE.optimum(costs, line)) for line in lines)
        return min(optima, key=partial(costs.cost, instance))

    def optimum_beside(
        self, costs: Costs, instance: Instance, z: Position, found: Position
    ) -> Position:
        """Unrolled around a point, the circle is a line whose optimum is the nearest local one."""
        sites = line_weights(costs, instance)
        near, best = (
            Group([(x + round(middle - x), w) for x, w in sites], costs.power)
            for middle in map(as_number, (z, found))
        )
        as_good = not is_exact(instance) or _compare(near, best) <= 0
        return self.wrap(near.centre) if as_good else found

    def corners(self, instance: Instance) -> list[Position]:
        return [self.wrap((2 * x + half) / 2) for x in LINE.corners(instance) for half in (0, 1)]

    def wrap(self, position: Position) -> Position:
        return cast(Number, position) % 1 % 1  # a tiny negative float wraps to 1.0

    def offset(self, a: Position, b: Position) -> Position:
        forward = cast(Number, b - a)
        return forward - round(forward)

    def landmarks(self, a: Position, b: Position) -> Sequence[Position]:
        """The point opposite a is listed twice, so that it is picked more often."""
        return 2 * a - b, (a + b) / 2, (a + b + 1) / 2, a + 0.5, a + 0.5

    def symmetries(self, sites: Sequence[Position]) -> Iterator[Symmetry]:
        for site in sites[:8]:
            yield Symmetry("reflection", f"reflected, {site} onto 0", partial(self._turn, -1, site))
        turns = [-site for site in sites[:8] if site] + [sites[0] * 0 + Fraction(1, 3)]
        for by in map(self.wrap, turns):
            yield Symmetry("rotation", f"turned by {by}", partial(self._turn, 1, by))

    def _turn(self, sense: int, by: Position, x: Position) -> Position:
        return self.wrap(by + sense * x)


def _compare(first: Group, second: Group) -> int:
    return compare_groups([first], [second])


def _unrolled(cut: Position, x: Position) -> Position:
    return x + 1 if x < cut else x


def _median(points: WeightedSites) -> Number:
    """The position with the least total distance to the others, which are in ascending order.

    The total bends upward only at agents, so the best of those is an optimum. With the agents
    listed for two turns, running sums give the totals ahead of each and behind it.
    """
    count = len(points)
    twice = [*points, *((x + 1, weight) for x, weight in points)]
    mass = [0, *accumulate(weight for _, weight in twice)]
    moment = [0, *accumulate(x * weight for x, weight in twice)]
    totals, far = [], 0
    for i, (z, _) in enumerate(points):
        while far < i + count and 2 * (twice[far][0] - z) <= 1:
            far += 1
        ahead = moment[far] - moment[i] - z * (mass[far] - mass[i])
        behind = (z + 1) * (mass[i + count] - mass[far]) - (moment[i + count] - moment[far])
        totals.append((ahead + behind, z))
    return min(totals)[1]
