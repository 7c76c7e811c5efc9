"""The last step of the commands that end in one result: search, evaluate and prove."""

from pathlib import Path

from adversary.cli.figures import FigureSaver, save_figures
from adversary.cli.terminal import print_elements, print_json, print_saved, status_of
from adversary.files.folders import replacing
from adversary.result import Result


def save_and_print(
    result: Result,
    folder: Path,
    out: str | None,
    as_json: bool,
    no_plot: bool,
    figures: FigureSaver = save_figures,
) -> int:
    """Returns the exit status. The result is printed before its figures, which take longer."""
    names = result._file_names(not no_plot)
    with replacing(folder, names, record=bool(out) or not no_plot):  # a one-file run stays one file
        saved = [result.save(folder / "result.json")]
        if as_json:
            print_json(result.to_json())
        else:
            print_elements(result._summary())
        if not no_plot and not result.interrupted:
            saved += figures(result, folder)
    if not as_json:
        print_saved(saved)
    return status_of(
        interrupted=result.interrupted, broken=result.claim_broken or result.bound_broken
    )
