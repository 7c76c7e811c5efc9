"""Legends, and the gauge with its own."""

from collections.abc import Sequence

from adversary.plots.content.gauge import Gauge
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import LINE, Box, Canvas, Label, Pen, width_of, wrapped
from adversary.plots.drawing.markers import Marker
from adversary.plots.layout.axes import draw_axis, round_values
from adversary.plots.style import GREY

Key = tuple[Marker | Pen | None, str]

_SAMPLE, _GAP = 0.28, 0.24
_MARKS = {"found": markers.FOUND, "proved": markers.PROVED}
_LINES = {"bound": markers.BOUND, "claim": markers.CLAIM}
_BEYOND = Marker(markers.FOUND.pen, 0.07, 3, 1 / 4)


def draw_legend(canvas: Canvas, keys: Sequence[Key], y: float) -> float:
    """Centred lines, each with as many keys as fit. Returns the bottom."""
    room = canvas.width - 0.2

    def width(line: Sequence[Key]) -> float:
        return sum(_SAMPLE * bool(sample) + width_of(text) + _GAP for sample, text in line) - _GAP

    lines: list[list[Key]] = []
    for sample, whole in keys:
        for i, text in enumerate(wrapped(whole, room - _SAMPLE)):
            key = None if i else sample, text
            if i or not lines or width([*lines[-1], key]) > room:
                lines.append([])
            lines[-1].append(key)
    for line in lines:
        x, middle = (canvas.width - width(line)) / 2, y + 0.1
        for sample, text in line:
            if isinstance(sample, Pen):
                canvas.line(sample, (x - 0.02, middle), (x + 0.22, middle))
            elif sample:
                markers.small(sample).draw(canvas, (x + 0.13, middle))
            canvas.write(Label(x + _SAMPLE * bool(sample), middle, text, "left"))
            x += width([(sample, text)]) + _GAP
        y += LINE + 0.04
    return y


def draw_gauge(canvas: Canvas, gauge: Gauge, y: float) -> float:
    """Returns the bottom."""
    left, right, top = 1.15, canvas.width - 0.3, gauge.top

    def across(value: float) -> float:
        return left + 0.15 + (right - left - 0.15) * (min(max(value, 1), top) - 1) / (top - 1)

    if gauge.note:
        canvas.write(Label(right, y + 0.05, gauge.note, "right", GREY, 8))
        y += 0.14
    middle, found = y + 0.15, across(gauge.marks[0].value)
    canvas.rectangle(Pen(None, fill="#f2cfb3"), Box(across(1), middle - 0.04, found, middle + 0.04))
    canvas.write(Label(left - 0.08, middle, "distortion", "right"))
    for role, value, _ in gauge.lines:
        canvas.line(_LINES[role], (across(value), y), (across(value), y + 0.3))
    for role, value, _ in gauge.marks:
        (_BEYOND if value > top else _MARKS[role]).draw(canvas, (across(value), middle))
    ticks = [(across(value), f"{value:.6g}") for value in (1, *round_values(1, top, 6))]
    bottom = draw_axis(canvas, left, right, y + 0.3, ticks)
    keys: list[Key] = [(_MARKS[role], label) for role, _, label in gauge.marks]
    keys += [(_LINES[role], label) for role, _, label in gauge.lines]
    return draw_legend(canvas, keys, bottom + 0.04)
