"""Rows that may sum up the others, as spreadsheets and pandas add them to a table."""

import re

from adversary.reading.cells import Cells
from adversary.reading.doubts import warn

SUMMARIES = ("total", "sum", "mean", "average", "grand total", "subtotal")  # refused in a file
_WORD = r"(sub-?)?totals?|sum|mean|average|avg|overall"
_PERHAPS_SUMMARY = re.compile(
    rf"\W*(({_WORD})(\W.*)?|.*\W({_WORD})|all( (agents|districts|groups))?|median)\W*",
    re.IGNORECASE,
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
