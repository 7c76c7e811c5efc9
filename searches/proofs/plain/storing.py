"""Writes traced trees as a certificate holds them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from searches.proofs.plain.asking import Drawn
from searches.proofs.plain.model import Frame
from searches.proofs.symbolic.symbols import Symbol
from searches.proofs.tracing import TracedLeaf, TracedTree
from searches.proofs.tree import StoredForm, StoredOutcome, StoredTree


class Shelf:
    """Holds each different tree once."""

    def __init__(self) -> None:
        self.held: list[StoredTree] = []
        self._numbers: dict[str, int] = {}

    def number(self, tree: StoredTree) -> int:
        number = self._numbers.setdefault(repr(tree), len(self.held))
        if number == len(self.held):
            self.held.append(tree)
        return number


def stored_numbers(tree: TracedTree) -> StoredTree:
    """The tree of a function whose value is one number."""
    return _stored(tree, lambda value: {"form": _form(value)})


def stored_answers(tree: TracedTree, frame: Frame) -> StoredTree:
    """The tree of the mechanism on a frame."""
    return _stored(tree, partial(_answer_leaf, frame))


def _stored(tree: TracedTree, leaf: Callable[[Any], StoredTree]) -> StoredTree:
    if isinstance(tree, TracedLeaf):
        return leaf(tree.answer)
    yes, no = _stored(tree.yes, leaf), _stored(tree.no, leaf)
    return yes if yes == no else {"test": _form(tree.test), "yes": yes, "no": no}


def _form(symbol: Symbol) -> StoredForm:
    """Its constant is the coefficient of the variable after the trace's own."""
    terms = {**symbol.terms, symbol.oracle.inputs.width: symbol.offset}
    return {str(i): str(a) for i, a in sorted(terms.items()) if a}


def _answer_leaf(frame: Frame, lottery: Sequence[Drawn]) -> StoredTree:
    outcomes = []
    for slots, assignment, chance in lottery:
        at = [None if place is None else _form(place) for place in slots]
        outcomes.append(outcome := StoredOutcome(at=at, chance=str(chance)))
        if assignment:
            outcome["serves"] = [facility for _, facility in sorted(zip(frame.order, assignment))]
    return {"answer": sorted(outcomes, key=repr)}
