"""``adversary prove``: proves a mechanism's exact worst case."""

from typing import Any

import click

from adversary.cli.flags import EVERY_CORE, OR_ALL, RESULT_OUTPUT, flags
from adversary.cli.help import SectionedCommand
from adversary.cli.progress import progress_bar
from adversary.cli.saving import Output, save_and_print
from adversary.files.folders import output_folder, result_names
from adversary.proving import prove
from adversary.theorems.question import read_scope


@click.command("prove", cls=SectionedCommand)
@flags(
    prove,
    RESULT_OUTPUT,
    objective={
        "help": "A built-in objective other than lp(p), or a piecewise linear one as file.py:name. "
        "Default: the mechanism's own in the paper, else sum."
    },
    jobs=EVERY_CORE,
    # These are accepted only so that their refusal can say what is covered.
    **{name: {"hidden": True} for name in ("space", "dimension", "norm")},
    **OR_ALL,
)
def command(**options: Any) -> int:
    """Prove the exact worst case, at one size or at all.

    The mechanism is any piecewise linear function on the line, at a small size. A built-in
    mechanism or a two_step with an order statistic as step 2 may have any number of districts.
    result.json gets a certificate, which `adversary verify` checks.

    For all numbers of districts, step 2 must be built in. For all district sizes, step 1 must be.
    """
    output = Output.popped_from(options)
    scope = read_scope(options["districts"], options["district_size"], None)
    names = result_names(output.plot, theorem=scope is not None)
    with output_folder(output.out, options["mechanism"], names) as folder:
        with progress_bar("proving", output.as_json) as update:
            result = prove(**options, progress=update)
        return save_and_print(result, folder, output)
