"""Writes a table of results/ in LaTeX, for a paper."""

from collections.abc import Collection

from adversary.words.latex_table import latex_table
from adversary.words.page import Table


def as_latex(table: Table, without: Collection[str] = ()) -> str:
    """The columns named in `without` are left out, so that the table fits a page."""
    header, *rows = (
        [text for title, text in zip(table.header, line) if title not in without]
        for line in (table.header, *table.rows)
    )
    return latex_table(header, rows)
