"""Reads a sweep's stored cells, and writes their charts as `sweep.png` and further pages."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from adversary.plots.charts import chart
from adversary.plots.style import save
from adversary.problem.bounds import Bound
from adversary.problem.surd import Surd, parse_surd
from adversary.sweeps.charting.curves import SweepPoint, curve_panels, values_of, varies_error
from adversary.sweeps.charting.frontier import frontier_panels
from adversary.sweeps.grid import Grid
from adversary.sweeps.store import Store
from adversary.sweeps.table import heading, objective_of, place_of

_MOST_PANELS = 6


def write_charts(grid: Grid, store: Store, folder: Path) -> list[Path]:
    saved, points = [], worst_over_seeds(grid, store)
    for page, figure in enumerate(_pages(points, grid.claim) if points else (), 1):
        saved += save(figure, folder / ("sweep" if page == 1 else f"sweep-{page}"))
    return saved


def worst_over_seeds(grid: Grid, store: Store) -> list[SweepPoint]:
    """A point for each cell but for its seed. Cells that failed or are doubted are left out."""
    worst: dict[tuple[str, ...], SweepPoint] = {}
    for cell in grid:
        if "distortion" in (stored := store.read(cell)) and not stored.get("doubted"):
            bound = stored["bound"]
            point = SweepPoint(
                f"{grid.name(cell)} on {objective_of(grid, cell, stored)}",
                {key: str(value) for key, value in place_of(cell).items()},
                stored["distortion_float"] or math.inf,
                bound
                and Bound(parse_surd(bound["exact"]), bound["source"], bound.get("caveat", "")),
            )
            key = (point.title, *point.at.values())
            worst[key] = max(worst.get(key, point), point, key=lambda found: found.distortion)
    return list(worst.values())


def _pages(points: Sequence[SweepPoint], claim: Surd | None) -> Iterator[Figure]:
    """The chart that the sweep was made for comes first."""
    fixed = [f"{heading(key)} {v[0]}" for key, v in values_of(points).items() if len(v) == 1]
    title = ", ".join(["Worst distortion found", *fixed])
    kinds = [
        (frontier_panels(points), "robustness: distortion with any prediction"),
        (curve_panels(points, claim), "distortion"),
    ]
    for panels, ylabel in kinds[::-1] if varies_error(points) else kinds:
        short = ylabel.partition(":")[0] if len(panels) > 1 else ylabel
        for i in range(0, len(panels), _MOST_PANELS):
            yield chart(title, panels[i : i + _MOST_PANELS], short)
