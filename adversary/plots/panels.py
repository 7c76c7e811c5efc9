"""One panel of a chart: what a caller says that it holds, and the drawing of its lines.

A value of `UNBOUNDED` or more is marked at the top of its panel.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from adversary.plots.style import BOUND, CLAIM, GREY, UNBOUNDED, Style, series_style

ARROW_HEIGHT = 0.96  # at which such a value is marked, as a share of the panel's height
_UNSETTLED = "unsettled (hollow)"

_HOLLOW: Style = {"linestyle": "", "markerfacecolor": "white", "markeredgewidth": 0.9}
_UP = [(0, -1), (0, 0.2), (-0.4, 0.2), (0, 1), (0.4, 0.2), (0, 0.2)]
_ARROW: Style = {"linestyle": "", "marker": _UP, "markersize": 8}


@dataclass(frozen=True)
class ChartSeries:
    """Labelled points. Without a `style`, those of one label look alike in every panel."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Style | None = None
    notes: Sequence[str] = ()  # written beside the points, as far as there is room
    unsettled: Sequence[bool] = ()  # for each point, whether its search may have fallen short
    around: bool = False  # its marker goes around the points of another series, arrows included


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
    log_x: bool = False

    @property
    def heights(self) -> list[float]:
        """Those of its levels, and of its points that are not unbounded."""
        points = [y for series in self.series for y in series.y if y < UNBOUNDED]
        return points + [level.value for level in self.levels]


def claim_level(value: float, text: str, formula: str = "") -> Level:
    return Level(value, text, "claim" + f": {formula}" * bool(formula), CLAIM)


def claim_curves(formula: str, beside: Sequence[ChartSeries]) -> list[ChartSeries]:
    """A claim that varies. `beside` has its values for each line, with that one's label and style.

    Lines that have the same values share a curve. Otherwise each has one in its own colour. An
    infinite value leaves a gap.
    """
    shared = len({(tuple(line.x), tuple(line.y)) for line in beside}) == 1
    curves = []
    for line in beside[:1] if shared else beside:
        style = CLAIM | {"marker": "_", "markersize": 11, "markeredgewidth": 1.4, "zorder": 2.2}
        if not shared and line.style:
            style["color"] = line.style["color"]
            style["linestyle"] = style["linestyle"] if line.style.get("linestyle") else ""
        label = f"claim: {formula}" + f", at {line.label}" * (not shared)
        if any(y < UNBOUNDED for y in line.y):
            ys = [y if y < UNBOUNDED else math.nan for y in line.y]
            curves.append(ChartSeries(label, line.x, ys, style))
    return curves


def draw_panel(ax: Axes, panel: Panel, styles: dict[str, Style], scale: float) -> dict[str, Line2D]:
    """Returns the legend's keys by their labels. Markers and lines are drawn at this `scale`."""
    keys, signs = {}, {}
    for series in panel.series:
        style = series.style or styles.setdefault(series.label, series_style(len(styles)))
        style = _scaled(style, scale)
        ys = [y if y < UNBOUNDED else math.nan for y in series.y]
        [keys[series.label]] = ax.plot(series.x, ys, label=series.label, **style)
        if any(flag and y < UNBOUNDED for flag, y in zip(series.unsettled, series.y)):
            _hollow_out(ax, series, ys, style)
            signs[_UNSETTLED] = Line2D([], [], marker="o", markersize=5, color=GREY, **_HOLLOW)
        if beyond := [x for x, y in zip(series.x, series.y) if y >= UNBOUNDED]:
            look = style if series.around else _ARROW | {"color": style["color"]}
            at_top: Style = {"transform": ax.get_xaxis_transform(), "clip_on": False}
            ax.plot(beyond, [ARROW_HEIGHT] * len(beyond), **look, **at_top)
            signs["unbounded"] = Line2D([], [], color=GREY, **_ARROW)
    for level in panel.levels:
        style = _scaled(level.style, scale) | {"zorder": 1.5}
        keys[level.label] = ax.axhline(level.value, label=level.label, **style)
    _set_scales(ax, panel, headroom="unbounded" in signs)
    return keys | signs


def _scaled(style: Style, scale: float) -> Style:
    sizes = ("markersize", "markeredgewidth", "linewidth")
    return {key: value * scale if key in sizes else value for key, value in style.items()}


def _hollow_out(ax: Axes, series: ChartSeries, ys: Sequence[float], style: Style) -> None:
    """A hollow marker is the larger, so that it still shows around another series' filled one."""
    hollow = style | _HOLLOW | {"markersize": style["markersize"] + 2.5, "zorder": 2.5}
    filled = style | {"linestyle": "", "zorder": 3}
    for unsettled, look in ((True, hollow), (False, filled)):
        own = [i for i, flag in enumerate(series.unsettled) if flag == unsettled]
        ax.plot([series.x[i] for i in own], [ys[i] for i in own], **look)


def _set_scales(ax: Axes, panel: Panel, headroom: bool) -> None:
    """The y axis is linear, so that linear growth looks it, unless the values dwarf the sizes."""
    low, high = min(panel.heights, default=1), max(panel.heights, default=1)
    sizes = [] if panel.log_x else [abs(x) for series in panel.series for x in series.x]
    noted = any(series.notes for series in panel.series)
    ax.margins(0.12 if noted else 0.06, 0.2 if headroom else 0.12 if noted else 0.08)
    if panel.log_x:
        ax.set_xscale("log")
    if low > 0 and high > 100 * max([low, *sizes]):
        ax.set_yscale("log")
    elif not high:  # every difference is 0
        ax.set_ylim(-0.05, 1)
    elif high - low < 0.002 * high:  # or the last digits would look like a trend
        ax.set_ylim(0.94 * low, 1.06 * high)
    elif ax.get_ylim()[0] < 0 <= low:
        ax.set_ylim(bottom=-0.03 * high)
    if panel.names:
        ax.set_xlim(-0.5, len(panel.names) - 0.5)
