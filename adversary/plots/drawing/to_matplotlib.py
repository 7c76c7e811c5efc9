"""Writes a canvas as a Matplotlib figure, with one set of axes that is measured in inches."""

from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from adversary.plots.drawing.canvas import Canvas, Outline
from adversary.plots.isolation import StyledFigure
from adversary.plots.style import styled

_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}


@styled
def figure_of(canvas: Canvas) -> Figure:
    figure = StyledFigure(figsize=(canvas.width, canvas.height))
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, canvas.width), ylim=(canvas.height, 0), aspect=1)
    ax.set_axis_off()
    pens = [outline.pen for outline in canvas.outlines]
    outlines = PathCollection(
        [_path(outline) for outline in canvas.outlines],
        facecolors=[pen.fill or "none" for pen in pens],
        edgecolors=[pen.colour or "none" for pen in pens],
        linewidths=[pen.width for pen in pens],
        # Matplotlib measures dashes in line widths.
        linestyles=[(0, [d / pen.width for d in pen.dash]) if pen.dash else "-" for pen in pens],
    )
    ax.add_collection(outlines, autolim=False)
    for label in canvas.labels:
        ax.text(
            label.x,
            label.baseline,
            label.text,
            ha=label.align,
            va="baseline",
            color=label.colour,
            size=label.size,
            weight="bold" if label.bold else "normal",
            bbox=_BACKING if label.backed else None,
        )
    return figure


def _path(outline: Outline) -> Path:
    if outline.radius:
        return Path.circle(outline.points[0], outline.radius)
    return Path([*outline.points, *outline.points[: outline.closed]], closed=outline.closed)
