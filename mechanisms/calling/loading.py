"""Loads the user's own functions from ``file.py:name`` and ``module:name``.

One process may load many times, as in a notebook. So modules that an earlier load imported are
dropped if their file has been edited since, or if the new folder has another of the same name.
"""

import contextlib
import hashlib
import importlib
import importlib.util
import os
import sys
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mechanisms.errors import OWN_PACKAGES, InputError, MechanismError, is_ours, unknown
from mechanisms.guarding.origins import remember_folder, source_of
from mechanisms.guarding.watchdog import DEFAULT_TIMEOUT, guarded, watching


class _Imported(NamedTuple):
    """One of the user's modules, as it was when loading a function imported it."""

    module: types.ModuleType
    folder: Path
    text: bytes | None


_imported: dict[str, _Imported] = {}


def bare_name(name: str) -> str:
    """The function's own name, in one that a result holds, such as ``ideas/first.py:trim``."""
    return name.strip().rpartition(":")[2].removeprefix("own ").rpartition(".")[2]


def is_distinctive(name: str) -> bool:
    """A lambda, a partial or a decorator's wrapper is stored without the name that it goes by."""
    return name not in ("<lambda>", "partial", "wrapper")


def names_user_code(spec: str) -> bool:
    return ":" in spec or spec.strip().lower().endswith(".py")


def load(spec: str, timeout: float | None = None) -> Callable[..., Any]:
    """The function that `spec` names. Its file runs, and may import the files beside it."""
    source, colon, name = spec.strip().rpartition(":")
    if not (colon and source and name) or name.lower().endswith(".py"):
        raise InputError(f"{spec!r} names no function; write file.py:name or module:name")
    is_file = source.lower().endswith(".py") or "/" in source or "\\" in source
    try:
        # Importing a large library can take longer than any one call should.
        with watching(3 * (timeout or DEFAULT_TIMEOUT) + 5):
            module = guarded(
                f"loading {source}", None, _run_file if is_file else _import_module, source
            )
    except MechanismError as error:
        raise InputError(str(error)) from None
    found: object = module
    for part in name.split("."):
        if not hasattr(found, part):
            callables = [k for k, v in vars(module).items() if callable(v) and k[0] != "_"]
            raise InputError(f"{source}: {unknown('function', name, callables)}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{spec} is a {type(found).__name__}, not a function")
    return found


def _run_file(source: str) -> types.ModuleType:
    path = Path(os.path.expanduser(source)).resolve()
    try:
        code = compile(path.read_bytes(), str(path), "exec", dont_inherit=True)
    except OSError as error:
        problem = "no such file" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"cannot read {source}: {problem}") from None
    except (SyntaxError, ValueError) as error:
        raise _syntax_error(source, error) from None
    # A name of its own, since the file may be called mechanisms.py or random.py.
    module = types.ModuleType(f"_user_{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    with _importing_from(path.parent):
        exec(code, vars(module))
    return module


def _import_module(source: str) -> types.ModuleType:
    with _importing_from(Path.cwd()):
        try:
            return importlib.import_module(source)
        except SyntaxError as error:
            raise _syntax_error(source, error) from None
        except ModuleNotFoundError as error:
            if not f"{source}.".startswith(f"{error.name}."):
                raise
            raise InputError(f"no module named {source!r}; for a file write file.py:name") from None


def _syntax_error(source: str, error: SyntaxError | ValueError) -> InputError:
    if not isinstance(error, SyntaxError) or not error.lineno:
        return InputError(f"{source} is not Python source in UTF-8: {error}")
    line = (error.text or "").strip()
    return InputError(f"syntax error in {source}, line {error.lineno}: {error.msg}\n    {line}")


@contextlib.contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Put `folder` first on the path, and let its files take the names of our packages."""
    ours = {}
    for name in OWN_PACKAGES[:-1]:
        theirs = (folder / f"{name}.py").exists() or (folder / name).is_dir()
        loaded = getattr(sys.modules.get(name), "__file__", None)
        if theirs and loaded and is_ours(loaded) and not is_ours(str(folder / name)):
            ours[name] = sys.modules.pop(name)
    _forget_outdated(folder)
    before = set(sys.modules)
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        with contextlib.suppress(ValueError):
            sys.path.remove(str(folder))
        remember_folder(str(folder))
        for name in set(sys.modules) - before:
            source = source_of(sys.modules.get(name))
            if source and source.is_relative_to(folder):
                _imported[name] = _Imported(sys.modules[name], folder, _text(source))
        for name, module in ours.items():
            sys.modules.setdefault(name, module)


def _forget_outdated(folder: Path) -> None:
    """An earlier load must not leave this one an edited module, or another folder's namesake."""
    outdated = set()
    for name, (module, home, text) in list(_imported.items()):
        top = folder / name.partition(".")[0]
        shadowed = home != folder and (top.with_suffix(".py").exists() or top.is_dir())
        if sys.modules.get(name) is not module:
            _imported.pop(name, None)
        elif shadowed or _text(source_of(module)) != text:
            outdated.add(home)
    for name, entry in list(_imported.items()):
        if entry.folder in outdated:  # its neighbours may have copied values from it
            _imported.pop(name, None)
            sys.modules.pop(name, None)


def _text(source: Path | None) -> bytes | None:
    return source.read_bytes() if source and source.is_file() else None
