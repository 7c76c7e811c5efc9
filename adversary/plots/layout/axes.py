"""Draws axes with their ticks, and picks round values for those."""

import math
from collections.abc import Iterable

from matplotlib.ticker import MaxNLocator

from adversary.plots.drawing.canvas import LINE_HEIGHT, Box, Canvas, Label, Pen, width_of
from adversary.plots.style import GREY

AXIS = Pen(GREY)

Ticks = Iterable[tuple[float, str]]  # how far along the canvas each lies, and its text


def draw_axis(
    canvas: Canvas, left: float, right: float, y: float, ticks: Ticks, tiers: int = 1
) -> tuple[float, list[str]]:
    """A tick whose label would cover an earlier one goes down a tier, or else is left out.

    Returns the height at which the labels end, and those that were left out, from left to right.
    """
    canvas.line(AXIS, (left, y), (right, y))
    within = Box(max(0, left - 0.6), y, min(right + 0.12, canvas.width), math.inf)
    bottom, left_out = y + 0.14, []
    for x, text in ticks:
        half = width_of(f" {text} ") / 2 + 0.03
        inside = min(max(x, within.left + half), within.right - half)
        choices = (Label(inside, y + 0.14 + LINE_HEIGHT * i, f" {text} ") for i in range(tiers))
        if label := next((c for c in choices if canvas.is_free(c.box, within)), None):
            canvas.labels.append(label._replace(text=text, backed=tiers > 1))
            canvas.taken.append(label.box)
            canvas.vertical(AXIS, x, y, label.y - 0.085)
            bottom = max(bottom, label.y)
        else:
            left_out.append((x, text))
    return bottom + 0.09, [text for _, text in sorted(left_out)]


def draw_vertical_axis(canvas: Canvas, box: Box, ticks: Ticks) -> None:
    canvas.vertical(AXIS, box.left, box.top, box.bottom)
    for y, text in ticks:
        if canvas.write_first([Label(box.left - 0.08, y, text, "right")]):
            canvas.line(AXIS, (box.left - 0.05, y), (box.left, y))


def round_values(low: float, high: float, most: int) -> list[float]:
    values = MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    return [float(value) for value in values if low <= value <= high]


def round_text(value: float) -> str:
    return f"{value:,.9g}"
