"""A sweep's folder: its settings, and one file for each finished cell."""

import contextlib
import json
import warnings
from collections.abc import Iterator
from pathlib import Path

from adversary.files.writing import to_json_text, write_atomically
from adversary.results.facts import FORMAT, FORMATS, OWN_OBJECTIVE_FORMAT, SETTING_FORMAT
from adversary.sweeps.digests.first_digest import answers_otherwise
from adversary.sweeps.grid import Cell, Grid, Stored
from adversary.sweeps.output_files import start_ledger
from adversary.sweeps.resuming import is_wrong
from adversary.words.text import plural
from mechanisms.errors import InputError
from mechanisms.guarding.watchdog import watching

_REPLAYED = 200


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
            for draft in self.folder.glob(f"witnesses/.{'[0-9a-f]' * 32}.part"):
                draft.unlink()
            yield
        finally:
            lock.release()

    def _check_settings(self, grid: Grid) -> None:
        path = self.folder / "sweep.json"
        version = FORMAT if grid.is_papers else SETTING_FORMAT
        version = OWN_OBJECTIVE_FORMAT if grid.maximise else version
        ours = {"format": version, "settings": grid.to_json(), "reads": grid.reads()}
        resuming = path.exists() or any(self.folder.glob("witnesses/*.json"))
        stored = read_stored(path) or {}
        problem = resuming and _difference(stored, ours, grid)
        if resuming and not problem and "reads" not in stored:
            problem = self._other_answer(grid)
        if problem:
            raise InputError(
                f"{self.folder} holds another sweep: {problem}. So as not to mix results, choose "
                "another --out, or delete that folder"
            )
        start_ledger(self.folder, adopt=resuming and "reads" not in stored)
        if not resuming:
            begun = {"second_opinions": True, "cap": grid.plan.cap}
            write_atomically(path, to_json_text(ours | begun))
        elif "reads" not in stored:
            write_atomically(path, to_json_text(stored | ours))
        if resuming and "second_opinions" not in stored:
            self._set_aside_wrong_cells(grid)

    def _set_aside_wrong_cells(self, grid: Grid) -> None:
        """They are then searched again. All other cells stay as they are."""
        wrong = []
        with watching(grid.plan.call_timeout):
            for cell in grid:
                stored = self.read(cell) or {}
                with contextlib.suppress(InputError, KeyError):  # a damaged file is not this matter
                    if "distortion" in stored and is_wrong(grid.task(cell), stored):
                        wrong.append(self.path(cell))
        for path in wrong:
            path.replace(path.with_suffix(".wrong"))
        if wrong:
            warnings.warn(
                f"an earlier version stored a wrong value in {plural(len(wrong), 'cell')}, which "
                f"will be searched again; the old files are witnesses/*.wrong in {self.folder}",
                stacklevel=1,
            )

    def _other_answer(self, grid: Grid) -> str | None:
        own = (cell for cell in grid if not isinstance(grid.mechanisms[cell.mechanism], str))
        done = [cell for cell in own if self.path(cell).exists()]
        with watching(grid.plan.call_timeout):
            for cell in done[:: len(done) // _REPLAYED + 1]:
                stored = self.read(cell) or {}
                if "winner" in stored and answers_otherwise(
                    grid.task(cell).mechanism.function, stored
                ):
                    return f"the answer of {grid.name(cell)} in cell {cell.number} has changed"
        return None

    def path(self, cell: Cell) -> Path:
        return self.folder / "witnesses" / f"{cell.number:06}.json"

    def read(self, cell: Cell) -> Stored | None:
        return read_stored(self.path(cell))

    def is_finished(self, cell: Cell) -> bool:
        """A cell that failed is tried again: the cause may have been outside the mechanism."""
        stored = self.read(cell)
        return stored is not None and ("distortion" in stored or stored.get("status") == "invalid")

    def write(self, cell: Cell, stored: Stored) -> None:
        write_atomically(self.path(cell), to_json_text(stored))


def _difference(stored: Stored, ours: Stored, grid: Grid) -> str | None:
    kind = "reads" if "reads" in stored else "code"
    if stored.get("format") not in FORMATS or not all(
        isinstance(stored.get(key), dict) for key in ("settings", kind)
    ):
        return "its sweep.json is missing, damaged or from another version"
    wanted = {"setting": None, "maximise": None} | ours["settings"]  # defaults are not written
    if changed := [k for k, v in wanted.items() if stored["settings"].get(k) != v]:
        return f"the settings have changed ({', '.join(changed)})"
    if (cap := stored.get("cap", grid.plan.cap)) != grid.plan.cap:  # earlier releases had none
        return f"it was begun {'without --budget' if cap else f'with --budget {grid.plan.budget}'}"
    digests = ours["reads"] if kind == "reads" else grid.first_digests()
    if changed := [k.partition(":")[2] for k, v in digests.items() if stored[kind].get(k) != v]:
        return f"the code of {', '.join(changed)} has changed, or a value that it reads"
    return None


def read_stored(path: Path) -> Stored | None:
    try:
        stored = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return stored if isinstance(stored, dict) else None
