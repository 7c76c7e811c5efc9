"""What whole figures are made of: a title, a diagram in its view, and a grid of diagrams."""

import re
from collections.abc import Sequence

from adversary.plots.content.diagram import Diagram
from adversary.plots.drawing.canvas import LINE_HEIGHT, Canvas, Label, canvas_for, width_of, wrapped
from adversary.plots.layout.circle import draw_circle
from adversary.plots.layout.legend import draw_legend
from adversary.plots.layout.legend_keys import answer_keys, district_keys, marker_keys
from adversary.plots.layout.line import draw_line, margin_for
from adversary.plots.layout.metric import draw_metric
from adversary.plots.layout.plane import draw_plane
from adversary.plots.layout.space import draw_space
from adversary.words.text import shortened

NARROW = 5  # a canvas below this width is laid out for a column
_VIEWS = {
    "line": draw_line,
    "circle": draw_circle,
    "plane": draw_plane,
    "space": draw_space,
    "metric": draw_metric,
}


def frames_canvas(
    title: str,
    captions: Sequence[str],
    diagrams: Sequence[Diagram],
    width: float,
    initials: bool = False,
    stacked: bool = False,
) -> Canvas:
    """Diagrams of one setting in a grid, under one legend.

    `initials` is as in `answer_keys`. If `stacked`, views of the line stand one under another.
    """
    canvas = canvas_for(width)
    columns = min(len(diagrams), max(1, int(canvas.width / 3.4)))
    if diagrams[0].view == "line":
        columns = 1 if stacked else min(columns, 2)
    cell = canvas.width / columns
    inner = cell - 0.15 * (columns > 1)
    canvas.margin, canvas.stretch = margin_for(diagrams, inner), 0.85
    keys = answer_keys(diagrams, initials) + marker_keys(diagrams)
    y = draw_legend(canvas, keys, draw_title(canvas, title))
    texts = [_caption_lines(*frame, inner - 0.08) for frame in zip(captions, diagrams)]
    for first in range(0, len(diagrams), columns):
        row = slice(first, first + columns)
        top, bottoms = y + 0.12 + LINE_HEIGHT * max(map(len, texts[row])), []
        for i, (lines, diagram) in enumerate(zip(texts[row], diagrams[row])):
            for j, text in enumerate(lines):
                canvas.write(Label(i * cell + 0.04, y + 0.16 + LINE_HEIGHT * j, text, "left"))
            bottoms.append(draw_diagram(canvas, diagram, i * cell, i * cell + inner, top))
        y = max(bottoms)
    canvas.height = y + 0.02
    return canvas


def draw_diagram(canvas: Canvas, diagram: Diagram, left: float, right: float, top: float) -> float:
    """The instance alone, in the view that suits its geometry."""
    return _VIEWS[diagram.view](canvas, diagram, left, right, top)


def draw_title(canvas: Canvas, title: str) -> float:
    y, size = 0.02, 9.5 if canvas.width < NARROW else 10.5
    for line in title.splitlines():
        for text in _title_lines(shortened(line, 500), canvas.width - 0.12, size):
            canvas.write(Label(canvas.width / 2, y + 0.09, text, size=size))
            y += size / 54
    return y


def _title_lines(title: str, room: float, size: float) -> list[str]:
    """Broken after a comma or a colon where that is enough."""
    lines: list[str] = []
    for phrase in re.split(r"(?<=[,:]) ", title):
        if lines and width_of(f"{lines[-1]} {phrase}", size) <= room:
            lines[-1] += f" {phrase}"
        else:
            lines += wrapped(phrase, room, size)
    return lines


def _caption_lines(caption: str, diagram: Diagram, room: float) -> list[str]:
    parts = [*caption.split("\n"), "; ".join(key.text for key in district_keys(diagram))]
    return [line for part in parts for line in wrapped(shortened(part, 200), room)]
