"""Input that has two readings is read one way, with a warning that says how to get the other."""

import contextlib
import traceback
import warnings
from collections.abc import Iterator
from contextvars import ContextVar

from mechanisms.errors import is_ours

_PENDING: ContextVar[list[str]] = ContextVar("doubts")


class ReadingWarning(UserWarning):
    """An instance could be read in two ways. The message names the one taken."""


def warn(taken: str, otherwise: str) -> None:
    _PENDING.get([]).append(f"{taken}; {otherwise}")


@contextlib.contextmanager
def warning_of_doubts(name: str) -> Iterator[None]:
    """Warns at the end, since an input that is refused was not read in either way."""
    pending: list[str] = []
    token = _PENDING.set(pending)
    try:
        yield
    finally:
        _PENDING.reset(token)
    for message in dict.fromkeys(pending):
        warnings.warn(f"{name}: {message}", ReadingWarning, stacklevel=_level_of_user())


def _level_of_user() -> int:
    files = [frame.filename for frame in reversed(traceback.extract_stack())]
    inner = (is_ours(file) or "contextlib" in file for file in files)
    return next((level for level, ours in enumerate(inner) if not ours), 1)
