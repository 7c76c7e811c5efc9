"""The list of veiled agents that a rule gets, which knows two more ways not to see an order.

It may be sorted in place. And a comprehension without side effects may go through it, if all that
it makes goes to functions such as `sum` and `sorted`. That rests on reading the source, as for
sets. Whatever else reads the list finds the veiled symbols of `orders.py`.
"""

import ast
import sys
from collections.abc import Iterator
from typing import Any

from mechanisms.calling.chance.rng import BranchingRandom
from searches.proofs.symbolic import stand_ins
from searches.proofs.symbolic.orders import in_any_order, is_veiled, loops
from searches.proofs.symbolic.purity import (
    DEEPEST,
    ORDER_FREE,
    Names,
    is_among,
    is_pure,
    is_users,
    named,
    names_in,
    unknown_locals,
)
from searches.proofs.symbolic.source import may_be_caught
from searches.proofs.symbolic.traced_code import is_traced_file
from searches.proofs.symbolic.value_uses import Steps, steps_of_argument, steps_of_loop


class Agents(list[Any]):
    def __iter__(self) -> Iterator[Any]:
        frame = sys._getframe(1)
        if is_traced_file(frame.f_code.co_filename) and (steps := steps_of_loop(frame)):
            own = {**unknown_locals(frame.f_code), **frame.f_locals}
            names = {**frame.f_builtins, **frame.f_globals, **own}
            if _lose_the_order(steps, names, DEEPEST) and not may_be_caught():
                loops.agent = next(filter(is_veiled, self[:]), loops.agent)
                return iter(in_any_order(self[:]))
        return super().__iter__()

    def sort(self, **options: Any) -> None:
        self[:] = stand_ins.in_order(self, **options)

    def copy(self) -> "Agents":
        return Agents(self[:])


def _lose_the_order(steps: Steps, names: Names, depth: int) -> bool:
    """Whether nothing that comes of these steps depends on the order of the collection."""
    if steps is None:
        return False
    calls = (step for step in steps if isinstance(step, ast.Call))
    used_up = [call.args[0] for call in calls if is_among(named(call.func, names), ORDER_FREE)]

    def is_safe(step: ast.AST) -> bool:
        match step:
            case ast.Call(func=function):
                return _is_order_free(named(function, names), depth)
            case ast.GeneratorExp():  # one that is kept could be read in part, and then again
                return step in used_up and is_pure(step, names)
            case ast.ListComp():  # a set or a dict would keep the first of items that tie
                return is_pure(step, names)
        return isinstance(step, ast.Assign)

    return all(map(is_safe, steps))


def _is_order_free(function: object, depth: int) -> bool:
    if is_among(getattr(function, "__func__", function), (*ORDER_FREE, BranchingRandom.choice)):
        return True
    if not (depth and is_users(function)):
        return False
    return _lose_the_order(steps_of_argument(function.__code__), names_in(function), depth - 1)
