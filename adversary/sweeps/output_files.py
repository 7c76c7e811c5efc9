"""Replaces the tables and charts in a sweep's folder, and tells ours from the user's."""

import contextlib
import hashlib
import itertools
import json
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from adversary.files.writing import to_json_text, write_atomically
from mechanisms.errors import InputError

_LEDGER, _DRAFTS = ".sweep-files.json", ".sweep-drafts"
_NAME = re.compile(r"sweep\.(csv|tex)|sweep(-\d+)?\.(png|pdf|svg)")


def start_ledger(folder: Path, *, adopt: bool) -> None:
    """With `adopt`, a sweep has written here without keeping one."""
    if not (folder / _LEDGER).exists():
        ours = [path for path in folder.iterdir() if adopt and _looks_ours(path)]
        write_atomically(folder / _LEDGER, to_json_text({p.name: _digest(p) for p in ours}))


def _looks_ours(path: Path) -> bool:
    whole_chart = all(path.with_suffix(suffix).is_file() for suffix in (".png", ".pdf", ".svg"))
    return bool(_NAME.fullmatch(path.name)) and (whole_chart or path.suffix in (".csv", ".tex"))


@contextlib.contextmanager
def drafts(folder: Path) -> Iterator[Path]:
    shutil.rmtree(folder / _DRAFTS, ignore_errors=True)
    try:
        yield folder / _DRAFTS
    finally:
        shutil.rmtree(folder / _DRAFTS, ignore_errors=True)


def publish(written: Sequence[Path], folder: Path) -> list[Path]:
    """Move drafts into place. Charts of other rows go, and a file of the user's is renamed."""
    ledger, new = _ledger(folder), {path.name: _digest(path) for path in written}
    ours = {name: digest for name, digest in ledger.items() if _digest(folder / name) == digest}
    same_rows = ledger.get("sweep.csv") == new.get("sweep.csv")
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
    write_atomically(folder / _LEDGER, to_json_text(kept | new))
    return [folder / path.name for path in written]


def _set_aside(path: Path) -> None:
    names = (path.with_stem(f"{path.stem}.yours-{n}") for n in itertools.count(1))
    path.rename(next(name for name in names if not name.exists()))


def _ledger(folder: Path) -> dict[str, str | None]:
    try:
        entries = json.loads((folder / _LEDGER).read_bytes()).items()
    except (OSError, ValueError, AttributeError):
        return {}
    return {name: digest for name, digest in entries if _NAME.fullmatch(name) and digest}


def _digest(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None
