"""Watches a traced rule for what symbols cannot notice: identity, clocks and fresh randomness.

None of these calls a method of a symbol, so they are found by a profile hook. That belongs to one
thread, and sees a call by whatever name the code makes it.
"""

import contextlib
import gc
import linecache
import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any

from searches.proofs.symbolic.bytecode import identity_test
from searches.proofs.symbolic.symbols import Oracle, Unsupported, user_line
from searches.proofs.symbolic.traced_code import is_traced_file

IDENTITY = "the identity of positions (`is` or id(); compare with == or by index)"
_OUTSIDE = {"getpid", "getenv", "input", "open", "now", "utcnow", "today", "times", "get_ident"}


@contextlib.contextmanager
def refusing_side_effects(oracle: Oracle) -> Iterator[None]:
    """Within this, the first such side effect becomes the oracle's `problem`."""

    def hook(frame: FrameType, event: str, called: Any) -> None:
        if oracle.problem:
            return
        code = frame.f_code
        if event == "call" and is_traced_file(code.co_filename):
            if line := identity_test(code):
                text = linecache.getline(code.co_filename, line).strip()
                oracle.problem = Unsupported(IDENTITY, f"{code.co_filename}, line {line}: {text}")
        elif event == "c_call" and (cause := _unfollowable(frame, called)):
            oracle.problem = Unsupported(cause, user_line())

    previous: Any = sys.getprofile()
    collecting = gc.isenabled()
    gc.disable()  # a collection runs other code's callbacks, which would pass for the rule's
    sys.setprofile(hook)
    try:
        yield
    finally:
        sys.setprofile(previous if callable(previous) else None)
        if collecting:
            gc.enable()
        if hasattr(previous, "enable"):  # cProfile
            previous.enable()


def _unfollowable(frame: FrameType, called: Any) -> str | None:
    """Why this call of a C function cannot be traced, if it cannot."""
    name, module = called.__name__, called.__module__
    seeds = name == "seed" and frame.f_code.co_name == "seed" and frame.f_locals.get("a") is None
    if seeds or name in ("urandom", "getrandom"):
        return "random numbers"
    if not is_traced_file(frame.f_code.co_filename):
        return None
    if (module, name) in (("builtins", "id"), ("_operator", "is_"), ("_operator", "is_not")):
        return IDENTITY
    if (module == "time" and name != "sleep") or name in _OUTSIDE:
        return f"a clock or other outside state ({name})"
    return None
