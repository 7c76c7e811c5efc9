"""A finished layout, as plain outlines and labels that any writer can put on paper.

Lengths are in inches from the top left. Line widths and the sizes of text are in points. The
canvas knows which boxes are taken, which is how labels keep clear of each other. A writer
multiplies all of these by the canvas's `scale`, so one layout serves a column and a poster.
"""

import functools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from matplotlib import get_data_path
from matplotlib.ft2font import FT2Font

from adversary.plots.style import INK

XY = tuple[float, float]
Align = Literal["left", "center", "right"]

WHITE = "#ffffff"
TEXT_SIZE = 8.5  # no label is smaller
LINE_HEIGHT = 0.16  # from one line of text to the next
_COLUMN_SCALE = 7.4 / TEXT_SIZE  # so that text keeps 7 points in a column that is 4% narrower


@dataclass(frozen=True)
class Pen:
    """How an outline is stroked and filled. A colour of None draws nothing."""

    colour: str | None = INK
    width: float = 0.8
    dash: tuple[float, ...] = ()  # the lengths of a dash and of a gap
    fill: str | None = None


class Outline(NamedTuple):
    """A path through `points`, or with a `radius` the circle about the one point."""

    points: Sequence[XY]
    pen: Pen
    closed: bool = False
    radius: float = 0


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def meets(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def holds(self, other: "Box") -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.top <= other.top and other.bottom <= self.bottom


class Label(NamedTuple):
    """One line of text, whose middle is at the height `y`. If `backed`, it hides what is behind."""

    x: float
    y: float
    text: str
    align: Align = "center"
    colour: str = INK
    size: float = TEXT_SIZE
    backed: bool = False
    bold: bool = False

    @property
    def baseline(self) -> float:
        return self.y + self.size / 200

    @property
    def box(self) -> Box:
        width, half = width_of(self.text, self.size), self.size / 130
        left = self.x - width * {"left": 0, "center": 0.5, "right": 1}[self.align]
        return Box(left - 0.025, self.y - half, left + width + 0.025, self.y + half)


@dataclass
class Canvas:
    """Later outlines cover earlier ones, and labels cover all."""

    width: float
    height: float = 0
    scale: float = 1  # inches on paper for each inch here
    margin: float = 1.15  # to the left of a horizontal axis, for the names of rows
    stretch: float = 1  # multiplies the height of a cost curve, a circle or a plane
    outlines: list[Outline] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    taken: list[Box] = field(default_factory=list)  # where no further label may go

    def line(self, pen: Pen, *points: XY) -> None:
        self.outlines.append(Outline(points, pen))

    def vertical(self, pen: Pen, x: float, top: float, bottom: float) -> None:
        self.line(pen, (x, top), (x, bottom))

    def rectangle(self, pen: Pen, box: Box) -> None:
        left, top, right, bottom = box
        corners = (left, top), (right, top), (right, bottom), (left, bottom)
        self.outlines.append(Outline(corners, pen, closed=True))

    def write(self, label: Label) -> None:
        self.labels.append(label)
        self.taken.append(label.box)

    def paste(self, other: "Canvas", down: float) -> None:
        """Add all that is on another canvas, moved down."""
        for outline in other.outlines:
            self.outlines.append(
                outline._replace(points=[(x, y + down) for x, y in outline.points])
            )
        for label in other.labels:
            self.write(label._replace(y=label.y + down))

    def is_free(self, box: Box, within: Box | None = None) -> bool:
        inside = within.holds(box) if within else box.left > 0 and box.right < self.width
        return inside and not any(map(box.meets, self.taken))

    def write_first(self, choices: Iterable[Label], within: Box | None = None) -> Label | None:
        """Write and return the first of these that covers nothing, if there is one."""
        label = next((label for label in choices if self.is_free(label.box, within)), None)
        if label:
            self.write(label)
        return label


def canvas_for(width: float, scale: float | None = None) -> Canvas:
    """An empty canvas that is `width` inches wide on paper.

    Unless `scale` is given, text is small in a column, and grows with a figure wider than a page.
    """
    scale = scale or max(_COLUMN_SCALE, min(1, width / 6), width / 10.5)
    return Canvas(width / scale, scale=scale)


def width_of(text: str, size: float = TEXT_SIZE) -> float:
    """In Matplotlib's font, which is wider than those of papers."""
    return sum(map(_advance, text)) * size / 72


def wrapped(text: str, room: float, size: float = TEXT_SIZE) -> list[str]:
    """Lines that fit. A word that fills more than a line is broken, after a hyphen if it can be."""
    lines: list[str] = []
    for word in re.findall(r"(?:[≤≥] )?\S+", text):
        parts = [word] if width_of(word, size) <= room else re.findall(r".+?(?:[-_/,+]|$)", word)
        pieces = [p for part in parts for p in ([part] if width_of(part, size) <= room else part)]
        for i, piece in enumerate(pieces):
            if lines and width_of(longer := lines[-1] + " " * (i == 0) + piece, size) <= room:
                lines[-1] = longer
            else:
                lines.append(piece)
    return lines


@functools.cache
def _advance(character: str) -> float:
    font = FT2Font(f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf")
    font.set_size(100, 72)
    if not font.get_char_index(ord(character)):
        return 1.1
    return 1.02 * font.load_char(ord(character)).linearHoriAdvance / 65536 / 100
