"""Axes with their ticks, and the cost curve over one."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import pairwise

from matplotlib.ticker import MaxNLocator

from adversary.plots.content.diagram import Diagram
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import LINE, XY, Box, Canvas, Label, Pen
from adversary.plots.style import GREY, INK

AXIS = Pen(GREY)
CURVE_HEIGHT = 1.25
_MOST_MARKED = 12

Ticks = Iterable[tuple[float, str]]


def draw_axis(
    canvas: Canvas, left: float, right: float, y: float, ticks: Ticks, tiers: int = 1
) -> float:
    """Earlier ticks have the right of way, and later ones drop a tier. Returns the bottom."""
    canvas.line(AXIS, (left, y), (right, y))
    bottom, within = y + 0.14, Box(left - 0.6, y, min(right + 0.35, canvas.width), y + 1)
    for x, text in ticks:
        choices = (Label(x, y + 0.14 + LINE * i, f" {text} ") for i in range(tiers))
        if label := next((c for c in choices if canvas.is_free(c.box, within)), None):
            canvas.labels.append(label._replace(text=text, backed=tiers > 1))
            canvas.taken.append(label.box)
            canvas.line(AXIS, (x, y), (x, label.y - 0.085))
            bottom = max(bottom, label.y)
    return bottom + 0.09


def draw_upright_axis(canvas: Canvas, box: Box, ticks: Ticks) -> None:
    canvas.line(AXIS, (box.left, box.top), (box.left, box.bottom))
    for y, text in ticks:
        if canvas.write_first([Label(box.left - 0.08, y, text, "right")]):
            canvas.line(AXIS, (box.left - 0.05, y), (box.left, y))


def round_values(low: float, high: float, most: int) -> list[float]:
    values = MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    return [float(value) for value in values if low <= value <= high]


def round_text(value: float) -> str:
    return f"{value:,.9g}"


def draw_curve(
    canvas: Canvas, diagram: Diagram, box: Box, across: Callable[[Fraction], float]
) -> None:
    """With candidates, only their costs can be had, so the curve between them is faint."""
    costs = {z: cost for z, cost in diagram.curve if cost < 1e300}
    winners = [z for z, _ in diagram.likeliest if len(diagram.lottery) <= _MOST_MARKED]
    chosen = [costs.get(float(z), 0) for z in (*winners, *diagram.optima)]
    highest = max(costs.values(), default=0)
    # A far candidate or prediction would flatten the part that matters.
    top = 1.2 * (min(highest, 4 * max(chosen, default=0)) or highest) or 1

    def up(cost: float) -> float:
        return box.bottom - (box.bottom - box.top) * cost / top

    points = [(across(Fraction(z)), up(cost)) for z, cost in costs.items()]
    if len(points) > len(diagram.candidates):
        pen = markers.CONTOUR if diagram.candidates else Pen(INK, 1.2)
        for piece in _below([p for p in points if box.left <= p[0] <= box.right], box.top):
            canvas.line(pen, *piece)
    canvas.write(Label(box.left - 0.08, box.top + 0.02, diagram.word, "right"))
    draw_upright_axis(canvas, box, [(up(v), round_text(v)) for v in round_values(0, top, 4)])
    few = len(diagram.candidates) <= _MOST_MARKED
    for marker, places in (
        (markers.CANDIDATE.sized(0.115 if few else 0.04), diagram.candidates),
        (markers.OPTIMUM.sized(0.12), diagram.optima),
        (markers.WINNER.sized(0.055), winners),
    ):
        for z in places:
            if costs.get(float(z), 2 * top) <= top:
                marker.draw(canvas, (across(z), up(costs[float(z)])))
    for z in diagram.candidates if few else ():
        if (cost := costs.get(float(z))) is not None:
            y, text = up(min(cost, top)), f"{cost:.6g}"
            text = "≈" * (float(text) != cost) + text + " (off the scale)" * (cost > top)
            above = Label(across(z), y - 0.2, text, backed=True)
            below = above._replace(y=y + 0.2)
            labels = [above, below, below._replace(align="right"), below._replace(align="left")]
            canvas.write_first(labels, box._replace(top=box.top - 0.1, right=canvas.width))


def _below(points: Sequence[XY], ceiling: float) -> list[list[XY]]:
    """The pieces of a curve that stay under a height on the canvas."""
    pieces: list[list[XY]] = [[p for p in points[:1] if p[1] >= ceiling]]
    for (a, before), (b, after) in pairwise(points):
        if (before < ceiling) != (after < ceiling):
            pieces[-1].append((a + (b - a) * (ceiling - before) / (after - before), ceiling))
            if after < ceiling:
                pieces.append([])
        if after >= ceiling:
            pieces[-1].append((b, after))
    return [piece for piece in pieces if len(piece) > 1]
