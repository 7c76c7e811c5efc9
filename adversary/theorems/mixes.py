"""What the proof of a theorem says of a mix, in LaTeX: its weights, and which block is best.

This is "A mix" of docs/all-sizes.md. It goes on in the notation of one_size.py.
"""

from collections.abc import Iterator

from adversary.theorems.wording import Notation, listed
from mechanisms.radicals import Real
from searches.theorems.blocks import HALF, Block
from searches.theorems.weights import Mixed, Rank, Trimmed

_MOST_LISTED = 12  # blocks that are compared in print

_FORMULA = r"""Each case below gives $M(a)$ as the weighted mean of what the rules in the mix give.
There $[P]$ is $1$ if $P$ holds, and else $0$."""

# For a mean distance and for a largest distance, as in suprema.py.
GENERAL = (
    _FORMULA
    + r""" So $M$ never falls, and between its corners it is some $\alpha+\beta a$. There $M(a)/a$
is monotone, and $(τ-2a)M(a)/a = τ\beta-2\alpha-2\beta a+τ\alpha/a$. That never rises if
$\alpha ≥ 0$, and otherwise it is strictly concave with its top at $\sqrt{-τ\alpha/(2\beta)}$. So it
is enough to compare the shares at or next to a corner or such a top. Only positive terms count, so
a limit from below is never better than that from above.""",
    r"For a share $a = 1/λ, 2/λ, \dots, 1$, let $M(a)$ be the weight of the leftmost $aλ$ agents. "
    + _FORMULA
    + r""" Then $w = 1$ if $λ = 1$, and $w = 1-M(1-1/λ)$ if $λ ≥ 2$. No term of $M(1-1/λ)$ falls as
$λ$ grows, so $w$ never rises.""",
)


def weight_of_a_share(mix: Mixed, side: int, number: Notation) -> str:
    """M(a) as a formula that holds at every λ."""
    terms = (f"{weight} · {_weight_in(part, side, number)}" for weight, part in mix.parts)
    return f"Also $M(a) = {'+'.join(terms)}$."


def _weight_in(part: Rank | Trimmed, side: int, number: Notation) -> str:
    if isinstance(part, Trimmed):
        if part.cut == HALF:
            return "([a ≥ 1/2]+[a > 1/2])/2"
        ramp = f"(a-{part.cut})/({1 - 2 * part.cut})"
        return rf"\min(1, \max(0, {ramp}))" if part.cut else "a"
    if part.share == 0:
        return f"[aλ ≥ {part.least}]" if side > 0 else f"[(1-a)λ < {part.least}]"
    return f"[a ≥ {number(part.share)}]" if side > 0 else f"[a > {number(1 - part.share)}]"


def best_share(
    mix: Mixed, size: int | None, side: int, tau: "Real | None", number: Notation
) -> Iterator[str]:
    """The sentences that find the best block for S(`tau`), or with no `tau`, for h."""
    blocks, best = mix.blocks(size, side, tau), mix.strongest(size, side, tau)
    if best.each:
        j = best.weight / best.each
        yield (
            "As $λ$ grows, the weight of the first $i$ agents divided by $i$ has its largest limit "
            f"at $i = {j}$, where the weight tends to ${number(best.weight)}$. So $h/λ$ tends to "
            f"${best.each}$."
        )
        return
    by_size = not size and mix.least > 1  # whether a share's weight depends on λ
    if by_size:
        yield (
            rf"For each value of $(1-a)λ$ below ${mix.least}$, a bracket with $λ$ is a constant, "
            "and the same comparison picks among the sizes."
        )
    goal = f"({number(tau)}-2a)M(a)/a" if tau else "M(a)/a"
    where = f"At $λ = {size}$, comparing" if size else "Comparing"
    gains = dict.fromkeys(f"${number(b.gain(tau))}$ {_place(b, by_size, number)}" for b in blocks)
    if len(gains) <= _MOST_LISTED:
        yield f"{where} those shares, ${goal}$ is {listed(list(gains))}."
    else:
        yield f"{where} ${goal}$ at those ${len(gains)}$ shares is left to the machine."
    found = (
        f"The largest is {_place(best, by_size, number)}, with $M(a)/a {'=' if best.size else '→'} "
    )
    found += f"{number(best.leverage)}$"
    if size or (best.size and by_size):
        yield f"{found}."
    elif best.size:
        yield f"{found}. There is such a share at $λ = {best.size}$."
    else:
        yield f"{found}, as $λ → ∞$."


def _place(block: Block, with_size: bool, number: Notation) -> str:
    if block.size:
        return f"at $a = {number(block.share)}$" + f" with $λ = {block.size}$" * with_size
    return f"in the limit $a → {number(block.share)}$ from above"


def growth(best: Block) -> str:
    """Why an unbounded S(τ) grows as τ·h does. `best` is the block of the largest leverage."""
    if best.each:
        j = best.weight / best.each
        return f"By the definitions, $S(τ) ≤ 1+τh$, and $a = {j}/λ$ gives that in the limit."
    return "By the definitions, $1+(τ-2)h ≤ S(τ) ≤ 1+τh$, and $h ≥ 1$."
