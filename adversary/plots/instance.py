"""The figure of an instance: districts, cost curve, and the distortion beside the bounds."""

import math
import re
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from adversary.plots.content.gauge import gauge_of
from adversary.plots.content.rows import BINS, Layout, lay_out
from adversary.plots.drawing.to_matplotlib import figure_of
from adversary.plots.isolation import StyledFigure
from adversary.plots.layout.pages import is_classic, result_sheet
from adversary.plots.style import (
    AGENT,
    BOUND,
    CLAIM,
    CROWD,
    FAINT,
    FOUND,
    GREY,
    INK,
    OPTIMUM,
    PROVED,
    REPRESENTATIVE,
    WIDTH,
    WINNER,
    Style,
    styled,
)
from adversary.results.facts import Facts
from adversary.words.text import shortened
from mechanisms.numbers import to_float
from objectives.outcome import Ratio

ROW = 0.5  # inches
_READINGS = {"found": FOUND, "proved": PROVED, "bound": BOUND, "claim": CLAIM}
_LIMITS = (-0.07, 1.07)
_PAPER = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}


def layout_of(result: Facts, characters: int = 70) -> Layout:
    outcome, chosen = result.outcome, result.kind_representatives
    return lay_out(
        outcome.instance, outcome.lottery, outcome.optimum, chosen, characters=characters
    )


def band(figure: Figure, top: float, height: float, left: float = 1.2, right: float = 0.25) -> Axes:
    """Axes placed in inches from the figure's top and sides."""
    width, full = figure.get_size_inches()
    return figure.add_axes(
        (left / width, 1 - (top + height) / full, (width - left - right) / width, height / full)
    )


def draw_districts(ax: Axes, layout: Layout, ticks: bool = True) -> None:
    for y, row in enumerate(layout.rows):
        ax.plot(_LIMITS, (y, y), color=FAINT, linewidth=1, zorder=1 if row.crowd else 2)
        ax.plot(row.agents, [y] * len(row.agents), **AGENT)
        if row.crowd:
            bars = [_bar(x, y, height) for x, height in row.crowd]
            ax.add_collection(PolyCollection(bars, facecolor=INK, linewidth=0, zorder=1.9))
        for x, text in row.counts:
            ax.text(x, y - 0.17, text, ha="center", va="bottom", size=8.5, bbox=_PAPER, zorder=3)
        if row.representative is not None:
            ax.plot([row.representative], [y + 0.23], **REPRESENTATIVE)
        beside = ax.get_yaxis_transform()
        ax.text(-0.01, y, row.label, ha="right", va="center", transform=beside)
    _draw_locations(ax, layout)
    ax.set_ylim(len(layout.rows) - 0.5, -0.6)
    ax.set_yticks([])
    ax.spines[["left"] if ticks else ["left", "bottom"]].set_visible(False)
    _set_ticks(ax, layout.ticks if ticks else [])


def _bar(x: float, y: float, height: float) -> list[tuple[float, float]]:
    across, up = 0.42 / BINS, 0.13 * height
    return [(x - across, y - up), (x + across, y - up), (x + across, y + up), (x - across, y + up)]


def _set_ticks(ax: Axes, ticks: Sequence[tuple[float, str]]) -> None:
    ax.set_xlim(*_LIMITS)
    ax.set_xticks([x for x, _ in ticks], [text for _, text in ticks])


def _draw_locations(ax: Axes, layout: Layout) -> None:
    for x, chance in layout.winners:
        width = WINNER["linewidth"] if chance == 1 else 0.4 + 4 * float(chance)
        ax.axvline(x, **{**WINNER, "linewidth": width})
    if layout.optimum is not None:
        ax.axvline(layout.optimum, **OPTIMUM)


def key(style: Style, label: str) -> Line2D:
    return Line2D([], [], label=label, **style)


def common_keys(representatives: bool, *layouts: Layout) -> list[Line2D]:
    rows = [row for layout in layouts for row in layout.rows]
    keys = [key(AGENT, "agents (× how many)")]
    if any(layout.crowded for layout in layouts):
        dots = any(row.agents for row in rows)
        keys = [*keys, key(CROWD, "crowd")] if dots else [key(CROWD, "agents (taller is denser)")]
    return [*keys, key(REPRESENTATIVE, "representative")] if representatives else keys


