"""The commands that end in one result: search, evaluate and prove."""

from pathlib import Path
from typing import Any

import click

from adversary.cli.flags import OR_ALL, flags, output_folder
from adversary.cli.terminal import print_json, print_parts, print_saved, progress_bar, status_of
from adversary.evaluating import evaluate as evaluate_instance
from adversary.files.folders import replacing, result_names
from adversary.problem.values import budget_for, jobs_for
from adversary.proving import prove as prove_worst_case
from adversary.result import Result
from adversary.searching import worst_case
from adversary.theorems.asking import read_scope
from mechanisms.guarding.workers import START_METHOD
from searches.schedule import CAP


@click.command()
@flags(worst_case)
def search(out: str | None, as_json: bool, no_plot: bool, **options: Any) -> int:
    """Find and draw a mechanism's worst instance.

    The distortion found is exact for that instance, and so a lower bound on the worst case.
    """
    budget = budget_for(options["search"], options["budget"])
    names = result_names(not no_plot, searched=True, explained=options["explain"])
    with output_folder(out, options["mechanism"], names) as folder:
        with progress_bar("searching", as_json) as update:

            def show(calls: int, best: float) -> None:
                note = f"best {best:.6g}" if best else ""
                if calls > budget and not options["budget"]:
                    update(calls, CAP, f"{note}; unsettled, so going on")
                else:
                    update(calls, budget, note)

            result = worst_case(**options, progress=show)
        return _finish(result, folder, out, as_json, no_plot)


@click.command(context_settings={"ignore_unknown_options": True})  # an instance may begin with -1
@click.argument("instance")
@flags(evaluate_instance)
def evaluate(out: str | None, as_json: bool, no_plot: bool, **options: Any) -> int:
    """Run a mechanism on your own instance.

    INSTANCE is inline text such as "0 0 1 | 1 1 1", or a file: JSON, a saved result, CSV, TSV or
    TSPLIB.
    """
    with output_folder(out, options["mechanism"], result_names(not no_plot)) as folder:
        return _finish(evaluate_instance(**options), folder, out, as_json, no_plot)


@click.command()
@flags(
    prove_worst_case,
    objective={
        "help": "A built-in objective. Default: the mechanism's own in the paper, else sum."
    },
    sizes={"hidden": True},
    **OR_ALL,
)
def prove(out: str | None, as_json: bool, no_plot: bool, **options: Any) -> int:
    """Prove the exact worst case, at one size or at all.

    The mechanism is built in or a two_step, with a piecewise linear step 1 and an order statistic
    as step 2. result.json gets a certificate, which `adversary verify` checks.

    --districts all needs a built-in rule as step 2, and --district-size all one as step 1.
    """
    scope = read_scope(options["districts"], options["district_size"], None)
    names = result_names(not no_plot, theorem=scope is not None)
    with output_folder(out, options["mechanism"], names) as folder:
        with progress_bar("proving", as_json) as update:
            result = prove_worst_case(**options, progress=update)
        return _finish(result, folder, out, as_json, no_plot)


def _finish(result: Result, folder: Path, out: str | None, as_json: bool, no_plot: bool) -> int:
    names = result._file_names(not no_plot)
    with replacing(folder, names, record=bool(out) or not no_plot):  # a one-file run stays one file
        saved = [result.save(folder / "result.json")]
        if as_json:
            print_json(result.to_json())
        else:
            print_parts(result._summary())
        if not no_plot and not result.interrupted:
            saved += result._save_figures(folder, jobs_for(None) if START_METHOD == "fork" else 1)
    if not as_json:
        print_saved(saved)
    return status_of(
        interrupted=result.interrupted, broken=result.claim_broken or result.bound_broken
    )
