"""Sets up a command's output streams, so that neither a closed pipe nor a warning ends its run."""

import contextlib
import io
import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from adversary.words.text import printable
from mechanisms.guarding.origins import is_users


class _PipeSafeFile(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def pipe_safe(stream: TextIO) -> TextIO:
    """A copy of a stream whose reader may stop early, as `head` does, without ending the run."""
    stream.flush()
    raw = io.BufferedWriter(_PipeSafeFile(os.dup(stream.fileno()), "w"))
    return io.TextIOWrapper(raw, stream.encoding, line_buffering=True)


@contextlib.contextmanager
def plain_warnings() -> Iterator[None]:
    """Print each warning once, as a line of ours. None becomes an error."""
    shown = set()

    def show(message: object, category: object, filename: str, line: int, *_: object) -> None:
        place = ""
        if filename.endswith(".py") and is_users(filename):
            path, here = Path(filename), Path.cwd()
            short = path.relative_to(here) if path.is_relative_to(here) else path
            place = f" ({short}, line {line})"
        text = printable(f"warning: {message}{place}")
        if text not in shown:
            shown.add(text)
            print(text, file=sys.stderr)

    with warnings.catch_warnings():
        filters: Any = warnings.filters
        filters[:] = [rule for rule in filters if rule[0] != "error"]
        warnings.showwarning = show  # type: ignore[assignment]
        yield
