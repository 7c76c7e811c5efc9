"""A theorem in words. Mathematics stands between dollar signs, so the terminal and LaTeX agree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

from mechanisms.instance import lone_agents
from mechanisms.radicals import Radical, Real, pretty
from searches.snapping import to_integers
from searches.theorems.prover import Derivation
from searches.theorems.terms import SupremumTerm
from searches.theorems.weights import Mixed, Rank

Notation = Callable[[Real], str]  # how an exact number is written


@dataclass(frozen=True)
class Wording:
    """The phrases that state a derivation's theorem. `number` writes an exact number."""

    derivation: Derivation
    number: Notation = pretty

    def scope(self) -> str:
        """The sizes that the theorem is about."""
        question, least = self.derivation.question, self.derivation.smallest
        parts = [
            f"${name} = {fixed}$" if fixed else f"all ${name}{f' ≥ {first}' * (first > 1)}$"
            for name, fixed, first in zip("kλ", (question.districts, question.size), least)
        ]
        return " and ".join(parts)

    def reach(self) -> str:
        """How the supremum is reached."""
        term = self.derivation.term
        if term.growth:
            return self.growth(term, self.derivation.order)
        if term.attained:
            return f"attained, and the smallest size that attains it has {self.fixed(term)}"
        if term.districts and term.size:
            return f"not attained, but approached by instances with {self.fixed(term)}"
        return f"not attained, but approached {self.along(term)}"

    def growth(self, term: SupremumTerm, order: str) -> str:
        """How an unbounded term grows."""
        assert term.growth
        factor, k, n = term.growth
        rate = times(factor, "k" * k + "λ" * n, self.number)
        return f"$Θ({order})$ at every size, and asymptotic to ${rate}$ {self.along(term)}"

    def family(self) -> str:
        """The instances that reach or approach the supremum."""
        term, across = self.derivation.term, self.derivation.across
        if term.value == 1:
            return "every instance"
        k, side = term.districts, term.side
        low = str(across.count(k, side)) if k else rank_formula(across, "k", side, self.number)
        agents, others = self._traced() if term.shape == "traced" else self._weighted()
        if k and low == str(k):
            return f"{'the' if k == 1 else 'every'} district has {agents}"
        subject = "one district has" if low == "1" else f"${low}$ districts have"
        return f"{subject} {agents}; all other districts stand at ${others}$"

    def _weighted(self) -> tuple[str, str]:
        """The agents of a low district, and the site of the other districts."""
        term = self.derivation.term
        near, end = (0, 1) if term.side > 0 else (1, 0)
        if term.shape == "outlier":
            return f"$1$ agent at ${2 * end}$ and the rest at ${2 * near}$", "1"
        if term.shape == "together":
            return f"all agents at ${near}$", str(end)
        j = self._block()
        others = self.number(end + term.side * term.share * term.far)
        if term.far and not term.size:
            others = f"1+({j})/λ" if term.side > 0 else f"-({j})/λ"
        if term.share == 1:
            return f"all agents at ${near}$", others
        return f"${j}$ agent{'s' * (j != '1')} at ${near}$ and the rest at ${end}$", others

    def _traced(self) -> tuple[str, str]:
        """As `_weighted`, for a traced step 1."""
        term = self.derivation.term
        *agents, others = to_integers(lone_agents(term.agents)).positions
        clusters = [(len(list(same)), x) for x, same in groupby(agents)]
        at = "arbitrarily near" if term.on_boundary else "at"
        parts = [f"${count}$ agent{'s' * (count > 1)} {at} ${x}$" for count, x in clusters]
        return listed(parts), str(others)

    def _block(self) -> str:
        """The number of agents in the block, as a number or a formula in λ."""
        term, within = self.derivation.term, self.derivation.within
        if term.size:
            return str(term.share * term.size)
        if isinstance(within, Rank):
            return rank_formula(within, "λ", term.side, self.number)
        if term.share:
            return f"⌊{times(term.share, 'λ', self.number)}⌋+1"
        if isinstance(within, Mixed) and (block := within.strongest(None, term.side)).each:
            return str(block.weight / block.each)
        return "1"

    def fixed(self, term: SupremumTerm) -> str:
        """The sizes that do not grow along a term's family."""
        sizes = zip("kλ", (term.districts, term.size))
        return " and ".join(f"${name} = {size}$" for name, size in sizes if size)

    def along(self, term: SupremumTerm) -> str:
        """The limit in which a term's family is taken."""
        growing = [name for name, size in zip("kλ", (term.districts, term.size)) if not size]
        limit = f"as ${', '.join(growing)} → ∞$"
        return f"{limit} with {self.fixed(term)}" if len(growing) == 1 else limit


def rank_formula(rank: Rank, n: str, side: int, number: Notation) -> str:
    """`rank.count` as a formula in the variable `n`."""
    if rank.share == 1:
        return n if side > 0 else "1"
    if rank.share == 0:
        return str(rank.least) if side > 0 else n + f"-{rank.least - 1}" * (rank.least > 1)
    if side > 0:
        return f"⌈{times(rank.share, n, number)}⌉"
    return f"⌊{times(1 - rank.share, n, number)}⌋+1"


def times(factor: Real, name: str, number: Notation) -> str:
    """A positive multiple of the variable `name`."""
    if isinstance(factor, Radical):
        return f"({number(factor)}){name}"
    top = name if factor.numerator == 1 else f"{factor.numerator}{name}"
    return top if factor.denominator == 1 else f"{top}/{factor.denominator}"


def listed(parts: Sequence[str]) -> str:
    """Such as ``a, b and c``."""
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def plain(text: str) -> str:
    """The text for a terminal, without its dollar signs."""
    return text.replace("$", "")
