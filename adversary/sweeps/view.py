"""A sweep in words, for the terminal and a notebook."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, takewhile
from pathlib import Path

from adversary.sweeps.table import Row, found_text, heading
from adversary.words.page import Note, Parts, Picture, Table
from adversary.words.text import plural

_MOST_ROWS = 40
_WORDS = {"ok": "searched", "broken": "with a BROKEN bound or claim"}


def headline(cells: int, counts: Mapping[str, int], resumed: int, interrupted: bool) -> str:
    done = ", ".join(f"{count:,} {_WORDS.get(status, status)}" for status, count in counts.items())
    earlier = f" ({resumed:,} from an earlier run)" if resumed else ""
    return f"{plural(cells, 'cell')}: {done or 'none finished'}{earlier}" + (
        "; interrupted" if interrupted else ""
    )


def remarks(unsettled: int, borrowed: int, failure: str | None) -> list[str]:
    """What sharing did, and how far the values can be trusted to be the worst."""
    said = []
    if borrowed:
        said.append(f"{plural(borrowed, 'cell')} rose by trying the witnesses of other cells")
    if unsettled:
        said.append(
            f"{plural(unsettled, 'cell')} unsettled, so a larger budget may find worse; "
            "see the column settled in sweep.csv"
        )
    return [*said, failure] if failure else said


def first_rows(rows: Iterator[Row]) -> Table:
    first = list(islice(rows, _MOST_ROWS))
    keys = list(takewhile("status".__ne__, first[0])) if first else []
    return Table(
        [[*(str(row[key]) for key in keys), found_text(row)] for row in first],
        [*map(heading, keys), "found"],
    )


def details(
    rows: Callable[[], Iterator[Row]],
    counts: Mapping[str, int],
    folder: Path,
    files: Sequence[Path],
) -> Parts:
    """The rows and the chart are read from the folder, which may have gone since."""
    yield first_rows(rows())
    if next(islice(rows(), _MOST_ROWS, None), None):
        yield Note(f"These are the first {_MOST_ROWS} rows; rows() gives them all.")
    for status in filter(counts.get, ("failed", "invalid")):
        for row in islice((row for row in rows() if row["status"] == status), 1):
            yield Note(f"first {status}: {row['error']}")
    for chart in [path for path in files if path.suffix == ".png"][:1]:
        with contextlib.suppress(OSError):
            yield Picture(chart.read_bytes(), "The worst distortion found in each cell")
    yield Note(f"saved in {folder}")
