"""A sweep's folder: its lock, and the file that holds each finished cell."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from adversary.files.writing import to_json_text, write_atomically
from adversary.sweeps.grid import Cell
from adversary.sweeps.stored import Stored, read_stored
from mechanisms.errors import InputError


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the folder's lock, which the system frees even after kill -9."""
        from filelock import FileLock, Timeout

        try:
            # The workers of a killed run take a moment to go.
            lock = FileLock(self.folder / ".lock").acquire(timeout=1.5)
        except Timeout:
            raise InputError(
                f"another sweep is running in {self.folder}; wait for it, or choose another --out"
            ) from None
        with lock:
            yield

    def path(self, cell: Cell) -> Path:
        return self.folder / "witnesses" / f"{cell.number:06}.json"

    def read(self, cell: Cell) -> Stored:
        """It is empty if the cell's file is missing or damaged."""
        return read_stored(self.path(cell)) or {}

    def is_finished(self, cell: Cell) -> bool:
        """A cell that failed is tried again: the cause may have been outside the mechanism."""
        stored = self.read(cell)
        return "distortion" in stored or stored.get("status") == "invalid"

    def write(self, cell: Cell, stored: Stored) -> None:
        write_atomically(self.path(cell), to_json_text(stored))
