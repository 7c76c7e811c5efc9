"""theorem.tex: the model, the mechanism, the theorem, its proof and its tight instance."""

import re
from collections.abc import Sequence

from adversary.plots.instance import tikz_picture
from adversary.problem.appearance import Appearance
from adversary.results.facts import Facts
from adversary.theorems.definitions import model, steps
from adversary.theorems.one_size import one_size
from adversary.theorems.suprema import Suprema
from adversary.theorems.tight_instance import heading, tight_instance
from adversary.theorems.wording import Wording
from adversary.words.text import latex
from mechanisms.mechanism import titled
from mechanisms.radicals import Real, written
from searches.theorems.prover import Derivation, TheoremWitness

_SYMBOLS = str.maketrans(
    {
        "λ": r"\lambda ",
        "τ": r"\tau ",
        "·": r"\cdot",
        "≤": r"\le",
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
  \documentclass{article}\usepackage{amsthm,tikz}
  \usepackage[paperwidth=PAPERin,paperheight=11in,margin=1in]{geometry}
  \def\endofpage{\end{document}}\begin{document}
\fi
\ifdefined\theorem\else\newtheorem{theorem}{Theorem}\fi
\par\begingroup\sloppy\emergencystretch=5em
\ifdefined\proof\else
  \newenvironment{proof}{\par\noindent\textit{Proof.}}{\unskip~\rule{1ex}{1ex}\par\medskip}
\fi"""
_LONGEST_RADICAND = 20  # characters under a root sign, which cannot be broken across lines
_LINE_ENDS = {  # where a line may end inside a formula, and TeX's penalty for ending it there
    r",(?= )|(?<=\d{10})/|/(?=\d{10})": 400,
    r"\d{10}(?=[\d\\(])": 1000,  # a higher one overflows TeX's sum in a long paragraph
}


def number(x: Real) -> str:
    return written(x, _root, "", "{}/{}".format)


def _root(radicand: str) -> str:
    short = len(radicand) <= _LONGEST_RADICAND
    return rf"\sqrt{{{radicand}}}" if short else f"({radicand})^{{1/2}}"


def formula(text: str) -> str:
    """Our own words with their symbols in LaTeX. Mathematics stands between dollar signs."""
    return text.translate(_SYMBOLS)


def theorem_page(
    derivation: Derivation,
    example: Facts,
    witness: TheoremWitness,
    notes: Sequence[str],
    appearance: Appearance,
) -> str:
    """The text of theorem.tex. `notes` say how the user's floats were read."""
    words, value = Wording(derivation, number), derivation.value
    if isinstance(value, float):
        claim = f"is unbounded. It is {words.reach()}."
    else:
        claim = f"is at most ${number(value)}$. This bound is {words.reach()}."
    name = rf"\textnormal{{\texttt{{{_users_text(titled(example.mechanism, example.params))}}}}}"
    proof = [*one_size(derivation), *Suprema(words).paragraphs()]
    paragraphs = [
        _OPENING.replace("PAPER", f"{max(6.5, appearance.width or 0) + 2:g}"),
        _ours(f"{heading('Model')} {model(example.objective)}"),
        f"{heading('Mechanism')} The mechanism {name} has two steps.",
        *map(_ours, steps(derivation.question, number)),
        *(f"Note that {_users_text(note)}." for note in notes),
        "\\begin{theorem}\n"
        + _ours(f"Taken over {words.scope()}, ")
        + f"the distortion of {name} for the {example.objective} objective\n"
        + _ours(f"{claim}\n\\end{{theorem}}"),
        _ours("\\begin{proof}\n" + "\n\n".join(proof) + "\n\\end{proof}"),
        *map(_ours, tight_instance(words, witness, example)),
        "\\begin{center}\n" + tikz_picture(example, appearance) + r"\end{center}",
        _ours(f"{heading('What a machine checks')} {_checked(derivation)}"),
        r"\endgroup\endofpage",
    ]
    return "\n\n".join(paragraphs) + "\n"


def _checked(derivation: Derivation) -> str:
    """What `verify` does again, as the table that ends docs/all-sizes.md sets out."""
    question = derivation.question
    sentences = [
        r"The program \texttt{adversary} wrote this text, and can save its result as "
        r"\texttt{result.json}."
    ]
    if not derivation.within:
        sentences.append(
            "For each case with a finite supremum, that file holds multipliers that bound each of "
            "the linear programs, and a point that reaches the bound in the closure of a piece "
            "that is not empty."
        )
    sentences.append(
        r"From that file, \texttt{adversary verify} checks the supremum of each case in exact "
        "arithmetic, with a checker apart from the prover, and evaluates the instances. It runs "
        "the prover again for the rest: whether the supremum is attained, the family, and any rate "
        "of growth or smallest size, which is the one with the fewest agents and then districts."
    )
    if not derivation.within or isinstance(question.across, int):
        sentences.append(r"Given the code with \texttt{-{}-mech}, it also repeats the tracing.")
    return " ".join(sentences)


def _ours(text: str) -> str:
    """`formula`, with places to end a line inside long numbers and lists."""

    def breakable(math: re.Match[str]) -> str:
        broken = math[0]
        for place, penalty in _LINE_ENDS.items():
            broken = re.sub(place, rf"\g<0>\\penalty{penalty} ", broken)
        return broken

    return formula(re.sub(r"\$[^$]*\$", breakable, text))


def _users_text(text: str) -> str:
    """Text that LaTeX sets as it stands, with places to end a line inside long words."""
    words = (re.findall(r"[^-_(]{1,16}[-_(]?|.", word) for word in text.split())
    return " ".join(r"\allowbreak ".join(map(latex, parts)) for parts in words)
