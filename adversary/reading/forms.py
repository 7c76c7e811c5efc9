"""The kinds of Python value that a user may give as an instance, and how to tell them apart.

pandas objects are known by their attributes, so that pandas need not be installed.
"""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeGuard, runtime_checkable


@runtime_checkable
class HasInstance(Protocol):
    """A result, which brings its instance."""

    @property
    def instance(self) -> object: ...


InstanceLike = str | os.PathLike[str] | Iterable[object] | HasInstance


def is_list(data: object) -> TypeGuard[Iterable[object]]:
    """Whether it is a list, a tuple, an array or the like. Text and dicts are not."""
    return isinstance(data, Iterable) and not isinstance(data, str | Mapping)


def is_frame(data: object) -> bool:
    return hasattr(type(data), "columns") and hasattr(type(data), "reset_index")


def is_series(data: object) -> bool:
    return hasattr(type(data), "to_frame") and hasattr(type(data), "reset_index")


def with_plain_keys(data: Mapping[Any, object]) -> dict[str, Any]:
    """The dict with its keys as trimmed text in lower case."""
    return {str(key).strip().lower(): value for key, value in data.items()}
