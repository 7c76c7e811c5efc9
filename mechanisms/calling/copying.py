"""Private copies of the user's functions, which can be run in an altered way.

Tracing runs a copy in which `max` and `sorted` work on symbols, and one second opinion runs a copy
in which constants are exact. Each subclasses `CodeCopier` to say what it alters and what it shares
with the original. A copy has its own globals and closure, so nothing is patched: other threads see
no change, and what the copy assigns stays in the copy.
"""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from types import CellType, CodeType, FunctionType
from typing import Any, TypeVar

from mechanisms.calling.reachable import ATOMS, names_in

T = TypeVar("T")


class CodeCopier(ABC):
    """Copies each object once, so what the originals share, their copies share too."""

    def __init__(self) -> None:
        # By the id of the original, which is held as well so that its id is not used again.
        self._copies: dict[int, tuple[object, Any]] = {}

    def copy(self, thing: T) -> T:
        """A cycle leads back to the original, unless its copy is kept before its parts are made."""
        if type(thing) in ATOMS:
            return thing
        if id(thing) not in self._copies:
            self._keep(thing, thing)
            self._keep(thing, self._new_copy(thing))
        copied: T = self._copies[id(thing)][1]
        return copied

    @abstractmethod
    def _new_copy(self, thing: object) -> object:
        """The copy of an object that is met for the first time, or the object, to share it."""

    @abstractmethod
    def _variable(self, value: object, name: str) -> object:
        """The copy of a value that the code knows by this name."""

    def _variables(self, values: Mapping[str, object]) -> dict[str, Any]:
        return {name: self._variable(value, name) for name, value in values.items()}

    def _keep(self, thing: object, copied: T) -> T:
        self._copies[id(thing)] = thing, copied
        return copied

    def _function_from(
        self,
        function: FunctionType,
        code: CodeType,
        scope: dict[str, Any],
        alter: Callable[[object], object] = lambda value: value,
    ) -> FunctionType:
        """A copy of `function` that runs `code`, with `scope` as its globals.

        The globals that the code names are copied into `scope`, unless it has them. They, the
        closure and the defaults then pass through `alter`.
        """

        def variable(value: object, name: str) -> object:
            return alter(self._variable(value, name))

        cells = dict(zip(code.co_freevars, function.__closure__ or ()))
        new = {name: cell for name, cell in cells.items() if id(cell) not in self._copies}
        for cell in new.values():
            self._keep(cell, CellType())
        closure = tuple(map(self.copy, cells.values()))
        copied = self._keep(function, FunctionType(code, scope, function.__name__, None, closure))
        for name, cell in new.items():
            with contextlib.suppress(ValueError):  # a cell that is still empty
                self.copy(cell).cell_contents = variable(cell.cell_contents, name)
        for name in sorted(names_in(code) & function.__globals__.keys() - scope.keys()):
            scope[name] = variable(function.__globals__[name], name)
        defaults, keywords = function.__defaults__ or (), function.__kwdefaults__ or {}
        names = code.co_varnames[code.co_argcount - len(defaults) :]
        copied.__defaults__ = tuple(map(variable, defaults, names))
        copied.__kwdefaults__ = {name: variable(value, name) for name, value in keywords.items()}
        vars(copied).update(self._variables(vars(function)))
        return copied
