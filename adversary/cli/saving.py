"""The last step of the commands that end in one result: search, evaluate and prove."""

from pathlib import Path

from adversary.cli.terminal import print_elements, print_json, print_saved, status_of
from adversary.files.folders import replacing
from adversary.problem.values import jobs_for
from adversary.result import Result
from mechanisms.guarding.workers import START_METHOD


def save_and_print(
    result: Result, folder: Path, out: str | None, as_json: bool, no_plot: bool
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
            saved += result._save_figures(folder, jobs_for(None) if START_METHOD == "fork" else 1)
    if not as_json:
        print_saved(saved)
    return status_of(
        interrupted=result.interrupted, broken=result.claim_broken or result.bound_broken
    )
