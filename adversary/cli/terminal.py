"""Prints lines, tables and pages, and names the exit statuses.

Users' text is never read as markup or as terminal codes.
"""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from adversary.files.writing import to_json_text
from adversary.words.page import Element, Heading, Note, Table, is_alarming
from adversary.words.text import printable

DONE, BROKEN, BAD_INPUT, FAILED, INTERRUPTED = 0, 1, 2, 3, 130


def console_for(stream: TextIO) -> Console:
    width = None if stream.isatty() else 400  # a log or a pipe gets unbroken lines
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def say(text: str = "", style: str | None = None) -> None:
    console_for(sys.stdout).print(Text(printable(text), style or ""), soft_wrap=True)


def complain(problem: object, status: int) -> int:
    """Print the problem on standard error, and return `status`."""
    prefix = "" if status == INTERRUPTED else "error: "
    print(prefix + printable(str(problem)), file=sys.stderr)
    return status


def status_of(*, interrupted: bool = False, broken: bool = False) -> int:
    return INTERRUPTED if interrupted else BROKEN if broken else DONE


def print_json(document: dict[str, Any]) -> None:
    sys.stdout.write(to_json_text(document))
    sys.stdout.flush()


def print_table(rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> None:
    """Without a header, the first column holds the names of the facts in the second."""
    body = [
        [Text(printable(cell), "red" if is_alarming(cell) else "") for cell in row] for row in rows
    ]
    table = RichTable(box=None, show_header=bool(header), pad_edge=False)
    for i in range(max(len(header), *map(len, body), 0)):
        title, style = (printable(header[i]), "") if header else ("", "" if i else "bold")
        table.add_column(Text(title), style=style, overflow="fold")
    for row in body:
        table.add_row(*row)
    console = console_for(sys.stdout)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_elements(elements: Iterable[Element]) -> None:
    for element in elements:
        if isinstance(element, Heading):
            say(element.text, "bold")
        elif isinstance(element, Note):
            say("\n" * element.apart + element.text)
        elif isinstance(element, Table) and element.rows:
            say()
            print_table(element.rows, element.header)


def print_saved(files: Sequence[Path]) -> None:
    """One line for each name, with its other formats. Paths are not wrapped, to allow copying."""
    formats: dict[Path, list[Path]] = {}
    for path in files:
        formats.setdefault(path.with_suffix(""), []).append(path)
    say()
    for i, (first, *others) in enumerate(formats.values()):
        more = f" (also {', '.join(path.suffix for path in others)})" if others else ""
        say(f"{'' if i else 'saved':6}{first}{more}")
