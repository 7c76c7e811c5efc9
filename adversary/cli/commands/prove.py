"""``adversary prove``: proves a mechanism's exact worst case."""

from typing import Any

import click

from adversary.cli.flags import OR_ALL, flags
from adversary.cli.progress import progress_bar
from adversary.cli.saving import save_and_print
from adversary.files.folders import output_folder, result_names
from adversary.proving import prove
from adversary.theorems.question import read_scope


@click.command("prove")
@flags(
    prove,
    objective={
        "help": "A built-in objective. Default: the mechanism's own in the paper, else sum."
    },
    sizes={"hidden": True},
    **OR_ALL,
)
def command(out: str | None, as_json: bool, no_plot: bool, **options: Any) -> int:
    """Prove the exact worst case, at one size or at all.

    The mechanism is built in or a two_step, with a piecewise linear step 1 and an order statistic
    as step 2. result.json gets a certificate, which `adversary verify` checks.

    --districts all needs a built-in rule as step 2, and --district-size all one as step 1.
    """
    scope = read_scope(options["districts"], options["district_size"], None)
    names = result_names(not no_plot, theorem=scope is not None)
    with output_folder(out, options["mechanism"], names) as folder:
        with progress_bar("proving", as_json) as update:
            result = prove(**options, progress=update)
        return save_and_print(result, folder, out, as_json, no_plot)
