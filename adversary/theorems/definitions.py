"""Defines the model, the objective and a mechanism's steps, with mathematics in dollar signs."""

from collections.abc import Iterator
from fractions import Fraction

from adversary.theorems.wording import Notation, listed, rank_formula, times
from adversary.words.text import plural
from mechanisms.builtin.catalogue import MixedStep, NamedStep
from mechanisms.radicals import pretty
from objectives.standard import OBJECTIVES
from searches.linear.forms import Form
from searches.proofs.tree import Piece, StoredTree, pieces
from searches.theorems.blocks import HALF
from searches.theorems.prover import TheoremQuestion
from searches.theorems.weights import Midpoint, Mixed, Rank, weights_of

_WITHIN = {"sum": "total", "avg": "mean", "max": "largest"}
_ACROSS = {"sum": "sum", "avg": "mean", "max": "maximum"}
_MOST_COEFFICIENTS = 60  # in a traced step that is written out


def model(objective: str) -> str:
    """Instances, the cost of a location under a built-in objective, and the distortion."""
    cost = OBJECTIVES[objective]
    return (
        "An instance has $k$ districts of $λ$ agents each, at points of the real line. The cost of "
        f"a location $z$ is the {_ACROSS[cost.across]}, over the districts, of the "
        f"{_WITHIN[cost.within]} distance from a district's agents to $z$. An instance's ratio is "
        "the cost of the mechanism's winner over that of an optimum, with $0/0 = 1$. The "
        "distortion is the supremum of the ratios."
    )


def rule_definition(step: NamedStep, n: str, number: Notation) -> str:
    """What a built-in rule makes of the sorted points x_1, …, x_n, as a noun phrase.

    `n` is the letter for their number.
    """
    if isinstance(step, MixedStep):
        letters = [f"r_{{{i + 1}}}" for i in range(len(step.parts))]
        mean = "+".join(rf"{weight} · {r}" for r, (weight, _) in zip(letters, step.parts))
        parts = (
            f"Let ${r}$ be {rule_definition(part, n, number)}"
            for r, (_, part) in zip(letters, step.parts)
        )
        return f"the weighted mean ${mean}$ of the following. {'. '.join(parts)}"
    weights = weights_of(step)
    assert weights and not isinstance(weights, Mixed), "every rule that a name can give has weights"
    if isinstance(weights, Rank):
        rank = rank_formula(weights, n, 1, number)
        names = {"1": "the leftmost point", n: "the rightmost point"}
        remark = ", which is the left one if there are two medians" * (weights.share == HALF)
        return names.get(rank, f"the point of rank ${rank}$ from the left{remark}")
    if isinstance(weights, Midpoint):
        return "the midpoint of the leftmost and the rightmost point"
    if weights.cut == 0:
        return "the mean of the points"
    if weights.cut == HALF:
        return f"the middle point if ${n}$ is odd, and else the mean of the two middle points"
    return (
        "a truncated mean of the points: the weight of the $i$-th from the left is the length of "
        f"the part of $[(i-1)/{n}, i/{n}]$ that lies in $[{weights.cut}, {1 - weights.cut}]$, "
        f"divided by ${1 - 2 * weights.cut}$"
    )


def steps(question: TheoremQuestion, number: Notation) -> Iterator[str]:
    """A paragraph of LaTeX for each step. Only a step that is given by name counts as built in."""
    within, across = question.within, question.across
    opening = r"Step~1 maps the points $x_1 ≤ \dots ≤ x_λ$ of each district to a representative $r$"
    if isinstance(within, NamedStep):
        yield f"{opening}, which is {rule_definition(within, 'λ', number)}."
    else:
        assert question.size
        yield f"{opening}. {_traced_step(within, question.size)}"
    opening = "Step~2 picks the winner among the $k$ representatives."
    ties = "Equal points are counted separately, so no tie needs breaking."
    if isinstance(across, NamedStep):
        yield f"{opening} It is {rule_definition(across, 'k', number)}. {ties}"
    else:
        yield (
            f"{opening} It was given as code, and not as a built-in order statistic. The proof "
            f"uses only that for $k = {question.districts}$ it always returns the point of rank "
            f"${across}$ from the left. That rests on tracing the code, by running it on symbols "
            f"down every branch. {ties}"
        )


def _traced_step(tree: StoredTree, size: int) -> str:
    parts = list(pieces(tree, size))
    forms = (form for piece in parts for form in (piece.form, *piece.weak, *piece.strict))
    if sum(map(len, forms)) <= _MOST_COEFFICIENTS:
        rule = "; ".join(map(_piece, parts))
    else:
        rule = (
            f"$r$ is piecewise linear, with the {plural(len(parts), 'piece')} that "
            r"\texttt{result.json} lists in its certificate, under \texttt{within}"
        )
    return (
        "It is given by a program. Tracing its code, by running it on symbols down every "
        f"branch, gave this rule for $λ = {size}$: {rule}. The rule commutes with shifting and "
        "with positive scaling. The proof is about this rule, and that the code computes it rests "
        "on the tracing."
    )


def _piece(piece: Piece) -> str:
    tests = [f"${_linear(form)} ≤ 0$" for form in piece.weak]
    tests += [f"${_linear(form)} < 0$" for form in piece.strict]
    return f"$r = {_linear(piece.form)}$" + (f" if {listed(tests)}" if tests else "")


def _linear(form: Form) -> str:
    terms = (
        "+-"[a < 0] + times(abs(Fraction(a)), f"x_{{{i + 1}}}", pretty)
        for i, a in sorted(form.items())
        if a
    )
    return "".join(terms).removeprefix("+") or "0"