def draw_gauge(
    ax: Axes, result: Facts, proved: Ratio | None, top: float = 0, room: int = 13
) -> list[Line2D]:
    """Found, proved at this size, the paper's bound and the claim, on one scale from 1."""
    gauge = gauge_of(result, proved, room)
    marks, lines = (
        [(x, _READINGS[role], label) for role, x, label in readings]
        for readings in (gauge.marks, gauge.lines)
    )
    top = top or gauge.top
    ax.barh(0, min(marks[0][0], top) - 1, left=1, height=0.3, color=FOUND["color"], alpha=0.3)
    for x, style, _ in marks:
        beyond: Style = {"marker": ">"} if x > top else {}
        ax.plot([min(x, top)], [0], clip_on=False, **(style | beyond))
    for x, style, _ in lines:
        ax.axvline(x, **style)
    ax.set(xlim=(1 - 0.03 * (top - 1), top), ylim=(-0.6, 0.6), yticks=[])
    ax.locator_params(axis="x", nbins=6)
    ax.spines["left"].set_visible(False)
    ax.text(-0.01, 0.5, "distortion", ha="right", va="center", transform=ax.transAxes)
    return [key(style, label) for _, style, label in marks + lines]


def _fitted(title: str, room: int) -> str:
    """A long list of sizes gives way before the mechanism's name does."""
    if len(title) > room:
        title = re.sub(r"(sizes (?:\d+,){3})[\d,…]+$", r"\1…", title)
    return shortened(title, room)


@styled
def instance_figure(result: Facts, proved: Ratio | None = None) -> Figure:
    """`proved` adds the value proved at this size to a result that was only found."""
    if not is_classic(result):
        return figure_of(result_sheet(result, WIDTH, proved))
    layout, outcome, curve = layout_of(result), result.outcome, result.cost_curve()
    rows = ROW * (len(layout.rows) + 0.1)
    figure = StyledFigure(figsize=(WIDTH, rows + 3.85))
    height = figure.get_figheight()
    figure.text(0.5, 1 - 0.25 / height, _fitted(result.title, 76), ha="center", size=11)
    draw_districts(band(figure, 0.9, rows), layout, ticks=False)

    ax = band(figure, 0.9 + rows, 1.35)
    ax.plot(
        [layout.place(z) for z, _ in curve], [cost for _, cost in curve], color=INK, linewidth=1.2
    )
    _draw_locations(ax, layout)
    for cost, style in ((outcome.cost, WINNER), (outcome.optimal_cost, OPTIMUM)):
        ax.axhline(to_float(cost), color=style["color"], linewidth=0.7, linestyle=":")
    _set_ticks(ax, layout.ticks)
    highest = max([cost for _, cost in curve if math.isfinite(cost)], default=0)
    ax.set(xlabel="position", ylabel="cost", ylim=(0, 1.08 * highest or 1))
    ax.locator_params(axis="y", nbins=4)
    ax.yaxis.set_major_formatter("{x:.4g}")

    winner = f"winner {layout.text(outcome.lottery[0][0])}, cost {layout.text(outcome.cost)}"
    best = f"{layout.text(outcome.optimum)}, cost {layout.text(outcome.optimal_cost)}"
    how = "numerical optimum" if result.numerical_optimum else "optimum"
    keys = [
        *common_keys(result.kind_representatives is not None, layout),
        key(WINNER, winner),
        key(OPTIMUM, f"{how} {best}"),
    ]
    figure.legend(
        handles=keys[-2:] + keys[:-2],
        loc="upper center",
        ncols=2 if len(keys) < 5 else 3,
        bbox_to_anchor=(0.5, 1 - 0.32 / height),
    )

    proved = result.distortion if result.proved else proved
    keys = draw_gauge(band(figure, rows + 2.8, 0.3), result, proved, room=layout.ratio_room)
    figure.legend(
        handles=keys, loc="lower center", ncols=3 if len(keys) < 4 else 2, columnspacing=1.2
    )
    if note := gauge_of(result, proved).note:
        figure.text(0.965, 1.08 / height, note, ha="right", size=8, color=GREY, style="italic")
    return figure
