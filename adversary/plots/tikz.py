"""An instance as a TikZ picture, which needs no package beyond tikz."""

from adversary.plots.layout import lay_out
from adversary.result import Result
from adversary.text import brief, latex

_WIDTH = 10  # centimetres


def tikz_picture(result: Result) -> str:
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

    lines = [
        rf"\draw[red!80!black, line width={0.4 + 0.6 * float(chance):.2f}pt] {at(x, 0.7)} -- {at(x, bottom)};"
        for x, chance in layout.winners[:200]
    ]
    assert layout.optimum is not None
    lines.append(
        rf"\draw[blue!70!black, thick, dashed] {at(layout.optimum, 0.7)} -- {at(layout.optimum, bottom)};"
    )
    for i, row in enumerate(layout.rows):
        lines.append(
            rf"\draw[gray!50] {at(-0.05, -i)} node[left, black] {{{latex(row.label)}}} -- {at(1.05, -i)};"
        )
        lines += [rf"\fill {at(x, -i)} circle (2.5pt);" for x in row.agents]
        lines += [
            rf"\node[above=4pt, fill=white, inner sep=1pt] at {at(x, -i)} {{{latex(text)}}};"
            for x, text in row.counts
        ]
        if row.representative is not None:
            lines.append(
                rf"\draw[fill=white] {at(row.representative, -i - 0.13)} -- ++(-0.11,-0.2) -- ++(0.22,0) -- cycle;"
            )
    lines.append(rf"\draw {at(-0.05, bottom)} -- {at(1.05, bottom)};")
    lines += [
        rf"\draw {at(x, bottom)} -- ++(0,-0.08) node[below] {{{latex(text)}}};"
        for x, text in layout.ticks
    ]
    winner = f"winner {brief(outcome.lottery[0][0])}" if len(outcome.lottery) == 1 else "lottery"
    triangles = "; triangles: representatives" if result.kind_representatives else ""
    captions = (
        f"{result.title}: distortion {brief(outcome.distortion)}",
        f"solid: {winner}; dashed: optimum {brief(outcome.optimum)}{triangles}",
    )
    lines += [
        rf"\node at {at(0.5, y)} {{{latex(text)}}};"
        for y, text in zip((1.1, bottom - 0.9), captions)
    ]
    body = "".join(f"  {line}\n" for line in lines)
    return f"% needs \\usepackage{{tikz}}\n\\begin{{tikzpicture}}[font=\\small]\n{body}\\end{{tikzpicture}}\n"
