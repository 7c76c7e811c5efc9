"""The last step of the commands that end in one result: search, evaluate and prove."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from adversary.cli.figures import FigureSaver, save_figures
from adversary.cli.terminal import print_elements, print_json, print_saved, status_of
from adversary.files.folders import replacing
from adversary.problem.appearance import Appearance
from adversary.result import Result


@dataclass(frozen=True)
class Output:
    """What the flags of `RESULT_OUTPUT` ask for."""

    out: str | None
    as_json: bool
    plot: bool
    appearance: Appearance

    @classmethod
    def popped_from(cls, options: dict[str, Any]) -> "Output":
        """Takes those flags out of a command's options, which leaves its function's keywords."""
        take = options.pop
        appearance = Appearance(take("width"), take("title"), not take("no_gauge"))
        return cls(take("out"), take("as_json"), not take("no_plot"), appearance)


def save_and_print(
    result: Result, folder: Path, output: Output, figures: FigureSaver = save_figures
) -> int:
    """Returns the exit status. The result is printed before its figures, which take longer."""
    names = result._file_names(output.plot)
    record = bool(output.out) or output.plot  # a one-file run stays one file
    with replacing(folder, names, record=record):
        saved = [result.save(folder / "result.json")]
        if output.as_json:
            print_json(result.to_json())
        else:
            print_elements(result._summary())
        if output.plot and not result.interrupted:
            saved += figures(result, folder, output.appearance)
    if not output.as_json:
        print_saved(saved)
    return status_of(
        interrupted=result.interrupted, broken=result.claim_broken or result.bound_broken
    )
