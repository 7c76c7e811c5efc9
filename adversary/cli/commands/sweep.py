"""``adversary sweep``: runs a grid of searches."""

from typing import Any

import click

from adversary.cli.flags import CHART_OUTPUT, EVERY_CORE, as_text, flags
from adversary.cli.help import SectionedCommand
from adversary.cli.progress import progress_bar
from adversary.cli.terminal import FAILED, print_json, print_saved, print_table, say, status_of
from adversary.sweeps.running import sweep
from adversary.sweeps.summary import Sweep, first_rows, headline


@click.command("sweep", cls=SectionedCommand)
@flags(
    sweep,
    CHART_OUTPUT,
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
    flat={"hidden": True},
    agents={"type": str, "metavar": "VALUES", "help": "No districts: one list of so many agents."},
    facilities={"type": str, "metavar": "VALUES", "help": "How many locations are returned."},
    candidates={"type": str, "metavar": "VALUES", "help": "How many sites the search places."},
    prediction={
        "metavar": "VALUES",
        "help": "Errors of the prediction, correct or any. 0..1:1/4,any draws the distortion "
        "against the error; correct,any with a --param draws consistency against robustness.",
    },
    space={"metavar": "VALUES", "help": "Spaces to compare, as in line,plane,3d. Default: line."},
    dimension={"type": str, "metavar": "VALUES", "help": "Dimensions to compare, as in 1..5."},
    norm={"metavar": "VALUES", "help": "Among 2, 1 and inf, in 2 or more dimensions. Default: 2."},
    seed={"type": str, "default": "0", "metavar": "VALUES", "help": "Seeds. Default: 0."},
    time_limit={"help": "Stop each search after this long."},
    jobs=EVERY_CORE,
    out={"help": "The folder to write to. Default: one under results/runs/ for these settings."},
)
@click.option("--cluster", metavar="ADDRESS", help="Run on this Dask scheduler instead of locally.")
def command(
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

        done = sweep(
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
    for remark in (*done._remarks(), *done._first_errors()):
        say(remark)
    if done.interrupted:
        say("Interrupted. The same command resumes.")
    print_saved([*done.files, done.folder / "witnesses"])
