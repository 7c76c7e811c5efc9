"""The texts in and beside a chart's panel, which are thinned out until they keep apart.

Lengths are in inches, and the size of text is in points.
"""

import math
from collections.abc import Iterable
from itertools import pairwise, product

from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import Bbox

from adversary.plots.drawing.canvas import XY, width_of
from adversary.plots.panels import ARROW_HEIGHT, Level, Panel
from adversary.plots.style import GREY
from adversary.words.text import shortened

SLACK = 1.06  # text that is fitted to pixels may be this much wider than in print
_STEPS = (1, 2, 5, 10)


def line_height(size: float) -> float:
    return 1.25 * size / 72


def widest(texts: Iterable[str], size: float) -> float:
    lines = (line for text in texts for line in text.splitlines())
    return SLACK * max((width_of(line, size) for line in lines), default=0)


def level_text(level: Level) -> str:
    return level.text if len(level.text) <= 8 else f"≈{level.value:.4g}"


def set_yticks(ax: Axes, panel: Panel, height: float, size: float) -> None:
    """There are none if the panel has no finite value to read off."""
    ax.tick_params(labelsize=size, length=2.5, pad=2)
    count = min(8, int(height / line_height(size) / 1.6))
    logarithmic = ax.get_yscale() == "log"
    ax.yaxis.set_major_locator(
        LogLocator(numticks=count) if logarithmic else MaxNLocator(count, steps=_STEPS)
    )
    if not panel.heights:
        ax.set_yticks([])
    ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter(f"{{x:.{_digits(ax.get_yticks(), 5)}g}}")


def _digits(ticks: Iterable[float], least: int) -> int:
    """The significant digits that give each tick to within a hundredth of a step."""
    values = sorted(ticks)
    step = min((b - a for a, b in pairwise(values)), default=math.inf)
    enough = (
        n
        for n in range(least, 17)
        if all(abs(float(f"{x:.{n}g}") - x) <= step / 100 for x in values)
    )
    return next(enough, 17)


def set_xticks(ax: Axes, panel: Panel, width: float, size: float) -> float:
    """As many as fit in `width`. Returns the height of their labels."""
    if panel.names:
        return _set_names(ax, [shortened(name, 20) for name in panel.names], width, size)
    xs = [x for series in panel.series for x in series.x]
    whole, (low, high) = all(x == int(x) for x in xs), ax.get_xlim()
    scaled = math.log if panel.log_x else float
    for count in range(10, 0, -1):
        locator = (
            LogLocator(numticks=count + 1)
            if panel.log_x
            else MaxNLocator(count, steps=_STEPS, integer=whole, min_n_ticks=1)
        )
        ticks = [x for x in locator.tick_values(low, high) if low <= x <= high]
        if len(set(xs)) <= min(count, 6) and not panel.log_x and (whole or len(set(xs)) == 1):
            ticks = sorted(set(xs))
        digits = _digits(ticks, 6)
        labels = [f"{x:,.0f}" if whole and abs(x) < 1e9 else f"{x:.{digits}g}" for x in ticks]
        places = [width * (scaled(x) - scaled(low)) / (scaled(high) - scaled(low)) for x in ticks]
        if all(b - a > widest(labels, size) + size / 100 for a, b in pairwise(places)):
            break
    inside = [i for i, x in enumerate(places) if x + widest([labels[i]], size) / 2 < width + 0.12]
    ax.set_xticks([ticks[i] for i in inside], [labels[i] for i in inside])
    ax.xaxis.set_minor_locator(NullLocator())
    return line_height(size)


def _set_names(ax: Axes, names: list[str], width: float, size: float) -> float:
    """Names that do not fit side by side stand upright, and then only every few are written."""
    longest, each = widest(names, size), width / len(names)
    upright = longest + size / 144 > each
    step = math.ceil(line_height(size) / each) if upright else 1
    ax.set_xticks(range(0, len(names), step), names[::step], rotation=90 * upright)
    return longest if upright else line_height(size)


def label_levels(ax: Axes, panel: Panel, size: float) -> None:
    """Each level's value, to its right. It may move up by a line to clear the one below."""
    line, floor, last = size * 1.1 * ax.figure.dpi / 72, -math.inf, ""
    for level in sorted(panel.levels, key=lambda level: level.value):
        y, text = ax.transData.transform((1, level.value))[1], level_text(level)
        lift = max(0, floor - y)
        if text != last and lift <= line and y + lift <= ax.bbox.y1:
            floor, last = y + lift + line, text
            ax.annotate(
                text,
                (1, level.value),
                (2, lift * 72 / ax.figure.dpi),
                xycoords=ax.get_yaxis_transform(),
                textcoords="offset points",
                va="center",
                size=size,
                color=GREY,
            )


def label_points(ax: Axes, panel: Panel, size: float) -> None:
    """Each note where it is free, and clearly nearest to its own point. A line's ends go first."""
    gap, high = 3.5 * ax.figure.dpi / 72, line_height(size) * ax.figure.dpi

    def place(x: float, y: float) -> XY:
        across, up = ax.transData.transform((x, min(y, ax.get_ylim()[1])))
        return across, min(up, ax.bbox.y0 + ARROW_HEIGHT * ax.bbox.height)

    noted = [series for series in panel.series if series.notes]
    lines = [Path(list(map(place, series.x, series.y))) for series in noted]
    spots = [place(*xy) for series in noted for xy in zip(series.x, series.y)]
    taken = [Bbox.from_bounds(x, y, 0, 0).padded(0.9 * gap) for x, y in spots]

    def suits(box: Bbox, own: XY) -> bool:
        inside = ax.bbox.contains(box.x0, box.y0) and ax.bbox.contains(box.x1, box.y1)
        if not inside or box.count_overlaps(taken):
            return False
        if any(line.intersects_bbox(box, filled=False) for line in lines):
            return False
        return all(_distance(spot, box) > 2 * _distance(own, box) for spot in spots if spot != own)

    for series in noted:
        first, *rest = zip(series.notes, series.x, series.y)
        for note, *xy in (first, *rest[-1:], *rest[:-1]):
            text, (x, y) = shortened(note, 28), place(*xy)
            wide = widest([text], size) * ax.figure.dpi
            corners = product((x + gap, x - gap - wide, x - wide / 2), (y + gap, y - gap - high))
            boxes = (Bbox.from_bounds(*corner, wide, high) for corner in corners)
            if box := next((box for box in boxes if suits(box, (x, y))), None):
                taken.append(box.padded(gap / 2))
                x, y = ax.transData.inverted().transform(_middle(box))
                ax.text(x, y, text, size=size, ha="center", va="center")


def _distance(point: XY, box: Bbox) -> float:
    x, y = point
    return math.hypot(max(box.x0 - x, 0, x - box.x1), max(box.y0 - y, 0, y - box.y1))


def _middle(box: Bbox) -> XY:
    return (box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2
