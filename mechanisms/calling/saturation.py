"""Notices when a float leaves its range, as `exp(-800)` does, so that unequal numbers become equal.

NumPy reports that. Python's own arithmetic does not, but the processor keeps a flag for it, which
is read through the C library. Where that cannot be reached, only NumPy's reports count.
"""

import contextlib
import ctypes
import sys
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from mechanisms.calling.exact import NumpyReports, notes

_ALL = 0x3F  # covers the flags of each common processor, which number them differently


class _Flags(NamedTuple):
    test: Callable[[int], int]
    clear: Callable[[int], int]
    out_of_range: int  # the bits for underflow and overflow


@cache
def _processor_flags() -> _Flags:
    try:
        library = ctypes.PyDLL("ucrtbase" if sys.platform == "win32" else None)
        test, clear = library.fetestexcept, library.feclearexcept
    except (OSError, AttributeError):
        return _Flags(lambda _: 0, lambda _: 0, 0)

    def raised_by_squaring(x: float) -> int:
        clear(_ALL)
        x *= x
        return int(test(_ALL))

    beyond = raised_by_squaring(1e-200) | raised_by_squaring(1e200)
    return _Flags(test, clear, beyond & ~raised_by_squaring(0.1))


@contextlib.contextmanager
def noting_saturation() -> Iterator[None]:
    """Afterwards `notes.saturated` says whether a float underflowed or overflowed. It is slow."""
    flags = _processor_flags()

    def look(*_: object) -> None:
        """At every call and return, since NumPy clears the flags before it computes."""
        if flags.test(flags.out_of_range):
            notes.saturated = True

    profiling = sys.getprofile() is None
    with np.errstate(under="log", over="log", call=NumpyReports()):
        notes.saturated = False
        flags.clear(flags.out_of_range)
        try:
            if profiling:
                sys.setprofile(look)
            yield
        finally:
            if profiling:
                sys.setprofile(None)
            look()
