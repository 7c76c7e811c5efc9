"""The cost of an instance against the facility's position, sampled for its figure."""

import heapq
import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from adversary.results.rough_costs import on_a_line, own_cost, through_cells
from mechanisms.instance import in_floats, named_marks
from mechanisms.points import as_fraction
from objectives.objective import Objective
from objectives.outcome import Outcome
from objectives.standard import Standard

Curve = Sequence[tuple[Fraction, float]]  # positions in ascending order, with their costs

_MOST_EXACT = 500  # clusters; each costs some microseconds a sample in fractions
_MOST_FINE = 5_000  # clusters, above which the user's objective gets fewer samples
_MOST_MARKED = 50
_FARTHEST_IN_FLOATS = 10**8  # from 0, in spreads. Beyond it, floats blur the positions


def sample_costs(objective: Objective, outcome: Outcome) -> Curve:
    """The cost at the sites, the winner and the optimum, and on a grid around them.

    There is no such curve unless a location is one number.
    """
    setting, instance = objective.setting, outcome.instance.without_marks
    geometry = setting.geometry
    if setting.count > 1 or geometry.dimension > 1:
        return ()
    clusters = len(instance.clusters)
    points = list(filter(setting.in_domain, _samples(objective, outcome, clusters)))
    if not isinstance(objective, Standard):
        if setting.is_papers:
            costs = [float(objective.cost(instance, z)) for z in points]
        elif points and max(map(abs, points)) > _FARTHEST_IN_FLOATS * (points[-1] - points[0]):
            costs = [own_cost(objective, instance, z) for z in points]
        else:
            rough = in_floats(instance)
            costs = [own_cost(objective, rough, float(z)) for z in points]
    elif clusters <= _MOST_EXACT:
        costs = [float(objective.cost(instance, z)) for z in points]
    else:
        costs = (on_a_line if geometry.ordered else through_cells)(objective, instance, points)
    return [(z, cost) for z, cost in zip(points, costs) if not math.isnan(cost)]


def _samples(objective: Objective, outcome: Outcome, clusters: int) -> list[Fraction]:
    """The positions at which the cost is sampled, in ascending order."""
    instance, setting = outcome.instance.without_marks, objective.setting
    span, own = setting.geometry.span, not isinstance(objective, Standard)
    # The user's own objective can only be called, so on a crowd it is called less often.
    coarse = clusters > _MOST_FINE and own
    likeliest = sorted(outcome.lottery, key=lambda pair: -float(pair[1]))
    winners = [z for z, _ in likeliest[: 1 if coarse else _MOST_MARKED]]
    points = set(map(as_fraction, [outcome.optimum, *winners]))
    if own and (allowed := setting.answers.sites(outcome.instance)):
        # It need not be defined anywhere else.
        return sorted(points.union(map(as_fraction, allowed[:_MOST_MARKED])))
    sites = list(map(as_fraction, instance.positions))
    points |= {min(sites), max(sites)}
    for marks in named_marks(outcome.instance).values():
        points.update(map(as_fraction, [*marks[:_MOST_MARKED], marks[-1]]))
    low, high = span or setting.answers.domain or (min(points), max(points))
    low, high = (low, high) if low < high else (low - 1, high + 1)
    grid = range(0, 61, 6) if coarse else range(-4, 65)
    points |= {low + (high - low) * Fraction(i, 60) for i in grid}
    if clusters <= _MOST_EXACT and len(set(sites)) <= _MOST_MARKED:
        points.update(sites)
    points |= _finer_samples(
        list(map(as_fraction, outcome.instance.positions)), 2 if coarse else 24
    )
    if not span:
        return sorted(points)
    if clusters <= _MOST_MARKED:
        points.update(map(as_fraction, setting.geometry.corners(instance)))
    return sorted(z for z in points if low <= z < high)


def _finer_samples(positions: list[Fraction], most: int) -> set[Fraction]:
    """For an axis that may be magnified: quantiles, the widest gaps' ends, and between those."""
    ordered = sorted(positions, key=float)
    gaps = [b - a for a, b in pairwise(map(float, ordered))]
    widest = heapq.nlargest(most // 2, range(len(gaps)), key=gaps.__getitem__)
    ends = {ordered[i + side] for i in widest for side in (0, 1)}
    chosen = sorted(ends.union(ordered[:: 1 + len(ordered) // most]))
    return {a + (b - a) * Fraction(i, 3) for a, b in pairwise(chosen) for i in range(4)}
