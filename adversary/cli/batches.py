"""The commands that run many searches: sweep, tune and reproduce."""

from typing import Any

import click

from adversary.cli.flags import EVERY_CORE, OR_ALL, as_text, flags, output_folder
from adversary.cli.terminal import (
    FAILED,
    print_json,
    print_parts,
    print_saved,
    print_table,
    progress_bar,
    say,
    status_of,
)
from adversary.files.folders import tune_names
from adversary.reproduction.regenerate import reproduce as reproduce_results
from adversary.sweeps.running import Sweep
from adversary.sweeps.running import sweep as run_sweep
from adversary.sweeps.view import first_rows, headline
from adversary.theorems.asking import read_scope
from adversary.tuning.minimax import DEFAULT_BUDGET
from adversary.tuning.minimax import tune as tune_parameters
from adversary.words.text import plural


@click.command()
@flags(
    run_sweep,
    mechanism={"multiple": True, "help": "A mechanism, as for search. Repeat it for more."},
    objective={
        "multiple": True,
        "help": "An objective. Repeat it for more. Default: each mechanism's own.",
    },
    params={
        "callback": as_text,
        "metavar": "NAME=VALUES",
        "help": "Values of a keyword. Repeat it for more.",
    },
    districts={"type": str, "metavar": "VALUES"},
    district_size={"type": str, "metavar": "VALUES"},
    sizes={"multiple": True},
    agents={"type": str, "metavar": "VALUES", "help": "No districts: one list of so many agents."},
    facilities={"type": str, "metavar": "VALUES", "help": "How many locations are returned."},
    candidates={"type": str, "metavar": "VALUES", "help": "How many sites the search places."},
    prediction={
        "metavar": "VALUES",
        "help": "Errors of the prediction, correct or any. 0..1:1/4,any draws the distortion "
        "against the error; correct,any with a --param draws consistency against robustness.",
    },
    norm={"metavar": "VALUES", "help": "Distances in the plane, among 2, 1 and inf. Default: 2."},
    seed={"type": str, "default": "0", "metavar": "VALUES", "help": "Seeds. Default: 0."},
    time_limit={"help": "Stop each search after this long."},
    jobs=EVERY_CORE,
    out={"help": "The folder to write to. Default: one under results/runs/ for these settings."},
)
@click.option("--cluster", metavar="ADDRESS", help="Run on this Dask scheduler instead of locally.")
def sweep(
    mechanism: tuple[str, ...],
    objective: tuple[str, ...],
    seed: str,
    as_json: bool,
    no_plot: bool,
    **options: Any,
) -> int:
    """Run a grid of searches; the same command resumes it.

    VALUES is a list or a range: 2,4,8 or 2..20, or with a step, 0..1/2:1/8.
    """
    with progress_bar("cells", as_json) as update:

        def sharing(round_: int, shared: int, total: int) -> None:
            update(shared, total, f"sharing witnesses, round {round_}")

        done = run_sweep(
            mechanism,
            objective,
            seeds=seed,
            plot=not no_plot,
            progress=update,
            sharing_progress=sharing,
            **options,
        )
    if as_json:
        print_json(done.to_json())
    else:
        _print_sweep(done)
    if done.counts.get("failed") and not done.interrupted:
        return FAILED
    return status_of(interrupted=done.interrupted, broken="broken" in done.counts)


def _print_sweep(done: Sweep) -> None:
    first = first_rows(done.rows())
    if first.rows:
        print_table(first.rows, first.header)
        say("…\n" if done.cells > len(first.rows) else "")
    say(headline(done.cells, done.counts, done.resumed, False))
    for remark in done._remarks():
        say(remark)
    for status in ("failed", "invalid"):
        if status in done.counts:
            say(f"first {status}: {next(r['error'] for r in done.rows() if r['status'] == status)}")
    if done.interrupted:
        say("Interrupted. The same command resumes.")
    print_saved([*done.files, done.folder / "witnesses"])


@click.command()
@flags(
    tune_parameters,
    params={
        "callback": as_text,
        "metavar": "NAME=RANGE",
        "help": "A keyword to tune, or with one value, to fix. Repeat it for more.",
    },
    budget={
        "help": f"Calls for a candidate; 20 times that for the best. Default: {DEFAULT_BUDGET}."
    },
    time_limit={"help": "Start no new candidate after this long."},
    **OR_ALL,
)
def tune(out: str | None, as_json: bool, no_plot: bool, **options: Any) -> int:
    """Find the parameters with the least worst case.

    RANGE is 1..17 for whole numbers, 0..1/2, 0..1 or 0.0..3 for real numbers, or a list: 1,2,4.
    With --districts all or --district-size all, it minimises the proved supremum.
    """
    scope = read_scope(options["districts"], options["district_size"], None)
    names = tune_names(not no_plot, theorem=scope is not None)
    with output_folder(out, f"tune-{options['mechanism']}", names) as folder:
        with progress_bar("candidates", as_json) as update:
            tuning = tune_parameters(**options, progress=update)
        saved = tuning.save(folder, plot=not no_plot and not tuning.interrupted)
    if as_json:
        print_json(tuning.to_json())
    else:
        say(
            f"The best of {plural(len(tuning.candidates), 'candidate')}, {tuning.assurance}:",
            "bold",
        )
        print_table(
            [f"{name} = {value}", f"among {tuning.ranges[name]}"]
            for name, value in tuning.params.items()
        )
        say()
        print_parts(tuning.result._summary())
        print_saved(saved)
    return status_of(interrupted=tuning.interrupted, broken=tuning.result.bound_broken)


@click.command()
@flags(
    reproduce_results,
    "out as_json",
    out={"default": "results", "help": "The folder to write to. Default: results."},
    jobs=EVERY_CORE,
)
@click.option("--plots-only", is_flag=True, help="Redraw from the saved JSON, without searching.")
def reproduce(as_json: bool, **options: Any) -> int:
    """Regenerate the paper's results. It takes a few minutes."""
    with progress_bar("searches", as_json) as update:
        done = reproduce_results(**options, progress=update)
    if as_json:
        print_json({"folder": str(done.folder), "files": [str(path) for path in done.files]})
    else:
        count = sum(map(len, done.results.values()))
        say(f"Verified {plural(count, 'result')} and drew the figures. Start at {done.files[0]}")
    return status_of(broken=done.bound_broken)
