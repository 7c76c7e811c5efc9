"""A theorem and its tight instance as a LaTeX file."""

from collections.abc import Sequence

from adversary.plots.instance import tikz_picture
from adversary.results.facts import Facts
from adversary.theorems.wording import Wording
from adversary.words.text import latex
from mechanisms.mechanism import titled
from mechanisms.radicals import Real, written
from searches.theorems.prover import Derivation

_SYMBOLS = str.maketrans(
    {
        "λ": r"\lambda ",
        "Θ": r"\Theta",
        "≥": r"\ge",
        "→": r"\to",
        "∞": r"\infty",
        "⌈": r"\lceil ",
        "⌉": r"\rceil ",
        "⌊": r"\lfloor ",
        "⌋": r"\rfloor ",
    }
)
_OPENING = r"""% Compile this file as it is, or \input it into a paper that loads tikz.
\expandafter\ifx\csname @nodocument\endcsname\relax \def\endofpage{}\else
  \documentclass{article}\usepackage[margin=2cm]{geometry}\usepackage{amsthm,tikz}
  \pagestyle{empty}\def\endofpage{\end{document}}\begin{document}
\fi
\ifdefined\theorem\else\newtheorem{theorem}{Theorem}\fi
"""


def number(x: Real) -> str:
    return written(x, r"\sqrt{{{}}}".format, "", "{}/{}".format)


def formula(text: str) -> str:
    """Our own words with their symbols in LaTeX. Mathematics stands between dollar signs."""
    return text.translate(_SYMBOLS)


def theorem_page(derivation: Derivation, example: Facts, notes: Sequence[str]) -> str:
    """The text of theorem.tex. `notes` say how the user's floats were read."""
    words, value = Wording(derivation, number), derivation.value
    if isinstance(value, float):
        claim, lead = f"is unbounded. It is {words.reach()}.", "The family that shows this"
    else:
        claim = f"is at most ${number(value)}$. This bound is {words.reach()}."
        lead = "A tight instance" if derivation.term.attained else "The tight family"
    setting = f"On the line with $k$ districts of $λ$ agents each, for {words.scope()},"
    name = latex(titled(example.mechanism, example.params))
    size = f"$k = {len(example.sizes)}$ and $λ = {example.sizes[0]}$"
    lines = [
        _OPENING,
        r"\begin{theorem}",
        formula(setting),
        rf"the distortion of \textsf{{{name}}} for the {example.objective} objective",
        formula(claim),
        r"\end{theorem}",
        "",
        formula(rf"\noindent {lead}: {words.family()}."),
        *(f"Note that {latex(note)}." for note in notes),
        "",
        formula(rf"\noindent An example with {size}:"),
        r"\begin{center}",
        tikz_picture(example) + r"\end{center}",
        r"\endofpage",
    ]
    return "\n".join(lines) + "\n"
