"""Writes a canvas as Matplotlib's artists, or as a figure whose axes have the canvas's units."""

from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text

from adversary.plots.drawing.canvas import Canvas, Outline
from adversary.plots.isolation import StyledFigure
from adversary.plots.style import styled

_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}


@styled
def figure_of(canvas: Canvas) -> Figure:
    # Rounded, so that dividing by the scale and multiplying again gives the width that was asked.
    size = round(canvas.width * canvas.scale, 12), canvas.height * canvas.scale
    figure = StyledFigure(figsize=size)
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, canvas.width), ylim=(canvas.height, 0), aspect=1)
    ax.set_axis_off()
    ax.add_collection(outlines_of(canvas), autolim=False)
    for text in texts_of(canvas):
        ax.add_artist(text)
    return figure


def outlines_of(canvas: Canvas) -> PathCollection:
    pens = [outline.pen for outline in canvas.outlines]
    return PathCollection(
        [_path(outline) for outline in canvas.outlines],
        facecolors=[pen.fill or "none" for pen in pens],
        edgecolors=[pen.colour or "none" for pen in pens],
        linewidths=[pen.width * canvas.scale for pen in pens],
        # Matplotlib measures dashes in line widths.
        linestyles=[(0, [d / pen.width for d in pen.dash]) if pen.dash else "-" for pen in pens],
    )


def texts_of(canvas: Canvas) -> list[Text]:
    return [
        Text(
            label.x,
            label.baseline,
            label.text,
            horizontalalignment=label.align,
            verticalalignment="baseline",
            color=label.colour,
            size=label.size * canvas.scale,
            weight="bold" if label.bold else "normal",
            bbox=_BACKING if label.backed else None,
            clip_on=False,
        )
        for label in canvas.labels
    ]


def _path(outline: Outline) -> Path:
    if outline.radius:
        return Path.circle(outline.points[0], outline.radius)
    return Path([*outline.points, *outline.points[: outline.closed]], closed=outline.closed)
