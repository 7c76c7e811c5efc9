"""Makes output folders, and writes files so that each is either whole or absent."""

import json
import os
import re
import tempfile
import time
import uuid
from pathlib import Path
from typing import Any

from mechanisms.errors import InputError

PathLike = str | os.PathLike[str]
RUNS = Path("results", "runs")


def user_path(path: PathLike) -> Path:
    """A path as the user typed it. A leading ~ is the home folder, or stays if it names none."""
    return Path(os.path.expanduser(path))


def write_atomically(path: PathLike, content: str | bytes) -> Path:
    target = Path(path)
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(
                content.encode(errors="replace") if isinstance(content, str) else content
            )
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from None
    return target


def writable_folder(path: PathLike) -> Path:
    """Create the folder and write to it once, so that a problem shows before any work is done."""
    folder = user_path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        problem = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot write to {folder}: {problem}; choose another --out") from None
    return folder


def new_run_folder(label: str) -> Path:
    """A folder under `RUNS`, named after the time and the label, and numbered if that is taken."""
    words = re.sub(r"[^a-z0-9]+", "-", label.lower())[-50:].strip("-") or "run"
    stem = writable_folder(RUNS) / f"{time.strftime('%Y%m%d-%H%M%S')}-{words}"
    folder, attempt = stem, 1
    while True:
        try:
            folder.mkdir()
            return folder
        except FileExistsError:
            attempt += 1
            folder = Path(f"{stem}-{attempt}")


def to_json_text(document: dict[str, Any]) -> str:
    """JSON with one top-level key a line."""
    lines = (f" {json.dumps(k)}: {json.dumps(v, allow_nan=False)}" for k, v in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
