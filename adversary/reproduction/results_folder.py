"""Writes results/: the experiments' JSON files first, and then each page and figure from those."""

from collections.abc import Callable
from pathlib import Path

import adversary.plots  # noqa: F401  # it loads Matplotlib, whatever MPLBACKEND says
from adversary.reproduction.all_sizes import ALL_SIZES_EXPERIMENTS, write_all_sizes
from adversary.reproduction.approval_experiments import APPROVAL_CHECKS, APPROVAL_EXPERIMENTS
from adversary.reproduction.approval_page import write_approval_page
from adversary.reproduction.experiment import load_verified, run_and_save
from adversary.reproduction.experiments import PAPER_EXPERIMENTS
from adversary.reproduction.figures import write_figures
from adversary.reproduction.pages import Results, write_pages
from adversary.reproduction.setting_experiments import SETTING_EXPERIMENTS
from adversary.reproduction.setting_pages import write_setting_pages
from adversary.reproduction.voting_experiments import VOTING_EXPERIMENTS
from adversary.reproduction.voting_page import write_voting_page
from adversary.result import result_from


def write_results(
    folder: Path, rerun: bool, jobs: int, progress: Callable[[int, int], None] | None
) -> tuple[Results, list[Path]]:
    """Returns the results by file name, and the files written.

    Proofs for all sizes and checks are not among those results. Without `rerun`, nothing is
    searched or proved, and the saved JSON is used.
    """
    others = SETTING_EXPERIMENTS | APPROVAL_EXPERIMENTS | VOTING_EXPERIMENTS
    if rerun:
        run_and_save(PAPER_EXPERIMENTS, folder, jobs, progress)
        run_and_save({**others, **APPROVAL_CHECKS}, folder, jobs)
    results = {
        name: list(map(result_from, load_verified(folder / name, experiments)))
        for name, experiments in (PAPER_EXPERIMENTS | others).items()
    }
    files = write_pages(results, folder) + write_setting_pages(results, folder)
    files += [write_approval_page(results, folder), *write_voting_page(results, folder)]
    files += write_figures(results, folder)
    if rerun:
        run_and_save(ALL_SIZES_EXPERIMENTS, folder, jobs=1)
    return results, files + write_all_sizes(folder)
