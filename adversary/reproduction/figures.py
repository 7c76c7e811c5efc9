"""Draws results/figures from the results that `adversary reproduce` has stored."""

import io
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from PIL import Image

from adversary.files.writing import write_atomically
from adversary.plots.charts import ChartSeries, Level, Panel, chart
from adversary.plots.content.diagram import Diagram, diagram_of
from adversary.plots.content.gauge import gauge_of
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import Canvas, Label
from adversary.plots.drawing.to_matplotlib import figure_of
from adversary.plots.export import save_one
from adversary.plots.frames import path_figure
from adversary.plots.instance import instance_figure
from adversary.plots.layout.gauge import draw_gauge
from adversary.plots.layout.legend import LegendKey, draw_legend
from adversary.plots.layout.legend_keys import answer_keys, marker_keys
from adversary.plots.layout.pages import draw_diagram, draw_title
from adversary.plots.style import GREY, INK, RED, WIDTH, Style, render, save, styled
from adversary.problem.bounds import BEST, THEOREMS
from adversary.reproduction.experiments import CLASSES, HEAT_MAP_SIZE, MISREADINGS, TABLE_1
from adversary.reproduction.pages import Results
from adversary.reproduction.setting_figures import setting_figures
from adversary.result import Result
from adversary.words.text import brief
from mechanisms.instance import describe_sizes
from mechanisms.mechanism import resolve
from objectives.outcome import Ratio
from objectives.standard import PAPER_OBJECTIVES

_CHOICE: Style = {
    "marker": "s",
    "markersize": 12,
    "markerfacecolor": "none",
    "markeredgewidth": 2,
    "color": RED,
    "linestyle": "",
}
_LOWEST: Style = {"marker": "*", "markersize": 7, "color": INK, "linestyle": ""}


def write_figures(results: Results, folder: Path) -> list[Path]:
    figures = {
        "overview": _overview(results),
        "by-size": _by_size(results["witnesses/by-size.jsonl"]),
        "matrix": _matrix(results["witnesses/matrix.jsonl"]),
        "statistics": _statistics(results["witnesses/statistics.jsonl"]),
        "lemma-moves": path_figure(results["witnesses/lemma-moves.json"][0]),
        **setting_figures(results),
    }
    saved = []
    for name in TABLE_1:
        (found,), (proof,) = results[f"witnesses/{name}.json"], results[f"proofs/{name}.json"]
        figures[name] = instance_figure(found, proof.distortion)
        saved.append(save_one(found, folder / "figures" / f"{name}.tex"))
    for name in MISREADINGS:
        figures[f"slip-{name}"] = instance_figure(results[f"witnesses/slip-{name}.json"][0])
    for name, figure in figures.items():
        saved.append(write_atomically(folder / "figures" / f"{name}.png", _with_palette(figure)))
        saved += save(figure, folder / "figures" / name, ["pdf"])
    return saved


def _with_palette(figure: Figure) -> bytes:
    """A PNG a third of the size, since these are kept in the repository."""
    buffer = io.BytesIO()
    Image.open(io.BytesIO(render(figure, "png"))).convert("RGB").quantize(256).save(buffer, "png")
    return buffer.getvalue()


@styled
def _overview(results: Results) -> Figure:
    """A row for each objective, and a column for each class of mechanism."""
    canvas, names = Canvas(1.5 * WIDTH), list(TABLE_1)
    cell = canvas.width / len(CLASSES)
    diagrams = {name: _diagram(results[f"witnesses/{name}.json"][0]) for name in names}
    keys = marker_keys([*diagrams.values()]) + answer_keys([*diagrams.values()])
    keys += [
        LegendKey(markers.FOUND, "found"),
        LegendKey(markers.PROVED, "proved at this size"),
        LegendKey(markers.BOUND, "paper's bound"),
    ]
    y = draw_title(canvas, "The worst instances found, beside the paper's tight bounds", 13)
    y = draw_legend(canvas, keys, y + 0.05)
    for first in range(0, len(names), len(CLASSES)):
        top, bottoms = y + 0.25, []
        for column, name in enumerate(names[first : first + len(CLASSES)]):
            (found,), (proof,) = results[f"witnesses/{name}.json"], results[f"proofs/{name}.json"]
            theorem, left, right = TABLE_1[name], column * cell, (column + 1) * cell - 0.1
            heading = f"{theorem.objective}, {CLASSES[column]}"
            canvas.write(Label(left + 0.2, top, heading, "left", size=10.5, bold=True))
            verdict = f"found {brief(found.distortion)}, bound {theorem.bound.pretty()}"
            canvas.write(Label(right - 0.15, top, verdict, "right", size=10))
            mechanism = f"{theorem.mechanism}, {describe_sizes(found.sizes)}"
            canvas.write(Label(left + 0.2, top + 0.2, mechanism, "left", GREY, 9))
            bottom = draw_diagram(canvas, diagrams[name], left, right, top + 0.35)
            gauge = replace(gauge_of(found, proof.distortion), note="", top=3.1)
            bottoms.append(draw_gauge(canvas, gauge, left, right, bottom + 0.05))
        y = max(bottoms)
    canvas.height = y + 0.1
    return figure_of(canvas)


