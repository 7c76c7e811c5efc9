"""Splits the text of a table into its comments and its rows of cells, and finds its delimiter."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from adversary.reading.messages import warn
from mechanisms.errors import Located

DELIMITERS = ("\t", ";", ",", "|", " ")
SAMPLE = 20_000  # characters at the start or the end of a text, by which its layout is judged
HEADER_HINT = "for one agent a row, add the header district,position"
_COMMENT = re.compile(r'^[ \t]*"?#(?![A-Z/0]+[!?]|N/A\b).*', re.MULTILINE)  # not #DIV/0!
_HASH_LABEL = re.compile(r'[ \t]*"?#\w+"?[\t;, ] *"?[-−.]?\d')
_END_COMMENT = re.compile(r'(?<=\d)[ \t]+#[ A-Za-z][^"\n]*$', re.MULTILINE)
_MIXED = re.compile(r'(?:^|[,"]) *([-−]?[1-9]\d* +(\d{1,3})/(\d{1,3})) *(?=$|[,"])', re.MULTILINE)


class TextRow(NamedTuple):
    """The cells on one line of a file. Lines are numbered from 1."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class TableText:
    """A text whose comments are blanked, so that its lines keep their numbers."""

    text: str
    comments: dict[int, str]  # those above the first number, by line

    @cached_property
    def delimiter(self) -> str:
        """Judged on the last line and on lines of plain numbers, as a title may hold anything."""
        tail = re.sub(r"(?i)\b(nan?|null|none)\b", "0", self.text.rstrip("\n")[-SAMPLE:])
        lines = [line for line in tail.splitlines() if re.search(r"\d\W*$", line)]
        plain = [line for line in lines if not re.search("[a-df-z]", line, re.IGNORECASE)]
        sample = re.sub(r'"[^"]*"', "", "\n".join(line.strip(" ") for line in plain or lines[-1:]))
        delimiter = next((d for d in DELIMITERS if d in sample), ",")
        decimal_commas = delimiter == "," and re.search(r"\d +[-\d]", sample)
        return " " if decimal_commas else delimiter

    def rows(self, delimiter: str, below: int = 0, within: int | None = None) -> Iterator[TextRow]:
        """The rows that hold something, trimmed. Excel's ``sep=`` line is left out.

        They are those `below` a line, and `within` so many characters of the start.
        """
        stream = io.StringIO(self.text[:within])
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
        try:
            for raw in reader:
                cells = [cell.strip().strip("\u200b\ufeff").removeprefix("'") for cell in raw]
                while cells and not cells[-1]:
                    cells.pop()
                if cells and reader.line_num > below and not cells[0].lower().startswith("sep="):
                    yield TextRow(reader.line_num, cells)
        except csv.Error as error:
            raise Located(f"line {reader.line_num}: {error}") from None

    def line(self, number: int) -> str:
        return self.text.split("\n", number)[number - 1]

    def is_indented(self, row: TextRow) -> bool:
        return self.line(row.line).startswith(" ")

    def quotes_first_cell(self, row: TextRow) -> bool:
        return self.line(row.line).lstrip().startswith('"')

    def quotes_only_first_cell(self, row: TextRow) -> bool:
        """That is how R writes a row's name before its numbers."""
        return self.quotes_first_cell(row) and self.line(row.line).count('"') == 2


def table_text(text: str) -> TableText:
    """Set the comments apart: the lines that start with #, unless all rows have names like #1."""
    if "#" not in text:
        return TableText(text, {})
    body = _COMMENT.sub("", text)
    if not re.search(r"""(?m)(^|[\t;, ])["']?[-−.]?\d""", body):
        body = _COMMENT.sub(lambda found: found[0] if _HASH_LABEL.match(found[0]) else "", text)
    elif skipped := next((c for c in _COMMENT.findall(text) if re.match(r"#\d+[\t;,]", c)), None):
        warn(f"{skipped[:40]!r} was skipped as a comment", "if it holds agents, remove the #")
    comments = {}
    for number, (line, kept) in enumerate(zip(io.StringIO(text), io.StringIO(body)), 1):
        if re.search(r"\d", kept) or number > 1000:
            break
        if line.strip() and not kept.strip():
            comments[number] = line.strip("\n").lstrip("# ")
    return TableText(_END_COMMENT.sub("", body), comments)


def names_in(comment: str) -> list[str]:
    """The column names in a comment. NumPy writes them as given, with any delimiter."""
    comment = re.sub(r"(?i)^(columns?|fields|header|format) ?[:=] *", "", comment).rstrip("\t;, ")
    delimiter = next((d for d in DELIMITERS if d in comment), ",")
    return [name.strip(' "') for name in re.split(rf"\{delimiter} *", comment)]


def width_of(rows: Iterable[TextRow]) -> int:
    return max((len(row.cells) for row in rows), default=0)


def first_column(rows: Iterable[TextRow]) -> list[str]:
    return [row.cells[0] for row in rows]


def warn_of_mixed_fractions(table: TableText) -> None:
    """A spreadsheet's fraction format writes 7/2 as 3 1/2, whose space then parts two cells."""
    proper = (found[1] for found in _MIXED.finditer(table.text) if int(found[2]) < int(found[3]))
    if "/" in table.text and (mixed := next(proper, None)) and table.delimiter == " ":
        warn(
            f"{mixed[:40]} was read as two cells",
            "if it is one number, write it as a decimal or a plain fraction, such as 3.5 or 7/2; "
            "to confirm this reading, put a tab between the cells",
        )
