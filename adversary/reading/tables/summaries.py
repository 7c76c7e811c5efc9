"""Refuses, or warns of, rows that may sum up the others, as spreadsheets and pandas add them."""

import re

from adversary.reading.cells import Cells
from adversary.reading.messages import warn
from adversary.reading.tables.rows import TextRow
from mechanisms.errors import Located

SUMMARIES = ("total", "sum", "mean", "average", "grand total", "subtotal")  # refused in a file
_WORD = r"(sub-?)?totals?|sum|mean|average|avg|overall"
_PERHAPS_SUMMARY = re.compile(
    rf"\W*(({_WORD})(\W.*)?|.*\W({_WORD})|all( (agents|districts|groups))?|median)\W*",
    re.IGNORECASE,
)


def refuse_summary(row: TextRow, meaning: str) -> None:
    """Refuse a row that is called "Total" or the like. `meaning` is what it might be otherwise."""
    if row.cells[0].lower().rstrip(":") in SUMMARIES:
        raise Located(
            f"line {row.line}: {row.cells[0]!r} may be {meaning} or a summary row; rename or "
            "remove it"
        )


def warn_of_summaries(labels: Cells) -> None:
    """Warns of names such as "All" and "A Total", which a real district or agent may have too."""
    names = dict.fromkeys(label[:100] for label in labels if isinstance(label, str))
    if found := [repr(str(name)) for name in names if _PERHAPS_SUMMARY.fullmatch(name)]:
        listed = ", ".join(found[:3]) + ", …" * (len(found) > 3)
        warn(
            f"what stands beside {listed} was read as agents",
            "if it is a summary row, remove it (in pandas, leave out margins=True); to confirm "
            "this reading, rename it",
        )
