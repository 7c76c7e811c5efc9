"""The view of the circle, which starts at the top and runs clockwise, over its cost curve."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from adversary.plots.content.annotations import MOST_DOTS
from adversary.plots.content.diagram import Diagram
from adversary.plots.content.rows import bin_middle
from adversary.plots.drawing.canvas import XY, Box, Canvas, Label, Outline, Pen
from adversary.plots.layout.axes import AXIS, draw_axis
from adversary.plots.layout.curve import curve_height, draw_curve
from adversary.plots.layout.legend import write_notes
from adversary.plots.layout.points import draw_link, draw_points, label_points
from adversary.plots.layout.type_panels import draw_by_type
from adversary.plots.style import GREY, RED
from adversary.results.rough_costs import difference
from adversary.words.text import brief
from mechanisms.points import Location, as_number

_BINS = 120


def draw_circle(canvas: Canvas, diagram: Diagram, left: float, right: float, top: float) -> float:
    notes: list[str] = []
    bottom = draw_by_type(partial(_draw_panel, notes), canvas, diagram, left, right, top)
    if diagram.curve:
        top, height = bottom + 0.12, curve_height(canvas, right - left)
        box = Box(left + canvas.margin, top, right - 0.04, top + height)
        bottom = _draw_costs(canvas, diagram, box)
    return write_notes(canvas, list(dict.fromkeys(notes)), left, right, bottom)


def _draw_panel(
    notes: list[str], canvas: Canvas, diagram: Diagram, left: float, right: float, top: float
) -> float:
    # How much room the labels take above and below the circle is known only once they are placed.
    ring, width = Canvas(canvas.width), right - left
    radius = min(width / 3.6, max(0.55, canvas.stretch * max(0.8, width / 5.4)))
    notes += _draw_ring(ring, diagram, Box(left, -radius - 0.7, right, radius + 0.7), radius)
    down = top + 0.03 - min([-radius - 0.05, *(box.top for box in ring.taken)])
    canvas.paste(ring, down)
    return down + max([radius + 0.05, *(box.bottom for box in ring.taken)]) + 0.03


def _draw_ring(canvas: Canvas, diagram: Diagram, box: Box, radius: float) -> list[str]:
    """The circle in the middle of the box. Returns notes on what found no room."""
    centre = (box.left + box.right) / 2, (box.top + box.bottom) / 2
    turn_of = partial(_turn_of, diagram)

    def at(turn: float, out: float = 0) -> XY:
        angle, r = math.tau * turn, radius + out
        return centre[0] + r * math.sin(angle), centre[1] - r * math.cos(angle)

    def bars(weights: Iterable[tuple[Location, float]], pen: Pen, reach: float, bins: bool) -> None:
        totals: dict[float, float] = defaultdict(float)
        for x, weight in weights:
            totals[bin_middle(turn_of(x), _BINS) if bins else turn_of(x)] += weight
        for turn, total in totals.items():
            ends = at(turn), at(turn, reach * max(0.06, total / max(totals.values())))
            canvas.line(pen, *ends)
            (west, east), (north, south) = map(sorted, zip(*ends))
            canvas.taken.append(Box(west - 0.02, north - 0.02, east + 0.02, south + 0.02))

    canvas.outlines.append(Outline([centre], Pen(GREY, 1), radius=radius))
    if len(diagram.sites) > MOST_DOTS:
        bars(diagram.sites.items(), Pen(GREY, 3), 0.3, True)
    if diagram.random and diagram.setting.count == 1:
        chances = [(z, float(chance)) for z, chance in diagram.lottery]
        many = len(chances) > _BINS
        bars(chances, Pen(RED, 2.2 if many else 3), -radius * (0.2 if many else 0.5), many)
    for x, z in diagram.links:
        start, way = turn_of(x), (turn_of(z) - turn_of(x) + 0.5) % 1 - 0.5
        steps = math.ceil(abs(way) * _BINS) or 1
        draw_link(canvas, [at(start + way * i / steps) for i in range(steps + 1)])
    draw_points(canvas, diagram, lambda x: at(turn_of(x)))
    notes = label_points(canvas, diagram, lambda x: at(turn_of(x)), box, centre)
    for turn, text in _quarters(diagram)[:4]:
        canvas.line(AXIS, at(turn, -0.05), at(turn, 0.05))
        inward = (at(turn, -depth) for depth in (0.2, 0.33, 0.46) if depth < 0.6 * radius)
        canvas.write_first(Label(x, y, text, colour=GREY, backed=True) for x, y in inward)
    return notes


def _draw_costs(canvas: Canvas, diagram: Diagram, box: Box) -> float:
    """The cost curve of the circle, cut open at its start. It ends as it began."""
    start = box.left + 0.15  # so that a marker at 0 keeps clear of the costs on the axis
    width, (low, high) = box.right - 0.12 - start, _span(diagram)
    whole = len(diagram.curve) > len(diagram.setting.answers.sites(diagram.instance))
    whole &= not diagram.setting.own_functions  # or it may jump there
    end = [(high, cost) for z, cost in diagram.curve[:1] if whole and z == low]
    closed = replace(diagram, curve=[*diagram.curve, *end])
    draw_curve(canvas, closed, box, lambda x: start + width * _turn_of(diagram, x))
    ticks = [(start + width * turn, text) for turn, text in _quarters(diagram)]
    bottom, _ = draw_axis(canvas, box.left, box.right, box.bottom, ticks)
    canvas.write_first([Label(box.left - 0.08, box.bottom + 0.14, "position", "right")])
    return bottom


def _span(diagram: Diagram) -> tuple[Fraction, Fraction]:
    assert diagram.setting.geometry.span
    return diagram.setting.geometry.span


def _turn_of(diagram: Diagram, x: Location) -> float:
    low, high = _span(diagram)
    return difference(as_number(x), low, high - low)


def _quarters(diagram: Diagram) -> list[tuple[float, str]]:
    low, high = _span(diagram)
    return [(i / 4, brief(low + (high - low) * i / 4)) for i in range(5)]
