"""``adversary evaluate``: runs a mechanism on the user's own instance."""

from typing import Any

import click

from adversary.cli.flags import flags
from adversary.cli.saving import save_and_print
from adversary.evaluating import evaluate
from adversary.files.folders import output_folder, result_names


# An instance may begin with -1, which looks like an unknown flag.
@click.command("evaluate", context_settings={"ignore_unknown_options": True})
@click.argument("instance")
@flags(evaluate)
def command(out: str | None, as_json: bool, no_plot: bool, **options: Any) -> int:
    """Run a mechanism on your own instance.

    INSTANCE is inline text such as "0 0 1 | 1 1 1", or a file: JSON, a saved result, CSV, TSV or
    TSPLIB.
    """
    with output_folder(out, options["mechanism"], result_names(not no_plot)) as folder:
        return save_and_print(evaluate(**options), folder, out, as_json, no_plot)
