"""Charts of distortion against a size or a parameter, for checks, sweeps, tunings and theorems.

A caller describes each `Panel` as data, and `chart` draws them. A value of 1e100 or more counts as
unbounded, and is marked at the top of its panel.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from adversary.plots.isolation import StyledFigure
from adversary.plots.style import BOUND, CLAIM, GREY, WIDTH, Style, series_style, styled
from adversary.words.text import shortened


@dataclass(frozen=True)
class ChartSeries:
    """Labelled points. Without a `style`, those of one label look alike in every panel."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Style | None = None
    notes: Sequence[str] = ()  # written beside the points


@dataclass(frozen=True)
class Level:
    """A horizontal line. `text` is written beside it, and `label` goes to the legend."""

    value: float
    text: str
    label: str = "paper's bound"
    style: Style = field(default_factory=lambda: BOUND)


@dataclass(frozen=True)
class Panel:
    title: str
    xlabel: str
    series: Sequence[ChartSeries]
    levels: Sequence[Level] = ()
    names: Sequence[str] = ()  # for x = 0, 1, 2, …, where x is not a quantity


def claim_level(value: float, text: str) -> Level:
    return Level(value, shortened(text, 8), "claim", CLAIM)


@styled
def chart(
    title: str, panels: Sequence[Panel], ylabel: str = "distortion", width: float | None = None
) -> Figure:
    """The panels in up to two columns, over one legend."""
    columns = min(2, len(panels))
    rows = -(-len(panels) // columns)
    size = (width or WIDTH * (1.3 if columns > 1 else 1), 1 + 2.6 * rows if columns > 1 else 4.8)
    figure = StyledFigure(figsize=size, layout="constrained")
    styles: dict[str, Style] = {}
    for i, panel in enumerate(panels):
        ax = figure.add_subplot(rows, columns, i + 1)
        _draw_panel(ax, panel, styles)
        ax.set_ylabel("" if i % columns else ylabel)
    keys = {line.get_label(): line for ax in figure.axes for line in ax.lines}
    shown = {
        str(label): line for label, line in keys.items() if not str(label).startswith("_child")
    }
    labels = [shortened(label, 60) for label in shown]
    across = max(1, min(4, int(size[0] * 13) // (6 + max(map(len, labels), default=1))))
    figure.legend(list(shown.values()), labels, loc="outside lower center", ncols=across)
    figure.suptitle(shortened(title, 70 if columns == 1 else 95), size=11)
    return figure


def _annotate(ax: Axes, series: ChartSeries) -> None:
    for note, x, y in zip(series.notes, series.x, series.y):
        ax.margins(0.12)
        ax.annotate(
            shortened(note, 28),
            (x, y if y < 1e100 else 1),
            (5, 4 if y < 1e100 else -11),
            xycoords="data" if y < 1e100 else ax.get_xaxis_transform(),
            textcoords="offset points",
            size=8,
        )


def _draw_panel(ax: Axes, panel: Panel, styles: dict[str, Style]) -> None:
    finite = [y for series in panel.series for y in series.y if y < 1e100]
    for series in panel.series:
        style = series.style or styles.setdefault(series.label, series_style(len(styles)))
        ax.plot(
            series.x, [y if y < 1e100 else math.nan for y in series.y], label=series.label, **style
        )
        _annotate(ax, series)
        if beyond := [x for x, y in zip(series.x, series.y) if y >= 1e100]:
            top = ax.get_xaxis_transform()
            ax.plot(
                beyond,
                [1] * len(beyond),
                "^",
                color=style["color"],
                transform=top,
                clip_on=False,
                label="unbounded",
            )
    values = [*finite, *(level.value for level in panel.levels)] or [1.0]
    logarithmic = max(values) > 8 * min(values) > 0
    written: list[float] = []  # the heights of the levels' texts, which must not overlap
    for level in panel.levels:
        ax.axhline(level.value, label=level.label, **level.style)
        place = (
            math.log(max(level.value, 1e-9)) / math.log(max(values))
            if logarithmic
            else level.value / (max(values) - min(values) or 1)
        )
        if all(abs(place - other) > 0.07 for other in written):
            written.append(place)
            ax.text(
                1.01,
                level.value,
                level.text,
                va="center",
                size=8,
                color=GREY,
                transform=ax.get_yaxis_transform(),
            )
    if logarithmic:
        ax.set_yscale("log", base=2)
        ax.yaxis.set_minor_formatter(NullFormatter())
    ax.yaxis.set_major_formatter("{x:.5g}")
    if panel.names:
        step = 1 + len(panel.names) // 20
        names = [shortened(name, 16) for name in panel.names]
        ax.set_xticks(range(0, len(names), step), names[::step], rotation=60, size=8)
    elif all(x == int(x) for series in panel.series for x in series.x):
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_title(shortened(panel.title, 50))
    ax.set_xlabel(shortened(panel.xlabel, 50))
