"""Draws results/figures from the results that `adversary reproduce` has stored."""

import math
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from adversary.files.writing import write_atomically
from adversary.plots.charts import chart
from adversary.plots.frames import path_figure
from adversary.plots.instance import instance_figure
from adversary.plots.panels import ChartSeries, Level, Panel
from adversary.plots.style import INK, RED, Style, render, styled, with_palette
from adversary.problem.bounds import BEST, THEOREMS
from adversary.reproduction.approval_figures import approval_figures
from adversary.reproduction.experiments import HEAT_MAP_SIZE, MISREADINGS
from adversary.reproduction.overview import overview_figure, table_1_plots
from adversary.reproduction.pages import Results
from adversary.reproduction.setting_figures import setting_figures
from adversary.reproduction.voting_figure import voting_figure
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
    plots = table_1_plots(results)
    figures = {
        "overview": overview_figure(plots),
        "by-size": _by_size(results["witnesses/by-size.jsonl"]),
        "matrix": _matrix(results["witnesses/matrix.jsonl"]),
        "statistics": _statistics(results["witnesses/statistics.jsonl"]),
        "lemma-moves": path_figure(results["witnesses/lemma-moves.json"][0]),
        **setting_figures(results),
        **approval_figures(results),
        "voting": voting_figure(results),
    }
    drawn, saved = folder / "figures", []
    for name, plot in plots.items():
        figures[name] = plot.figure()
        saved.append(write_atomically(drawn / f"{name}.tex", plot.tikz()))
    for name in MISREADINGS:
        figures[f"slip-{name}"] = instance_figure(results[f"witnesses/slip-{name}.json"][0])
    for name, figure in figures.items():
        saved.append(write_atomically(drawn / f"{name}.png", with_palette(render(figure, "png"))))
    return saved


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
