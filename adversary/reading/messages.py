"""The warnings and errors of the readers, which all begin with the name of what was being read.

Input that has two readings is read one way, with a warning that says how to get the other.
"""

import contextlib
import traceback
import warnings
from collections.abc import Iterator
from contextvars import ContextVar

from mechanisms.errors import InputError, Located, is_ours

_PENDING: ContextVar[list[str]] = ContextVar("pending_warnings")


class ReadingWarning(UserWarning):
    """An instance could be read in two ways. The message names the one taken.

    It also says how to get the other. Make it an error where a misread file would be costly.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=adversary.ReadingWarning):
        ...     try:
        ...         adversary.evaluate({"agents": [0, 1], "weights": [5, 1]}, "median", flat=True)
        ...     except adversary.ReadingWarning as warning:
        ...         print("weights" in str(warning))
        True
    """


def warn(taken: str, otherwise: str) -> None:
    """Within `reading`, warn of the reading that was `taken`, and say what to do `otherwise`."""
    _PENDING.get([]).append(f"{taken}; {otherwise}")


@contextlib.contextmanager
def reading(name: str | None) -> Iterator[None]:
    """Put `name` before each error and warning. A Python object has no name.

    Warnings wait until the end, since an input that is refused was not read in either way.
    """
    pending: list[str] = []
    token = _PENDING.set(pending)
    try:
        yield
    except InputError as error:
        if name is None:
            raise
        joint = ", " if isinstance(error, Located) else ": "
        raise InputError(f"{name}{joint}{error}") from None
    finally:
        _PENDING.reset(token)
    for message in dict.fromkeys(pending):
        warnings.warn(
            f"{name or 'the instance'}: {message}", ReadingWarning, _stack_level_of_user()
        )


def _stack_level_of_user() -> int:
    files = [frame.filename for frame in reversed(traceback.extract_stack())]
    inner = (is_ours(file) or "contextlib" in file for file in files)
    return next((level for level, ours in enumerate(inner) if not ours), 1)
