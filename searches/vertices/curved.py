"""Finishes a climb where the distortion is not piecewise linear, by Nelder and Mead's simplex.

Under costs other than distances, whose peaks mostly lie on walls, `any_cost.py` is tried first.
The counts stay fixed. Equal coordinates move together, so that the instance keeps its ties, and so
do those that are a hair apart, so that it keeps their order.
"""

from collections.abc import Callable
from itertools import pairwise
from random import Random
from typing import Any

import numpy as np

from mechanisms.instance import relocate
from mechanisms.points import coordinates, position_of
from searches.climber import Climber
from searches.nearness import CROWDED, first_nearby, float_axes
from searches.snapping import snap
from searches.trial import BETTER, Trial
from searches.vertices.any_cost import AnyCostSolver
from searches.vertices.pieces import Vector

_MOST_VARIABLES = 12
_NEAR_THE_BEST = 0.99
_WORTH_CONFIRMING = 1 + 2e-5  # smaller gains come by the dozen, and only the last is confirmed


def _by_simplex(loss: Callable[[Vector], float], n: int, rng: Random) -> None:
    from scipy.optimize import minimize

    size = rng.choice((0.02, 0.1, 0.25)) * rng.choice((1, -1))
    simplex = [[size * (i == j) for j in range(n)] for i in range(-1, n)]
    options: Any = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-12}
    minimize(loss, simplex[0], method="Nelder-Mead", options=options | {"maxfev": 20 + 50 * n})


def _in_order(at: Climber, axes: list[list[float]], free: list[tuple[int, float]]) -> list[Vector]:
    """Walls that keep the coordinates in their order and in the domain. Steps are in spreads."""
    region, walls = at.scorer.region, []
    for i, axis in enumerate(axes):
        stops = [region.bounds[0], *axis, region.bounds[1]] if region.domain else axis
        for a, b in pairwise(dict.fromkeys(stops)):
            steps = [(key == (i, a)) - (key == (i, b)) for key in free]
            walls.append(np.array([*steps, (a - b) / at.spread]))
    return walls or [-np.eye(len(free) + 1)[-1]]


def smooth_peak(at: Climber, crowded: float = 0.0) -> Trial:
    """The best instance found near `at`. Coordinates within `crowded` of the spread move as one."""
    scorer, best = at.scorer, at.trial
    if scorer.region.beyond_distances:
        crowded = max(crowded, CROWDED)
    firsts = [first_nearby(axis, crowded * at.spread) for axis in float_axes(at.instance)]
    axes = [sorted(set(first.values())) for first in firsts]
    free = [(i, x) for i, axis in enumerate(axes) for x in axis]
    if not scorer.region.frame:  # shifting and scaling change nothing
        longest = max(range(len(axes)), key=lambda i: axes[i][-1] - axes[i][0])
        free = [(i, x) for i, x in free if x != axes[i][0] and (i, x) != (longest, axes[i][-1])]
    elif scorer.region.beyond_distances:
        held = [*scorer.region.landmarks, *scorer.state.thresholds]
        free = [(i, x) for i, x in free if all(x != coordinates(place)[i] for place in held)]
    if len(axes) > 2 and len(free) > _MOST_VARIABLES:
        free = at.rng.sample(free, _MOST_VARIABLES)
    if not 0 < len(free) <= _MOST_VARIABLES:
        return best
    # Each steps in units of the room around it, so that a tight cluster is not torn apart.
    units = [min([abs(x - y) for y in axes[i] if y != x], default=at.spread) for i, x in free]

    margin = _WORTH_CONFIRMING + 0.01 * scorer.region.beyond_distances

    def loss(steps: Vector) -> float:
        nonlocal best
        shifts = {key: unit * step for key, unit, step in zip(free, units, steps.tolist())}
        draft = relocate(
            at.instance,
            lambda p: position_of(
                x + shifts.get((i, firsts[i][x]), 0.0) for i, x in enumerate(coordinates(p))
            ),
        )
        trial = scorer.score(scorer.region.admit(draft, refit=False), margin=margin)
        best = trial if trial.value > best.value else best
        return -min(trial.value, 1e100) / at.value

    solved = False
    if scorer.region.beyond_distances:
        scale, bar = at.spread / np.array(units), _NEAR_THE_BEST * scorer.state.value / at.value
        radius, walls = min(units) / at.spread / 100, _in_order(at, axes, free)
        solver = AnyCostSolver(lambda steps: -loss(steps * scale), walls, radius, bar)
        solved = solver.improve(at.rng) or solver.best > 1.001 or at.value < scorer.state.value
    if not solved:
        _by_simplex(loss, len(free), at.rng)
    if best.value > scorer.state.value * BETTER:
        scorer.confirm(snap(best.instance, scorer.region))
    return best if best.value <= scorer.state.value * (1 + 1e-9) else at.trial
