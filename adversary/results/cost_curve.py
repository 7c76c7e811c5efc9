"""The cost of an instance against the facility's position, sampled for its figure."""

import heapq
import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from adversary.results.rough_costs import on_a_line, own_cost, through_cells
from mechanisms.instance import in_floats, named_marks, sites_of
from objectives.objective import Objective
from objectives.outcome import Outcome
from objectives.standard import Standard

Curve = Sequence[tuple[float, float]]

_MOST_EXACT = 500  # runs of agents; each costs some microseconds a sample in fractions
_MOST_FINE = 5_000
_MOST_MARKED = 50


def sample_costs(objective: Objective, outcome: Outcome) -> Curve:
    """The cost at the sites, the winner and the optimum, and on a grid around them.

    There is no such curve unless a location is one number.
    """
    setting, instance = objective.setting, outcome.instance.without_marks
    geometry = setting.geometry
    if setting.count > 1 or geometry.dimension > 1:
        return ()
    runs = len(instance.clusters)
    points = list(filter(setting.in_domain, _samples(objective, outcome, runs)))
    if not isinstance(objective, Standard):
        if setting.is_papers:
            costs = [float(objective.cost(instance, z)) for z in points]
        else:
            rough = in_floats(instance)
            costs = [own_cost(objective, rough, float(z)) for z in points]
    elif runs <= _MOST_EXACT:
        costs = [float(objective.cost(instance, z)) for z in points]
    else:
        costs = (on_a_line if geometry.ordered else through_cells)(objective, instance, points)
    return [(float(z), cost) for z, cost in zip(points, costs) if not math.isnan(cost)]


def _samples(objective: Objective, outcome: Outcome, runs: int) -> list[Fraction]:
    instance, geometry = outcome.instance.without_marks, objective.setting.geometry
    own = not isinstance(objective, Standard)
    # The user's own objective can only be called, so on a crowd it is called less often.
    coarse = runs > _MOST_FINE and own
    likeliest = sorted(outcome.lottery, key=lambda pair: -float(pair[1]))
    marks = {outcome.optimum, *(x for x, _ in likeliest[: 1 if coarse else _MOST_MARKED])}
    if own and objective.setting.has_candidates:  # it need not be defined anywhere else
        return sorted(marks.union(outcome.instance.candidates[:_MOST_MARKED]))
    if runs > _MOST_EXACT:
        positions = instance.positions
        sites = [min(positions), max(positions)]
    else:
        sites = sites_of(instance)
    marks |= {sites[0], sites[-1]}
    for told in named_marks(outcome.instance).values():
        marks |= {*told[:_MOST_MARKED], told[-1]}
    low, high = geometry.span or objective.setting.domain or (min(marks), max(marks))
    low, high = (low, high) if low < high else (low - 1, high + 1)
    grid = range(0, 61, 6) if coarse else range(-4, 65)
    points = {low + (high - low) * Fraction(i, 60) for i in grid} | marks
    if len(sites) <= _MOST_MARKED:
        points |= set(sites)
    if not (objective.setting.is_papers and len(likeliest) == 1 and not outcome.enclosed):
        points |= _closer(outcome.instance.positions, 2 if coarse else 24)
    if not geometry.span:
        return sorted(points)
    if runs <= _MOST_MARKED:
        points |= set(geometry.corners(instance))
    return sorted(z for z in points if low <= z < high)


def _closer(positions: list[Fraction], most: int) -> set[Fraction]:
    """For an axis that may be magnified: quantiles, the widest gaps' ends, and between those."""
    ordered = sorted(positions, key=float)
    gaps = [b - a for a, b in pairwise(map(float, ordered))]
    widest = heapq.nlargest(most // 2, range(len(gaps)), key=gaps.__getitem__)
    ends = {ordered[i + side] for i in widest for side in (0, 1)}
    chosen = sorted(ends.union(ordered[:: 1 + len(ordered) // most]))
    return {a + (b - a) * Fraction(i, 3) for a, b in pairwise(chosen) for i in range(4)}
