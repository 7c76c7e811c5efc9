"""The view of the circle, which starts at the top and runs clockwise, over its cost curve."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from adversary.plots.content.annotations import MOST_DOTS
from adversary.plots.content.diagram import Diagram
from adversary.plots.content.rows import bin_middle
from adversary.plots.drawing.canvas import XY, Box, Canvas, Label, Outline, Pen
from adversary.plots.layout.axes import AXIS, MARGIN, draw_axis
from adversary.plots.layout.curve import CURVE_HEIGHT, draw_curve
from adversary.plots.layout.legend import write_notes
from adversary.plots.layout.points import draw_points, label_points
from adversary.plots.style import GREY, RED
from adversary.results.rough_costs import difference
from adversary.words.text import brief
from mechanisms.points import Location, as_number

_LARGEST_RADIUS = 1.3
_BINS = 120


def draw_circle(canvas: Canvas, diagram: Diagram, left: float, right: float, top: float) -> float:
    assert diagram.setting.geometry.span
    low, high = diagram.setting.geometry.span
    length, radius = high - low, min(_LARGEST_RADIUS, (right - left) / 4.2)
    box = Box(left + 0.03, top, right - 0.03, top + 2 * radius + 1.1)
    centre = (left + right) / 2, (box.top + box.bottom) / 2

    def at(turn: float, out: float = 0) -> XY:
        angle, r = math.tau * turn, radius + out
        return centre[0] + r * math.sin(angle), centre[1] - r * math.cos(angle)

    def turn_of(x: Location) -> float:
        return difference(as_number(x), low, length)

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
    draw_points(canvas, diagram, lambda x: at(turn_of(x)))
    notes = label_points(canvas, diagram, lambda x: at(turn_of(x)), box, centre)
    quarters = [(i / 4, brief(low + length * i / 4)) for i in range(5)]
    for turn, text in quarters[:4]:
        canvas.line(AXIS, at(turn, -0.05), at(turn, 0.05))
        inward = (at(turn, -depth) for depth in (0.2, 0.33, 0.46))
        canvas.write_first(Label(x, y, text, "center", GREY, 8, True) for x, y in inward)
    bottom = box.bottom
    if diagram.curve:
        under = Box(left + MARGIN, bottom + 0.05, right - 0.4, bottom + 0.05 + CURVE_HEIGHT)
        start = under.left + 0.15  # so that a marker at 0 keeps clear of the costs on the axis
        width = under.right - start
        closed = replace(diagram, curve=[*diagram.curve, *_at_the_end(diagram, low, high)])
        draw_curve(canvas, closed, under, lambda x: start + width * turn_of(x))
        ticks = [(start + width * turn, text) for turn, text in quarters]
        bottom = draw_axis(canvas, under.left, under.right, under.bottom, ticks)
        canvas.write_first([Label(under.left - 0.08, under.bottom + 0.14, "position", "right")])
    return write_notes(canvas, notes, left, right, bottom)


def _at_the_end(diagram: Diagram, low: Fraction, high: Fraction) -> list[tuple[float, float]]:
    """A curve around the circle ends as it began."""
    whole = len(diagram.curve) > len(diagram.setting.answers.sites(diagram.instance))
    return [(float(high), cost) for z, cost in diagram.curve[:1] if whole and z == low]
