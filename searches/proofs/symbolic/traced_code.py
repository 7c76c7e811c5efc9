"""Which code counts as part of a traced rule, and is therefore copied and watched.

This is wider than the user's own files: a mechanism that was installed as a package counts too.
Only the standard library, NumPy, SciPy, pandas and this project do not.
"""

import functools
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import FrameType, FunctionType, ModuleType

from mechanisms.errors import is_ours

_STDLIB = sysconfig.get_path("stdlib")
_LIBRARIES = {"numpy", "scipy", "pandas"}


@functools.cache
def is_traced_file(filename: str) -> bool:
    parts = Path(filename).parts
    if "site-packages" in parts or "dist-packages" in parts:
        return not (_LIBRARIES.intersection(parts) or is_ours(filename))
    return not (filename.startswith(("<frozen", _STDLIB)) or is_ours(filename))


def is_traced(thing: object) -> bool:
    """Whether it is a function or a module from a traced file."""
    if isinstance(thing, FunctionType):  # 3.14 keeps annotations in a function of its own
        return is_traced_file(thing.__code__.co_filename) and thing.__name__ != "__annotate__"
    file = vars(thing).get("__file__") if isinstance(thing, ModuleType) else None
    return isinstance(file, str) and is_traced_file(file)


def rule_frames() -> Iterator[FrameType]:
    """The frames of the user's code in the current call of the rule, innermost first."""
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_name != "guarded":
        if is_traced_file(frame.f_code.co_filename):
            yield frame
        frame = frame.f_back
