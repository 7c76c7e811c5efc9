"""From a table's text to its comments and its rows of cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from adversary.reading.doubts import warn
from mechanisms.errors import Located

DELIMITERS = ("\t", ";", ",", "|", " ")
HEADER_HINT = "for one agent a row, add the header district,position"
_COMMENT = re.compile(r'^[ \t]*"?#(?![A-Z/0]+[!?]|N/A\b).*', re.MULTILINE)  # not #DIV/0!
_HASH_LABEL = re.compile(r'[ \t]*"?#\w+"?[\t;, ] *"?[-−.]?\d')
_END_COMMENT = re.compile(r'(?<=\d)[ \t]+#[ A-Za-z][^"\n]*$', re.MULTILINE)
_MIXED = re.compile(r'(?:^|[,"]) *([-−]?[1-9]\d* +(\d{1,3})/(\d{1,3})) *(?=$|[,"])', re.MULTILINE)


class TextRow(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class TableText:
    """A text whose comments are blanked, so that its lines keep their numbers."""

    text: str
    comments: tuple[tuple[int, str], ...] = ()  # those above the first number, with their lines

    def line(self, number: int) -> str:
        return self.text.split("\n", number)[number - 1]

    def quotes_first_cell(self, row: TextRow) -> bool:
        return self.line(row.line).lstrip().startswith('"')


@dataclass(frozen=True)
class Grid:
    """The cells that hold positions, district by district, still as text."""

    districts: list[list[Any]]  # a point is a tuple of texts
    lines: dict[str, int]  # where each distinct text first stands
    delimiter: str
    counts: list[list[int]] | None = None


def table_text(text: str) -> TableText:
    """A line that starts with # is a comment, unless every district has a name such as #1."""
    if "#" not in text:
        return TableText(text)
    body = _COMMENT.sub("", text)
    if not re.search(r"""(?m)(^|[\t;, ])["']?[-−.]?\d""", body):
        body = _COMMENT.sub(lambda found: found[0] if _HASH_LABEL.match(found[0]) else "", text)
    elif skipped := next((c for c in _COMMENT.findall(text) if re.match(r"#\d+[\t;,]", c)), None):
        warn(f"{skipped[:40]!r} was skipped as a comment", "if it holds agents, remove the #")
    comments = []
    for number, (line, kept) in enumerate(zip(io.StringIO(text), io.StringIO(body)), 1):
        if re.search(r"\d", kept) or number > 1000:
            break
        if line.strip() and not kept.strip():
            comments.append((number, line.strip("\n").lstrip("# ")))
    return TableText(_END_COMMENT.sub("", body), tuple(comments))


def rows_of(text: str, delimiter: str) -> Iterator[TextRow]:
    """The rows that hold something, trimmed. Excel's ``sep=`` line is left out."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            cells = [cell.strip().strip("\u200b\ufeff").removeprefix("'") for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].lower().startswith("sep="):
                yield TextRow(reader.line_num, cells)
    except csv.Error as error:
        raise Located(f"line {reader.line_num}: {error}") from None


def names_in(comment: str) -> list[str]:
    """NumPy writes a header as it was given, so its delimiter need not be that of the rows."""
    comment = re.sub(r"(?i)^(columns?|fields|header|format) ?[:=] *", "", comment).rstrip("\t;, ")
    delimiter = next((d for d in DELIMITERS if d in comment), ",")
    return [name.strip(' "') for name in re.split(rf"\{delimiter} *", comment)]


def delimiter_of(text: str) -> str:
    """Judged on the last line and other lines of plain numbers, since a title may hold anything."""
    tail = re.sub(r"(?i)\b(nan?|null|none)\b", "0", text.rstrip("\n")[-20_000:])
    lines = [line for line in tail.splitlines() if re.search(r"\d\W*$", line)]
    plain = [line for line in lines if not re.search("[a-df-z]", line, re.IGNORECASE)]
    sample = re.sub(r'"[^"]*"', "", "\n".join(line.strip(" ") for line in plain or lines[-1:]))
    delimiter = next((d for d in DELIMITERS if d in sample), ",")
    decimal_commas = delimiter == "," and re.search(r"\d +[-\d]", sample)
    return " " if decimal_commas else delimiter


def warn_of_mixed_fractions(text: str) -> None:
    """A spreadsheet's fraction format writes 7/2 as 3 1/2, whose space then parts two cells."""
    proper = (found[1] for found in _MIXED.finditer(text) if int(found[2]) < int(found[3]))
    if "/" in text and (mixed := next(proper, None)) and delimiter_of(text) == " ":
        warn(
            f"{mixed[:40]} was read as two cells",
            "if it is one number, write it as a decimal or a plain fraction, such as 3.5 or 7/2; "
            "to confirm this reading, put a tab between the cells",
        )


def counts_from(start: int, cells: Sequence[str]) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def numbers_columns(names: Sequence[str]) -> bool:
    """0, 1, 2, … or 1, 2, 3, …, which a spreadsheet may have formatted as 0.00."""
    try:
        numbers = [float(name.replace(",", ".")) for name in names]
    except ValueError:
        return False
    return any(numbers == list(range(start, start + len(names))) for start in (0, 1))
