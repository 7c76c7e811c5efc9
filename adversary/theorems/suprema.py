"""The second half of a theorem's proof, in LaTeX: the supremum of each case over the sizes.

This is "Over all sizes" and "A traced step 1" of docs/all-sizes.md, with one mechanism's numbers.
It goes on in the notation of one_size.py.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from adversary.theorems import mixes
from adversary.theorems.one_size import bounding_function
from adversary.theorems.wording import Wording, rank_formula, times
from mechanisms.radicals import Radical, Real
from objectives.standard import OBJECTIVES
from searches.theorems.blocks import HALF, ONE, Block
from searches.theorems.terms import SIDES, SupremumTerm, leading
from searches.theorems.weights import Midpoint, Mixed, Rank, Trimmed, Weights

_SEPARATELY = {
    "sum": r"""The number $k$ enters a value only through $τ$, and $λ$ only through the weights. A
value above $1$ rises strictly and continuously with $τ$. So its supremum is found at the supremum
of $τ$, and is attained only where $k$ attains that and $λ$ is best for it.""",
    "max": r"""The number $k$ enters a value only through whether $m < k$, and $λ$ only through the
weights. The value for $m < k$ is at least that for $m = k$.""",
}

_PROGRAMS = r"""\emph{{All sizes.}} On one piece of step~1, $r$ is linear, and $c(0)$ is the largest
of {forms}. So $V(τ)$ and $h$ are maxima of finitely many linear programs, over the closures of the
pieces and with $c(t) ≤ 1$. These are solved by machine. {sizes}"""

_TRACED_SIZES = {
    "sum": r"""The number $k$ enters only through $τ$. As a supremum of linear functions that never
fall, $V$ is convex and never falls, so a case's supremum is $V$ at the supremum of $τ$.""",
    "max": r"The number $k$ enters only through whether $m < k$, and $V(1) ≤ 1+h$.",
}

# A case's value under a maximum across districts, if m = k and if m < k.
_MAX_VALUES = {"S": ("S(1)", "1+h"), "L": ("L(1)", "2"), "V": ("V(1)", "1+h")}

# For each kind of step 1: its weights with S and h, and its weights with w.
_RANK = (
    r"""All the weight is on the $j$-th agent from the left, counted after any reflection. Put
$\sigma = λ/j$. Then $M(a)$ is $0$ below $a = 1/\sigma$, and $1$ from there on. So $h = \sigma$ and
$S(τ) = \max(1, \sigma τ-1)$.""",
    r"""All the weight is on the $j$-th agent from the left, counted after any reflection. So
$w = 1$ if $j = λ$, and $w = 0$ if $j < λ$.""",
)
_MIDPOINT = (
    r"""Here $M(a) = 1/2$ for $a < 1$, so the best share is $a = 1/λ$. This gives $h = \max(1, λ/2)$
and $S(τ) = \max(1, τ-1, τλ/2)$.""",
    r"Here $w = 1$ if $λ = 1$, and $w = 1/2$ if $λ ≥ 2$.",
)
_MEAN = (
    r"""Here $M(a) = a$, so the best share is $a = 1/λ$. This gives $h = 1$ and
$S(τ) = \max(1, 1+τ-2/λ)$.""",
    r"Here $w = 1/λ$.",
)
_MIDDLE = (
    r"""Here $M(a)$ is $0$, $1/2$ or $1$ as $a$ is below, at or above $1/2$. So the best share is
$1/2$, if $λ$ is even, or the next above it, $b = (⌊λ/2⌋+1)/λ$. The share $1/2$ gives the term $τ$,
and $b$ gives $τ/b-1$. Neither exceeds $2τ-1$, and neither equals it if $τ > 1$. Also $h = 1/b$,
which is below $2$. As $λ$ grows, $b$ tends to $1/2$.""",
    r"Here $w = 1$ if $λ = 1$, $w = 1/2$ if $λ = 2$, and $w = 0$ if $λ ≥ 3$.",
)
_TRUNCATED = (
    r"""With the cut $\gamma = {cut}$, $M(a)$ is $0$ up to $a = \gamma$, then
$(a-\gamma)/(1-2\gamma)$ up to $a = 1-\gamma$, and then $1$. On the middle range $(τ-2a)M(a)/a$ is a
positive multiple of $τ+2\gamma-2a-τ\gamma/a$, which is strictly concave with its top at
$\sqrt{{τ\gamma/2}}$. Beyond that range it falls. So among real $a$ the one best share for $S(τ)$ is
$\min(\sqrt{{τ\gamma/2}}, 1-\gamma)$, and that for $h$ is $1-\gamma$. At a given $λ$, one of the
multiples of $1/λ$ on either side of it is best, and those tend to it as $λ$ grows.""",
    r"""With the cut $\gamma = {cut}$, we have $w = 1$ if $λ = 1$, and
$w = \max(0, 1/λ-\gamma)/(1-2\gamma)$ if $λ ≥ 2$.""",
)


