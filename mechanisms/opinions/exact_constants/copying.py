"""A private copy of the user's code and of all that it reaches, running on rewritten source.

Libraries are shared and never rewritten. What the copy writes to its globals, tables, objects and
caches stays in the copy, so its corrected results never reach the real code.
"""

import abc
import builtins
import collections
import copy
import dataclasses
import functools
import inspect
import random
import types
from typing import Any, TypeVar

import numpy as np

from mechanisms.calling.copying import CodeCopier
from mechanisms.calling.keywords import WithKeywords
from mechanisms.calling.reachable import CACHE, is_users_class
from mechanisms.guarding.origins import is_users, source_of
from mechanisms.opinions.exact_constants.arithmetic import ConstantArithmetic
from mechanisms.opinions.exact_constants.rewriting import ARITHMETIC, rewritten
from mechanisms.opinions.exact_constants.without_source import with_arithmetic
from mechanisms.two_step import TwoStep

T = TypeVar("T")

_DICTS = dict, collections.defaultdict, collections.OrderedDict, collections.Counter
_MOST_ITEMS = 1000  # of a container whose items are copied too: a longer one holds only data
_MADE_WITH_A_CLASS = types.MemberDescriptorType, types.GetSetDescriptorType


class RewritingCopier(CodeCopier):
    """Makes copies that compute by `arithmetic`.

    With `empty_memos`, a dict that the code stores items in starts empty, since it may be a memo
    that holds Python's own results.
    """

    def __init__(self, arithmetic: ConstantArithmetic, empty_memos: bool) -> None:
        super().__init__()
        self.found_code = False  # any of the user's own
        self.emptied_a_dict = False
        self._arithmetic, self._empty_memos = arithmetic, empty_memos
        self._builtins = vars(builtins) | {ARITHMETIC: arithmetic, "__import__": self._import}
        self._modules: dict[int, types.ModuleType] = {}  # by the id of the real globals
        self._filled: set[str] = set()  # the names of the containers that the code stores items in
        self._dicts: list[tuple[str, dict[object, object]]] = []  # copies, with their names

    def runnable_copy(self, thing: T) -> T:
        """Memos are emptied last, since only all the code together shows which dicts it fills."""
        copied = self.copy(thing)
        for name, table in self._dicts if self._empty_memos else ():
            if name in self._filled and table:
                self.emptied_a_dict = True
                table.clear()
        self._dicts = [(name, table) for name, table in self._dicts if name not in self._filled]
        return copied

    def _import(self, *args: Any, **options: Any) -> types.ModuleType:
        return self.copy(__import__(*args, **options))

    def _variable(self, value: object, name: str) -> object:
        copied = self.copy(value)
        if isinstance(copied, dict) and copied is not value:
            self._dicts.append((name, copied))
        return copied

    def _new_copy(self, thing: object) -> object:
        try:
            return self._by_type(thing)
        except Exception:  # a class may refuse to be rebuilt in any way that it likes
            return thing

    def _by_type(self, thing: Any) -> object:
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
            return kind(**self._variables(fields))
        if kind is functools.partial:
            keywords = self._variables(thing.keywords)
            return kind(self.copy(thing.func), *self.copy(thing.args), **keywords)
        if kind is types.MethodType and isinstance(thing.__func__, types.FunctionType | CACHE):
            return kind(self.copy(thing.__func__), self.copy(thing.__self__))
        if kind is types.BuiltinMethodType and type(thing.__self__) in (list, set, *_DICTS):
            return getattr(self.copy(thing.__self__), thing.__name__)
        if kind is np.vectorize:
            vectorized = self._keep(thing, copy.copy(thing))
            vars(vectorized).update(pyfunc=self.copy(thing.pyfunc), _ufunc={})
            return vectorized
        if kind in (random.Random, np.random.Generator):
            return copy.deepcopy(thing)
        if kind in (staticmethod, classmethod):
            return kind(self.copy(thing.__func__))
        if kind is property:
            return kind(*map(self.copy, (thing.fget, thing.fset, thing.fdel)))
        if kind is functools.cached_property:
            return kind(self.copy(thing.func))
        if kind in (type, abc.ABCMeta):
            own = is_users_class(thing) and not issubclass(thing, BaseException)
            return self._class(thing) if own else thing
        if kind in (tuple, list, set, collections.deque, np.ndarray, *_DICTS):
            return self._container(thing)
        return self._object(thing)

    def _cache(self, real: "functools._lru_cache_wrapper[object]") -> object:
        """An empty cache. Its function may call it, so it is kept before that is copied."""

        def call(*args: object, **more: object) -> object:
            return self.copy(real.__wrapped__)(*args, **more)

        cached = self._keep(real, functools.lru_cache(**real.cache_parameters())(call))
        return real if self.copy(real.__wrapped__) is real.__wrapped__ else cached

    def _container(self, thing: Any) -> object:
        if type(thing) is tuple:
            return tuple(map(self.copy, thing)) if len(thing) <= _MOST_ITEMS else thing
        copied = self._keep(thing, copy.copy(thing))
        if isinstance(thing, list | dict) and len(thing) <= _MOST_ITEMS:
            for key, value in thing.items() if isinstance(thing, dict) else enumerate(thing):
                copied[key] = self.copy(value)
        return copied

    def _class(self, kind: type) -> type:
        first = {k: v for k, v in vars(kind).items() if k in ("__module__", "__slots__")}
        del self._copies[id(kind)]  # the methods of a base may name it
        bases = tuple(map(self.copy, kind.__bases__))
        if id(kind) in self._copies:
            return self.copy(kind)
        copied = self._keep(kind, type(kind)(kind.__name__, bases, first))
        for name, member in vars(kind).items():
            if not isinstance(member, _MADE_WITH_A_CLASS) and name != "_abc_impl":
                setattr(copied, name, own := self._variable(member, name))
                if isinstance(own, functools.cached_property):
                    own.attrname = name
        return copied

    def _object(self, thing: object) -> object:
        """An object of one of the user's classes becomes an object of that class's copy."""
        kind = type(thing)
        if isinstance(thing, tuple) and hasattr(kind, "_fields"):
            return tuple.__new__(self.copy(type(thing)), map(self.copy, thing))
        bare = kind is types.SimpleNamespace
        if not bare and (kind.__new__ is not object.__new__ or self.copy(kind) is kind):
            return thing
        copied = self._keep(thing, kind() if bare else object.__new__(self.copy(kind)))
        state = object.__getstate__(thing)  # the attributes, and then any slots
        for members in state if isinstance(state, tuple) else (state,):
            for name, value in members.items() if isinstance(members, dict) else ():
                if not isinstance(getattr(kind, name, None), functools.cached_property):
                    object.__setattr__(copied, name, self._variable(value, name))
        return copied

    def _module(self, real: dict[str, Any]) -> types.ModuleType:
        """The copy of the module that has these globals. Each is copied when it is first named."""
        if id(real) not in self._modules:
            module = types.ModuleType(str(real.get("__name__")))

            def member(name: str) -> object:
                if name not in real:
                    raise AttributeError(name)
                return vars(module).setdefault(name, self.runnable_copy(real[name]))

            vars(module).update({k: real.get(k) for k in ("__package__", "__spec__")})
            vars(module).update(__builtins__=self._builtins, __getattr__=member)
            self._modules[id(real)] = module
        return self._modules[id(real)]

    def _function(self, function: types.FunctionType) -> types.FunctionType:
        """A library's decorator keeps its code and its globals, but wraps the copy."""
        code = function.__code__
        if not is_users(code.co_filename):
            return self._function_from(function, code, function.__globals__)
        self.found_code = True
        scope = vars(self._module(function.__globals__))
        if found := rewritten(function):
            self._filled |= found.filled
            return self._function_from(function, found.code, scope)
        alter = functools.partial(with_arithmetic, arithmetic=self._arithmetic)
        return self._function_from(function, with_arithmetic(code, self._arithmetic), scope, alter)
