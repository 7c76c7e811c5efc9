"""Writes a canvas as a TikZ picture, which needs no package beyond tikz."""

from adversary.plots.drawing.canvas import XY, Canvas, Label, Outline, Pen
from adversary.words.text import latex

_SHRINK = 0.86  # TeX's fonts are narrower, so the same labels need less room
TIKZ_WIDTH = 5.5  # shrunk, it fits the text of LaTeX's article class
_ANCHORS = {"left": "base west", "center": "base", "right": "base east"}


def tikz_of(canvas: Canvas) -> str:
    used = {colour for o in canvas.outlines for colour in (o.pen.colour, o.pen.fill) if colour}
    used |= {label.colour for label in canvas.labels}
    lines = [rf"\definecolor{{{_name(c)}}}{{HTML}}{{{c[1:].upper()}}}" for c in sorted(used)]
    lines.append(rf"\useasboundingbox (0,0) rectangle {_at((canvas.width, canvas.height))};")
    lines += [*map(_outline, canvas.outlines), *map(_label, canvas.labels)]
    options = f"x={_SHRINK}in, y=-{_SHRINK}in, inner sep=0.5pt, line join=round"
    head = [r"% needs \usepackage{tikz}", rf"\begin{{tikzpicture}}[{options}]"]
    return "\n".join([*head, *(f"  {text}" for text in lines), r"\end{tikzpicture}", ""])


def _name(colour: str) -> str:
    return f"c{colour[1:].upper()}"


def _at(point: XY) -> str:
    return f"({point[0]:.3f},{point[1]:.3f})"


def _style(pen: Pen) -> str:
    options = [f"fill={_name(pen.fill)}"] if pen.fill else []
    if pen.colour:
        options += [f"draw={_name(pen.colour)}", f"line width={_SHRINK * pen.width:.2f}pt"]
    if pen.dash:
        options.append("dash pattern=on {}pt off {}pt".format(*pen.dash))
    return ", ".join(options)


def _outline(outline: Outline) -> str:
    path = " -- ".join([*map(_at, outline.points), *["cycle"] * outline.closed])
    circle = f" circle ({_SHRINK * outline.radius:.3f}in)" if outline.radius else ""
    return rf"\path[{_style(outline.pen)}] {path}{circle};"


def _label(label: Label) -> str:
    size = round(0.9 * label.size)
    font = rf"font=\fontsize{{{size}}}{{{size}}}\selectfont" + r"\bfseries" * label.bold
    options = f"anchor={_ANCHORS[label.align]}, text={_name(label.colour)}, {font}"
    where = _at((label.x, label.baseline))
    return rf"\node[{options}{', fill=white' * label.backed}] at {where} {{{latex(label.text)}}};"
