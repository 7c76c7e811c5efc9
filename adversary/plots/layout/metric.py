"""The view of a metric: the fullest graph of it that can be read, and the agents' rankings."""

from adversary.plots.content.diagram import Diagram
from adversary.plots.content.graph import Graph, graphs_of, note_on
from adversary.plots.content.node_labels import node_labels
from adversary.plots.content.profile import profile_of
from adversary.plots.drawing.canvas import Box, Canvas
from adversary.plots.layout.legend import write_notes
from adversary.plots.layout.profile import draw_profile, profile_width
from adversary.plots.layout.weighted_graph import drawn_graph

_NARROWEST, _WIDEST = 3.2, 5.5  # of a graph that has the table beside it
_MOST_EDGES = 36


def draw_metric(canvas: Canvas, diagram: Diagram, left: float, right: float, top: float) -> float:
    """The table stands beside the graph if all of it fits there, and else beneath."""
    table = profile_of(diagram)
    spare = right - left - (profile_width(table) + 0.1 if table else 0)
    beside = table and spare >= _NARROWEST
    margin = max(0, spare - _WIDEST) / 2 if beside else 0
    start, edge = left + margin, left + spare - margin if beside else right
    graph, sheet, notes = _fullest(canvas, diagram, start, edge)
    canvas.paste(sheet, down := top + 0.08 - min(box.top for box in sheet.taken))
    bottom = down + max(box.bottom for box in sheet.taken) + 0.05
    ties = ["Ties go to the lower number."] if table and table.tied and not graph.is_limit else []
    note = " ".join([note_on(graph, diagram), *ties, *notes])
    if table and beside:
        bottom = max(bottom, draw_profile(canvas, table, edge, right - margin, top))
    elif table:
        bottom = draw_profile(canvas, table, left, right, bottom)
    return write_notes(canvas, [note], left, right, bottom + 0.02)


def _fullest(
    canvas: Canvas, diagram: Diagram, left: float, right: float
) -> tuple[Graph, Canvas, list[str]]:
    """The first graph that has a clear layout, its drawing, and notes on its labels."""
    width = min(right - left, 8)
    left, right = (left + right - width) / 2, (left + right + width) / 2
    for graph in graphs_of(diagram):
        # Only a graph that has nothing as good to follow it is worth a tangle.
        needed = not graph.left_out and (graph.is_limit or not diagram.family)
        if len(graph.edges) > (min(_MOST_EDGES, 7 * width) if needed else min(20, 4 * width)):
            continue
        labels, notes = node_labels(graph, diagram)
        for height in (1.5, min(3.6, max(2.3, 0.7 * width))):
            room = Box(left, 0, right, height * min(1, canvas.stretch))
            most = (len(graph.edges) if needed else 3) if height > 1.5 else 0
            if sheet := drawn_graph(canvas, graph, labels, room, most):
                return graph, sheet, notes
    raise AssertionError("a lone node always has room")
