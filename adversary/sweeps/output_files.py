"""Replaces the tables and charts in a sweep's folder, without losing a file of the user's.

A manifest lists each file that we wrote with its digest. A file that is not listed, or whose digest
has changed, is the user's.
"""

import contextlib
import hashlib
import itertools
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from adversary.files.writing import to_json_text, write_atomically
from adversary.sweeps.stored import read_stored
from mechanisms.errors import InputError

_MANIFEST, _DRAFTS = ".sweep-files.json", ".sweep-drafts"
_NAME = re.compile(r"sweep\.(csv|tex)|sweep(-\d+)?\.(png|pdf|svg)")


def start_manifest(folder: Path, *, adopt: bool) -> None:
    """With `adopt`, an earlier release wrote here and kept none, so our files are told by name."""
    if not (folder / _MANIFEST).exists():
        ours = [path for path in folder.iterdir() if adopt and _looks_ours(path)]
        write_atomically(folder / _MANIFEST, to_json_text({p.name: _digest(p) for p in ours}))


def _looks_ours(path: Path) -> bool:
    whole_chart = all(path.with_suffix(suffix).is_file() for suffix in (".png", ".pdf", ".svg"))
    return bool(_NAME.fullmatch(path.name)) and (whole_chart or path.suffix in (".csv", ".tex"))


@contextlib.contextmanager
def drafts_folder(folder: Path) -> Iterator[Path]:
    """A place to write new files before they are published, which is removed afterwards."""
    shutil.rmtree(folder / _DRAFTS, ignore_errors=True)
    try:
        yield folder / _DRAFTS
    finally:
        shutil.rmtree(folder / _DRAFTS, ignore_errors=True)


def publish(written: Sequence[Path], folder: Path) -> list[Path]:
    """Move drafts into place. Outdated charts go, and a user's file in the way is renamed."""
    manifest, new = _read_manifest(folder), {path.name: _digest(path) for path in written}
    ours = {name: digest for name, digest in manifest.items() if _digest(folder / name) == digest}
    same_rows = manifest.get("sweep.csv") == new.get("sweep.csv")
    redrawn = "sweep.png" in new
    kept = ours if same_rows and not redrawn else {}
    try:
        for name in ours.keys() - kept.keys() - new.keys():
            (folder / name).unlink()
        for path in written:
            target = folder / path.name
            if target.exists() and path.name not in ours and _digest(target) != new[path.name]:
                _set_aside(target)
            path.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}") from None
    write_atomically(folder / _MANIFEST, to_json_text(kept | new))
    return [folder / path.name for path in written]


def published(folder: Path) -> list[Path]:
    """The tables and charts that are in the folder, the first chart before any further ones."""
    found = (path for path in folder.iterdir() if _NAME.fullmatch(path.name))
    return sorted(found, key=lambda path: (len(path.stem), path.stem, path.suffix))


def _set_aside(path: Path) -> None:
    names = (path.with_stem(f"{path.stem}.yours-{n}") for n in itertools.count(1))
    path.rename(next(name for name in names if not name.exists()))


def _read_manifest(folder: Path) -> dict[str, str | None]:
    entries = (read_stored(folder / _MANIFEST) or {}).items()
    return {name: digest for name, digest in entries if _NAME.fullmatch(name) and digest}


def _digest(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None