def _diagram(result: Result) -> Diagram:
    """The instance without its cost curve."""
    return replace(diagram_of(result), curve=())


def _by_size(results: Sequence[Result]) -> Figure:
    panels = []
    for name, theorem in THEOREMS.items():
        own = [result for result in results if result.mechanism == name]
        series = ChartSeries(
            "worst found", [len(r.sizes) for r in own], [float(r.distortion) for r in own]
        )
        level = Level(float(theorem.bound), theorem.bound.pretty())
        panels.append(
            Panel(
                f"{name} on {theorem.objective}",
                "n, for n districts of n agents",
                [series],
                [level],
            )
        )
    return chart("Distortion against size", panels)


def _key(style: Style, label: str) -> Line2D:
    return Line2D([], [], label=label, **style)


def _draw_heat_map(ax: Axes, values: list[list[Ratio]], size: float) -> None:
    shades = [[math.log(value) for value in row] for row in values]
    low = min(map(min, shades))
    ax.imshow(
        shades,
        cmap="Blues",
        vmin=low,
        vmax=low + 1.9 * (max(map(max, shades)) - low or 1),
        aspect="auto",
    )
    for y, row in enumerate(values):
        for x, value in enumerate(row):
            ax.text(x, y, brief(value), ha="center", va="center", size=size)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


def _outline_cell(ax: Axes, x: int, y: int) -> None:
    ax.add_patch(Rectangle((x - 0.47, y - 0.46), 0.94, 0.92, fill=False, color=RED, linewidth=2))


@styled
def _matrix(results: Sequence[Result]) -> Figure:
    figure = Figure(figsize=(7, 4), layout="constrained")
    ax, values = figure.add_subplot(), {(r.mechanism, r.objective): r.distortion for r in results}
    _draw_heat_map(
        ax, [[values[name, objective] for objective in PAPER_OBJECTIVES] for name in THEOREMS], 10
    )
    for y, theorem in enumerate(THEOREMS.values()):
        _outline_cell(ax, PAPER_OBJECTIVES.index(theorem.objective), y)
    ax.set_xticks(range(len(PAPER_OBJECTIVES)), PAPER_OBJECTIVES)
    ax.set_yticks(range(len(THEOREMS)), list(THEOREMS))
    figure.suptitle(
        f"Worst distortion found at {describe_sizes(results[0].sizes)}; darker is worse",
        size=11,
    )
    figure.legend(
        handles=[_key(_CHOICE, "the mechanism's own objective")], loc="outside lower center"
    )
    return figure


@styled
def _statistics(results: Sequence[Result]) -> Figure:
    n, figure = HEAT_MAP_SIZE, Figure(figsize=(9.5, 8), layout="constrained")
    ranks = list(range(1, n + 1))
    for index, objective in enumerate(PAPER_OBJECTIVES, 1):
        ax, flat = (
            figure.add_subplot(2, 2, index),
            [r.distortion for r in results if r.objective == objective],
        )
        _draw_heat_map(ax, [flat[i : i + n] for i in range(0, n * n, n)], 8.5)
        lowest = [divmod(i, n) for i, value in enumerate(flat) if value == min(flat)]
        ax.plot([q + 0.32 for _, q in lowest], [p - 0.3 for p, _ in lowest], **_LOWEST)
        steps = resolve(BEST[objective][1].mechanism).steps
        assert steps
        _outline_cell(ax, int(steps[0](ranks)) - 1, int(steps[1](ranks)) - 1)
        ax.set_xticks(range(n), map(str, ranks))
        ax.set_yticks(range(n), map(str, ranks))
        ax.set(
            title=objective,
            xlabel="q: the agent that represents a district",
            ylabel="p: the representative that wins",
        )
    figure.suptitle(
        f"Worst distortion found for statistic(p)-of-statistic(q) at {n}×{n}; darker is worse",
        size=11,
    )
    keys = [_key(_LOWEST, "best at this size"), _key(_CHOICE, "the paper's choice")]
    figure.legend(handles=keys, loc="outside lower center", ncols=2)
    return figure
