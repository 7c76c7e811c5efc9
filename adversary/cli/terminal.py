"""Printing. Users' text is never read as markup or as terminal codes."""

import contextlib
import io
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from adversary.files.writing import to_json_text
from adversary.words.page import ALARMS, Heading, Note, Part
from adversary.words.page import Table as PageTable
from adversary.words.text import printable
from mechanisms.guarding.origins import is_users

DONE, BROKEN, BAD_INPUT, FAILED, INTERRUPTED = 0, 1, 2, 3, 130


class _Outlet(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def outlet(stream: TextIO) -> TextIO:
    """A copy of a stream whose reader may stop early, as `head` does, without ending the run."""
    stream.flush()
    raw = io.BufferedWriter(_Outlet(os.dup(stream.fileno()), "w"))
    return io.TextIOWrapper(raw, stream.encoding, line_buffering=True)


def _console(stream: TextIO) -> Console:
    width = None if stream.isatty() else 400  # a log or a pipe gets unbroken lines
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def say(text: str = "", style: str | None = None) -> None:
    _console(sys.stdout).print(Text(printable(text), style or ""), soft_wrap=True)


def complain(problem: object, status: int) -> int:
    prefix = "" if status == INTERRUPTED else "error: "
    print(prefix + printable(str(problem)), file=sys.stderr)
    return status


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


def status_of(*, interrupted: bool = False, broken: bool = False) -> int:
    return INTERRUPTED if interrupted else BROKEN if broken else DONE


def print_json(document: dict[str, Any]) -> None:
    sys.stdout.write(to_json_text(document))
    sys.stdout.flush()


def print_table(rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> None:
    """Without a header, the first column holds the names of the facts in the second."""
    body = [[Text(printable(cell), _emphasis(cell)) for cell in row] for row in rows]
    table = Table(box=None, show_header=bool(header), pad_edge=False)
    for i in range(max(len(header), *map(len, body), 0)):
        title, style = (printable(header[i]), "") if header else ("", "" if i else "bold")
        table.add_column(Text(title), style=style, overflow="fold")
    for row in body:
        table.add_row(*row)
    console = _console(sys.stdout)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_parts(parts: Iterable[Part]) -> None:
    for part in parts:
        if isinstance(part, Heading):
            say(part.text, "bold")
        elif isinstance(part, Note):
            say("\n" * part.apart + part.text)
        elif isinstance(part, PageTable) and part.rows:
            say()
            print_table(part.rows, part.header)


def _emphasis(text: str) -> str:
    return "red" if any(word in text for word in ALARMS) else ""


def saved_rows(files: Sequence[Path]) -> list[tuple[str, str]]:
    """One line for each name, with its other formats in brackets."""
    formats: dict[Path, list[Path]] = {}
    for path in files:
        formats.setdefault(path.with_suffix(""), []).append(path)
    rows: list[tuple[str, str]] = []
    for first, *others in formats.values():
        more = f" (also {', '.join(path.suffix for path in others)})" if others else ""
        rows.append(("" if rows else "saved", f"{first}{more}"))
    return rows


def print_saved(files: Sequence[Path]) -> None:
    """Paths are never wrapped, so that they can be copied."""
    say()
    for label, text in saved_rows(files):
        say(f"{label:6}{text}")


@contextlib.contextmanager
def progress_bar(what: str, quiet: bool) -> Iterator[Callable[..., None]]:
    """Yields ``update(done, total, note)``: a bar on a terminal, or else a line now and then."""
    console = _console(sys.stderr)
    columns = (
        TextColumn(what),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
        TextColumn("{task.description}"),
    )
    live = console.is_terminal
    bar = Progress(
        *columns,
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task, due, first = bar.add_task("", total=None), 0.0, None
    last = 0

    def update(done: int, total: int, note: str = "") -> None:
        nonlocal due, first, last
        now = time.monotonic()
        if done < last:  # a further pass, with a pace of its own
            first = None
            bar.reset(task, total=total)
        first, last = first or (now, done), done
        if now < due:
            return
        due = now + (0.1 if live else 2.0)
        if live:
            bar.update(task, completed=done, total=total, description=note, refresh=True)
        elif not quiet:
            rate = (done - first[1]) / (now - first[0]) if now > first[0] else 0
            left = (
                f"about {(total - done) / rate:.0f} s remaining"
                if rate > 0 and now - first[0] > 3
                else ""
            )
            parts = (f"{what}: {done:,} of {total:,}", note, left)
            console.print(", ".join(filter(None, parts)))

    with bar if live else contextlib.nullcontext():
        yield update
