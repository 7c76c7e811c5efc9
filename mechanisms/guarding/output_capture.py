"""Drops what the user's code prints, and nothing else.

Other threads may print meanwhile, so the streams are not redirected. Each is wrapped in one that
asks, on every use, whether its thread is in a call of the user's code.
"""

import contextlib
import functools
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, TextIO


@functools.cache
def _nowhere() -> TextIO:
    """Never closed, since the user's code may keep hold of it."""
    descriptor = os.open(os.devnull, os.O_WRONLY)
    return open(descriptor, "w", encoding="utf-8", errors="replace", closefd=False)


class _DroppingStream:
    def __init__(self, stream: TextIO, in_call: Callable[[], bool]) -> None:
        self._stream, self._in_call = stream, in_call

    def write(self, text: str) -> int:
        return len(text) if self._in_call() else self._stream.write(text)

    def __getattr__(self, name: str) -> object:
        if name in ("_stream", "_in_call"):  # a copy that is still being built
            raise AttributeError(name)
        return getattr(_nowhere() if self._in_call() else self._stream, name)


@contextlib.contextmanager
def output_dropped(in_call: Callable[[], bool]) -> Iterator[None]:
    streams = sys.stdout, sys.stderr
    stand_ins: Any = [stream and _DroppingStream(stream, in_call) for stream in streams]
    sys.stdout, sys.stderr = stand_ins
    try:
        yield
    finally:
        sys.stdout, sys.stderr = streams
