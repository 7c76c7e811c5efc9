"""Writes the parts of the manual that come from the code: `python -m docs.generator`.

Those are the gallery, the references for Python and the command line, and every picture. They are
committed, so that they can be read in the repository, and a test fails if their text is stale.
"""

from pathlib import Path

from adversary.words.page import Table

DOCS = Path(__file__).resolve().parent.parent
NOTICE = "<!-- `make docs` writes this page. Edit docs/generator/, or the docstrings. -->"


def page(*paragraphs: str) -> str:
    return "\n\n".join([NOTICE, *filter(None, paragraphs)]) + "\n"


def table(header: list[str], rows: list[list[str]]) -> str:
    return Table(rows, header).markdown()


def fenced(language: str, code: str) -> str:
    return f"```{language}\n{code.strip()}\n```"
