"""A sweep's folder: its settings, and one file for each finished cell."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path

from adversary.files import to_json_text, write_atomically
from adversary.result import FORMAT
from adversary.sweeps.grid import Cell, Grid, Stored
from mechanisms.errors import InputError


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextlib.contextmanager
    def opened_for(self, grid: Grid) -> Iterator[None]:
        """Hold the folder's lock, which the system frees even after kill -9."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.folder / ".lock")
        try:
            lock.acquire(timeout=1.5)  # the workers of a killed run take a moment to go
        except Timeout:
            raise InputError(
                f"another sweep is running in {self.folder}; wait for it, or choose another --out"
            ) from None
        try:
            self._check_settings(grid)
            for draft in self.folder.glob("witnesses/.*.part"):
                draft.unlink()
            yield
        finally:
            lock.release()

    def _check_settings(self, grid: Grid) -> None:
        path, settings, code = self.folder / "sweep.json", grid.settings(), grid.code()
        if not path.exists() and not any(self.folder.glob("witnesses/*.json")):
            write_atomically(
                path, to_json_text({"format": FORMAT, "settings": settings, "code": code})
            )
            return
        stored = _read(path) or {}
        if stored.get("format") != FORMAT or not all(
            isinstance(stored.get(k), dict) for k in ("settings", "code")
        ):
            problem = "its sweep.json is missing, damaged or from another version"
        elif changed := [key for key in settings if stored["settings"].get(key) != settings[key]]:
            problem = f"the settings have changed ({', '.join(changed)})"
        elif changed := [
            key.partition(":")[2] for key in code if stored["code"].get(key) != code[key]
        ]:
            problem = f"the code of {', '.join(changed)} has changed"
        else:
            return
        raise InputError(
            f"{self.folder} holds another sweep: {problem}. So as not to mix results, choose "
            "another --out, or delete that folder"
        )

    def path(self, cell: Cell) -> Path:
        return self.folder / "witnesses" / f"{cell.number:06}.json"

    def read(self, cell: Cell) -> Stored | None:
        return _read(self.path(cell))

    def is_finished(self, cell: Cell) -> bool:
        """A cell that failed is tried again: the cause may have been outside the mechanism."""
        stored = self.read(cell)
        return stored is not None and ("distortion" in stored or stored.get("status") == "invalid")

    def write(self, cell: Cell, stored: Stored) -> None:
        write_atomically(self.path(cell), to_json_text(stored))


def _read(path: Path) -> Stored | None:
    try:
        stored = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return stored if isinstance(stored, dict) else None
