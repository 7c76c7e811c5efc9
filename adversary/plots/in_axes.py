"""Draws an instance into axes of the user's own figure.

Their size is final only when the figure is drawn, since a layout engine or the user may still
change it. So the instance is one artist, which lays itself out again whenever that size changes.
"""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, BboxTransformTo

from adversary.plots.drawing.canvas import TEXT_SIZE, WHITE, Box, Canvas, Pen, canvas_for
from adversary.plots.drawing.to_matplotlib import outlines_of, texts_of
from adversary.plots.instance import ResultPlot, plot_of
from adversary.plots.isolation import OF_THE_FILE, own_settings
from adversary.problem.appearance import Appearance
from adversary.results.facts import Facts
from mechanisms.errors import InputError

_LEGIBLE = 7.001 / TEXT_SIZE  # the least scale at which text has 7 points
_NARROWEST = 2.2  # of a canvas, in its own units
_STRETCHES = (2, 1.6, 1.3, 1, 0.85, 0.7, 0.55)


def draw_in_axes(result: Facts, ax: object, appearance: Appearance) -> Figure:
    """Replaces an instance that was drawn there before, and returns the whole figure."""
    if not isinstance(ax, Axes):
        raise InputError(
            "ax must be one Matplotlib axes, such as axes[0] after `figure, axes = "
            f'plt.subplots(1, 2)`, not {type(ax).__name__}; for a width, write width="column"'
        )
    if appearance.width is not None:
        raise InputError("give ax or width, not both: the instance takes the size of the axes")
    artist = _InstanceArtist(plot_of(result), Appearance(None, appearance.title or "", False), ax)
    for earlier in ax.findobj(_InstanceArtist):
        earlier.remove()
    ax.set_axis_off()
    ax.add_artist(artist)
    return _whole_figure(ax)


def _whole_figure(ax: Axes) -> Figure:
    figure = ax.figure
    while not isinstance(figure, Figure):
        figure = figure.figure
    return figure


class _InstanceArtist(Artist):
    def __init__(self, plot: ResultPlot, appearance: Appearance, ax: Axes) -> None:
        super().__init__()
        self._plot, self._appearance, self._ax = plot, appearance, ax
        self._size, self._complaint = (0.0, 0.0), ""
        self._parts: list[Artist] = []
        self.set_in_layout(False)
        self._lay_out()

    def get_children(self) -> list[Artist]:
        return list(self._parts)

    def draw(self, renderer: RendererBase) -> None:
        if not self.get_visible():
            return
        self._lay_out()
        with own_settings(but=OF_THE_FILE):
            for part in self._parts:
                part.draw(renderer)
        if complaint := self._complaint:
            self._complaint = ""
            warnings.warn(complaint, stacklevel=1)

    def _lay_out(self) -> None:
        figure = _whole_figure(self._ax)
        width, height = (max(0.01, round(float(n / figure.dpi), 4)) for n in self._ax.bbox.size)
        if (width, height) == self._size:
            return
        self._size = width, height
        canvas = next(c for c in self._attempts(width) if c.height * c.scale <= height)
        self._complaint = "" if canvas.scale >= _LEGIBLE else self._too_small(canvas.scale)
        paper = Canvas(canvas.width)  # since the user's background may be dark
        paper.rectangle(Pen(None, fill=WHITE), Box(0, 0, canvas.width, canvas.height))
        canvas.outlines[:0] = paper.outlines
        to_shares = Affine2D().scale(canvas.scale / width, -canvas.scale / height).translate(0, 1)
        with own_settings():
            self._parts = [outlines_of(canvas), *texts_of(canvas)]
        for part in self._parts:
            part.set_figure(figure)
            part.set_transform(to_shares + BboxTransformTo(self._ax.bbox))

    def _attempts(self, width: float) -> Iterator[Canvas]:
        """Ever shorter layouts: flatter, then without the cost curve, then with smaller text."""
        scale = min(canvas_for(width).scale, width / _NARROWEST)
        for stretch in _STRETCHES:
            yield self._plot.canvas(width, self._appearance, scale, stretch)
        scale = min(scale, _LEGIBLE)
        yield self._plot.canvas(width, self._appearance, scale, _STRETCHES[-1])
        while True:
            yield self._shortest(width, scale)
            scale *= 0.95

    def _shortest(self, width: float, scale: float) -> Canvas:
        bare = replace(self._plot, diagram=replace(self._plot.diagram, curve=()))
        return bare.canvas(width, self._appearance, scale, _STRETCHES[-1])

    def _too_small(self, scale: float) -> str:
        width = max(self._size[0], math.ceil(10 * _NARROWEST * _LEGIBLE) / 10)
        height = math.ceil(10 * self._shortest(width, _LEGIBLE).height * _LEGIBLE) / 10
        return (
            f"in axes of {self._size[0]:.2f} by {self._size[1]:.2f} inches, the instance's text "
            f"has only {scale * TEXT_SIZE:.1f} points; for 7, make them at least "
            f"{width:.2f} by {height:.2f} inches"
        )
