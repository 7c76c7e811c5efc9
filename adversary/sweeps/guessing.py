"""The formulas that a sweep's values suggest, where its cells differ in size."""

from collections.abc import Iterator
from itertools import islice, product

from adversary.problem.claims import Point
from adversary.results.fitting import SPARE
from adversary.results.result_file import number, ratio
from adversary.results.size_guesses import Guess, Sample, guess_over
from adversary.sweeps.grid import Cell, Grid
from adversary.sweeps.store import Store
from adversary.sweeps.stored import Stored, search_log
from adversary.sweeps.table import heading, objective_of, place_of

MOST_LADDERS = 40


def sweep_guesses(grid: Grid, store: Store) -> Iterator[tuple[str, Guess]]:
    """Each guess, with the words for its ladder: the cells that differ only in size and seed."""
    if len(grid.shapes) <= SPARE:
        return
    for cells in islice(_ladders(grid), MOST_LADDERS):
        samples: dict[Point, Sample | None] = {}
        named: Stored = {}
        for cell in cells:
            stored, point = store.read(cell), grid.point(cell.shape)
            named = {"objective": stored["objective"]} if "objective" in stored else named
            rivals = filter(None, (samples.get(point), _sample(stored)))
            samples[point] = max(rivals, key=lambda s: (s.value, s.kind != "inexact"), default=None)
        if guess := guess_over(samples):
            yield _title(grid, cells[0], named), guess


def _ladders(grid: Grid) -> Iterator[list[Cell]]:
    """The last three axes of a grid are its sizes, its settings and its seeds."""
    *_, shapes, settings, seeds = grid.lengths
    for first, setting in product(range(1, len(grid), shapes * settings * seeds), range(settings)):
        yield [
            grid.cell(first + (shape * settings + setting) * seeds + seed)
            for shape, seed in product(range(shapes), range(seeds))
        ]


def _sample(stored: Stored) -> Sample | None:
    if "distortion" not in stored or stored.get("doubted"):
        return None
    value = ratio(stored["distortion"])
    if supremum := search_log(stored).get("supremum"):
        return Sample(number(supremum), "exact" if number(supremum) == value else "limit")
    exact = stored.get("arithmetic") == stored.get("optimum_method") == "exact"
    return Sample(value, "exact" if exact and not stored.get("approached") else "inexact")


def _title(grid: Grid, cell: Cell, stored: Stored) -> str:
    """It names the setting and the parameters as far as the sweep varies them."""
    others = [place_of(grid, cell._replace(setting=setting)) for setting in grid.settings]
    varied = {f"param_{name}" for name, values in grid.params.items() if len(values) > 1}
    parts = [
        f"{heading(key)} {value}"
        for key, value in place_of(grid, cell).items()
        if value is not None and (key in varied or len({str(o.get(key)) for o in others}) > 1)
    ]
    return ", ".join([f"{grid.name(cell)} on {objective_of(grid, cell, stored)}", *parts])
