"""The files of sharing: each cell's own result, the turns taken so far, and a record of the end.

Witnesses are replaced only after the last turn, and a cell's own result is set aside first. So the
own results can be read at any moment, and whatever was interrupted can be done again from them.
"""

import hashlib
import shutil
from collections.abc import Callable
from pathlib import Path

from adversary.files.writing import to_json_text, write_atomically
from adversary.sweeps.grid import Cell, Grid
from adversary.sweeps.sharing.log import is_beaten, is_from_sharing
from adversary.sweeps.store import Store
from adversary.sweeps.stored import Stored, read_stored

_RECORD, _TURNS = ".sweep-sharing.json", ".sweep-turns"


class SharingFiles:
    """`kept` has the cells that a release without sharing wrote, which are never replaced.

    Those are the `finished` cells of a folder that has no record yet, so this must be made before
    any cell is searched. If `finished` is None, the files are only to be read, and none is written.
    """

    def __init__(self, grid: Grid, store: Store, finished: set[int] | None) -> None:
        self._grid, self._store = grid, store
        self._turns = store.folder / _TURNS
        self._record = read_stored(store.folder / _RECORD) or {}
        kept = self._record.get("kept")
        if finished is None:
            self.kept = set(kept or ())
            return
        self.kept = {n for n in kept if n in finished} if isinstance(kept, list) else set(finished)
        if kept != sorted(self.kept):
            self._save({})

    def _save(self, record: Stored) -> None:
        self._record = {"kept": sorted(self.kept), **record}
        write_atomically(self._store.folder / _RECORD, to_json_text(self._record))

    @property
    def failure(self) -> str | None:
        """What went wrong on shared witnesses, in the sharing that was last finished."""
        return self._record.get("failure")

    def _own_path(self, cell: Cell) -> Path:
        return self._store.path(cell).with_suffix(".own")

    def own(self, cell: Cell) -> Stored | None:
        """The result of the cell's own search, if that gave one."""
        stored = self._store.read(cell)
        if is_from_sharing(stored) and cell.number not in self.kept:
            stored = read_stored(self._own_path(cell)) or stored
        return stored if "distortion" in stored else None

    def rose(self, cell: Cell) -> bool:
        """Whether another cell's witness raised this cell's value."""
        stored = self._store.read(cell)
        own = self.own(cell) if is_from_sharing(stored) else None
        return bool(own and is_beaten(own, stored))

    def _digest(self, read: Callable[[Cell], Stored | None]) -> str:
        digest = hashlib.sha256(repr(sorted(self.kept)).encode())
        for cell in self._grid:
            if "distortion" in (stored := read(cell) or {}):
                digest.update(repr((cell.number, stored)).encode())
        return digest.hexdigest()

    def begin(self) -> bool:
        """Whether any result has changed since sharing last finished.

        If so, turns are kept under a digest of the own results, so that those of an interrupted
        run count only if it started from the same ones.
        """
        if self._record.get("witnesses") == self._digest(self._store.read):
            shutil.rmtree(self._store.folder / _TURNS, ignore_errors=True)
            return False
        self._turns = self._store.folder / _TURNS / self._digest(self.own)[:16]
        return True

    def read_turn(self, round_: int, cell: int) -> Stored | None:
        return read_stored(self._turns / f"{round_}-{cell}.json")

    def write_turn(self, round_: int, cell: int, answer: Stored) -> None:
        write_atomically(self._turns / f"{round_}-{cell}.json", to_json_text(answer))

    def write_final(self, cell: Cell, own: Stored, final: Stored) -> None:
        """Store a cell's final result. At each step, its own result is in one of the two files."""
        if final != own:
            write_atomically(self._own_path(cell), to_json_text(own))
        if final != self._store.read(cell):
            self._store.write(cell, final)
        if final == own:
            self._own_path(cell).unlink(missing_ok=True)

    def finish(self, failure: str | None) -> None:
        self._save({"witnesses": self._digest(self._store.read), "failure": failure})
        shutil.rmtree(self._store.folder / _TURNS, ignore_errors=True)
