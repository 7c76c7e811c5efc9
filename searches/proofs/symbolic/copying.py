"""A private copy of a rule, in which names lead to stand-ins that work on symbols.

The copy runs the user's own bytecode, so what is traced is the code itself. Only the objects that
it finds under names such as `max`, `float` and `np.median` are different.
"""

import builtins
import dataclasses
import functools
import types
from typing import Any

import numpy as np

from mechanisms.calling.copying import CodeCopier
from mechanisms.calling.keywords import WithKeywords
from mechanisms.calling.reachable import CACHE
from searches.proofs.symbolic import arrays, stand_ins
from searches.proofs.symbolic.symbols import COPY
from searches.proofs.symbolic.traced_code import is_traced

_STAND_INS = stand_ins.STAND_INS | arrays.STAND_INS


def symbolic_copy(rule: Any) -> Any:
    """The same rule, ready to be called on symbols."""
    return _StandInCopier().copy(rule)


class _Module:
    """Stands in for a module. Each member is copied when the code asks for it."""

    def __init__(self, module: types.ModuleType, copier: "_StandInCopier") -> None:
        self.__module, self.__copier = module, copier

    def __getattr__(self, name: str) -> Any:
        return self.__copier.copy(getattr(self.__module, name))


class _StandInCopier(CodeCopier):
    def __init__(self) -> None:
        super().__init__()
        self._copies.update({key: (None, stand_in) for key, stand_in in _STAND_INS.items()})
        self._scopes: dict[int, dict[str, Any]] = {}  # by the id of the real globals
        self._builtins = {k: _STAND_INS.get(id(v), v) for k, v in vars(builtins).items()}
        self._builtins["__import__"] = self._import

    def _import(self, name: str, *args: Any, **options: Any) -> Any:
        """C code imports through here too, but with a list where a statement has a tuple."""
        module = __import__(name, *args, **options)
        return module if len(args) > 2 and isinstance(args[2], list) else self.copy(module)

    def _variable(self, value: object, name: str) -> object:
        return value if name == "__class__" else self.copy(value)  # super() needs the real class

    def _new_copy(self, thing: Any) -> object:
        if isinstance(thing, types.ModuleType):
            return _Module(thing, self)
        if is_traced(thing):
            return self._function(thing)
        if isinstance(thing, CACHE):  # a cache of a function without state changes no answer
            del self._copies[id(thing)]
            return self.copy(thing.__wrapped__)
        if isinstance(thing, functools.partial):
            args, keywords = self.copy(thing.args), self.copy(thing.keywords)
            return functools.partial(self.copy(thing.func), *args, **keywords)
        if isinstance(thing, WithKeywords):
            return dataclasses.replace(thing, function=self.copy(thing.function))
        if isinstance(thing, types.MethodType) and is_traced(thing.__func__):
            return types.MethodType(self.copy(thing.__func__), self.copy(thing.__self__))
        if type(thing) in (list, tuple):
            return type(thing)(map(self.copy, thing))
        if type(thing) is dict:
            return {key: self.copy(value) for key, value in thing.items()}
        if type(thing) is set:
            return stand_ins.PositionSet(thing)
        if isinstance(thing, np.ufunc | type(np.sum)):
            return arrays.NumpyFunction(thing)
        return self._class(thing) if type(thing) is type else self._object(thing)

    def _class(self, kind: type) -> Any:
        """A class whose static and class methods are copies. Its instances are the real class's."""
        wrapped = {k: v for k, v in vars(kind).items() if isinstance(v, staticmethod | classmethod)}
        methods = {k: v for k, v in wrapped.items() if is_traced(v.__func__) and k[:2] != "__"}
        uses_super = any("__class__" in v.__func__.__code__.co_freevars for v in methods.values())
        if not methods or uses_super or issubclass(kind, BaseException):
            return kind
        copied = self._keep(kind, stand_ins.class_for(kind, kind))
        for name, method in methods.items():
            setattr(copied, name, type(method)(self.copy(method.__func__)))
        return copied

    def _object(self, thing: Any) -> Any:
        """An object of the user's class becomes one of a subclass, whose methods are copies."""
        kind: Any = type(thing)
        members = {k: v for base in reversed(kind.__mro__) for k, v in vars(base).items()}
        methods = {name: member for name, member in members.items() if is_traced(member)}
        made_plainly = members["__new__"] is vars(object)["__new__"]
        plain = type(kind) is type and made_plainly and "__slots__" not in members
        if not (methods and plain):
            return thing
        subclass = type(kind.__name__, (kind,), {})
        copied: Any = self._keep(thing, object.__new__(subclass))
        vars(copied).update(self.copy(vars(thing)))
        for name, method in methods.items():
            setattr(subclass, name, self.copy(method))
        return copied

    def _function(self, function: types.FunctionType) -> types.FunctionType:
        real = function.__globals__
        fresh = {"__builtins__": self._builtins, COPY: True}
        fresh |= {key: real.get(key) for key in ("__name__", "__package__", "__spec__")}
        scope = self._scopes.setdefault(id(real), fresh)
        return self._function_from(function, function.__code__, scope)
