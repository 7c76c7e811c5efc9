"""Tells the user's own code from ours and from libraries, and finds the modules beside it."""

import contextlib
import functools
import sys
import sysconfig
import types
from collections.abc import Iterator
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from mechanisms.errors import is_ours

_LIBRARY = sysconfig.get_path("stdlib")

folders: list[str] = []  # of the files that were loaded, the latest first


@functools.lru_cache(maxsize=4096)
def is_users(filename: str) -> bool:
    """Whether a file is neither ours, nor Python's, nor that of an installed library."""
    installed = "site-packages" in filename or "dist-packages" in filename
    return not (installed or filename.startswith((_LIBRARY, "<frozen")) or is_ours(filename))


def source_of(module: object) -> Path | None:
    """The file of a module that is the user's own rather than installed."""
    file = vars(module).get("__file__") if isinstance(module, types.ModuleType) else None
    own = isinstance(file, str) and file.endswith(".py") and is_users(file)
    return Path(str(file)) if own else None


def module_of(value: object) -> types.ModuleType | None:
    if isinstance(value, types.ModuleType):
        return value
    name = getattr(value, "__module__", None)
    return sys.modules.get(name) if isinstance(name, str) else None


def remember_folder(folder: str) -> None:
    folders[:] = [folder, *(other for other in folders if other != folder)]


class _UserFolderFinder:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, list(folders)) if path is None else None


@contextlib.contextmanager
def late_imports() -> Iterator[None]:
    """Let a running function import the files beside its own. They come after every library."""
    finder = _UserFolderFinder()
    sys.meta_path.append(finder)
    try:
        yield
    finally:
        with contextlib.suppress(ValueError):
            sys.meta_path.remove(finder)
