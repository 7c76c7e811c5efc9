"""Sends the user's code to processes that lack its files, and notices when that code changes."""

import contextlib
import hashlib
import pickle
import sys
import sysconfig
import types
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from mechanisms.errors import OWN_PACKAGES, is_ours


class Parcel:
    """An object pickled together with the code of the user's own modules."""

    def __init__(self, content: object) -> None:
        import cloudpickle

        with contextlib.ExitStack() as stack:
            already = cloudpickle.list_registry_pickle_by_value()
            for name, module in list(sys.modules.items()):
                if _source(module) and name == module.__name__ and name not in already:
                    if name in OWN_PACKAGES:
                        stack.enter_context(_renamed(module))
                    cloudpickle.register_pickle_by_value(module)
                    stack.callback(cloudpickle.unregister_pickle_by_value, module)
            self._data: bytes = cloudpickle.dumps(content)

    def open(self) -> Any:
        return pickle.loads(self._data)


@contextlib.contextmanager
def _renamed(module: types.ModuleType) -> Iterator[None]:
    """Under the name of one of our packages, it would make cloudpickle copy our classes too."""
    name, alias = module.__name__, f"_user_{module.__name__}"
    module.__name__, sys.modules[alias], sys.modules[name] = alias, module, types.ModuleType(name)
    try:
        yield
    finally:
        module.__name__, sys.modules[name] = name, sys.modules.pop(alias)


def fingerprint(content: object) -> str:
    """A digest of a function's code, the values it closes over, and the user's files it uses."""
    digest = hashlib.sha256()
    for part in _parts(content, {}):
        digest.update(part)
    return digest.hexdigest()


def _parts(thing: object, seen: dict[int, object]) -> Iterator[bytes]:
    if isinstance(thing, str | bytes | int | float | None) or hasattr(thing, "denominator"):
        yield repr(thing).encode()
        return
    if id(thing) in seen:
        return
    seen[id(thing)] = thing
    inner: list[object] = []
    if isinstance(thing, types.ModuleType):
        if source := _source(thing):
            yield source.read_bytes() if source.is_file() else b""
            inner = [_module_of(value) for value in vars(thing).values()]
    elif isinstance(thing, types.FunctionType):
        yield thing.__qualname__.encode()
        if is_users(thing.__code__.co_filename):
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            used = [thing.__globals__.get(name) for name in thing.__code__.co_names]
            inner = [thing.__code__, thing.__defaults__, _module_of(thing), *cells, *used]
    elif isinstance(thing, types.CodeType):
        inner = [thing.co_code, thing.co_names, thing.co_consts]
    elif isinstance(thing, list | tuple):
        inner = list(thing)
    elif isinstance(thing, dict):
        inner = list(thing.items())
    elif isinstance(thing, partial):
        inner = [thing.func, thing.args, thing.keywords]
    elif isinstance(thing, type | types.BuiltinFunctionType):
        inner = [thing.__name__, _module_of(thing)]
    elif hasattr(thing, "tobytes"):
        yield thing.tobytes()
    else:
        inner = [type(thing), getattr(thing, "__dict__", None)]
    for part in inner:
        yield from _parts(part, seen)


def _module_of(value: object) -> types.ModuleType | None:
    if isinstance(value, types.ModuleType):
        return value
    name = getattr(value, "__module__", None)
    return sys.modules.get(name) if isinstance(name, str) else None


def _source(module: object) -> Path | None:
    """The file of a module that is the user's own rather than installed."""
    file = vars(module).get("__file__") if isinstance(module, types.ModuleType) else None
    own = isinstance(file, str) and file.endswith(".py") and is_users(file)
    return Path(str(file)) if own else None


_LIBRARY = sysconfig.get_path("stdlib")


def is_users(filename: str) -> bool:
    installed = "site-packages" in filename or "dist-packages" in filename
    return not (installed or filename.startswith(_LIBRARY) or is_ours(filename))
