"""Text that spans a figure: legends above an instance, and notes beneath it."""

from collections.abc import Sequence
from typing import NamedTuple

from adversary.plots.drawing.canvas import LINE_HEIGHT, Canvas, Label, Pen, width_of, wrapped
from adversary.plots.drawing.markers import Marker
from adversary.plots.style import GREY

_SAMPLE, _GAP = 0.28, 0.24  # the widths of a key's sample, and of the space between two keys


class LegendKey(NamedTuple):
    sample: Marker | Pen | None  # a pen is shown as a short line
    text: str

    @property
    def width(self) -> float:
        return _SAMPLE * bool(self.sample) + width_of(self.text)


def draw_legend(canvas: Canvas, keys: Sequence[LegendKey], y: float) -> float:
    """Centred lines, each with as many keys as fit."""
    room = canvas.width - 0.2
    lines: list[list[LegendKey]] = []
    for whole in keys:
        for i, text in enumerate(wrapped(whole.text, room - _SAMPLE)):
            key = LegendKey(None if i else whole.sample, text)
            if i or not lines or _width([*lines[-1], key]) > room:
                lines.append([])
            lines[-1].append(key)
    for line in lines:
        x, middle = (canvas.width - _width(line)) / 2, y + 0.1
        for key in line:
            if isinstance(key.sample, Pen):
                canvas.line(key.sample, (x - 0.02, middle), (x + 0.22, middle))
            elif key.sample:
                key.sample.small.draw(canvas, (x + 0.13, middle))
            canvas.write(Label(x + _SAMPLE * bool(key.sample), middle, key.text, "left"))
            x += key.width + _GAP
        y += LINE_HEIGHT + 0.04
    return y


def write_notes(canvas: Canvas, notes: Sequence[str], left: float, right: float, y: float) -> float:
    for note in notes:
        for text in wrapped(note, right - left - 0.2, 8):
            canvas.write(Label((left + right) / 2, y + 0.1, text, colour=GREY, size=8))
            y += LINE_HEIGHT
    return y


def _width(line: Sequence[LegendKey]) -> float:
    return sum(key.width + _GAP for key in line) - _GAP
