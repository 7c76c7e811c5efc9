"""Decides whether a saved statement is about the same mechanism as one that was just traced.

Two trees can cut one function into different pieces, since the cuts depend on how ties were asked
about, and a saved proof must outlast that. So trees that differ are compared as functions, by
tracing the test that their answers are equal.
"""

from dataclasses import replace

from searches.proofs.checker import Statement
from searches.proofs.symbolic.symbols import Inconclusive, NumberReading, Unsupported
from searches.proofs.tracing import MOST_PIECES, leaves_of, trace
from searches.proofs.tree import is_well_formed, rule_of

_MOST_PIECES = 4 * MOST_PIECES  # of the two trees together


def equivalent(traced: Statement, saved: Statement) -> bool:
    """Whether they differ only in how step 1 is cut into pieces. Raises `Inconclusive`."""
    if traced == saved:
        return True
    if replace(saved, tree=traced.tree) != traced or not is_well_formed(saved.tree):
        return False
    first, second = rule_of(traced.tree), rule_of(saved.tree)
    try:
        agreement = trace(
            "the certificate",
            lambda x: first(x) == second(x),
            traced.size,
            _MOST_PIECES,
            NumberReading(),
        )
    except Inconclusive:
        raise
    except Unsupported:
        return False
    return all(leaf.answer for leaf in leaves_of(agreement))
