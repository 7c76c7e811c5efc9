"""A private copy of the user's code and of all that it reaches, running on rewritten source.

Libraries are shared and never rewritten. What the copy writes to its globals, tables, objects and
caches stays in the copy.
"""

import abc
import builtins
import collections
import contextlib
import copy
import dataclasses
import functools
import inspect
import random
import types
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from mechanisms.calling.keywords import WithKeywords
from mechanisms.calling.reachable import CACHE, is_users_class, names_in
from mechanisms.guarding.origins import is_users, source_of
from mechanisms.opinions.exact_constants.arithmetic import Arithmetic
from mechanisms.opinions.exact_constants.rewriting import ARITHMETIC, rewritten
from mechanisms.opinions.exact_constants.without_source import carrying
from mechanisms.two_step import TwoStep

T = TypeVar("T")

_ATOMS = frozenset({int, float, str, bytes, bool, type(None)})
_DICTS = dict, collections.defaultdict, collections.OrderedDict, collections.Counter
_MOST_ITEMS = 1000  # of a container whose items are copied too: a longer one holds only data
_MADE_WITH_A_CLASS = types.MemberDescriptorType, types.GetSetDescriptorType


class Copier:
    """With `forgetful`, a dict that the code fills starts empty, since it may be a memo."""

    def __init__(self, arithmetic: Arithmetic, forgetful: bool) -> None:
        self.found_code = self.forgot = False
        self._arithmetic, self._forgetful = arithmetic, forgetful
        self._copies: dict[int, tuple[object, Any]] = {}  # the original is kept, so its id is too
        self._builtins = vars(builtins) | {ARITHMETIC: arithmetic, "__import__": self._import}
        self._modules: dict[int, types.ModuleType] = {}  # by the id of the real globals
        self._filled: set[str] = set()
        self._dicts: list[tuple[str, dict[object, object]]] = []  # copies, with their names

    def twin_of(self, thing: T) -> T:
        twin = self._copy(thing)
        for name, table in self._dicts if self._forgetful else ():
            if name in self._filled and table:
                self.forgot = True
                table.clear()
        self._dicts = [(name, table) for name, table in self._dicts if name not in self._filled]
        return twin

    def _import(self, *args: Any, **options: Any) -> types.ModuleType:
        return self._copy(__import__(*args, **options))

    def _copy(self, thing: T, name: str = "") -> T:
        if type(thing) in _ATOMS:
            return thing
        if id(thing) not in self._copies:
            self._keep(thing, thing)  # what a cycle gets, unless the copy is kept before its parts
            try:
                self._keep(thing, self._made(thing))
            except Exception:  # a class may refuse to be rebuilt in any way that it likes
                self._keep(thing, thing)
        copied: T = self._copies[id(thing)][1]
        if name and isinstance(copied, dict) and copied is not thing:
            self._dicts.append((name, copied))
        return copied

    def _keep(self, thing: object, copied: T) -> T:
        self._copies[id(thing)] = thing, copied
        return copied

    def _named(self, members: Iterable[tuple[str, object]]) -> dict[str, Any]:
        return {name: self._copy(value, name) for name, value in members}

    def _made(self, thing: Any) -> object:
        kind = type(thing)
        if kind is types.FunctionType:
            codes = thing.__code__, getattr(inspect.unwrap(thing), "__code__", thing.__code__)
            own = any(is_users(code.co_filename) for code in codes)
            return self._function(thing) if own else thing
        if kind is types.ModuleType:
            return self._module(vars(thing)) if source_of(thing) else thing
        if kind is CACHE:
            return self._cache(thing)
        if kind in (TwoStep, WithKeywords):
            fields = {f.name: getattr(thing, f.name) for f in dataclasses.fields(thing)}
            return kind(**self._named(fields.items()))
        if kind is functools.partial:
            keywords = self._named(thing.keywords.items())
            return kind(self._copy(thing.func), *self._copy(thing.args), **keywords)
        if kind is types.MethodType and isinstance(thing.__func__, types.FunctionType | CACHE):
            return kind(self._copy(thing.__func__), self._copy(thing.__self__))
        if kind is types.BuiltinMethodType and type(thing.__self__) in (list, set, *_DICTS):
            return getattr(self._copy(thing.__self__), thing.__name__)
        if kind is np.vectorize:
            vectorized = self._keep(thing, copy.copy(thing))
            vars(vectorized).update(pyfunc=self._copy(thing.pyfunc), _ufunc={})
            return vectorized
        if kind in (random.Random, np.random.Generator):
            return copy.deepcopy(thing)
        if kind in (staticmethod, classmethod):
            return kind(self._copy(thing.__func__))
        if kind is property:
            return kind(*map(self._copy, (thing.fget, thing.fset, thing.fdel)))
        if kind is functools.cached_property:
            return kind(self._copy(thing.func))
        if kind in (type, abc.ABCMeta):
            own = is_users_class(thing) and not issubclass(thing, BaseException)
            return self._class(thing) if own else thing
        if kind in (tuple, list, set, collections.deque, np.ndarray, *_DICTS):
            return self._container(thing)
        return self._object(thing)

    def _cache(self, real: "functools._lru_cache_wrapper[object]") -> object:
        """An empty one. Its function may call it, so it is kept before that is copied."""

        def call(*args: object, **more: object) -> object:
            return self._copy(real.__wrapped__)(*args, **more)

        cached = self._keep(real, functools.lru_cache(**real.cache_parameters())(call))
        return real if self._copy(real.__wrapped__) is real.__wrapped__ else cached

    def _container(self, thing: Any) -> object:
        if type(thing) is tuple:
            return tuple(map(self._copy, thing)) if len(thing) <= _MOST_ITEMS else thing
        copied = self._keep(thing, copy.copy(thing))
        if isinstance(thing, list | dict) and len(thing) <= _MOST_ITEMS:
            for key, value in thing.items() if isinstance(thing, dict) else enumerate(thing):
                copied[key] = self._copy(value)
        return copied

    def _class(self, kind: type) -> type:
        first = {k: v for k, v in vars(kind).items() if k in ("__module__", "__slots__")}
        del self._copies[id(kind)]  # the methods of a base may name it
        bases = tuple(map(self._copy, kind.__bases__))
        if id(kind) in self._copies:
            return self._copy(kind)
        copied = self._keep(kind, type(kind)(kind.__name__, bases, first))
        for name, member in vars(kind).items():
            if not isinstance(member, _MADE_WITH_A_CLASS) and name != "_abc_impl":
                setattr(copied, name, twin := self._copy(member, name))
                if isinstance(twin, functools.cached_property):
                    twin.attrname = name
        return copied

    def _object(self, thing: object) -> object:
        """One of the user's class becomes one of that class's copy."""
        kind = type(thing)
        if isinstance(thing, tuple) and hasattr(kind, "_fields"):
            return tuple.__new__(self._copy(type(thing)), map(self._copy, thing))
        bare = kind is types.SimpleNamespace
        if not bare and (kind.__new__ is not object.__new__ or self._copy(kind) is kind):
            return thing
        copied = self._keep(thing, kind() if bare else object.__new__(self._copy(kind)))
        state = object.__getstate__(thing)  # the attributes, and then any slots
        for members in state if isinstance(state, tuple) else (state,):
            for name, value in members.items() if isinstance(members, dict) else ():
                if not isinstance(getattr(kind, name, None), functools.cached_property):
                    object.__setattr__(copied, name, self._copy(value, name))
        return copied

    def _module(self, real: dict[str, Any]) -> types.ModuleType:
        """The copy of the module that has these globals. Each is copied when it is first named."""
        if id(real) not in self._modules:
            module = types.ModuleType(str(real.get("__name__")))

            def member(name: str) -> object:
                if name not in real:
                    raise AttributeError(name)
                return vars(module).setdefault(name, self.twin_of(real[name]))

            vars(module).update({k: real.get(k) for k in ("__package__", "__spec__")})
            vars(module).update(__builtins__=self._builtins, __getattr__=member)
            self._modules[id(real)] = module
        return self._modules[id(real)]

    def _function(self, function: types.FunctionType) -> types.FunctionType:
        """A library's decorator keeps its code and its globals, but wraps the copy."""
        code, real = function.__code__, function.__globals__
        scope, lost = real, False
        if is_users(code.co_filename):
            scope, self.found_code = vars(self._module(real)), True
            if found := rewritten(function):
                code = found.code
                self._filled |= found.filled
            else:
                code, lost = carrying(code, self._arithmetic), True

        def own(value: object, name: str) -> object:
            value = self._copy(value, name)
            return carrying(value, self._arithmetic) if lost else value

        cells = dict(zip(code.co_freevars, function.__closure__ or ()))
        new = {name: cell for name, cell in cells.items() if id(cell) not in self._copies}
        for cell in new.values():
            self._keep(cell, types.CellType())
        closure = tuple(map(self._copy, cells.values()))
        copied = self._keep(function, types.FunctionType(code, scope, None, None, closure))
        for name, cell in new.items():
            with contextlib.suppress(ValueError):  # a cell that is still empty
                self._copy(cell).cell_contents = own(cell.cell_contents, name)
        for name in sorted(names_in(code) & real.keys() - scope.keys()):
            scope[name] = own(real[name], name)
        defaults, keywords = function.__defaults__ or (), function.__kwdefaults__ or {}
        names = code.co_varnames[code.co_argcount - len(defaults) :]
        copied.__defaults__ = tuple(map(own, defaults, names))
        copied.__kwdefaults__ = {name: own(value, name) for name, value in keywords.items()}
        vars(copied).update(self._named(vars(function).items()))
        return copied
