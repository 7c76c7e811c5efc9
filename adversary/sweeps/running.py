"""Runs a sweep: searches each cell and stores it, shares the witnesses, and writes the tables."""

import contextlib
import hashlib
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Unpack

from adversary.files.writing import RUNS, PathLike, writable_folder
from adversary.problem.appearance import Appearance, Width, read_appearance
from adversary.problem.options import SweepOptions, Values, read_options, takes_options
from adversary.problem.own_functions import with_functions_loaded
from adversary.problem.settings import setting_keywords
from adversary.sweeps.axes import read_grid, read_settings, read_shapes
from adversary.sweeps.backends import run_jobs
from adversary.sweeps.grid import Grid
from adversary.sweeps.output_files import drafts_folder, publish
from adversary.sweeps.resuming import begin_or_resume
from adversary.sweeps.sharing.files import SharingFiles
from adversary.sweeps.sharing.rounds import SharingProgress, share
from adversary.sweeps.store import Store
from adversary.sweeps.summary import Sweep, sweep_of
from adversary.sweeps.table import rows_of, write_tables
from mechanisms.guarding.workers import stop_if_rerun
from mechanisms.mechanism import MechanismLike
from objectives.lookup import ObjectiveLike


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
    width: Width | None = None,
    title: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    sharing_progress: SharingProgress | None = None,
    **options: Unpack[SweepOptions],
) -> Sweep:
    """Search every combination of mechanisms, objectives, parameters, sizes, settings and seeds.

    Each combination is a cell. When all are searched, the cells try each other's witnesses.
    Several values are given as a list, or as text such as ``"2,4,8"`` or ``"2..20"``.

    Args:
        mechanisms: One or several, each as `worst_case` takes it.
        objectives: One or several. By default, each mechanism's own.
        districts: The numbers of districts. By default 4.
        district_size: The numbers of agents in a district. By default 8.
        sizes: In place of those two, lists with the size of each district, as ``["3,5,8"]``.
        seeds: The seeds, of which each gets a cell.
        out: The folder to write to. Calling again with the same one resumes. By default it is a
            folder under results/runs/ that is named after the settings.
        cluster: The address of a Dask scheduler, to use in place of local processes.
        plot: Whether to draw the charts.
        width: That of the charts and of sweep.tex: "column", "page" or a number of inches. By
            default the charts fit a page, and the table a column. Calling again with another
            width redraws them, and searches nothing anew.
        title: That of the charts, or "" for none.
        progress: Called with the number of cells searched, and their total.
        sharing_progress: Called with the round of sharing, and the same two counts for it.
        params: Several values for each keyword of the mechanisms, or of `cost`, `utility` or
            `feasible`.
        agents, facilities, candidates, prediction: As for `worst_case`, with several values.
        space, dimension: Several values, such as ``"line,plane,3d"`` or ``"1..5"``. Given both,
            the sweep has the spaces of either. A richer space tries the poorer ones' witnesses.
        norm: Several values, for each of those spaces that has a norm.
        flat, candidates_at, prediction_at, domain: As for `worst_case`, with one value.
        types, cost, utility, feasible, sites, build, capacities, groups, additive: As for
            `worst_case`. They are the same in every cell.
        jobs: The number of processes. By default, one for each core.
        search, budget, time_limit, pace: As for `worst_case`, for the search of each cell.
        claim: As for `worst_case`. A formula is held against each cell at that cell's size.
        optimum, maximise, call_timeout, skip_errors: As for `worst_case`.

    Returns:
        A `Sweep`, whose `rows()` are those of sweep.csv. A cell in which the mechanism fails
        has the status "failed", and raises nothing. One that has no meaning, as with more agents
        than the capacities hold, is "invalid". On Ctrl-C, `interrupted` is set.

    Raises:
        InputError: An argument is wrong, or `out` is in use or holds another sweep.

    Example:
        >>> done = adversary.sweep("median-of-medians", "sum", "2..4", 3, budget=200, out="medians")
        >>> [row["districts"] for row in done.rows()]
        [2, 3, 4]
    """
    stop_if_rerun()
    appearance = read_appearance(width, title)
    settings = read_settings(with_functions_loaded(options))
    shapes = read_shapes(settings[0].flat, options.get("agents"), districts, district_size, sizes)
    given = read_options(
        {key: value for key, value in options.items() if key not in setting_keywords()}
    )
    grid = read_grid(mechanisms, objectives, shapes, settings, seeds, given)
    digest = hashlib.sha256(json.dumps(grid.to_json()).encode()).hexdigest()[:10]
    store = Store(writable_folder(RUNS / f"sweep-{digest}" if out is None else out))
    with store.locked():
        begin_or_resume(grid, store)
        finished = {cell.number for cell in grid if store.is_finished(cell)}
        sharing_files = SharingFiles(grid, store, finished)
        todo = (cell.number for cell in grid if cell.number not in finished)
        report, interrupted = progress or (lambda done, total: None), False
        try:
            report(len(finished), len(grid))
            with contextlib.closing(run_jobs(grid, todo, cluster, given.jobs)) as searched:
                for done, (number, stored) in enumerate(searched, len(finished) + 1):
                    store.write(grid.cell(number), stored)
                    report(done, len(grid))
            share(
                grid,
                sharing_files,
                lambda turns: run_jobs(grid, turns, cluster, given.jobs),
                sharing_progress or (lambda round_, done, total: None),
            )
        except KeyboardInterrupt:
            interrupted = True
        files = _write_output_files(grid, store, plot and not interrupted, appearance)
        return sweep_of(grid, store, sharing_files, files, len(finished), interrupted)


def _write_output_files(grid: Grid, store: Store, plot: bool, appearance: Appearance) -> list[Path]:
    with drafts_folder(store.folder) as folder:
        files = write_tables(rows_of(grid, store), folder, appearance.width)
        if plot:
            from adversary.sweeps.charting.charts import write_charts

            files += write_charts(grid, store, folder, appearance)
        return publish(files, store.folder)
