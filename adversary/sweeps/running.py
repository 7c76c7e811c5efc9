"""Runs a grid of searches, storing each cell as it finishes."""

import contextlib
import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

from adversary.files.writing import RUNS, PathLike, writable_folder
from adversary.problem.options import SweepOptions, Values, read_options, takes_options
from adversary.problem.settings import KEYWORDS, maximising
from adversary.problem.task import read_plan
from adversary.problem.values import parse_values, whole
from adversary.sweeps.axes import district_shapes, flat_shapes, read_settings
from adversary.sweeps.backends import run_jobs
from adversary.sweeps.grid import MAX_CELLS, Grid, listed
from adversary.sweeps.output_files import drafts, publish
from adversary.sweeps.sharing.files import Shelf
from adversary.sweeps.sharing.rounds import SharingProgress, share
from adversary.sweeps.store import Store
from adversary.sweeps.table import Row, rows_of, write_tables
from adversary.sweeps.view import details, headline, remarks
from adversary.words.page import Heading, Note, Parts, Shown
from mechanisms.errors import InputError, check_agents
from mechanisms.guarding.workers import stop_if_rerun
from mechanisms.mechanism import MechanismLike, unbound
from objectives.custom import Custom
from objectives.lookup import ObjectiveLike, resolve_objective


@dataclass(frozen=True, repr=False)
class Sweep(Shown):
    """What `sweep` returns. The results stay on disk, and `rows` reads them one by one."""

    folder: Path
    cells: int
    resumed: int  # cells that an earlier run had finished
    counts: Mapping[str, int]  # by status, and "broken"
    interrupted: bool
    files: Sequence[Path]
    _grid: Grid
    unsettled: int = 0  # cells whose file says so
    borrowed: int = 0  # cells whose value rose through another's witness
    sharing_failure: str | None = None

    def rows(self) -> Iterator[Row]:
        return rows_of(self._grid, Store(self.folder))

    def to_json(self) -> dict[str, Any]:
        rows = [
            {k: str(v) if k.startswith("param_") else v for k, v in r.items()} for r in self.rows()
        ]
        return {
            "folder": str(self.folder),
            "cells": self.cells,
            "counts": self.counts,
            "rows": rows,
            "unsettled": self.unsettled,
            "borrowed": self.borrowed,
            "sharing_failure": self.sharing_failure,
        }

    def _remarks(self) -> list[str]:
        return remarks(self.unsettled, self.borrowed, self.sharing_failure)

    def _parts(self) -> Parts:
        yield Heading(headline(self.cells, self.counts, self.resumed, self.interrupted))
        yield from map(Note, self._remarks())
        yield from details(self.rows, self.counts, self.folder, self.files)


@takes_options(jobs=None)
def sweep(
    mechanisms: MechanismLike | Sequence[MechanismLike],
    objectives: ObjectiveLike | Sequence[ObjectiveLike] | None = None,
    districts: Values | None = None,
    district_size: Values | None = None,
    *,
    sizes: Sequence[str | Sequence[int]] = (),
    seeds: Values = 0,
    out: PathLike | None = None,
    cluster: str | None = None,
    plot: bool = True,
    progress: Callable[[int, int], None] | None = None,
    sharing_progress: SharingProgress | None = None,
    **options: Unpack[SweepOptions],
) -> Sweep:
    """Search every combination of mechanisms, objectives, parameters, sizes, settings and seeds.

    Values are lists, or text such as ``"2..20"``. So are `agents`, `facilities`, `candidates`,
    `prediction` and `norm`. Calling it again with the same `out` resumes.
    `jobs` defaults to every core, and `cluster` is the address of a Dask scheduler.
    `progress` is called with the cells searched and their total. The cells then try each other's
    witnesses, and `sharing_progress` is called with the round and the same two counts for it.
    """
    stop_if_rerun()
    settings = read_settings(options)
    if settings[0].flat:
        districted = districts is not None or district_size is not None or bool(sizes)
        shapes = flat_shapes(options.get("agents"), districted)
    else:
        shapes = district_shapes(districts, district_size, sizes)
    agents = max(sum(copies * size for copies, size in shape) for shape in shapes)
    check_agents(agents)
    given = read_options({key: value for key, value in options.items() if key not in KEYWORDS})
    grid = Grid(
        [unbound(mechanism, given.call_timeout) for mechanism in listed(mechanisms)],
        [
            None if o is None else resolve_objective(o, given.optimum)
            for o in listed(objectives or None)
        ],
        {name: parse_values(name, values) for name, values in (given.params or {}).items()},
        shapes,
        settings,
        [whole("the seed", seed, 0) for seed in parse_values("--seed", seeds)],
        replace(read_plan(given, agents), jobs=1),
        given.domain,
        given.claim,
        given.skip_errors,
        given.maximise,
    )
    whole("the number of cells", len(grid), 1, MAX_CELLS)
    if grid.maximise:
        own = all(isinstance(objective, Custom) for objective in grid.objectives)
        maximising(settings[0], own, grid.domain)
    _check_each_mechanism_runs(grid)
    digest = hashlib.sha256(json.dumps(grid.to_json()).encode()).hexdigest()[:10]
    store = Store(writable_folder(RUNS / f"sweep-{digest}" if out is None else out))
    with store.opened_for(grid):
        finished = {cell.number for cell in grid if store.is_finished(cell)}
        shelf = Shelf(grid, store, finished)
        todo = (cell.number for cell in grid if cell.number not in finished)
        running = run_jobs(grid, todo, cluster, given.jobs)
        report, interrupted = progress or (lambda done, total: None), False
        try:
            report(len(finished), len(grid))
            with contextlib.closing(running):
                for done, (number, stored) in enumerate(running, len(finished) + 1):
                    store.write(grid.cell(number), stored)
                    report(done, len(grid))
            share(
                grid,
                shelf,
                lambda loans: run_jobs(grid, loans, cluster, given.jobs),
                sharing_progress or (lambda round_, done, total: None),
            )
        except KeyboardInterrupt:
            interrupted = True
        with drafts(store.folder) as folder:
            files = write_tables(rows_of(grid, store), folder)
            if plot and not interrupted:
                from adversary.sweeps.charting.charts import write_charts

                files += write_charts(grid, store, folder)
            files = publish(files, store.folder)
        counts: Counter[str] = Counter()
        unsettled = 0
        for row in rows_of(grid, store):
            counts.update([row["status"], *["broken"] * bool(row["broken"])])
            unsettled += row["settled"] is False
        borrowed = sum(map(shelf.rose, grid))
    return Sweep(
        store.folder,
        len(grid),
        len(finished),
        dict(counts),
        interrupted,
        files,
        grid,
        unsettled,
        borrowed,
        shelf.failure,
    )


def _check_each_mechanism_runs(grid: Grid) -> None:
    """A few invalid cells, such as p > k, are normal. A mechanism with no valid one is a slip."""
    problems: dict[int, InputError | None] = {}
    for cell in grid:
        if problems.get(cell.mechanism, True):
            try:
                grid.task(cell)
                problems[cell.mechanism] = None
            except InputError as error:
                problems.setdefault(cell.mechanism, error)
    for problem in filter(None, problems.values()):
        raise problem
