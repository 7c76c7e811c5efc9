"""The view of a metric: the fullest graph of it that can be read, and the agents' rankings."""

from adversary.plots.content.diagram import Diagram
from adversary.plots.content.graph import Graph, graphs_of, heading_of, note_on
from adversary.plots.content.node_labels import node_labels
from adversary.plots.content.profile import ProfileTable, profile_of
from adversary.plots.drawing.canvas import LINE_HEIGHT, Box, Canvas, Label, wrapped
from adversary.plots.layout.legend import write_notes
from adversary.plots.layout.profile import draw_profile, profile_width
from adversary.plots.layout.weighted_graph import drawn_graph

_NARROWEST, _WIDEST = 3.2, 5.5  # of a graph that has the table beside it
_NARROWEST_PART = 2.6  # of one that leaves out points anyway
_MOST_EDGES = 36
_MOST_TARGETS = 6


def draw_metric(canvas: Canvas, diagram: Diagram, left: float, right: float, top: float) -> float:
    """The table stands beside the graph if all of it fits there, and else beneath.

    If the graph leaves out points, the table gives their distances to the chief ones.
    """
    table = profile_of(diagram)
    start, edge = _span_beside(table, left, right, _NARROWEST)
    graph, sheet, notes = _fullest(canvas, diagram, start, edge)
    if graph.left_out:
        table = _with_distances(diagram, right - left) or table
        start, edge = _span_beside(table, left, right, _NARROWEST_PART)
        graph, sheet, notes = _fullest(canvas, diagram, start, edge)
    heading = wrapped(heading_of(graph, bool(diagram.instance.candidates)), edge - start - 0.1)
    first, last = min(box.top for box in sheet.taken), max(box.bottom for box in sheet.taken)
    y = bottom = top
    if table and edge < right:
        bottom = draw_profile(canvas, table, edge, right - (start - left), top)
        y += max(0, bottom - top - LINE_HEIGHT * len(heading) - (last - first) - 0.13) / 2
    for line in heading:
        canvas.write(Label((start + edge) / 2, y + 0.11, line))
        y += LINE_HEIGHT
    canvas.paste(sheet, y + 0.08 - first)
    bottom = max(bottom, y + last - first + 0.13)
    if table and edge == right:
        bottom = draw_profile(canvas, table, left, right, bottom)
    ties = ["Ties go to the lower number."] if table and table.tied and not graph.is_limit else []
    notes = [note_on(graph, diagram), *(table.notes if table else ()), *ties, *notes]
    return write_notes(canvas, [" ".join(notes)], left, right, bottom + 0.02)


def _span_beside(
    table: ProfileTable | None, left: float, right: float, least: float
) -> tuple[float, float]:
    """The two sides of the graph, which has the whole width if the table must go beneath."""
    if not table or (spare := right - left - profile_width(table) - 0.1) < least:
        return left, right
    margin = max(0, spare - _WIDEST) / 2
    return left + margin, left + spare - margin


def _with_distances(diagram: Diagram, width: float) -> ProfileTable | None:
    """To all of a few candidates, or else to the winner and the optimum, if those fit."""
    for targets in (diagram.instance.candidates, list(dict.fromkeys(diagram.answers))):
        table = profile_of(diagram, targets) if 0 < len(targets) <= _MOST_TARGETS else None
        if table and profile_width(table, cut=True) <= width:
            return table
    return None


def _fullest(
    canvas: Canvas, diagram: Diagram, left: float, right: float
) -> tuple[Graph, Canvas, list[str]]:
    """The first graph that has a clear layout, its drawing, and notes on its labels."""
    width = min(right - left, 8)
    left, right = (left + right - width) / 2, (left + right + width) / 2
    for graph in graphs_of(diagram):
        # Only a graph that has nothing as good to follow it is worth a tangle.
        needed = not graph.left_out and (graph.is_limit or not diagram.family)
        if len(graph.edges) > (min(_MOST_EDGES, 7 * width) if needed else min(18, 4 * width)):
            continue
        labels, notes = node_labels(graph, diagram)
        crossings = len(graph.edges) if needed else 3
        flat = min(1, canvas.stretch) * (1.5 if len(graph.nodes) < 8 else 2.5)
        attempts = [(flat, 0), (2.5, crossings), *[(3.6, crossings)] * needed]
        for height, most in attempts:
            if sheet := drawn_graph(canvas, graph, labels, Box(left, 0, right, height), most):
                return graph, sheet, notes
    raise AssertionError("a lone node always has room")
