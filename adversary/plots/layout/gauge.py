"""Draws the gauge: a bar from 1 to the distortion, crossed by the bound and the claim."""

from adversary.plots.content.gauge import Gauge
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import Box, Canvas, Label, Pen, wrapped
from adversary.plots.layout.axes import MARGIN, draw_axis, round_values
from adversary.plots.layout.legend import LegendKey
from adversary.plots.style import GREY

_MARKERS = {"found": markers.FOUND, "proved": markers.PROVED}
_PENS = {"bound": markers.BOUND, "claim": markers.CLAIM}
_BAR = Pen(None, fill="#f2cfb3")


def draw_gauge(canvas: Canvas, gauge: Gauge, left: float, right: float, y: float) -> float:
    start, end = left + MARGIN, right - 0.15

    def across(value: float) -> float:
        share = (min(max(value, 1), gauge.top) - 1) / (gauge.top - 1)
        return start + 0.15 + (end - start - 0.15) * share

    for text in wrapped(gauge.note, end - left - 0.1, 8):
        canvas.write(Label(end, y + 0.05, text, "right", GREY, 8))
        y += 0.15
    middle, found = y + 0.15, across(gauge.marks[0].value)
    canvas.rectangle(_BAR, Box(across(1), middle - 0.04, found, middle + 0.04))
    canvas.write(Label(start - 0.08, middle, "distortion", "right"))
    for line in gauge.lines:
        canvas.vertical(_PENS[line.role], across(line.value), y, y + 0.3)
    for mark in gauge.marks:
        marker = markers.OFF_SCALE if mark.value > gauge.top else _MARKERS[mark.role]
        marker.draw(canvas, (across(mark.value), middle))
    ticks = [(across(value), f"{value:.6g}") for value in (1, *round_values(1, gauge.top, 6))]
    return draw_axis(canvas, start, end, y + 0.3, ticks)


def gauge_keys(gauge: Gauge) -> list[LegendKey]:
    marks = [LegendKey(_MARKERS[mark.role], mark.label) for mark in gauge.marks]
    return marks + [LegendKey(_PENS[line.role], line.label) for line in gauge.lines]
