"""The contours in a view of the plane: lines of equal cost, at round values."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from contourpy import contour_generator
from matplotlib.ticker import MaxNLocator

from adversary.results.cost_surface import Surface, Window
from adversary.results.rough_costs import difference


class Contour(NamedTuple):
    cost: float
    points: Sequence[tuple[float, float]]


def contours_of(surface: Surface, window: Window) -> list[Contour]:
    """Their points run from 0 to 1 across the window, and upward."""
    costs = np.ma.masked_invalid(np.array(surface.costs, float))
    if not costs.count():
        return []
    xs = [difference(x, window.x, window.side) for x in surface.xs]
    ys = [difference(y, window.y, window.side) for y in surface.ys]
    tracer = contour_generator(xs, ys, costs, line_type="Separate")
    # The corners hold the highest costs, and contours there would say little.
    low, high = costs.min(), np.quantile(costs.compressed(), 0.9)
    levels = MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    return [
        Contour(float(level), [(x, y) for x, y in np.asarray(line).tolist()])
        for level in levels
        if low + (high - low) / 50 < level < costs.max()
        for line in tracer.lines(float(level))
    ]
