"""Charts of distortion against a size or a parameter, for checks, sweeps, tunings and theorems.

A caller describes each `Panel` as data, and `chart` lays them out at the width asked for. Text
keeps its size: it is wrapped, and the figure grows taller. Lengths are in inches.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from adversary.plots.drawing.canvas import wrapped
from adversary.plots.isolation import StyledFigure
from adversary.plots.panel_labels import (
    SLACK,
    label_levels,
    label_points,
    level_text,
    line_height,
    set_xticks,
    set_yticks,
    widest,
)
from adversary.plots.panels import Panel, draw_panel
from adversary.plots.style import WIDTH, Style, styled
from adversary.problem.appearance import USUAL, Appearance
from adversary.words.text import shortened

_GAP = 0.06  # around the figure, and between its parts
_LEAST_CELL, _USUAL_CELL = 1.6, 2.3  # the width of a panel with its labels
_LEAST_AXES = 0.7  # and without them
_KEY, _KEY_GAP, _COLUMN_GAP = 2.0, 0.5, 1.2  # in a legend, as multiples of the size of its text


@dataclass
class _Cell:
    """A panel on its way into the grid. `top` is measured down from the figure's top."""

    ax: Axes
    panel: Panel
    left: float = 0
    top: float = 0
    width: float = 0


@styled
def chart(
    title: str, panels: Sequence[Panel], ylabel: str = "distortion", appearance: Appearance = USUAL
) -> Figure:
    """The panels in a grid, over one legend. An empty title is left out.

    The user's own title replaces this one, and also that of a lone panel.
    """
    width = appearance.width or WIDTH
    if appearance.title is not None:
        title = appearance.title
        panels = [replace(panels[0], title="")] if len(panels) == 1 else panels
    size = 7.5 if width < 5 else 8.5
    columns = _columns(len(panels), width)
    figure = StyledFigure(figsize=(width, 1))
    cells = [_Cell(figure.add_axes((0, 0, 1, 1)), panel) for panel in panels]
    styles: dict[str, Style] = {}
    keys: dict[str, Line2D] = {}
    for cell in cells:
        keys |= draw_panel(cell.ax, cell.panel, styles, scale=min(1, 0.5 + width / columns / 10))
    while True:
        room = (width - _GAP) / columns
        rows = math.ceil(len(cells) / columns)
        tall = max(1.1, min(0.5 * room, 3.2, width * 1.6 / rows))  # each panel's axes
        _place_across(cells, columns, room, ylabel, tall, size)
        if cells[0].width >= _LEAST_AXES or columns == 1:
            break
        columns -= 1
    heading = _wrap(shortened(title, 200), width - 2 * _GAP, size + 1)
    y = _GAP + _height(heading, size + 1)
    for first in range(0, len(cells), columns):
        y = _place_row(cells[first : first + columns], cells[first + columns :], y, tall, size)
    height = y + _add_legend(figure, keys, size)
    figure.set_figheight(height)
    if heading:
        figure.suptitle(heading, size=size + 1, y=1 - _GAP / height)
    for cell in cells:
        bottom = 1 - (cell.top + tall) / height
        cell.ax.set_position((cell.left / width, bottom, cell.width / width, tall / height))
        label_levels(cell.ax, cell.panel, size)
        label_points(cell.ax, cell.panel, size)
    return figure


def _columns(panels: int, width: float) -> int:
    """Panels are made narrow only where a single file of them would fill a page."""
    most = max(1, int(width / _USUAL_CELL))
    if most == 1 and panels > 3:
        most = int(width / _LEAST_CELL)
    return math.ceil(panels / math.ceil(panels / most))


def _wrap(text: str, room: float, size: float) -> str:
    """In the fewest lines that fit, and those about equally long."""
    lines = wrapped(text, room / SLACK, size)
    for share in (0.6, 0.7, 0.8, 0.9) if len(lines) > 1 else ():
        even = wrapped(text, share * room / SLACK, size)
        if len(even) == len(lines) and " ".join(even) == text:
            return "\n".join(even)
    return "\n".join(lines)


