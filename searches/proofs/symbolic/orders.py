"""Shows that a rule cannot see the order of its agents, by running it on veiled symbols.

A trace's variables are the sorted positions. The agent at place i of the rule's list is one of
them, but which one is left open: it is a *veiled* variable, numbered i less the trace's width.
Whatever stays the same when the veiled variables are shuffled, such as their sum or their sorted
list, has the same value with the sorted variables in their place. Any other use raises `SeesOrder`.
"""

import numbers
import threading
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from searches.linear.forms import combined
from searches.proofs.inputs import Inputs
from searches.proofs.symbolic.symbols import Symbol, Unsupported

Shuffle = Mapping[int, int]  # of veiled variables. Those that it leaves out stay


class SeesOrder(Unsupported):
    """The rule may depend on the order of its agents, so each order needs a trace of its own."""


def veiled(variables: list[Any], agents: int) -> list[Any]:
    """A trace's variables, with the first so many replaced by the agents at their places."""
    oracle, width = variables[0].oracle, len(variables)
    return [*(Symbol(oracle, {i - width: 1}, 0) for i in range(agents)), *variables[agents:]]


def is_veiled(thing: object) -> bool:
    return isinstance(thing, Symbol) and min(thing.terms, default=0) < 0


def shuffled(symbol: Symbol, shuffle: Shuffle) -> Hashable:
    """A key that is equal for symbols that are equal after the shuffle."""
    return frozenset([(shuffle.get(i, i), a) for i, a in symbol.terms.items()]), symbol.offset


def _shuffles(inputs: Inputs) -> Iterator[Shuffle]:
    """A swap and a rotation of each run. Together they make all its orders."""
    for variables in inputs.ranges:
        own = [i - inputs.width for i in variables]
        if len(own) > 1:
            yield {own[0]: own[1], own[1]: own[0]}
        if len(own) > 2:
            yield dict(zip(own, [*own[1:], own[0]]))


def is_symmetric(inputs: Inputs, after: Callable[[Shuffle], object]) -> bool:
    """Whether `after` gives the same for every shuffle within the runs."""
    before = after({})
    return all(after(shuffle) == before for shuffle in _shuffles(inputs))


def unveiled(symbol: Symbol) -> Symbol:
    """With the sorted variables in place of the veiled, as a part of something symmetric."""
    width = symbol.oracle.inputs.width
    terms = combined((a, {i % width: 1}) for i, a in symbol.terms.items())
    return Symbol(symbol.oracle, dict(terms), symbol.offset)


def seen_in_order(symbol: Symbol) -> Symbol:
    """The same value in sorted variables alone. Raises `SeesOrder` if there is no such form."""
    if min(symbol.terms, default=0) >= 0:
        return symbol
    if not is_symmetric(symbol.oracle.inputs, lambda shuffle: shuffled(symbol, shuffle)):
        symbol.refuse("the order of the agents", SeesOrder)
    return unveiled(symbol)


def in_any_order(items: list[Any]) -> list[Any]:
    """For a use to which their order means nothing: the same values, unveiled if they can be."""
    if not (hidden := list(filter(is_veiled, items))):
        return items

    def after(shuffle: Shuffle) -> object:
        return Counter([shuffled(symbol, shuffle) for symbol in hidden])

    if not is_symmetric(hidden[0].oracle.inputs, after):
        return items
    return [unveiled(item) if is_veiled(item) else item for item in items]


class _Loops(threading.local):
    agent: Symbol | None = None  # of a list that a comprehension of this run went through unveiled


loops = _Loops()


def require_alike_if_tied(items: list[Any]) -> list[Any]:
    """The items, for a function that takes the first or the last of those that tie.

    After a comprehension over the agents, that shows their order unless equal items are the same.
    """
    if loops.agent is not None:
        atoms = [atom for atom in _atoms(items) if not isinstance(atom, Symbol | str)]
        plain = all(isinstance(atom, numbers.Real | np.bool_) and atom == atom for atom in atoms)
        if not plain or len({*atoms}) < len({(atom, type(atom), str(atom)) for atom in atoms}):
            loops.agent.refuse("the order of the agents", SeesOrder)
    return items


def _atoms(items: Iterable[object]) -> Iterator[object]:
    for item in items:
        yield from _atoms(item) if type(item) is tuple else (item,)
