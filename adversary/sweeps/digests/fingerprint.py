"""A digest of the user's code and of every value that it can read, to resume a sweep safely.

An object's digest is the hash of its parts' digests. It is the same in every process, so it holds
no address, no path of a source file, no order that depends on the hash seed, and nothing that
`functools` has cached. Installed code counts by its name alone.
"""

import contextlib
import copyreg
import dis
import enum
import functools
import hashlib
import importlib.util
import os
import sys
import types
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from mechanisms.calling.reachable import CACHE, closure_of, nested_code
from mechanisms.guarding.origins import is_users, module_of, source_of
from mechanisms.setting import PAPER, Setting

_HEAP_TYPE = 1 << 9  # the flag of a class that was made at run time
_WEAK = weakref.ref, weakref.WeakKeyDictionary, weakref.WeakValueDictionary, weakref.WeakSet
_LOOKUPS_BY_STRING = {"globals", "eval", "exec", "__globals__"}
_METHODS = types.FunctionType, staticmethod, classmethod
_ANNOTATIONS = "__annotate_func__", "__annotate__"  # from 3.14; they reach all of a class's caches
# An objective holds the paper's setting, which the digests of format 2 read as these fields.
_PAPER_AS_STORED = {
    "geometry": PAPER.geometry,
    "flat": False,
    **dict.fromkeys(("facilities", "candidates", "prediction")),
    **dict.fromkeys(("candidates_at", "prediction_at"), ()),
}


def fingerprint(content: object) -> str:
    return _Digester().read(content).hex()


class _Digester:
    def __init__(self) -> None:
        self.known: dict[int, tuple[object, bytes]] = {}  # the object keeps its id taken
        self.words: set[str] = set()  # the names and texts in the code that was reached
        self.modules: list[types.ModuleType] = []
        self.reads_environment = False

    def read(self, content: object) -> bytes:
        """The digest of `content`, and of the modules and environment variables that it reaches.

        Of those, only what some code names is read. An attribute may be more code that names more,
        so this repeats until nothing new is found.
        """
        root = self.digest(content)
        found: dict[tuple[int, str], bytes] = {}
        while fresh := [
            (i, name)
            for i, module in enumerate(self.modules)
            for name in sorted(vars(module))
            if (i, name) not in found and self._may_read(name)
        ]:
            for i, name in fresh:
                found[i, name] = self.digest((name, vars(self.modules[i])[name]))
        named = sorted(self.words & set(os.environ)) if self.reads_environment else []
        return self.digest([root, sorted(found.values()), [(k, os.environ[k]) for k in named]])

    def _may_read(self, name: str) -> bool:
        computed = not self.words.isdisjoint(("getattr", "vars", "__dict__"))
        return not name.startswith("__") and (computed or name in self.words)

    def digest(self, content: object) -> bytes:
        """This keeps its own stack, since the user's data may be nested to any depth."""
        stack: list[tuple[object, Iterator[object], list[bytes]]] = [(None, iter([content]), [])]
        while True:
            owner, parts, digests = stack[-1]
            for part in parts:
                if (atom := _encoded_atom(part)) is not None:
                    digests.append(b"%d:%b" % (len(atom), atom))
                elif id(part) in self.known:
                    digests.append(self.known[id(part)][1])
                else:
                    self.known[id(part)] = part, b"circle %d" % len(stack)
                    stack.append((part, iter(self._parts(part)), []))
                    break
            else:
                stack.pop()
                ordered = sorted(digests) if type(owner) in (set, frozenset) else digests
                digest = hashlib.sha256(b"".join(ordered)).digest()
                if not stack:
                    return digest
                self.known[id(owner)] = owner, digest
                stack[-1][2].append(digest)

    def _parts(self, thing: Any) -> list[object]:
        kind = type(thing)
        if kind in (list, tuple, set, frozenset):
            return [kind.__name__, *thing]
        if kind in (dict, types.MappingProxyType):
            return ["dict", *_items(thing)]
        if thing is os.environ or thing is os.getenv:
            self.reads_environment = True
            return ["environment"]
        if isinstance(thing, types.ModuleType):
            return self._module(thing)
        if isinstance(thing, types.FunctionType):
            return self._function(thing)
        if isinstance(thing, types.CodeType):
            self.words.update(thing.co_names, _words_in(thing.co_consts))
            arguments = thing.co_argcount, thing.co_kwonlyargcount, thing.co_varnames
            return [thing.co_code, thing.co_names, thing.co_consts, *arguments]
        if isinstance(thing, type):
            return _class(thing)
        return _object(thing)

    def _module(self, module: types.ModuleType) -> list[object]:
        if _is_installed(module):
            return [module.__name__]
        self.modules.append(module)
        return [_text_of(module)]

    def _function(self, function: types.FunctionType) -> list[object]:
        code, scope = function.__code__, function.__globals__
        cells = list(closure_of(function).values())
        if not is_users(code.co_filename):
            wrapped = [vars(function).get(name) for name in ("__wrapped__", "registry")]
            return [scope.get("__name__"), code.co_qualname, wrapped if wrapped[1] else cells]
        names, imported = set(), []
        for inner in nested_code(code):
            steps = [s for s in dis.get_instructions(inner) if s.opname != "EXTENDED_ARG"]
            for i, step in enumerate(steps):
                if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"):
                    names.add(step.argval)
                elif step.opname == "IMPORT_NAME":
                    imported.append(_imported(scope, *(s.argval for s in steps[i - 2 : i + 1])))
            if _LOOKUPS_BY_STRING.intersection(inner.co_names):
                names.update(_words_in(inner.co_consts))
            if {"environ", "getenv"}.intersection(inner.co_names):
                self.reads_environment = True
        used = {name: scope[name] for name in names - {"__name__", "__file__"} if name in scope}
        defaults = function.__defaults__, function.__kwdefaults__
        source = _text_of(module_of(function))
        return [code, defaults, cells, used, imported, vars(function), source]


