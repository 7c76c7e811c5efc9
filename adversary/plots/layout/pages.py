"""What whole figures are made of: a title, a diagram in its view, and a grid of diagrams."""

from collections.abc import Sequence

from adversary.plots.content.diagram import Diagram
from adversary.plots.drawing.canvas import LINE_HEIGHT, Canvas, Label, wrapped
from adversary.plots.layout.circle import draw_circle
from adversary.plots.layout.legend import draw_legend
from adversary.plots.layout.legend_keys import answer_keys, district_keys, marker_keys
from adversary.plots.layout.line import draw_line
from adversary.plots.layout.plane import draw_plane
from adversary.words.text import shortened

_VIEWS = {"line": draw_line, "circle": draw_circle, "plane": draw_plane}


def frames_canvas(
    title: str,
    captions: Sequence[str],
    diagrams: Sequence[Diagram],
    width: float,
    initials: bool = False,
) -> Canvas:
    """Diagrams of one setting in a grid, under one legend. `initials` is as in `answer_keys`."""
    canvas = Canvas(width)
    columns = min(len(diagrams), int(width / (5 if diagrams[0].view == "line" else 3.4)))
    cell = width / columns
    keys = answer_keys(diagrams, initials) + marker_keys(diagrams)
    y = draw_legend(canvas, keys, draw_title(canvas, title))
    texts = [_caption_lines(*frame, cell - 0.3) for frame in zip(captions, diagrams)]
    for first in range(0, len(diagrams), columns):
        row = slice(first, first + columns)
        top, bottoms = y + 0.15 + LINE_HEIGHT * max(map(len, texts[row])), []
        for i, (lines, diagram) in enumerate(zip(texts[row], diagrams[row])):
            for j, text in enumerate(lines):
                canvas.write(Label(i * cell + 0.15, y + 0.18 + LINE_HEIGHT * j, text, "left"))
            bottoms.append(draw_diagram(canvas, diagram, i * cell, (i + 1) * cell - 0.1, top))
        y = max(bottoms)
    canvas.height = y + 0.1
    return canvas


def draw_diagram(canvas: Canvas, diagram: Diagram, left: float, right: float, top: float) -> float:
    """The instance alone, in the view that suits its geometry."""
    return _VIEWS[diagram.view](canvas, diagram, left, right, top)


def draw_title(canvas: Canvas, title: str, size: float = 10.5) -> float:
    y = 0.08
    for text in wrapped(shortened(title, 200), canvas.width - 0.3, size):
        canvas.write(Label(canvas.width / 2, y + 0.1, text, size=size))
        y += 0.2
    return y + 0.03


def _caption_lines(caption: str, diagram: Diagram, room: float) -> list[str]:
    parts = [*caption.split("\n"), "; ".join(key.text for key in district_keys(diagram))]
    return [line for part in parts for line in wrapped(shortened(part, 200), room)]
