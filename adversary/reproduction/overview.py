"""The instances that illustrate the paper's Table 1, and the figure that shows them together."""

from collections.abc import Mapping
from dataclasses import replace

from matplotlib.figure import Figure

from adversary.evaluating import evaluate
from adversary.plots.drawing.canvas import Canvas, Label, canvas_for
from adversary.plots.drawing.to_matplotlib import figure_of
from adversary.plots.instance import ResultPlot, plot_of
from adversary.plots.layout.legend import draw_legend
from adversary.plots.layout.legend_keys import answer_keys, marker_keys
from adversary.plots.layout.line import margin_for
from adversary.plots.layout.pages import draw_diagram, draw_title
from adversary.plots.style import GREY, styled
from adversary.problem.appearance import PAGE
from adversary.reproduction.experiments import CLASSES, EXAMPLES, FIGURE_OF, TABLE_1
from adversary.reproduction.pages import Results
from mechanisms.instance import describe_sizes, sizes_of
from objectives.standard import PAPER_OBJECTIVES

_GAP = 0.3  # between the two columns


def table_1_plots(results: Results) -> dict[str, ResultPlot]:
    """By the name of the figure. Each has the value that was proved at its size."""
    plots = {}
    for name in dict.fromkeys(FIGURE_OF.values()):
        (shown,), (proof,) = results[f"witnesses/{name}.json"], results[f"proofs/{name}.json"]
        if name in EXAMPLES:
            shown = evaluate(EXAMPLES[name], shown.mechanism, shown.objective)
        plots[name] = plot_of(shown, proof.distortion)
    return plots


@styled
def overview_figure(plots: Mapping[str, ResultPlot]) -> Figure:
    """A row for each objective, with a panel for each class of mechanism or one for both."""
    canvas = canvas_for(PAGE, scale=0.9)
    diagrams = [replace(plot.diagram, curve=()) for plot in plots.values()]
    canvas.margin = margin_for(diagrams, canvas.width / 2)
    y = draw_title(canvas, "Instances that reach or approach the paper's tight bounds")
    y = draw_legend(canvas, marker_keys(diagrams) + answer_keys(diagrams), y + 0.03)
    for objective in PAPER_OBJECTIVES:
        names = list(dict.fromkeys(FIGURE_OF[f"{objective}-{kind}"] for kind in CLASSES))
        step = (canvas.width + _GAP) / len(names)
        y = max(
            _draw_panel(canvas, name, plots[name], i * step, (i + 1) * step - _GAP, y + 0.22)
            for i, name in enumerate(names)
        )
    canvas.height = y + 0.05
    return figure_of(canvas)


def _draw_panel(
    canvas: Canvas, name: str, plot: ResultPlot, left: float, right: float, top: float
) -> float:
    theorem, diagram = TABLE_1[name], plot.diagram
    classes = [kind for kind in CLASSES if FIGURE_OF[f"{theorem.objective}-{kind}"] == name]
    size = describe_sizes(sizes_of(diagram.instance))
    costs = f"cost {diagram.cost:g} against {diagram.optimal_cost:g}"
    verdict = f"{costs}; {replace(plot.gauge, marks=plot.gauge.marks[:1]).sentence}"
    heading = f"{theorem.objective}, {' and '.join(classes)}: bound {theorem.bound.pretty()}"
    canvas.write(Label(left + 0.04, top, heading, "left", size=9.5, bold=True))
    canvas.write(Label(left + 0.04, top + 0.18, f"{theorem.mechanism}, {size}", "left", GREY))
    canvas.write(Label(left + 0.04, top + 0.34, verdict, "left", GREY))
    return draw_diagram(canvas, replace(diagram, curve=()), left, right, top + 0.45)
