"""Warnings from the user's code: held while it runs, carried out of workers, and given once.

A search calls that code thousands of times, often in several processes. Left to Python, a warning
that quotes its instance would be shown on every call, and an "error" filter would end the search.
"""

import contextlib
import pickle
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from types import FrameType
from typing import Any, Literal, NamedTuple

from mechanisms.guarding.origins import is_users


class HeldWarning(NamedTuple):
    """One warning, as the arguments of `warnings.warn_explicit`."""

    text: str
    category: type[Warning]
    filename: str
    line: int
    module: str

    @property
    def key(self) -> tuple[object, ...]:
        """Only the first word counts, since the rest often quotes the instance."""
        return self.filename, self.line, re.split("[^A-Za-z]", self.text, maxsplit=1)[0]

    def portable(self) -> "HeldWarning":
        """With a category that another process can look up."""
        for category in self.category.__mro__:
            with contextlib.suppress(pickle.PicklingError, AttributeError):
                pickle.dumps(category)
                if issubclass(category, Warning):
                    return self._replace(category=category)
        return self


Held = dict[tuple[object, ...], HeldWarning]


class _ThreadWarnings(threading.local):
    held: Held | None = None
    # As in Python, what has been shown is forgotten on entering `warnings.catch_warnings`.
    filters: object = None
    shown: set[tuple[object, ...]]


_state = _ThreadWarnings()


@contextlib.contextmanager
def holding_warnings() -> Iterator[Held]:
    """Gather this thread's warnings, and pass on those still there at the end."""
    held: Held = {}
    outer, _state.held = _state.held, held
    try:
        yield held
    finally:
        _state.held = outer
        pass_on_warnings(held.values())


def stop_holding_warnings() -> None:
    """Show warnings at once, in a worker that prints to the user itself."""
    _state.held = None


def take_warnings(held: Held) -> list[HeldWarning]:
    """Empty `held`, and return its warnings for sending to another process."""
    taken = [warning.portable() for warning in held.values()]
    held.clear()
    return taken


def pass_on_warnings(given: Iterable[HeldWarning]) -> None:
    """Hold these if this thread is holding warnings. Otherwise show those that are new."""
    for warning in given:
        if _state.held is not None:
            _state.held.setdefault(warning.key, warning)
            continue
        if _state.filters is not warnings.filters:
            _state.filters, _state.shown = warnings.filters, set()
        if warning.key not in _state.shown:
            _state.shown.add(warning.key)
            try:
                warnings.warn_explicit(*warning)
            except warning.category:  # an "error" filter must not cost a finished search
                warnings.showwarning(warning.text, warning.category, warning.filename, warning.line)


def hold(message: object, category: type[Warning], filename: str, line: int, *_: object) -> None:
    """A `warnings.showwarning` for warnings that are shown later, or by another process."""
    pass_on_warnings(
        [_at_users_line(HeldWarning(str(message), category, filename, line, filename))]
    )


def _at_users_line(warning: HeldWarning) -> HeldWarning:
    """A library's warning, or one with a `stacklevel`, may point outside the user's code."""
    frames: list[FrameType] = []
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_name != "guarded":
        if is_users(frame.f_code.co_filename):
            frames.append(frame)
        frame = frame.f_back
    if not (frame and frames):  # not from within a call of the user's code
        return warning
    named = [
        f for f in frames if (f.f_code.co_filename, f.f_lineno) == (warning.filename, warning.line)
    ]
    frame = (named or frames)[0]
    module = str(frame.f_globals.get("__name__"))
    return warning._replace(
        filename=frame.f_code.co_filename,
        line=frame.f_lineno,
        module="__main__" if module.startswith("_user_") else module,
    )


@contextlib.contextmanager
def warning_filter(action: Literal["always", "ignore"], category: type[Warning]) -> Iterator[None]:
    """Add one filter. `warnings.catch_warnings` would undo what other threads do meanwhile."""
    filters, entry = warnings.filters, (action, None, category, None, 0)
    if entry in filters:
        yield
        return
    warnings.simplefilter(action, category)
    try:
        yield
    finally:
        lists: Any = filters, warnings.filters
        for found in lists:
            with contextlib.suppress(ValueError):
                found.remove(entry)


@contextlib.contextmanager
def intercepted(in_call: Callable[[], bool]) -> Iterator[None]:
    """Hold the warnings of threads that are `in_call`, and leave all others as they were.

    Filters belong to the whole process. Ours still acts on those threads alone, because its
    category claims every warning as a subclass only while the thread that asks is in a call.
    """

    class WhileInCall(type):
        def __subclasscheck__(cls, subclass: type) -> bool:
            return in_call()

    class FromUsersCode(Warning, metaclass=WhileInCall):
        pass

    before = warnings.showwarning

    def show(
        message: Warning | str, category: type[Warning], filename: str, line: int, *more: Any
    ) -> None:
        if in_call() and _state.held is not None:
            hold(message, category, filename, line)
        else:
            before(message, category, filename, line, *more)

    hook: Any = show
    warnings.showwarning = hook
    try:
        with warning_filter("always", FromUsersCode):
            yield
    finally:
        if warnings.showwarning is hook:
            warnings.showwarning = before
