"""The list of veiled agents that a rule gets, which knows two more ways not to see an order.

It may be sorted in place, and a comprehension may go through it if all that it makes goes to
functions such as `sum` and `sorted`. That rests on reading the source, as `value_uses.py` does for
sets. Whatever else reads the list finds the veiled symbols of `orders.py`.
"""

import math
import statistics
import sys
from collections.abc import Iterator, Mapping
from types import FunctionType
from typing import Any

import numpy as np

from mechanisms.calling.chance.rng import BranchingRandom
from searches.proofs.symbolic import arrays, stand_ins
from searches.proofs.symbolic.orders import in_any_order
from searches.proofs.symbolic.symbols import COPY
from searches.proofs.symbolic.traced_code import is_traced_file
from searches.proofs.symbolic.value_uses import Takers, takers_of_argument, takers_of_loop

_ORDER_FREE = (
    *(sorted, len, min, max, sum, any, all, set, frozenset, math.fsum),
    *(statistics.mean, statistics.fmean),
    *(statistics.median, statistics.median_low, statistics.median_high),
    *(np.min, np.max, np.sum, np.mean, np.median, np.ptp),
)
_STAND_INS = stand_ins.STAND_INS | arrays.STAND_INS
_FREE_IDS = {id(_STAND_INS.get(id(f), f)) for f in _ORDER_FREE} | {id(BranchingRandom.choice)}
_DEEPEST = 3  # of the user's functions that hand the list on


class Agents(list[Any]):
    def __iter__(self) -> Iterator[Any]:
        frame = sys._getframe(1)
        if is_traced_file(frame.f_code.co_filename):
            takers = takers_of_loop(frame)
            if takers is not None:
                names = {**frame.f_builtins, **frame.f_globals, **frame.f_locals}
                if _are_order_free(takers, names, _DEEPEST):
                    return iter(in_any_order(self[:]))
        return super().__iter__()

    def sort(self, **options: Any) -> None:
        self[:] = stand_ins.in_order(self, **options)

    def copy(self) -> "Agents":
        return Agents(self[:])


def _are_order_free(takers: Takers, names: Mapping[str, object], depth: int) -> bool:
    return takers is not None and all(_is_order_free(_named(t, names), depth) for t in takers)


def _named(dotted: str, names: Mapping[str, object]) -> object:
    first, *rest = dotted.split(".")
    thing = names.get(first)
    for name in rest:
        thing = getattr(thing, name, None)
    return thing


def _is_order_free(function: object, depth: int) -> bool:
    if id(getattr(function, "__func__", function)) in _FREE_IDS:
        return True
    if not (depth and isinstance(function, FunctionType) and COPY in function.__globals__):
        return False
    code = function.__code__
    own = dict.fromkeys((*code.co_varnames, *code.co_cellvars, *code.co_freevars))
    names = {**function.__globals__["__builtins__"], **function.__globals__, **own}
    return _are_order_free(takers_of_argument(code), names, depth - 1)
