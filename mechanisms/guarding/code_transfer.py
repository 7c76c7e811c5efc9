"""Sends the user's code to processes that lack its files: spawned workers, and a cluster's.

Pickle would send a function as its name alone. Here the user's own modules are pickled by value.
"""

import contextlib
import functools
import io
import pickle
import sys
import threading
import types
from collections.abc import Callable, Iterator
from typing import Any

from mechanisms.errors import OWN_PACKAGES, InputError
from mechanisms.guarding.origins import folders, is_users, module_of, remember_folder, source_of

_packing = threading.RLock()  # cloudpickle's registry belongs to the whole process


class PickledWithCode:
    """An object pickled together with the code of the user's own modules."""

    def __init__(self, content: object) -> None:
        import cloudpickle

        self._folders = list(folders)
        with _packing, contextlib.ExitStack() as stack:
            already = cloudpickle.list_registry_pickle_by_value()
            for name, module in list(sys.modules.items()):
                if source_of(module) and name == module.__name__ and name not in already:
                    if name in OWN_PACKAGES:
                        stack.enter_context(_renamed(module))
                    cloudpickle.register_pickle_by_value(module)
                    stack.callback(cloudpickle.unregister_pickle_by_value, module)
            try:
                self._data = _pickled(content)
            except Exception as error:
                raise InputError(
                    f"your code cannot be sent to another process ({error}); "
                    "create that object inside the function that uses it"
                ) from None

    def open(self) -> Any:
        for folder in reversed(self._folders):
            remember_folder(folder)
        try:
            return pickle.loads(self._data)
        except Exception as error:
            raise InputError(
                f"a worker cannot load your code ({type(error).__name__}: {error}); "
                "it needs the same Python and the libraries that your code imports"
            ) from None


def _pickled(content: object) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, thing: object) -> object:
            """Left alone, a cached function is pickled as its name, which a worker lacks."""
            if isinstance(thing, functools._lru_cache_wrapper):
                code = getattr(thing.__wrapped__, "__code__", None)
                if code is None or is_users(code.co_filename) or source_of(module_of(thing)):
                    return _cached, (thing.__wrapped__, thing.cache_parameters())
            if type(thing) is functools.cached_property:  # it may hold a lock
                return functools.cached_property, (thing.func,), {"attrname": thing.attrname}
            if isinstance(thing, types.FunctionType):
                _settle_annotations(thing)
            return super().reducer_override(thing)

    buffer = io.BytesIO()
    Pickler(buffer).dump(content)
    return buffer.getvalue()


def _settle_annotations(function: types.FunctionType) -> None:
    """From Python 3.14, pickling evaluates them. Those that name nothing are kept as text."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format, get_annotations

        try:
            get_annotations(function)
        except NameError:
            function.__annotations__ = get_annotations(function, format=Format.STRING)


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


@contextlib.contextmanager
def _renamed(module: types.ModuleType) -> Iterator[None]:
    """Under the name of one of our packages, it would make cloudpickle copy our classes too."""
    name, alias = module.__name__, f"_user_{module.__name__}"
    module.__name__, sys.modules[alias], sys.modules[name] = alias, module, types.ModuleType(name)
    try:
        yield
    finally:
        module.__name__, sys.modules[name] = name, sys.modules.pop(alias)
