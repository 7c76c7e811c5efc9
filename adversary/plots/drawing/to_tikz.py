"""Writes a canvas as a TikZ picture, which needs no package beyond tikz.

In a line that is narrower than the picture, TeX narrows the coordinates to fit. Its fonts take less
room than the layout allows for, so the text keeps its size until that room is used up.
"""

import math

from adversary.plots.drawing.canvas import XY, Canvas, Label, Outline, Pen
from adversary.words.text import latex

TIKZ_SCALE = 0.9  # of a canvas for TikZ, which gives text of 8 points
_TIGHTEST = 0.96  # the share of its width down to which a picture keeps the size of its text
_ANCHORS = {"left": "base west", "center": "base", "right": "base east"}


def tikz_of(canvas: Canvas) -> str:
    used = {colour for o in canvas.outlines for colour in (o.pen.colour, o.pen.fill) if colour}
    used |= {label.colour for label in canvas.labels}
    lines = [rf"\definecolor{{{_name(c)}}}{{HTML}}{{{c[1:].upper()}}}" for c in sorted(used)]
    lines.append(rf"\useasboundingbox (0,0) rectangle {_at((canvas.width, canvas.height))};")
    lines += [_outline(outline, canvas.scale) for outline in canvas.outlines]
    lines += [_label(label, canvas.scale) for label in canvas.labels]
    share = math.floor(1e5 / canvas.width - 1) / 1e5  # of the line, for one unit
    unit = rf"min({canvas.scale:g}in,{share:.5f}\linewidth)"
    text_scale = rf"min(1,\linewidth/{_TIGHTEST * canvas.width * canvas.scale:.3f}in)"
    head = [
        r"% needs \usepackage{tikz}",
        rf"\noindent\begin{{tikzpicture}}[x={{{unit}}}, y={{-{unit}}},",
        rf"    nodes={{scale={{{text_scale}}}}}, inner sep=0.5pt, line join=round]",
    ]
    # A space after a picture that fills its line would start another line.
    return "\n".join([*head, *(f"  {text}" for text in lines), r"\end{tikzpicture}%", ""])


def _name(colour: str) -> str:
    return f"c{colour[1:].upper()}"


def _at(point: XY) -> str:
    return f"({point[0]:.3f},{point[1]:.3f})"


def _style(pen: Pen, scale: float) -> str:
    options = [f"fill={_name(pen.fill)}"] if pen.fill else []
    if pen.colour:
        options += [f"draw={_name(pen.colour)}", f"line width={scale * pen.width:.2f}pt"]
    if pen.dash:
        options.append("dash pattern=on {}pt off {}pt".format(*pen.dash))
    return ", ".join(options)


def _outline(outline: Outline, scale: float) -> str:
    path = " -- ".join([*map(_at, outline.points), *["cycle"] * outline.closed])
    circle = f" circle ({outline.radius:.3f})" if outline.radius else ""
    return rf"\path[{_style(outline.pen, scale)}] {path}{circle};"


def _label(label: Label, scale: float) -> str:
    size = round(scale * label.size)
    font = rf"font=\fontsize{{{size}}}{{{size}}}\selectfont" + r"\bfseries" * label.bold
    options = f"anchor={_ANCHORS[label.align]}, text={_name(label.colour)}, {font}"
    where = _at((label.x, label.baseline))
    return rf"\node[{options}{', fill=white' * label.backed}] at {where} {{{latex(label.text)}}};"
