"""The worst table of a cell: by a linear program, or where the cell is curved, by SLSQP.

A peak keeps a `margin` from the walls, so that rounding cannot put it on their other side.
"""

import math
import warnings
from typing import NamedTuple

import numpy as np

from searches.metrics.cells import Cell, Walls
from searches.metrics.layouts import Layout, Lengths, spanned
from searches.vertices.threads import one_thread

HAIR = 2.0**-26  # of the largest distance
_REACH = 64  # the factor by which one step may stretch a table
_SHORTER = 1e-8  # the reward for short distances, which only settles ties
_MOST_CURVED = 80_000  # constraints times distances


class Peak(NamedTuple):
    layout: Layout
    value: float  # if the cell was recorded in full
    pressures: Lengths  # how much the value would gain from each wall giving way


class Solution(NamedTuple):
    point: Lengths
    pressures: Lengths


def minimised(costs: Lengths, rows: Lengths, limits: Lengths, bounds: Lengths) -> Solution | None:
    """The cheapest point with ``rows @ point <= limits``, if there is one."""
    from scipy.optimize import linprog

    tolerances = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    options = {"presolve": False, "maxiter": 5_000, **tolerances}
    if not (np.isfinite(rows).all() and np.isfinite(costs).all() and np.isfinite(limits).all()):
        return None
    solved = linprog(costs, rows, limits, bounds=bounds, method="highs-ds", options=options)  # type: ignore[call-overload]
    return None if solved.status else Solution(solved.x, -solved.ineqlin.marginals)


def tangents(cell: Cell, rows: Lengths, unit: float) -> Lengths:
    """The rows as linear forms in the number 1 and the distances, which are counted in `unit`s."""
    values, slopes = cell.terms_at(cell.here)
    linear = np.column_stack([values - slopes @ cell.here, slopes * unit])
    return rows @ linear


def sizes_of(rows: Lengths) -> Lengths:
    """The largest factor of a distance in each of some `tangents`, as a column."""
    largest = abs(rows[:, 1:]).max(axis=1, keepdims=True)
    return np.where(largest > 0, largest, 1)


def peak_of(cell: Cell, walls: Walls, margins: Lengths) -> Peak | None:
    """Each wall has its margin, which it gives up where the cell leaves no room for it."""
    unit = float(cell.here.max()) or 1.0
    with np.errstate(all="ignore"):
        found = (_curved if cell.curved else _straight)(cell, walls, margins, unit)
        if not found or not 1e-12 < found.point.max() * unit < 1e12:
            return None
        larger, smaller = cell.ratio @ cell.terms_at(found.point * unit)[0]
    table = spanned(len(cell.layout.table), cell.pairs, found.point * unit)
    value = larger / smaller if smaller > 0 else math.inf
    return Peak(cell.layout.at(table), value, found.pressures[: len(margins)])


def _straight(cell: Cell, walls: Walls, margins: Lengths, unit: float) -> Solution | None:
    """The variables are a scale, the distances times that scale, and what margins give up.

    The scale makes the ratio linear, which is Charnes and Cooper's method.
    """
    start, rows = np.append(1, cell.here / unit), tangents(cell, walls.rows, unit)
    rows, (gain, cost) = rows / sizes_of(rows), tangents(cell, cell.ratio, unit)
    least = np.minimum(margins, HAIR) * walls.strict
    yielding = np.flatnonzero((rows @ start > -margins) & (least < margins))
    width, count = len(start), len(cell.triangles)
    matrix = np.zeros((len(rows) + count + 1, width + len(yielding)))
    matrix[: len(rows), :width], matrix[len(rows) : -1, 1:width] = rows, cell.triangles
    matrix[yielding, width + np.arange(len(yielding))] = -1
    # An optimum that costs next to nothing may take more than its share, or no wall could be kept.
    matrix[-1, :width] = cost / max(cost @ start, 1e-6 * abs(cost).max(), 1e-300)
    gain = gain / (abs(gain).max() or 1)
    costs = np.append(_SHORTER * (np.arange(width) > 0) - gain, np.full(len(yielding), 100.0))
    scaled = rows[:, 0].any() or gain[0] or cost[0]
    bounds = np.zeros((len(costs), 2))
    bounds[:, 1] = np.append(np.full(width, _REACH), (margins - least)[yielding])
    bounds[0] = (1 / _REACH, _REACH) if scaled else (1, 1)
    limits = np.concatenate([-margins, np.zeros(count), [1]])
    found = minimised(costs, matrix, limits, bounds)
    return found and Solution(found.point[1:width] / found.point[0], found.pressures)


def _curved(cell: Cell, walls: Walls, margins: Lengths, unit: float) -> Solution | None:
    """It maximises the logarithm of the ratio. The variables are the distances in `unit`s."""
    from scipy.optimize import minimize

    count = len(cell.triangles)
    if (count + len(margins)) * len(cell.pairs) > _MOST_CURVED:
        return None
    rows, here = walls.rows / sizes_of(tangents(cell, walls.rows, unit)), cell.here
    triangles = np.zeros((count, rows.shape[1]))
    triangles[:, 1 : 1 + len(here)] = cell.triangles / unit
    rows, margins = np.vstack([rows, triangles]), np.append(margins, np.zeros(count))
    known: dict[bytes, tuple[Lengths, Lengths]] = {}

    def terms(x: Lengths) -> tuple[Lengths, Lengths]:
        if (key := x.tobytes()) not in known:
            known[key] = cell.terms_at(x * unit)
        return known[key]

    def loss(x: Lengths) -> tuple[float, Lengths]:
        values, slopes = terms(x)
        both = np.maximum(cell.ratio @ values, 1e-200)
        return math.log(both[1] / both[0]), np.array([-unit, unit]) / both @ cell.ratio @ slopes

    room = {
        "type": "ineq",
        "fun": lambda x: -(rows @ terms(x)[0]) - margins,
        "jac": lambda x: -unit * rows @ terms(x)[1],
    }
    with one_thread(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        solved = minimize(  # type: ignore[call-overload]
            loss,
            here / unit,
            jac=True,
            method="SLSQP",
            bounds=[(0, _REACH)] * len(here),
            constraints=[room] if len(rows) else [],
            options={"maxiter": 40, "ftol": 1e-12},
        )
    pressures = solved.get("multipliers", np.zeros(len(rows)))  # SciPy gives them from 1.16 on
    return Solution(solved.x, pressures) if np.isfinite(solved.x).all() else None
