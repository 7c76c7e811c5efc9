"""Decides whether a saved statement is about the same functions as one that was just traced.

As for a step 1, trees that differ are compared as functions, by tracing the test that they agree.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial

from mechanisms.errors import MechanismError
from searches.linear.forms import value_of
from searches.proofs.inputs import Inputs
from searches.proofs.plain.statement import Statement
from searches.proofs.symbolic.symbols import Inconclusive, NumberReading
from searches.proofs.tracing import TooManyPieces, Tracer, leaves_of
from searches.proofs.tree import StoredTree, form_of, leaf_at

_MOST_PIECES = 20_000  # of two trees together

_Function = Callable[[Sequence[Fraction]], object]


def equivalent(traced: Statement, saved: Statement) -> bool:
    """Both must be for one problem and the same orders. Raises `Inconclusive`."""
    if traced.functions.keys() != saved.functions.keys():
        return False
    return traced == saved or all(_agree(*pair) for pair in _differing(traced, saved))


def _differing(one: Statement, other: Statement) -> Iterator[tuple[Inputs, _Function, _Function]]:
    model, seen = one.model, set()
    for frame, i in one.frames.items():
        first, second = one.mechanism[i], other.mechanism[i]
        pair = frame.candidates, first, second
        if pair not in seen and one.trees[first] != other.trees[second]:
            seen.add(pair)
            inputs = model.inputs(frame.candidates)
            yield inputs, partial(one.winner_at, frame), partial(other.winner_at, frame)
    pairs = {(model.objective_inputs, *pair) for pair in zip(one.objective, other.objective)}
    for key, first in one.functions.items():
        pairs.add((model.function_inputs(key.startswith("cost")), first, other.functions[key]))
    for inputs, first, second in pairs:
        if one.trees[first] != other.trees[second]:
            yield inputs, partial(_value, one.trees[first]), partial(_value, other.trees[second])


def _value(tree: StoredTree, point: Sequence[Fraction]) -> Fraction:
    whole = [*point, Fraction(1)]
    return value_of(form_of(leaf_at(tree, whole), len(whole)), whole)


def _agree(inputs: Inputs, first: _Function, second: _Function) -> bool:
    tracer = Tracer(inputs, NumberReading())
    try:
        tree = tracer.trace("the certificate", lambda x: first(x) == second(x), _MOST_PIECES)
    except TooManyPieces as error:
        raise Inconclusive(error.cause) from None
    except MechanismError:  # a saved tree is malformed
        return False
    return all(leaf.answer for leaf in leaves_of(tree))
