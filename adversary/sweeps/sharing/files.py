"""The files of sharing: each cell's own result, the turns taken so far, and a record of the end.

Witnesses are replaced only after the last turn, and a cell's own result is set aside first. So the
own results can be read at any moment, and whatever was interrupted can be done again from them.
"""

import hashlib
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from adversary.files.writing import to_json_text, write_atomically
from adversary.sweeps.grid import Cell, Grid, Stored
from adversary.sweeps.sharing.log import is_beaten, is_borrowed
from adversary.sweeps.store import Store, read_stored

_RECORD, _TURNS = ".sweep-sharing.json", ".sweep-turns"


class Shelf:
    """Made before any cell is searched: a folder with no record is from an earlier release."""

    def __init__(self, grid: Grid, store: Store, finished: set[int]) -> None:
        self._grid, self._store = grid, store
        self._turns = store.folder / _TURNS
        self._record = read_stored(store.folder / _RECORD) or {}
        kept = self._record.get("kept")
        self.kept = {n for n in kept if n in finished} if isinstance(kept, list) else set(finished)
        if kept != sorted(self.kept):
            self._save({})

    def _save(self, record: Stored) -> None:
        self._record = {"kept": sorted(self.kept), **record}
        write_atomically(self._store.folder / _RECORD, to_json_text(self._record))

    @property
    def failure(self) -> str | None:
        """What went wrong on lent instances, in the sharing that was last finished."""
        return self._record.get("failure")

    def _own_path(self, cell: Cell) -> Path:
        return self._store.path(cell).with_suffix(".own")

    def own(self, cell: Cell) -> Stored | None:
        """The result of the cell's own search, if that gave one."""
        stored = self._store.read(cell) or {}
        if is_borrowed(stored) and cell.number not in self.kept:
            stored = read_stored(self._own_path(cell)) or stored
        return stored if "distortion" in stored else None

    def rose(self, cell: Cell) -> bool:
        """Whether another cell's witness raised this cell's value."""
        stored = self._store.read(cell) or {}
        own = self.own(cell) if is_borrowed(stored) else None
        return bool(own and is_beaten(own, stored))

    def _digest(self, read: Callable[[Cell], Stored | None]) -> str:
        digest = hashlib.sha256(repr(sorted(self.kept)).encode())
        for cell in self._grid:
            if "distortion" in (stored := read(cell) or {}):
                digest.update(repr((cell.number, stored)).encode())
        return digest.hexdigest()

    def begin(self) -> bool:
        """Whether there is anything to share. Turns taken from other own results do not count."""
        if self._record.get("witnesses") == self._digest(self._store.read):
            shutil.rmtree(self._store.folder / _TURNS, ignore_errors=True)
            return False
        self._turns = self._store.folder / _TURNS / self._digest(self.own)[:16]
        return True

    def turn(self, round_: int, number: int) -> Stored | None:
        return read_stored(self._turns / f"{round_}-{number}.json")

    def note_turn(self, round_: int, number: int, turn: Stored) -> None:
        write_atomically(self._turns / f"{round_}-{number}.json", to_json_text(turn))

    def finish(self, results: Iterable[tuple[Cell, Stored, Stored]], failure: str | None) -> None:
        """`results` has each cell with its own result and its final one."""
        for cell, own, final in results:
            if final != own:
                write_atomically(self._own_path(cell), to_json_text(own))
            if final != self._store.read(cell):
                self._store.write(cell, final)
            if final == own:
                self._own_path(cell).unlink(missing_ok=True)
        self._save({"witnesses": self._digest(self._store.read), "failure": failure})
        shutil.rmtree(self._store.folder / _TURNS, ignore_errors=True)
