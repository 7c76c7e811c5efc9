"""Which code is traced."""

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
def followed(filename: str) -> bool:
    """Whether a file counts as the user's code. An installed mechanism does."""
    parts = Path(filename).parts
    if "site-packages" in parts or "dist-packages" in parts:
        return not (_LIBRARIES.intersection(parts) or is_ours(filename))
    return not (filename.startswith(("<frozen", _STDLIB)) or is_ours(filename))


def is_followed(thing: object) -> bool:
    """Whether a function or module is the user's."""
    if isinstance(thing, FunctionType):  # 3.14 keeps annotations in a function of its own
        return followed(thing.__code__.co_filename) and thing.__name__ != "__annotate__"
    file = vars(thing).get("__file__") if isinstance(thing, ModuleType) else None
    return isinstance(file, str) and followed(file)


def rule_frames() -> Iterator[FrameType]:
    """The frames of the user's code in the current call of the rule, innermost first."""
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_name != "guarded":
        if followed(frame.f_code.co_filename):
            yield frame
        frame = frame.f_back
