"""Writes a result's figures."""

from pathlib import Path

from adversary.files import write_atomically
from adversary.plots.frames import path_figure
from adversary.plots.instance import instance_figure
from adversary.plots.progress import progress_figure
from adversary.plots.style import render, save
from adversary.plots.tikz import tikz_picture
from adversary.result import Result


def save_one(result: Result, path: Path) -> Path:
    extension = path.suffix.lower()[1:]
    if extension == "tex":
        return write_atomically(path, tikz_picture(result))
    return write_atomically(path, render(instance_figure(result), extension))


def save_figures(result: Result, folder: Path) -> list[Path]:
    saved = save(instance_figure(result), folder / "instance")
    saved.append(save_one(result, folder / "instance.tex"))
    if result.log and result.log.records:
        saved += save(progress_figure(result), folder / "progress")
    if result.path:
        saved += save(path_figure(result), folder / "moves")
    return saved
