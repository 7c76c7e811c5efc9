"""Finishes a climb where the distortion is not piecewise linear, by Nelder and Mead's simplex.

The counts stay fixed. Equal coordinates move together, so that the instance keeps its ties, and so
do those that are a hair apart, so that it keeps their order.
"""

from typing import Any

from mechanisms.instance import relocate
from mechanisms.points import coordinates, position_of
from searches.climber import Climber
from searches.nearness import first_nearby, float_axes
from searches.snapping import snap
from searches.trial import BETTER, Trial
from searches.vertices.pieces import Vector

_MOST_VARIABLES = 12
_WORTH_CONFIRMING = 1 + 2e-5  # smaller gains come by the dozen, and only the last is confirmed


def smooth_peak(at: Climber, crowded: float = 0.0) -> Trial:
    """The best instance found near `at`. Coordinates within `crowded` of the spread move as one."""
    from scipy.optimize import minimize

    scorer, best = at.scorer, at.trial
    firsts = [first_nearby(axis, crowded * at.spread) for axis in float_axes(at.instance)]
    axes = [sorted(set(first.values())) for first in firsts]
    free = [(i, x) for i, axis in enumerate(axes) for x in axis]
    if not scorer.region.frame:  # shifting and scaling change nothing
        longest = max(range(len(axes)), key=lambda i: axes[i][-1] - axes[i][0])
        free = [(i, x) for i, x in free if x != axes[i][0] and (i, x) != (longest, axes[i][-1])]
    if not 0 < len(free) <= _MOST_VARIABLES:
        return best
    # Each steps in units of the room around it, so that a tight cluster is not torn apart.
    units = [min([abs(x - y) for y in axes[i] if y != x], default=at.spread) for i, x in free]

    def loss(steps: Vector) -> float:
        nonlocal best
        shifts = {key: unit * step for key, unit, step in zip(free, units, steps.tolist())}
        draft = relocate(
            at.instance,
            lambda p: position_of(
                x + shifts.get((i, firsts[i][x]), 0.0) for i, x in enumerate(coordinates(p))
            ),
        )
        trial = scorer.score(scorer.region.admit(draft, refit=False), margin=_WORTH_CONFIRMING)
        best = trial if trial.value > best.value else best
        return -min(trial.value, 1e100) / at.value

    n, size = len(free), at.rng.choice((0.02, 0.1, 0.25)) * at.rng.choice((1, -1))
    simplex = [[size * (i == j) for j in range(n)] for i in range(-1, n)]
    options: Any = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-12}
    minimize(loss, simplex[0], method="Nelder-Mead", options=options | {"maxfev": 20 + 50 * n})
    if best.value > scorer.state.value * BETTER:
        scorer.confirm(snap(best.instance, scorer.region))
    return best if best.value <= scorer.state.value * (1 + 1e-9) else at.trial
