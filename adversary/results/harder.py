"""Spells out the command, and the Python call, that run the same search with more effort.

The summary of a search that does not look settled ends with one of them.
"""

import json
import shlex
from collections.abc import Iterator, Mapping
from fractions import Fraction
from os import PathLike, fspath
from typing import Any, NamedTuple

from adversary.problem.options import OPTIONS, flag_of
from adversary.problem.values import budget_for
from mechanisms.two_step import TwoStep

_FACTOR = 5  # times the budget and the time limit
_LONGEST = 200  # characters of a value; a longer one goes by its keyword's name


class Harder(NamedTuple):
    command: str | None  # None if a value can only be given in Python
    call: str


def harder(asked: Mapping[str, Any], budget: int) -> Harder:
    """`asked` holds the arguments of `worst_case` as they were given."""
    more = {**asked, "budget": max(_FACTOR * budget, budget_for("auto", None))}
    if more["search"] != "moves":  # the others make no restarts to compare
        more["search"] = None
    if seconds := more["time_limit"]:
        more["time_limit"] = _FACTOR * float(seconds)
    changed = {
        name: more[name]
        for name, option in OPTIONS.items()
        if more.get(name) is not None and not _is_default(more[name], option.default)
    }
    (_, mechanism), *rest = changed.items()
    arguments = [_source(mechanism, "mechanism"), *(f"{k}={_source(v, k)}" for k, v in rest)]
    typed = all(isinstance(v, str | int | float) or k == "params" for k, v in changed.items())
    command = shlex.join(["adversary", "search", *_words(changed)]) if typed else None
    return Harder(command, f"adversary.worst_case({', '.join(arguments)})")


def _is_default(value: object, default: object) -> bool:
    return (isinstance(value, Mapping) and not value) or (
        type(value) is type(default) and value == default
    )


def _words(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        flag = flag_of(name)
        if name == "params":
            yield from (word for pair in value.items() for word in (flag, "{}={}".format(*pair)))
        else:
            yield from [flag] if value is True else [flag, str(value)]


def _source(value: object, name: str) -> str:
    """Python that stands for a value. What has no spelling goes by the name of its keyword."""
    if isinstance(value, TwoStep):
        steps = _source(value.within, "within"), _source(value.across, "across")
        return f"adversary.two_step({', '.join(steps)})"
    if callable(value):
        own = getattr(value, "__name__", "")
        return own if own.isidentifier() else name
    if isinstance(value, str | PathLike):
        return json.dumps(fspath(value), ensure_ascii=False)
    if not isinstance(value, int | float | Fraction | list | tuple | dict):
        return name
    text = repr(value)
    return text if len(text) <= _LONGEST and "<" not in text else name
