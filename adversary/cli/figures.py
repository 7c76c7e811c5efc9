"""Saves a command's figures, with every core where processes can be forked."""

import contextlib
import importlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeAlias

from adversary.problem.appearance import Appearance
from adversary.problem.values import jobs_for
from adversary.result import Result
from mechanisms.guarding.workers import START_METHOD, Workers

FigureSaver: TypeAlias = Callable[[Result, Path, Appearance], list[Path]]
_Job: TypeAlias = Callable[[], list[Path]]

_SLOW_TO_LOAD = (
    "adversary.plots.export",
    *(f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")),
)


def _jobs() -> int:
    return jobs_for(None) if START_METHOD == "fork" else 1


def save_figures(result: Result, folder: Path, appearance: Appearance) -> list[Path]:
    return result._save_figures(folder, appearance, _jobs())


def _load() -> list[Path]:
    for name in _SLOW_TO_LOAD:
        importlib.import_module(name)
    return []


@contextlib.contextmanager
def loading_meanwhile(wanted: bool) -> Iterator[FigureSaver]:
    """`save_figures`, in a worker that loads Matplotlib while this process is still searching.

    Loading takes about a fifth of a default search's time.
    """
    if not wanted or _jobs() == 1:
        yield save_figures
        return
    worker: Workers[_Job, list[Path]] = Workers(lambda job: job(), 1)

    def save(result: Result, folder: Path, appearance: Appearance) -> list[Path]:
        *_, (_, saved) = worker.run([partial(save_figures, result, folder, appearance)])
        if isinstance(saved, Exception):
            raise saved
        return saved

    with worker:
        worker.begin(_load)
        yield save
