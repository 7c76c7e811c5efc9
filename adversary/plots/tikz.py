"""An instance as a TikZ picture, which needs no package beyond tikz."""

from adversary.plots.content.rows import BINS, lay_out
from adversary.plots.drawing.to_tikz import WIDTH, tikz_of
from adversary.plots.layout.pages import is_classic, result_sheet
from adversary.results.facts import Facts
from adversary.words.text import brief, latex

_WIDTH = 10  # centimetres


def tikz_picture(result: Facts) -> str:
    if not is_classic(result):
        return tikz_of(result_sheet(result, WIDTH))
    outcome = result.outcome
    layout = lay_out(
        outcome.instance,
        outcome.lottery,
        outcome.optimum,
        result.kind_representatives,
        characters=55,
    )
    bottom = 0.4 - len(layout.rows)

    def at(place: float, y: float) -> str:
        return f"({_WIDTH * place:.3f},{y:.2f})"

    def line(style: str, start: str, end: str) -> str:
        return rf"\draw[{style}] {start} -- {end};"

    def label(style: str, where: str, text: str) -> str:
        return rf"\node[{style}] at {where} {{{latex(text)}}};"

    assert layout.optimum is not None
    uprights = [(x, f"red!80!black, line width={0.4 + 0.6 * p:.2f}pt") for x, p in layout.winners]
    uprights.append((layout.optimum, "blue!70!black, thick, dashed"))
    lines = [line(style, at(x, 0.7), at(x, bottom)) for x, style in uprights]
    for i, row in enumerate(layout.rows):
        lines += [
            line("gray!50", at(-0.05, -i), at(1.05, -i)),
            label("left", at(-0.05, -i), row.label),
        ]
        lines += [rf"\fill {at(x, -i)} circle (2.5pt);" for x in row.agents]
        for x, height in row.crowd:
            across, up = 0.42 / BINS, 0.13 * height
            lines.append(rf"\fill {at(x - across, -i - up)} rectangle {at(x + across, -i + up)};")
        lines += [
            label("above=4pt, fill=white, inner sep=1pt", at(x, -i), n) for x, n in row.counts
        ]
        if row.representative is not None:
            triangle = "++(-0.11,-0.2) -- ++(0.22,0) -- cycle"
            lines.append(line("fill=white", at(row.representative, -i - 0.13), triangle))
    lines.append(line("black", at(-0.05, bottom), at(1.05, bottom)))
    for x, text in layout.ticks:
        lines += [
            line("black", at(x, bottom), "++(0,-0.08)"),
            label("below=2pt", at(x, bottom), text),
        ]
    winner = f"winner {layout.text(outcome.lottery[0][0])}"
    triangles = "; triangles: representatives" if result.kind_representatives else ""
    captions = (
        f"{result.title}: distortion {brief(outcome.distortion, layout.ratio_room)}",
        f"solid: {winner}; dashed: optimum {layout.text(outcome.optimum)}{triangles}",
    )
    lines += [label("black", at(0.5, y), text) for y, text in zip((1.1, bottom - 0.9), captions)]
    if layout.crowded:
        lines.append(label("black", at(0.5, bottom - 1.35), "bars: agents (taller is denser)"))
    head = [r"% needs \usepackage{tikz}", r"\begin{tikzpicture}[font=\small]"]
    return "\n".join([*head, *(f"  {text}" for text in lines), r"\end{tikzpicture}", ""])