def _height(text: str, size: float) -> float:
    """With the gap that follows it."""
    return len(text.splitlines()) * line_height(size) + _GAP if text else 0


def _place_across(
    cells: Sequence[_Cell], columns: int, room: float, ylabel: str, tall: float, size: float
) -> None:
    """Label the y axes. All panels get one width, which leaves room for the labels beside each."""
    before, after = [0.0] * columns, [0.0] * columns
    for i, cell in enumerate(cells):
        ax, column = cell.ax, i % columns
        set_yticks(ax, cell.panel, tall, size)
        words = [ylabel] * (column == 0) + ["(log scale)"] * (ax.get_yscale() == "log")
        label = _wrap(" ".join(words), tall + _GAP, size)
        ax.set_ylabel(label, size=size, labelpad=2)
        low, high = ax.get_ylim()
        ticks = ax.yaxis.get_major_formatter().format_ticks(
            [y for y in ax.get_yticks() if low <= y <= high]
        )
        before[column] = max(before[column], _height(label, size) + widest(ticks, size) + _GAP)
        levels = widest(map(level_text, cell.panel.levels), size)
        after[column] = max(after[column], levels + _GAP, 2 * _GAP)
    across = room - (sum(before) + sum(after)) / columns - _GAP / 2
    for i, cell in enumerate(cells):
        column = i % columns
        margins = sum(before[: column + 1]) + sum(after[:column])
        cell.left, cell.width = _GAP + margins + column * (across + _GAP / 2), across


def _place_row(
    row: Sequence[_Cell], later: Sequence[_Cell], y: float, tall: float, size: float
) -> float:
    """Write its titles and label its x axes. Returns the height at which the next row begins."""
    above = below = 0.0
    for column, cell in enumerate(row):
        ax, panel, room = cell.ax, cell.panel, cell.width + 4 * _GAP
        title = _wrap(shortened(panel.title, 120), room, size + 0.5)
        ax.set_title(title, size=size + 0.5, pad=5)
        repeated = column < len(later) and later[column].panel.xlabel == panel.xlabel
        label = shortened(panel.xlabel, 80) + " (log scale)" * panel.log_x
        label = "" if repeated else _wrap(label, room, size)
        ax.set_xlabel(label, size=size, labelpad=2)
        above = max(above, _height(title, size + 0.5), _GAP)
        below = max(below, set_xticks(ax, panel, cell.width, size) + _height(label, size))
    for cell in row:
        cell.top = y + above
    return y + above + tall + below + 2 * _GAP


def _add_legend(figure: Figure, keys: Mapping[str, Line2D], size: float) -> float:
    """At the foot of the figure, in as many columns as fit. Returns its height."""
    if not keys:
        return 0
    room, em = figure.get_figwidth() - 2 * _GAP, size / 72
    labels = [_wrap(shortened(key, 160), room - (_KEY + _KEY_GAP) * em, size) for key in keys]

    def fits(columns: int) -> bool:
        each, longer = divmod(len(labels), columns)  # Matplotlib fills the first columns first
        starts = [i * each + min(i, longer) for i in range(columns + 1)]
        texts = sum(widest(labels[a:b], size) for a, b in pairwise(starts))
        return texts + (columns * (_KEY + _KEY_GAP + _COLUMN_GAP) - _COLUMN_GAP) * em <= room

    most = max(filter(fits, range(1, min(len(labels), 8) + 1)), default=1)
    even = math.ceil(len(labels) / math.ceil(len(labels) / most))
    legend = figure.legend(
        list(keys.values()),
        labels,
        loc="lower center",
        ncols=even if fits(even) else most,
        fontsize=size,
        handlelength=_KEY,
        handletextpad=_KEY_GAP,
        columnspacing=_COLUMN_GAP,
        labelspacing=0.35,
        borderpad=0,
        borderaxespad=_GAP / em,
    )
    return 1.04 * legend.get_window_extent().height / figure.dpi + _GAP
