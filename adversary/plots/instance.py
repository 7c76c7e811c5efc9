"""The figure of a result, in any setting: its instance, its cost curve and its distortion."""

from dataclasses import dataclass

from matplotlib.figure import Figure

from adversary.plots.content.diagram import Diagram, diagram_of
from adversary.plots.content.family_units import in_family_units
from adversary.plots.content.gauge import Gauge, gauge_of
from adversary.plots.drawing.canvas import Canvas
from adversary.plots.drawing.to_matplotlib import figure_of
from adversary.plots.drawing.to_tikz import TIKZ_WIDTH, tikz_of
from adversary.plots.layout.gauge import draw_gauge, gauge_keys
from adversary.plots.layout.legend import LegendKey, draw_legend
from adversary.plots.layout.legend_keys import district_keys, marker_keys, result_keys
from adversary.plots.layout.pages import draw_diagram, draw_title
from adversary.plots.style import WIDTH, styled
from adversary.problem.appearance import USUAL, Appearance
from adversary.results.facts import Facts
from objectives.outcome import Ratio


@dataclass(frozen=True)
class ResultPlot:
    """The pieces of the figure from the top down, which can be laid out at any width."""

    title: str
    legends: list[list[LegendKey]]
    diagram: Diagram
    gauge: Gauge

    @styled
    def canvas(self, width: float) -> Canvas:
        canvas, right = Canvas(width), width - 0.15
        y = draw_title(canvas, self.title)
        for keys in self.legends:
            y = draw_legend(canvas, keys, y)
        y = draw_diagram(canvas, self.diagram, 0, right, y + 0.1)
        y = draw_gauge(canvas, self.gauge, 0, right, y + 0.12)
        canvas.height = draw_legend(canvas, gauge_keys(self.gauge), y + 0.04) + 0.08
        return canvas

    def figure(self) -> Figure:
        return figure_of(self.canvas(WIDTH))

    def tikz(self, width: float | None = None) -> str:
        return tikz_of(self.canvas(width or TIKZ_WIDTH))


def plot_of(result: Facts, proved: Ratio | None = None) -> ResultPlot:
    """`proved` adds the value proved at this size to a result that was only found.

    If the result has a rounded instance, that one is drawn, and the gauge names both values.
    """
    shown = in_family_units(result.rounded or result)
    diagram = diagram_of(shown, rounded=bool(result.rounded))
    legends = [result_keys(shown, diagram), marker_keys([diagram]), district_keys(diagram)]
    # Among measured decimals, a distortion is written as a fraction only if it is a simple one.
    room = 7 if diagram.decimals and not diagram.rounded else 13
    gauge = gauge_of(result, result.distortion if result.proved else proved, room)
    return ResultPlot(shown.title, legends, diagram, gauge)


def instance_figure(result: Facts, proved: Ratio | None = None) -> Figure:
    return plot_of(result, proved).figure()


def tikz_picture(result: Facts, appearance: Appearance = USUAL) -> str:
    return plot_of(result).tikz(appearance.width)
