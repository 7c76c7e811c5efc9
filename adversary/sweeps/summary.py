"""What `sweep` returns, and its summary for the terminal and a notebook."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adversary.problem.appearance import Width, read_appearance
from adversary.results.facts import UNSURE_PREDICTION
from adversary.results.size_guesses import Guess
from adversary.sweeps.grid import Grid
from adversary.sweeps.guessing import sweep_guesses
from adversary.sweeps.sharing.files import SharingFiles
from adversary.sweeps.store import Store
from adversary.sweeps.table import Row, found_text, heading, naming_columns, rows_of, surd_text
from adversary.words.page import Elements, Heading, Note, Picture, Shown, Table
from adversary.words.text import plural, shortened
from mechanisms.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 40
_WORDS = {
    "ok": "searched",
    "broken": "with a BROKEN bound or claim",
    "undecided": "above the claim but undecided",
}


@dataclass(frozen=True, repr=False)
class Sweep(Shown):
    """What `sweep` returns. The results stay on disk, and `rows` reads them one by one.

    Attributes:
        folder: Where the results are.
        files: The tables and charts in it.
        cells: The number of searches in the grid.
        resumed: How many of those an earlier run had finished.
        counts: The number of cells with each status, and under "broken" those above a bound or
            the claim. Under "undecided" are those whose result has `claim_undecided`.
        unsettled: The number of cells that do not look settled.
        borrowed: The number of cells whose value rose through another's witness.
        interrupted: Whether it is incomplete. The same call then resumes it.
    """

    folder: Path
    cells: int
    resumed: int
    counts: Mapping[str, int]
    interrupted: bool
    files: Sequence[Path]
    _grid: Grid
    unsettled: int = 0
    borrowed: int = 0
    sharing_failure: str | None = None

    def rows(self) -> Iterator[Row]:
        """A dictionary for each stored cell, with the columns of sweep.csv.

        Example:
            >>> done = adversary.sweep("median", "max", agents="2..3", budget=50, plot=False)
            >>> [(row["agents"], row["distortion"]) for row in done.rows()]
            [(2, '2'), (3, '2')]
        """
        return rows_of(self._grid, Store(self.folder))

    def plot(self, width: Width | None = None, title: str | None = None) -> "Figure":
        """The worst distortion found in each cell, as in sweep.pdf. Unsettled cells are hollow.

        A chart has at most six panels. `sweep` writes any others as sweep-2.pdf and so on.

        Args:
            width: "column" (3.3 inches), "page" (7 inches, the default) or a number of inches.
            title: Plain text in place of the usual title, or "" for none.

        Returns:
            A Matplotlib figure.

        Raises:
            InputError: The width is not valid, or no cell in the folder has a value to draw.

        Example:
            >>> done = adversary.sweep("median", "max", agents="2..4", budget=20, plot=False)
            >>> done.plot("column").savefig("sweep.pdf")
        """
        from adversary.sweeps.charting.charts import sweep_figures

        for figure in sweep_figures(self._grid, Store(self.folder), read_appearance(width, title)):
            return figure
        raise InputError(f"no cell in {self.folder} has a value to draw")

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
            **({"claim": str(self._grid.claim)} if self._grid.curve else {}),
            "guesses": [{"ladder": title} | guess.to_json() for title, guess in self._guesses()],
        }

    def _guesses(self) -> Iterator[tuple[str, Guess]]:
        return sweep_guesses(self._grid, Store(self.folder))

    def _remarks(self) -> Iterator[str]:
        """A claim's formula, what sharing did, how far the values can be trusted, and guesses."""
        if curve := self._grid.curve:
            yield f"the column claim is {curve.formula.pretty()} at each size"
            yield from [f"the claim {note}"] if (note := curve.note()) else []
        if self.borrowed:
            yield f"{plural(self.borrowed, 'cell')} rose by trying the witnesses of other cells"
        if self.unsettled:
            yield (
                f"{plural(self.unsettled, 'cell')} unsettled, so a larger budget may find worse; "
                "see the column settled in sweep.csv"
            )
        if self._grid.may_be_unsure and any(row["prediction_unsure"] for row in self.rows()):
            yield f"a value marked prediction unsure may be too high: {UNSURE_PREDICTION}"
        if self.sharing_failure:
            yield self.sharing_failure
        yield from (f"for {title}, {guess}" for title, guess in self._guesses())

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


def sweep_of(
    grid: Grid,
    store: Store,
    sharing: SharingFiles,
    files: Sequence[Path],
    resumed: int,
    interrupted: bool,
) -> Sweep:
    """The sweep in a folder, with its cells counted."""
    counts: Counter[str] = Counter()
    unsettled = 0
    for row in rows_of(grid, store):
        counts.update([row["status"], *["broken"] * bool(row["broken"])])
        counts.update(["undecided"] * (row["status"] == "ok" and row["broken"] is None))
        unsettled += row["settled"] is False
    return Sweep(
        folder=store.folder,
        cells=len(grid),
        resumed=resumed,
        counts=dict(counts),
        interrupted=interrupted,
        files=files,
        _grid=grid,
        unsettled=unsettled,
        borrowed=sum(map(sharing.rose, grid)),
        sharing_failure=sharing.failure,
    )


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
    lines = [[*(str(row[key]) for key in keys), found_text(row)] for row in first]
    if not first or "claim" not in first[0]:  # only a formula has that column
        return Table(lines, [*map(heading, keys), "found"])
    for texts, row in zip(lines, first):
        texts.append(shortened(surd_text(row["claim"]), 40) or "not tested")
    return Table(lines, [*map(heading, keys), "found", "claim"])