def _encoded_atom(thing: Any) -> bytes | None:
    kind = type(thing)
    if kind is int:
        return b"i%x" % thing
    if kind is bytes:
        return b"b" + hashlib.sha256(thing).digest()
    if kind in (str, float, bool, complex, types.NoneType):
        return b"r" + ascii(thing).encode()
    return None


def _items(mapping: Mapping[Any, object]) -> list[object]:
    """Keys and values in turn. Strings are sorted, since their order may come from a set."""
    keys = sorted(mapping) if all(type(key) is str for key in mapping) else list(mapping)
    return [part for key in keys for part in (key, mapping[key])]


def _words_in(constants: Iterable[object]) -> Iterator[str]:
    """The strings among some constants, and each word in them, as any may be used as a name."""
    for constant in constants:
        if isinstance(constant, str):
            yield constant
            yield from "".join(c if c.isalnum() or c == "_" else " " for c in constant).split()
        elif isinstance(constant, tuple | frozenset):
            yield from _words_in(constant)


def _imported(scope: dict[str, Any], level: int, names: Sequence[str], name: str) -> object:
    """The user's module that a function imports when called, whether or not it has been yet."""
    with contextlib.suppress(Exception):  # if the import fails, so will the cells, with its cause
        top = name.partition(".")[0]
        if not level and top in sys.modules:
            own = not _is_installed(sys.modules[top])
        elif not level and (spec := importlib.util.find_spec(top)):
            own = _has_users_place(spec.origin, spec.submodule_search_locations)
        else:
            own = bool(level)
        if own:
            return __import__(name, scope, None, names, level)
    return name


def _has_users_place(origin: str | None, folders: Iterable[str] | None) -> bool:
    if origin:
        return origin.endswith(".py") and is_users(origin)
    return all(map(is_users, folders or ()))


def _is_installed(module: types.ModuleType) -> bool:
    found = vars(module)
    origin = found.get("__file__") or getattr(found.get("__spec__"), "origin", None)
    return module.__name__ != "__main__" and not _has_users_place(origin, found.get("__path__"))


def _text_of(module: object) -> bytes:
    source = source_of(module)
    return source.read_bytes() if source and source.is_file() else b""


def _class(kind: type) -> list[object]:
    module = module_of(kind)
    made_by_exec = kind.__module__ in ("builtins", "types") and kind.__flags__ & _HEAP_TYPE
    if module and _is_installed(module) and not made_by_exec:
        return [kind.__module__, kind.__qualname__]
    attributes = {  # Python keeps its own books, some of them lazily, under names like _this_
        name: value
        for name, value in vars(kind).items()
        if not (name[0] == name[-1] == "_" or name == "_abc_impl")
        or (isinstance(value, _METHODS) and name not in _ANNOTATIONS)
    }
    return [kind.__qualname__, kind.__bases__, type(kind), attributes, _text_of(module)]


def _object(thing: Any) -> list[object]:
    """The parts of any other object: in general, what `pickle` would save of it."""
    kind = type(thing)
    if isinstance(thing, staticmethod | classmethod | CACHE):
        return [kind, thing.__wrapped__]
    if isinstance(thing, property):
        return [kind, thing.fget]
    if isinstance(thing, functools.cached_property):
        return [kind, thing.func]
    if isinstance(thing, types.MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, set | frozenset):
        return [kind, set(thing), getattr(thing, "__dict__", None)]
    if isinstance(thing, type({}.keys()) | type({}.values()) | type({}.items()) | memoryview):
        return [kind, list(thing)]
    if isinstance(thing, _WEAK) or _is_shared_generator(thing):
        return [kind]
    if kind.__module__.startswith("pandas") and hasattr(kind, "to_csv"):  # it regroups when read
        return [kind, thing.to_csv()]
    if kind.__name__ == "vectorize":  # NumPy's remembers its calls
        return [kind, getattr(thing, "pyfunc", None)]
    try:
        reduce: Any = copyreg.dispatch_table.get(kind)
        reduced = reduce(thing) if reduce else thing.__reduce_ex__(4)
    except Exception:  # an open file, a lock
        return [kind, _uncached(kind, getattr(thing, "__dict__", None))]
    if isinstance(reduced, str):
        return [kind, reduced, getattr(thing, "__wrapped__", None)]
    build, arguments, state, items, pairs = (*reduced, None, None, None)[:5]
    if isinstance(thing, enum.Enum) and build is getattr:  # Python 3.11.2 saves only its name
        build, arguments = kind, (thing.value,)
    contents = list(items or ()), list(pairs or ())
    if kind is Setting and thing == PAPER:
        return [kind, build, arguments, _PAPER_AS_STORED, contents]
    return [kind, build, arguments, _uncached(kind, state), contents]


def _uncached(kind: type, state: object) -> object:
    """An object's state without the values that a `cached_property` has stored in it."""
    if not isinstance(state, dict):
        return state
    cached = functools.cached_property
    kept = {k: v for k, v in state.items() if not isinstance(getattr(kind, str(k), None), cached)}
    return kept or None


def _is_shared_generator(thing: object) -> bool:
    """The generators behind `random` and `numpy.random` start afresh in each process."""
    homes = ("random", "_inst"), ("numpy.random.mtrand", "_rand")
    return any(thing is getattr(sys.modules.get(home), name, None) for home, name in homes)
