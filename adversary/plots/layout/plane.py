"""The view of the plane, on equal axes."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from adversary.plots.content.annotations import MOST_DOTS
from adversary.plots.content.contours import Contour, contours_of
from adversary.plots.content.diagram import Diagram
from adversary.plots.content.ticks import Origin, as_decimal, round_numbers
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import XY, Box, Canvas, Label, Pen, width_of
from adversary.plots.layout.axes import AXIS, draw_axis, draw_vertical_axis, round_text
from adversary.plots.layout.legend import write_notes
from adversary.plots.layout.points import Project, draw_points, draw_spokes, label_points
from adversary.plots.layout.type_panels import draw_by_type
from adversary.plots.style import GREY
from adversary.results.cost_surface import window_around
from adversary.results.rough_costs import difference
from mechanisms.points import Position, coordinates

_CELLS = 48  # along each side, where agents are drawn as a density
_SHADES = ("#e2e2e2", "#cfcfcf", "#b9b9b9", "#a0a0a0", "#858585")


def draw_plane(canvas: Canvas, diagram: Diagram, left: float, right: float, top: float) -> float:
    return draw_by_type(_draw_panel, canvas, diagram, left, right, top)


def _draw_panel(canvas: Canvas, diagram: Diagram, left: float, right: float, top: float) -> float:
    window = window_around(diagram.setting.geometry, diagram.points)
    origins = diagram.origins
    xs, ys = (
        _ticks(low, window.side, origins.get(i)) for i, low in enumerate((window.x, window.y))
    )
    margin = min(1.3, 0.12 + max(width_of(text) for _, text in ys))
    room = right - left - margin - 0.06
    side = min(room, canvas.stretch * min(room, max(2.9, 0.6 * (right - left))))
    start = max(left + margin, (left + right - side) / 2)
    box = Box(start, top + 0.05, start + side, top + 0.05 + side)

    def at(across: float, up: float) -> XY:
        return box.left + side * across, box.bottom - side * up

    def project(z: Position) -> XY:
        x, y = coordinates(z)
        return at(difference(x, window.x, window.side), difference(y, window.y, window.side))

    if len(diagram.sites) > MOST_DOTS:
        draw_density(canvas, diagram, project, box)
    contours = [
        Contour(cost, [at(*(min(1, max(0, n)) for n in point)) for point in points])
        for cost, points in (contours_of(diagram.surface, window) if diagram.surface else ())
    ]
    for _, points in contours:
        canvas.line(Pen(GREY, 0.6) if len(diagram.sites) > MOST_DOTS else markers.CONTOUR, *points)
    draw_spokes(canvas, diagram, project)
    canvas.rectangle(AXIS, box)
    ticks = [(at(x, 0)[0], text) for x, text in xs]
    bottom, _ = draw_axis(canvas, box.left, box.right, box.bottom, ticks)
    draw_vertical_axis(canvas, box, [(at(0, y)[1], text) for y, text in ys])
    draw_points(canvas, diagram, project)
    inside = Box(box.left + 0.02, box.top + 0.02, box.right - 0.02, box.bottom - 0.02)
    notes = label_points(canvas, diagram, project, inside, at(0.5, 0.5))
    if diagram.is_panel:  # which is so small that a cost would hide many agents
        across, up = zip(*map(project, diagram.sites))
        canvas.taken.append(Box(min(across), min(up), max(across), max(up)))
    _label_contours(canvas, contours, inside, at(0.5, 0.5))
    notes += [origin.note for origin in origins.values()]
    return write_notes(canvas, notes, left, right, bottom)


def _label_contours(canvas: Canvas, contours: Sequence[Contour], within: Box, centre: XY) -> None:
    """Each cost is written once, as near as there is room to one ray from the centre."""

    def off_ray(point: XY) -> float:
        return abs(math.atan2(point[0] - centre[0], centre[1] - point[1]) - 1.1)

    labelled = set()
    for cost, points in contours:
        along = sorted(points, key=off_ray)
        labels = (Label(x, y, round_text(cost), colour=GREY, backed=True) for x, y in along)
        if cost not in labelled and canvas.write_first(labels, within):
            labelled.add(cost)


def _ticks(low: Fraction, side: Fraction, origin: Origin | None) -> list[tuple[float, str]]:
    low -= origin.value if origin else 0
    numbers = [x for x in round_numbers(low, side) if low <= x <= low + side]
    if len(numbers) > 8:
        step = 2 * (numbers[1] - numbers[0])
        numbers = [x for x in numbers if x % step == 0]
    write = partial(as_decimal, room=15)
    texts = (origin.text(origin.value + x, write) if origin else write(x) for x in numbers)
    return [(difference(x, low, side), text) for x, text in zip(numbers, texts)]


def draw_density(canvas: Canvas, diagram: Diagram, project: Project, box: Box) -> None:
    size = (box.right - box.left) / _CELLS
    cells: Counter[tuple[int, int]] = Counter()
    for position, count in diagram.sites.items():
        x, y = project(position)
        cells[int((x - box.left) / size), int((y - box.top) / size)] += count
    fullest = max(cells.values())
    for (i, j), count in cells.items():
        shade = _SHADES[math.ceil(len(_SHADES) * math.sqrt(count / fullest)) - 1]
        x, y = box.left + i * size, box.top + j * size
        canvas.rectangle(Pen(shade, 0.2, fill=shade), Box(x, y, x + size, y + size))
