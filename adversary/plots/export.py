"""Writes a result's figures to files."""

from functools import partial
from pathlib import Path

from adversary.files.writing import write_atomically
from adversary.plots.frames import path_figure
from adversary.plots.instance import instance_figure, plot_of, tikz_picture
from adversary.plots.progress import progress_figure
from adversary.plots.style import render, save
from adversary.problem.appearance import USUAL, Appearance
from adversary.results.facts import Facts
from mechanisms.guarding.workers import in_any_order


def save_one(result: Facts, path: Path, appearance: Appearance = USUAL) -> Path:
    """The figure of the instance, in the format that the path's suffix names."""
    extension = path.suffix.lower()[1:]
    if extension == "tex":
        return write_atomically(path, tikz_picture(result, appearance))
    return write_atomically(path, render(instance_figure(result, None, appearance), extension))


def save_figures(result: Facts, folder: Path, appearance: Appearance, jobs: int = 1) -> list[Path]:
    """Each figure that the result has, in every format, drawn by up to `jobs` processes."""
    plot = plot_of(result)  # for all formats, since a large instance takes long to prepare
    drawings = {"instance": partial(plot.figure, appearance)}
    if result.log and result.log.records:
        drawings["progress"] = partial(progress_figure, result, appearance)
    if result.path:
        drawings["moves"] = partial(path_figure, result, appearance)

    def draw(name: str) -> list[Path]:
        return save(drawings[name](), folder / name)

    with in_any_order(draw, drawings, min(jobs, len(drawings))) as answers:
        written = dict(answers)
    saved = []
    for name in drawings:
        paths = written[name]
        if isinstance(paths, Exception):
            raise paths
        saved += paths
    return [*saved, write_atomically(folder / "instance.tex", plot.tikz(appearance))]
