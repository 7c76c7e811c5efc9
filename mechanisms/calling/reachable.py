"""What the user's code can reach by name: its helpers, their tables and their caches.

`reached_from` finds the caches that `caches.py` sets aside. It runs before each exact call, so it
looks only where a cache is likely to be. `nested_code`, `names_in` and `closure_of` take a function
apart. They also serve the copies of the user's code, tracing's snapshot of a rule's state, and a
sweep's digest of the code.
"""

import contextlib
import functools
import sys
import types
from collections.abc import Iterable, Iterator
from itertools import islice

from mechanisms.guarding.origins import is_users, source_of

CACHE = type(functools.cache(len))  # the class of a function that `functools` has cached
ATOMS = frozenset({int, float, str, bytes, bool, type(None)})  # immutable, and without parts

_SKIPPED = ATOMS | {types.BuiltinFunctionType}
_MOST_ITEMS = 64  # of one container: a longer one holds data, and no helpers


def nested_code(code: types.CodeType) -> Iterator[types.CodeType]:
    """The code itself, and then that of each function, class or comprehension within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from nested_code(constant)


@functools.lru_cache(maxsize=1024)
def names_in(code: types.CodeType) -> frozenset[str]:
    """The globals and attributes that some code names, or any code nested in it."""
    return frozenset().union(*[inner.co_names for inner in nested_code(code)])


def closure_of(function: types.FunctionType) -> dict[str, object]:
    """The variables that it has from enclosing functions, in order, as far as they are set."""
    variables = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
        with contextlib.suppress(ValueError):  # a cell that is still empty
            variables[name] = cell.cell_contents
    return variables


def is_users_class(kind: type) -> bool:
    name = str(kind.__module__)
    return name == "__main__" or name not in sys.modules or bool(source_of(sys.modules[name]))


def reached_from(function: object) -> Iterator[object]:
    """Each object once. Of a library's code, only a decorator around the user's is entered."""
    seen: dict[int, object] = {}
    waiting = [function]
    while waiting:
        thing = waiting.pop()
        if type(thing) not in _SKIPPED and id(thing) not in seen:
            seen[id(thing)] = thing
            yield thing
            waiting += _parts(thing)


def _parts(thing: object) -> Iterable[object]:
    kind = type(thing)
    if isinstance(thing, types.FunctionType):
        return _function_parts(thing)
    if isinstance(thing, dict):
        return islice(dict.values(thing), _MOST_ITEMS)
    if isinstance(thing, list | tuple):
        return islice(thing, _MOST_ITEMS)
    if isinstance(thing, functools.partial):
        return thing.func, *thing.args, *thing.keywords.values()
    if isinstance(thing, types.MethodType):
        return thing.__func__, thing.__self__
    if isinstance(thing, staticmethod | classmethod):
        return (thing.__func__,)
    if isinstance(thing, property):
        return (thing.fget,)
    if isinstance(thing, type):
        return (*vars(thing).values(), *thing.__bases__) if is_users_class(thing) else ()
    ours = str(kind.__module__).startswith("mechanisms.")
    if ours or kind in (CACHE, types.SimpleNamespace) or is_users_class(kind):
        return kind, *getattr(thing, "__dict__", {}).values()
    return ()


def _function_parts(function: types.FunctionType) -> list[object]:
    users = is_users(function.__code__.co_filename)
    if not (users or hasattr(function, "__wrapped__")):
        return []
    parts = [*vars(function).values(), *(function.__defaults__ or ())]
    parts += (function.__kwdefaults__ or {}).values()
    parts += closure_of(function).values()
    names = names_in(function.__code__) if users else frozenset()
    parts += [function.__globals__[name] for name in names & function.__globals__.keys()]
    modules = [sys.modules[name] for name in names & sys.modules.keys()]  # imported in the call
    modules += [part for part in parts if isinstance(part, types.ModuleType)]
    for module in modules:
        if source_of(module):
            parts += [vars(module)[name] for name in names & vars(module).keys()]
    return parts
