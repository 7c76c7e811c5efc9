"""A snapshot of all that a rule can reach besides its argument, to tell whether it keeps state.

Tracing assumes that the answer depends on the positions alone. A rule that counts its calls, or
rarely acts on a coin, could pass every trial, but it still changes a global, a closure, an
attribute or a generator. So snapshots from before and after its calls are compared.
"""

import collections
import contextlib
import functools
import itertools
import numbers
import pickle
import random
import sys
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from mechanisms.calling.keywords import WithKeywords
from mechanisms.calling.reachable import closure_of, names_in
from mechanisms.two_step import TwoStep
from searches.proofs.symbolic.bytecode import constants_in
from searches.proofs.symbolic.traced_code import is_traced

_GENERATORS = random.Random | np.random.Generator | np.random.RandomState | np.random.BitGenerator
_PLAIN = numbers.Number | str | bytes | None
RANDOM = "a random generator"  # the name under which the state of any generator is held


class StateSnapshot:
    """The reachable values as they are now, each under the name by which the code knows it."""

    def __init__(self, rule: object) -> None:
        self._rule = rule
        self._seen: dict[object, object] = {}
        self._values = [
            (RANDOM, pickle.dumps((random.getstate(), np.random.get_state()))),
            *self._walk("", rule, set()),
        ]

    @property
    def constants(self) -> list[Any]:
        """The numbers among the values, at which a rule may have thresholds or keys."""
        found: list[Any] = [v for _, v in self._values if isinstance(v, numbers.Real)]
        return list(dict.fromkeys(v for v in found if 0 < abs(v) < 1e99))

    def change(self) -> str | None:
        """The name of something that has changed since the snapshot, if anything has."""
        for old, new in itertools.zip_longest(self._values, StateSnapshot(self._rule)._values):
            if not (old and new and (old[1] is new[1] or old[1] == new[1])):
                return str((new or old)[0])
        return None

    def _walk(self, name: str, thing: Any, names: set[str]) -> Iterator[tuple[str, object]]:
        """The named values within `thing`. `names` are those that the enclosing function uses."""
        if isinstance(thing, _PLAIN):
            yield name, thing if thing == thing else "nan"
        elif isinstance(thing, _GENERATORS):
            with contextlib.suppress(NotImplementedError):  # the system's generator has no state
                yield RANDOM, pickle.dumps(thing)
        elif isinstance(thing, np.ndarray | bytearray):
            yield name, np.asarray(thing).tobytes()
        elif isinstance(thing, Iterator) and not hasattr(thing, "fileno"):
            yield name, object()  # an iterator hides its place, so it always counts as changed
        elif isinstance(thing, types.ModuleType) and not is_traced(thing):
            return
        elif (key := _visit_key(thing, names)) not in self._seen:
            self._seen[key] = thing
            if isinstance(thing, types.FunctionType):
                names = set(names_in(thing.__code__))
            parts = _parts(name, thing, names)
            yield name, (type(thing).__name__, len(parts))
            for label, part in parts:
                yield from self._walk(label, part, names)


def _visit_key(thing: object, names: set[str]) -> object:
    """A module is read only under the names that a function uses, so each function visits it."""
    return (id(thing), frozenset(names)) if isinstance(thing, types.ModuleType) else id(thing)


def _parts(name: str, thing: Any, names: set[str]) -> list[tuple[str, object]]:
    inner: list[object] = []
    if isinstance(thing, types.FunctionType):
        return _function_parts(thing) if is_traced(thing) else []
    if isinstance(thing, types.ModuleType):
        return [(key, value) for key, value in vars(thing).items() if key in names]
    if isinstance(thing, type):
        members = [m for base in thing.__mro__ for m in vars(base).items()]
        own = is_traced(sys.modules.get(thing.__module__)) or any(is_traced(v) for _, v in members)
        return [(k, v) for k, v in members if own and (is_traced(v) or not k.startswith("__"))]
    if isinstance(thing, types.CodeType):
        inner = constants_in(thing)
    elif isinstance(thing, dict):
        inner = [*thing, *thing.values()]
    elif isinstance(thing, list | tuple | set | frozenset | collections.deque):
        inner = list(thing)
    elif isinstance(thing, functools.partial):
        inner = [thing.func, thing.args, thing.keywords]
    elif isinstance(thing, TwoStep):
        inner = [thing.within, thing.across]
    elif isinstance(thing, WithKeywords):
        inner = [thing.function, thing.keywords]
    elif not type(thing).__module__.startswith(("logging", "_io", "searches.proofs")):
        links = ("__self__", "__func__", "__wrapped__", "fget")
        if callable(thing) or isinstance(thing, property | classmethod):
            inner = [getattr(thing, link, None) for link in links]
        slots = getattr(type(thing), "__slots__", ())
        inner += [getattr(thing, slot, None) for slot in slots]
        if not hasattr(thing, "fileno"):
            inner += [*getattr(thing, "__dict__", {}).values(), type(thing)]
    return [(name, part) for part in inner]


def _function_parts(function: types.FunctionType) -> list[tuple[str, object]]:
    code, scope = function.__code__, function.__globals__
    parts = [(name, scope[name]) for name in sorted(names_in(code)) if name in scope]
    parts += closure_of(function).items()
    own = [code, function.__defaults__, function.__kwdefaults__, vars(function)]
    return [*parts, *((function.__name__, part) for part in own)]
