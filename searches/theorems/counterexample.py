"""Finds a small size, and an instance of it, that breaks a claim below the supremum."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from mechanisms.errors import InputError
from mechanisms.radicals import Real
from searches.theorems.prover import Derivation, TheoremWitness

MOST_DIGITS = 300
_DENSE = 16


def counterexample(derivation: Derivation, claim: Real) -> TheoremWitness:
    """`claim` must be below the supremum. The size is small, but need not be the smallest."""
    question, term, (k, n) = derivation.question, derivation.term, derivation.smallest
    ks = [k] if question.districts else _sizes_to_try(k, term.districts, derivation.across.share)
    ns = [n] if question.size else _sizes_to_try(n, term.size, term.share)

    def breaks(districts: int, size: int) -> bool:
        return derivation.method.at_least(districts, size) > claim

    size = next(
        (size for size in _pairs_to_try(ks, ns, term.districts, term.size) if breaks(*size)), None
    )
    if size:
        k, n = size
        k = _earliest([j for j in ks if j <= k], lambda j: breaks(j, n))
        n = _earliest([j for j in ns if j <= n], lambda j: breaks(k, j))
        for witness in derivation.witnesses(k, n):
            if witness.distortion > claim:
                return witness
    raise InputError(
        f"the claim is false, but its counterexample needs numbers of over {MOST_DIGITS} digits; "
        "claim a value with fewer digits"
    )


def _sizes_to_try(least: int, best: int | None, share: Real) -> list[int]:
    """The first sizes, their doublings, and the sizes at which a fraction comes nearest to `share`.

    The last are the denominators of the convergents of its continued fraction.
    """
    sizes = {*range(least, least + _DENSE), best or least}
    sizes |= {least * 2**doubling for doubling in range(MOST_DIGITS * 10 // 3)}
    before, last = 0, 1
    rest = share if isinstance(share, Fraction) else Fraction(math.floor(share * 10**60), 10**60)
    while (rest := rest % 1) and last < 10**28:
        rest = 1 / rest
        before, last = last, math.floor(rest) * last + before
        sizes.add(last)
    return sorted(size for size in sizes if size >= least)


def _pairs_to_try(
    ks: list[int], ns: list[int], districts: int | None, size: int | None
) -> Iterator[tuple[int, int]]:
    """Small sizes by their number of agents, then both dimensions rising towards the family."""
    yield from sorted(((k, n) for k in ks[:_DENSE] for n in ns[:_DENSE]), key=math.prod)
    rising = sorted({*ks, *ns})
    for limit in (*rising[:120], *rising[120::16], rising[-1]):
        k = max(j for j in ks if j <= max(ks[0], min(limit, districts or limit)))
        yield k, max(j for j in ns if j <= max(ns[0], min(limit, size or limit)))


def _earliest(sizes: list[int], breaks: Callable[[int], bool]) -> int:
    """The last of `sizes` breaks the claim. Rounding is not monotone, so each is tried."""
    return next(size for size in (*sizes[:-1][:120], sizes[-1]) if breaks(size))
