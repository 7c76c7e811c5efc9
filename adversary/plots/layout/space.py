"""The view of more than two dimensions: a projection with named points, and their table."""

from functools import partial

from adversary.plots.content.annotations import MOST_DOTS
from adversary.plots.content.diagram import Diagram
from adversary.plots.content.point_table import point_table_of
from adversary.plots.content.projection import Projection, projection_of
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import XY, Box, Canvas
from adversary.plots.layout.axes import AXIS
from adversary.plots.layout.legend import write_notes
from adversary.plots.layout.plane import draw_density
from adversary.plots.layout.point_table import draw_table, table_width
from adversary.plots.layout.points import draw_points, draw_spokes, name_points
from adversary.plots.layout.type_panels import draw_by_type
from mechanisms.points import Position

_NARROWEST, _WIDEST = 2.6, 3.8  # of a projection that has the table beside it
_MARGIN = 0.42  # around the points, for their markers and names


def draw_space(canvas: Canvas, diagram: Diagram, left: float, right: float, top: float) -> float:
    """The table stands beside the projection if all of it fits there, and else beneath."""
    projection, table = projection_of(diagram), point_table_of(diagram)
    spare = right - left - table_width(table) - 0.25
    beside = spare >= _NARROWEST
    if beside:
        margin = max(0, spare - _WIDEST) / 2
        left, right = left + margin, right - margin
    edge = left + min(spare, _WIDEST) if beside else right
    bottom = draw_by_type(partial(_draw_panel, projection), canvas, diagram, left, edge, top)
    bottom = write_notes(canvas, [projection.note], left, edge, bottom + 0.03)
    if beside:
        return max(bottom, draw_table(canvas, table, edge + 0.1, right, top))
    return draw_table(canvas, table, left, right, bottom + 0.02)


def _draw_panel(
    projection: Projection, canvas: Canvas, diagram: Diagram, left: float, right: float, top: float
) -> float:
    """A frame with no ticks, since its axes are in general no coordinates."""
    xs, ys = zip(*projection.places.values())
    across, up = max(xs) - min(xs), max(ys) - min(ys)
    width = min(right - left - 0.12, 4.2)
    margin = min(_MARGIN, width / 7)
    tallest = max(0.3, canvas.stretch * min(0.8 * width, 2.7) - 2 * margin)
    unit = min((width - 2 * margin) / (across or 1e-9), tallest / (up or 1e-9))
    centre = (left + right) / 2, top + 0.05 + unit * up / 2 + _MARGIN
    box = Box(centre[0] - width / 2, top + 0.05, centre[0] + width / 2, 2 * centre[1] - top - 0.05)
    middle = min(xs) + across / 2, min(ys) + up / 2

    def project(z: Position) -> XY:
        x, y = projection.places[z]
        return centre[0] + unit * (x - middle[0]), centre[1] - unit * (y - middle[1])

    if len(diagram.sites) > MOST_DOTS:
        draw_density(canvas, diagram, project, box)
    draw_spokes(canvas, diagram, project)
    canvas.rectangle(AXIS, box)
    draw_points(canvas, diagram, project)
    for x in diagram.point_names if len(diagram.sites) > MOST_DOTS else ():
        if x in diagram.sites and not diagram.is_panel:  # a name needs a dot in the density
            markers.AGENT.draw(canvas, project(x))
    inside = Box(box.left + 0.02, box.top + 0.02, box.right - 0.02, box.bottom - 0.02)
    notes = name_points(canvas, diagram, project, inside, centre)
    return write_notes(canvas, notes, left, right, box.bottom)