@dataclass(frozen=True)
class Suprema:
    """The paragraphs that take the supremum of each case's value, and then the larger of them."""

    words: Wording

    def paragraphs(self) -> Iterator[str]:
        derivation, across = self.words.derivation, "max" if self._by_max else "sum"
        if within := derivation.within:
            symmetric = isinstance(within, Trimmed | Midpoint)
            same = "The reflection leaves its weights alone. " * symmetric
            yield rf"\emph{{This step~1.}} {same}{_weights(within)[self._largest]}"
            yield rf"\emph{{All sizes.}} {_SEPARATELY[across]}"
        else:
            forms = "$-x_1$ and $x_λ$" if self._largest else "$λ+1$ linear forms"
            yield _PROGRAMS.format(forms=forms, sizes=_TRACED_SIZES[across])
        for name, side in SIDES.items():
            term = leading(term for term in derivation.terms if term.side == side)
            yield rf"\emph{{The {name} case.}} " + " ".join(self._case(term))
        if isinstance(derivation.value, float):
            yield "The distortion is the larger of the two values, so it grows as stated."
        else:
            yield f"The larger of the two suprema is ${self.words.number(derivation.value)}$."

    @property
    def _by_max(self) -> bool:
        return OBJECTIVES[self.words.derivation.question.objective].across == "max"

    @property
    def _largest(self) -> bool:
        return OBJECTIVES[self.words.derivation.question.objective].within == "max"

    def _case(self, term: SupremumTerm) -> Iterator[str]:
        """The sentences about the side whose leading term is `term`."""
        derivation, side = self.words.derivation, term.side
        across, k = derivation.across, derivation.question.districts
        far = self._by_max and bool(across.first_with_more(k, side))
        low = across.strongest(k, side)
        tau = ONE if self._by_max else None if low.each else low.leverage
        if self._by_max:
            yield f"Here {self._beyond(across, k, side, 'm', 'k')}."
            yield f"Then the value is ${_MAX_VALUES[bounding_function(derivation)][far]}$."
        else:
            yield f"Here {self._quotient(across, k, side, 'm', 'k', 'τ')}."
        if isinstance(derivation.within, Mixed):
            yield mixes.weight_of_a_share(derivation.within, side, self.words.number)
        if not derivation.within:
            yield self._traced(term, tau, far)
        elif self._largest:
            yield from self._by_last_weight(derivation.within, term, tau, far)
        else:
            yield from self._by_shares(derivation.within, term, tau, far)
        if term.growth:
            order = "k" * term.growth.districts + "λ" * term.growth.size
            yield f"So the value is {self.words.growth(term, order)}."
        elif derivation.within and term.value > 1:
            at = f"attained at {self.words.fixed(term)}" if term.attained else "not attained"
            yield f"That is {at}."

    def _by_shares(
        self, within: Weights, term: SupremumTerm, tau: "Real | None", far: bool
    ) -> Iterator[str]:
        """The supremum of S(τ), or if `far`, of 1 + h. `tau` is None if it is unbounded."""
        size, number = self.words.derivation.question.size, self.words.number
        block = within.strongest(size, term.side, None if far else tau)
        share, leverage = self._factor(block.share), self._factor(block.leverage)
        if isinstance(within, Rank):
            yield "Also " + self._quotient(within, size, term.side, "j", "λ", r"\sigma") + "."
        elif isinstance(within, Mixed):
            yield from mixes.best_share(within, size, term.side, None if far else tau, number)
        elif not block.each:
            yield self._best_share(block, "h" if far or not tau else f"S({number(tau)})")
        if term.growth and self._by_max:
            yield "By the definitions, $h-1 ≤ S(1) ≤ 1+h$."
        elif term.growth and isinstance(within, Mixed):
            yield mixes.growth(block)
        elif term.growth:
            trimmed = "By the definitions, $1+(τ-2)h ≤ S(τ) ≤ 1+τh$, and $1 ≤ h ≤ 2$."
            yield trimmed if isinstance(within, Trimmed) else "Put this into the formula for $S$."
        elif far or not tau:
            yield f"The supremum of $h$ is ${number(block.leverage)}$."
            yield self._supremum("", term)
        elif isinstance(within, Rank):
            yield self._supremum(rf"\max(1, {leverage} · {self._factor(tau)}-1)", term)
        else:
            yield self._supremum(rf"1+\max(0, {number(tau)}-2 · {share}) · {leverage}", term)

    def _best_share(self, block: Block, goal: str) -> str:
        size, number = self.words.derivation.question.size, self.words.number
        a, leverage = number(block.share), number(block.leverage)
        if not block.size:
            limit = f"$a → {a}$ and $M(a)/a → {leverage}$, as $λ → ∞$"
            return f"The supremum of ${goal}$ over $λ$ comes from the limit {limit}."
        best = f"best share for ${goal}$ is $a = {a}$, with $M(a)/a = {leverage}$"
        if size or block.size == 1:
            return f"At {f'$λ = {size}$' if size else 'every $λ$'} a {best}."
        return f"The {best}. It is a multiple of $1/λ$ exactly if ${block.size}$ divides $λ$."

    def _by_last_weight(
        self, within: Weights, term: SupremumTerm, tau: "Real | None", far: bool
    ) -> Iterator[str]:
        """The supremum of L(τ), or if `far`, of 2."""
        size, number = self.words.derivation.question.size, self.words.number
        if not tau:
            yield "Whatever $w$ is, $τ-1 ≤ L(τ) ≤ τ+1$."
            return
        if far:
            yield self._supremum("", term)
            return
        w, first = within.lightest_end(size, term.side)
        if isinstance(within, Rank):
            yield f"Also {self._beyond(within, size, term.side, 'j', 'λ')}."
        if size:
            yield f"At $λ = {size}$ we have $w = {w}$."
        else:
            yield f"The {'least value' if first else 'infimum'} of $w$ is ${w}$."
        outlier = f"1+{self._factor(tau)} · (1-2 · {self._factor(w)})"
        yield self._supremum(rf"\max(1, {number(tau)}-1, {outlier})", term)

    def _traced(self, term: SupremumTerm, tau: "Real | None", far: bool) -> str:
        number = self.words.number
        if term.growth:
            h = term.growth.factor * self.words.derivation.across.least
            return (
                f"By the definitions, $(τ-1)h ≤ V(τ) ≤ 1+τh$. The programs give $h = {number(h)}$."
            )
        assert tau and not isinstance(term.value, float)
        goal = "1+h" if far else f"V({number(tau)})"
        how = "The programs give"
        if isinstance(tau, Radical):
            how = (
                "The programs are solved at a rational $τ$ on either side of that limit. One pair "
                "is optimal at both, so by convexity $V$ is linear between them. This gives"
            )
        return f"{how} the supremum ${goal} = {number(term.value)}$."

    def _supremum(self, expression: str, term: SupremumTerm) -> str:
        assert not isinstance(term.value, float)
        sides = filter(None, (expression, self.words.number(term.value)))
        return f"So the supremum of the value is ${' = '.join(sides)}$."

    def _quotient(self, rank: Rank, fixed: int | None, side: int, m: str, n: str, name: str) -> str:
        """How large `name` = n/m gets, where the rule picks the m-th of n points on that side."""
        number, block = self.words.number, rank.strongest(fixed, side)
        if fixed:
            return f"${m} = {rank.count(fixed, side)}$, so ${name} = {number(block.leverage)}$"
        count, most = f"${m} = {rank_formula(rank, n, side, number)}$", number(block.leverage)
        if block.each:
            return f"{count}, so ${name} = {times(block.each, n, number)}$, which is unbounded"
        if block.share == 1:
            return f"{count}, so ${name} = 1$"
        if not block.size:
            return f"{count}, so ${name} < {most}$, and ${name}$ tends to that as ${n} → ∞$"
        where = f"${block.size}$ divides ${n}$" if rank.share else f"${n} = {block.size}$"
        return f"{count}, so ${name} ≤ {most}$, with equality exactly if {where}"

    def _beyond(self, rank: Rank, fixed: int | None, side: int, m: str, n: str) -> str:
        """Whether any of the n points lies beyond the m-th, which the rule picks on that side."""
        first = rank.first_with_more(fixed, side)
        if fixed:
            return f"${m} = {rank.count(fixed, side)}$, so ${m} {'<' if first else '='} {n}$"
        count = f"${m} = {rank_formula(rank, n, side, self.words.number)}$"
        return f"{count}, so ${m} < {n}$ exactly if ${n} ≥ {first}$" if first else count

    def _factor(self, x: Real) -> str:
        """The number, in brackets unless it is whole."""
        whole = isinstance(x, Fraction) and x.denominator == 1
        return str(x) if whole else f"({self.words.number(x)})"


def _weights(within: Weights) -> tuple[str, str]:
    if isinstance(within, Mixed):
        return mixes.GENERAL
    if not isinstance(within, Trimmed):
        return _MIDPOINT if isinstance(within, Midpoint) else _RANK
    if within.cut in (0, HALF):
        return _MIDDLE if within.cut else _MEAN
    shares, last = (text.format(cut=within.cut) for text in _TRUNCATED)
    return shares, last
