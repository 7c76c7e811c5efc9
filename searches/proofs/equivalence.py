"""Compares a traced statement with a stored one, as functions."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from searches.proofs.checker import Statement
from searches.proofs.symbolic.symbols import Inconclusive, Reading, Unsupported
from searches.proofs.tracing import MOST_PIECES, leaves_of, trace

_MOST_PIECES = 4 * MOST_PIECES  # of the two trees together


class TracedStatement(Statement):
    """Equal to a statement about the same function, even if that is cut into other pieces.

    The cuts depend on how ties were asked about, and a saved proof must outlast that.
    """

    __hash__ = None  # type: ignore[assignment]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Statement):
            return NotImplemented
        if vars(self) | {"tree": None} != vars(other) | {"tree": None}:
            return False

        def agree(points: list[Any]) -> bool:
            return bool(_by_tree(self.tree, points) == _by_tree(other.tree, points))

        if self.tree == other.tree:
            return True
        if not _well_formed(other.tree):
            return False
        try:
            both = trace("the certificate", agree, self.size, _MOST_PIECES, Reading())
        except Inconclusive:
            raise
        except Unsupported:
            return False
        return all(leaf.answer for leaf in leaves_of(both))


def _well_formed(node: Mapping[str, Any]) -> bool:
    if node.keys() == {"test", "yes", "no"}:
        return _well_formed(node["yes"]) and _well_formed(node["no"])
    return node.keys() == {"form"}


def _by_tree(node: Mapping[str, Any], points: list[Any]) -> Any:
    def value(form: Mapping[str, str]) -> Any:
        return sum(points[int(i)] * Fraction(a) for i, a in form.items())

    while "test" in node:
        node = node["yes" if value(node["test"]) > 0 else "no"]
    return value(node["form"])
