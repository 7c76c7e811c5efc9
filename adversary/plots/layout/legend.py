"""Text that spans a figure: legends above an instance, and notes beneath it."""

from collections.abc import Sequence
from typing import NamedTuple

from adversary.plots.drawing.canvas import LINE_HEIGHT, Canvas, Label, Pen, width_of, wrapped
from adversary.plots.drawing.markers import Marker
from adversary.plots.style import GREY

_SAMPLE, _GAP = 0.25, 0.16  # the widths of a key's sample, and of the space between two keys
_NO_SAMPLE = Pen(None)  # indents the further lines of a key


class LegendKey(NamedTuple):
    sample: Marker | Pen | None  # a pen is shown as a short line
    text: str

    @property
    def width(self) -> float:
        return _SAMPLE * bool(self.sample) + width_of(self.text)


def draw_legend(canvas: Canvas, keys: Sequence[LegendKey], y: float) -> float:
    """Lines with as many keys as fit, in a centred block. A key that fills more is wrapped."""
    room = canvas.width - 0.1
    lines: list[list[LegendKey]] = []
    for key in keys:
        first, *rest = wrapped(key.text, room - _SAMPLE * bool(key.sample))
        if (
            rest
            or not lines
            or lines[-1][0].sample is _NO_SAMPLE
            or _width([*lines[-1], key]) > room
        ):
            lines.append([])
        lines[-1].append(key._replace(text=first))
        lines += [[LegendKey(_NO_SAMPLE if key.sample else None, text)] for text in rest]
    left = (canvas.width - max(map(_width, lines), default=0)) / 2
    for line in lines:
        x, middle = left, y + 0.09
        for key in line:
            if isinstance(key.sample, Pen):
                canvas.line(key.sample, (x, middle), (x + 0.2, middle))
            elif key.sample:
                key.sample.small.draw(canvas, (x + 0.1, middle))
            canvas.write(Label(x + _SAMPLE * bool(key.sample), middle, key.text, "left"))
            x += key.width + _GAP
        y += LINE_HEIGHT + 0.015
    return y


def write_notes(canvas: Canvas, notes: Sequence[str], left: float, right: float, y: float) -> float:
    """Centred, unless one of them takes several lines."""
    lines = [text for note in notes for text in wrapped(note, right - left - 0.08)]
    start = (left + right - max(map(width_of, lines), default=0)) / 2
    for text in lines:
        centred = Label((left + right) / 2, y + 0.09, text, colour=GREY)
        flush = centred._replace(x=start, align="left")
        canvas.write(flush if len(lines) > len(notes) else centred)
        y += LINE_HEIGHT
    return y


def _width(line: Sequence[LegendKey]) -> float:
    return sum(key.width + _GAP for key in line) - _GAP
