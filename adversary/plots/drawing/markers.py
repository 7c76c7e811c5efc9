"""The markers and pens that stand for agents, the winner, the optimum and the rest.

Each has its own outline, so that it survives greyscale, and its own size, so that several can
share a point and fit around each other.
"""

import math
from typing import NamedTuple

from adversary.plots.drawing.canvas import WHITE, XY, Box, Canvas, Outline, Pen
from adversary.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED


class Marker(NamedTuple):
    pen: Pen
    radius: float
    corners: int = 0  # of a regular polygon; none make a circle
    turn: float = 0  # of a full turn, from a corner at the top
    waist: float = 1  # below 1, the polygon is a star

    def draw(self, canvas: Canvas, at: XY, keep_clear: bool = True) -> None:
        """With `keep_clear`, no later label covers it."""
        (x, y), r = at, self.radius
        if self.corners:
            angles = (math.tau * (i / self.corners + self.turn) for i in range(self.corners))
            radii = [r, r * self.waist] * self.corners
            points = [(x + s * math.sin(a), y - s * math.cos(a)) for a, s in zip(angles, radii)]
            canvas.outlines.append(Outline(points, self.pen, closed=True))
        else:
            canvas.outlines.append(Outline([at], self.pen, radius=r))
        if keep_clear:
            r *= math.sqrt(0.5) if self.turn == 1 / 8 else 1
            canvas.taken.append(Box(x - r, y - r, x + r, y + r))

    def sized(self, radius: float) -> "Marker":
        return self._replace(radius=radius)

    @property
    def small(self) -> "Marker":
        """The marker for a row or a legend, where it need not fit around another."""
        if self.pen.fill:
            return self
        pen = Pen(self.pen.colour, min(self.pen.width, 1.4), fill=WHITE)
        return self._replace(pen=pen, radius=0.075 if self.corners else 0.055)


AGENT = Marker(Pen(WHITE, 0.6, fill=INK), 0.048)
SERVED_AGENT = Marker(Pen(None, fill=INK), 0.028)
DENSITY = Marker(Pen(None, fill=GREY), 0.06, 4, 1 / 8)
REPRESENTATIVE = Marker(Pen(INK, 0.9), 0.115, 3)
CANDIDATE = Marker(Pen(GREY, 1.1), 0.17, 4, 1 / 8)
PREDICTION = Marker(Pen(GREEN, 1.1), 0.135, 10, waist=0.5)
WINNER = Marker(Pen(RED, 1.8), 0.1)
OPTIMUM = Marker(Pen(BLUE, 1.4), 0.165, 4)
LIAR = Marker(Pen(ORANGE, 1.8), 0.135, 6)
LINK = Pen(RED, 1.4)  # off the line, from an agent to the facility that it uses
WINNER_LINE = Pen(RED, 1.6)
OPTIMUM_LINE = Pen(BLUE, 1.6, (6.4, 3.2))

CHANCE_COLOUR = "#963f00"  # the winner's colour, dark enough for text in greyscale

OFF_SCALE = Marker(Pen(None, fill=RED), 0.07, 3, 1 / 4)
CONTOUR = Pen("#b0b0b0", 0.6)
# The cost curve. Where one of several facilities is built, each has its own.
CURVES = (Pen(INK, 1.2), Pen(GREEN, 2, (4, 2.5)), Pen(PURPLE, 2.2, (1.2, 2)), Pen(GREY, 1, (9, 3)))
