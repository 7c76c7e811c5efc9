"""Reads a sweep's stored cells, and writes their charts as `sweep.png` and further pages."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from adversary.plots.charts import chart
from adversary.plots.style import save
from adversary.problem.appearance import Appearance
from adversary.results.result_file import bound_from, ratio
from adversary.sweeps.charting.curves import SweepPoint, curve_panels, values_of, varies_error
from adversary.sweeps.charting.frontier import frontier_panels
from adversary.sweeps.grid import Grid
from adversary.sweeps.store import Store
from adversary.sweeps.stored import settled
from adversary.sweeps.table import heading, objective_of, place_of
from mechanisms.numbers import to_float

_MOST_PANELS = 6


def write_charts(grid: Grid, store: Store, folder: Path, appearance: Appearance) -> list[Path]:
    saved = []
    for page, figure in enumerate(sweep_figures(grid, store, appearance), 1):
        saved += save(figure, folder / ("sweep" if page == 1 else f"sweep-{page}"))
    return saved


def worst_over_seeds(grid: Grid, store: Store) -> list[SweepPoint]:
    """A point for each cell but for its seed. Cells that failed or are doubted are left out.

    It is unsettled if every seed that reached its value is.
    """
    worst: dict[tuple[str, ...], SweepPoint] = {}
    for cell in grid:
        if "distortion" in (stored := store.read(cell)) and not stored.get("doubted"):
            point = SweepPoint(
                f"{grid.name(cell)} on {objective_of(grid, cell, stored)}",
                {key: str(value) for key, value in place_of(grid, cell).items()},
                to_float(ratio(stored["distortion"])),
                bound_from(stored["bound"]),
                settled(stored) is False,
                grid.claim_in(cell),
            )
            key = (point.title, *point.at.values())
            rivals = worst.get(key, point), point
            worst[key] = max(rivals, key=lambda found: (found.distortion, not found.unsettled))
    return list(worst.values())


def sweep_figures(grid: Grid, store: Store, appearance: Appearance) -> Iterator[Figure]:
    """The chart that the sweep was made for comes first."""
    if not (points := worst_over_seeds(grid, store)):
        return
    fixed = [f"{heading(key)} {v[0]}" for key, v in values_of(points).items() if len(v) == 1]
    figure = grid.measure.figure
    title = ", ".join([f"Worst {figure} found", *fixed])
    kinds = [
        (frontier_panels(points, figure), f"robustness: {figure} with any prediction"),
        (curve_panels(points, grid.claim), figure),
    ]
    for panels, ylabel in kinds[::-1] if varies_error(points) else kinds:
        short = ylabel.partition(":")[0] if len(panels) > 1 else ylabel
        for i in range(0, len(panels), _MOST_PANELS):
            yield chart(title, panels[i : i + _MOST_PANELS], short, appearance)
