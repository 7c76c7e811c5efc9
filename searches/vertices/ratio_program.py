"""The linear program that maximises distortion over the positions, with the counts fixed.

It maximises a tangent of the winner's cost while the optimum's cost is held down (Charnes and
Cooper's way of making a ratio linear). The variables are a position for each cluster, w, o, a
scale τ, and each cluster's distance from o. All are measured from the current winner, in units of
the spread.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from mechanisms.numbers import simplest_near
from mechanisms.points import as_number
from objectives.standard import Standard
from searches.climber import Climber
from searches.linear.equations import guess, solve_exactly
from searches.vertices.pieces import Vector


class _Variables:
    """Each is a unit vector, so that a linear expression is a row of the matrix."""

    def __init__(self, clusters: int) -> None:
        units = np.eye(2 * clusters + 3)
        self.x, self.distance = units[:clusters], units[clusters:-3]
        self.w, self.o, self.scale = units[-3:]


@dataclass(frozen=True)
class Vertex:
    """The best positions and their distortion, with the constraints that are tight there."""

    point: Vector  # the positions in the program's units, and then a 1
    value: float
    tight: Vector  # rows, each followed by its limit
    variables: Vector

    def exactly(self) -> list[Fraction]:
        """The positions up to shift and scale, however large their denominators.

        The rows' entries are counts and measured slopes, which are simple fractions.
        """
        rows = [[simplest_near(a, 1e-14 * abs(a)) for a in row] for row in self.tight.tolist()]
        equations = [(dict(enumerate(row[:-1])), row[-1]) for row in rows]
        found, _ = solve_exactly(equations, self.variables.tolist())
        return [found.get(i, guess(self.variables[i])) for i in range(len(self.point) - 1)]


def best_vertex(
    at: Climber,
    objective: Standard,
    here: Vector,
    pieces: Sequence[Vector],
    walls: Sequence[Vector],
) -> Vertex | None:
    """The best vertex, if the winner obeys `pieces` within `walls`. See `CuttingPlanes`.

    `here` has the positions of `at` in the program's units. A form ends with its constant.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    region, v, w = at.scorer.region, _Variables(len(here)), float(as_number(at.w))
    homogeneous = np.vstack([v.x, v.scale])  # a constant is multiplied by τ
    low, high = ((bound - w) / at.spread for bound in region.bounds)
    low, high = max(low, here.min() - 2), min(high, here.max() + 2)
    rows = [  # each is at most 0
        *(piece @ homogeneous - at.side * v.w for piece in pieces),
        *(wall @ homogeneous for wall in walls),
        at.side * (v.w - v.o),
        *(low * v.scale - v.x),
        *(v.x - high * v.scale),
        *(v.x - v.o - v.distance),
        *(v.o - v.x - v.distance),
        *(() if region.frame else (v.w, -v.w)),  # any shift will do, so w stays where it is
    ]
    tangents, costs = [], []
    for tangent, cost, order in _districts(at, objective, v, here):
        tangents.append(tangent)
        costs.append(cost)
        rows += order
    if objective.across == "max":
        gain = max(tangents, key=lambda t: t[: len(here)] @ here * (1 + 1e-12 * at.rng.random()))
    else:
        gain, costs = np.sum(tangents, axis=0), [np.sum(costs, axis=0)]
    # It is held as it is, so τ = 1 is no change.
    optimal_cost = float(gain[: len(here)] @ here) / at.value
    lower, upper = np.full(len(gain), -np.inf), np.full(len(gain), np.inf)
    lower[-1], upper[-1] = 1e-3, 16 if region.frame else 1
    limits = [0.0] * len(rows) + [optimal_cost] * len(costs)
    matrix = np.array(rows + costs)
    constraints = LinearConstraint(matrix, -np.inf, limits)
    solved = milp(-gain, constraints=constraints, bounds=Bounds(lower, upper))
    if solved.x is None or solved.fun is None or optimal_cost <= 0:
        return None
    scale = solved.x[-1] if region.frame or region.domain else 1
    tight = np.column_stack([matrix, limits])[np.abs(matrix @ solved.x - limits) < 1e-10]
    point = np.append(solved.x[: len(here)] / scale, 1)
    return Vertex(point, -solved.fun / optimal_cost, tight, solved.x)


def _districts(
    at: Climber, objective: Standard, v: _Variables, here: Vector
) -> Iterator[tuple[Vector, Vector, list[Vector]]]:
    """For each kind: a tangent of its cost at w, its cost at o, and the rows that those need."""
    start = 0
    for copies, district in at.kinds:
        clusters = sorted(range(start, start + len(district)), key=here.__getitem__)
        counts = np.array([district[i - start].count for i in clusters], dtype=float)
        start += len(district)
        signs = np.array([np.sign(here[i]) or at.rng.choice((-1, 1)) for i in clusters])
        rows = [v.x[left] - v.x[right] for left, right in pairwise(clusters)]
        weight = 1 if objective.across == "max" else copies
        if objective.within == "max":
            far = max((0, -1), key=lambda j: abs(here[clusters[j]]) + 1e-12 * at.rng.random())
            tangent, cost = signs[far] * (v.x[clusters[far]] - v.w), v.distance[clusters[0]]
            rows.append(v.distance[clusters[-1]] - cost)
        else:
            counts /= counts.sum() if objective.within == "avg" else 1
            tangent, cost = (counts * signs) @ (v.x[clusters] - v.w), counts @ v.distance[clusters]
        yield weight * tangent, weight * cost, rows
