"""What `sweep` returns, and its summary for the terminal and a notebook."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from adversary.sweeps.grid import Grid
from adversary.sweeps.store import Store
from adversary.sweeps.table import Row, found_text, heading, naming_columns, rows_of
from adversary.words.page import Elements, Heading, Note, Picture, Shown, Table
from adversary.words.text import plural

_MOST_ROWS = 40
_WORDS = {"ok": "searched", "broken": "with a BROKEN bound or claim"}


@dataclass(frozen=True, repr=False)
class Sweep(Shown):
    """What `sweep` returns. The results stay on disk, and `rows` reads them one by one."""

    folder: Path
    cells: int
    resumed: int  # cells that an earlier run had finished
    counts: Mapping[str, int]  # by status, and "broken"
    interrupted: bool
    files: Sequence[Path]
    _grid: Grid
    unsettled: int = 0  # cells whose file says so
    borrowed: int = 0  # cells whose value rose through another's witness
    sharing_failure: str | None = None

    def rows(self) -> Iterator[Row]:
        """A dictionary for each stored cell, with the columns of sweep.csv."""
        return rows_of(self._grid, Store(self.folder))

    def to_json(self) -> dict[str, Any]:
        rows = [
            {k: str(v) if k.startswith("param_") else v for k, v in r.items()} for r in self.rows()
        ]
        return {
            "folder": str(self.folder),
            "cells": self.cells,
            "counts": self.counts,
            "rows": rows,
            "unsettled": self.unsettled,
            "borrowed": self.borrowed,
            "sharing_failure": self.sharing_failure,
        }

    def _remarks(self) -> Iterator[str]:
        """What sharing did, and how far the values can be trusted to be the worst."""
        if self.borrowed:
            yield f"{plural(self.borrowed, 'cell')} rose by trying the witnesses of other cells"
        if self.unsettled:
            yield (
                f"{plural(self.unsettled, 'cell')} unsettled, so a larger budget may find worse; "
                "see the column settled in sweep.csv"
            )
        if self.sharing_failure:
            yield self.sharing_failure

    def _first_errors(self) -> Iterator[str]:
        for status in filter(self.counts.get, ("failed", "invalid")):
            if first := next((row for row in self.rows() if row["status"] == status), None):
                yield f"first {status}: {first['error']}"

    def _elements(self) -> Elements:
        """The rows and the chart are read from the folder, which may have gone since."""
        yield Heading(headline(self.cells, self.counts, self.resumed, self.interrupted))
        yield from map(Note, self._remarks())
        yield first_rows(self.rows())
        if next(islice(self.rows(), _MOST_ROWS, None), None):
            yield Note(f"These are the first {_MOST_ROWS} rows; rows() gives them all.")
        yield from map(Note, self._first_errors())
        if chart := next((path for path in self.files if path.suffix == ".png"), None):
            with contextlib.suppress(OSError):
                yield Picture(chart.read_bytes(), "The worst distortion found in each cell")
        yield Note(f"saved in {self.folder}")


def headline(cells: int, counts: Mapping[str, int], resumed: int, interrupted: bool) -> str:
    done = ", ".join(f"{count:,} {_WORDS.get(status, status)}" for status, count in counts.items())
    earlier = f" ({resumed:,} from an earlier run)" if resumed else ""
    return f"{plural(cells, 'cell')}: {done or 'none finished'}{earlier}" + (
        "; interrupted" if interrupted else ""
    )


def first_rows(rows: Iterator[Row]) -> Table:
    """The first cells, each with the columns that tell it apart and the value found."""
    first = list(islice(rows, _MOST_ROWS))
    keys = naming_columns(first[0]) if first else []
    return Table(
        [[*(str(row[key]) for key in keys), found_text(row)] for row in first],
        [*map(heading, keys), "found"],
    )
