"""The older digest, for resuming folders whose sweep.json has no "reads".

It sees less than `fingerprint.py` does, so their stored answers are also checked. Any change in its
bytes locks those folders out.
"""

import contextlib
import hashlib
import types
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from mechanisms.calling.answers import ONE_NUMBER
from mechanisms.errors import MechanismError
from mechanisms.guarding.origins import is_users, module_of, source_of
from mechanisms.guarding.watchdog import guarded
from mechanisms.points import as_number
from objectives.custom import Custom


def legacy_digest(content: object) -> str:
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
        if source := source_of(thing):
            yield source.read_bytes() if source.is_file() else b""
            inner = [module_of(value) for value in vars(thing).values()]
    elif isinstance(thing, types.FunctionType):
        yield thing.__qualname__.encode()
        filename = thing.__code__.co_filename
        if is_users(filename) or filename.startswith("<frozen"):
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            used = [thing.__globals__.get(name) for name in thing.__code__.co_names]
            inner = [thing.__code__, thing.__defaults__, module_of(thing), *cells, *used]
    elif isinstance(thing, types.CodeType):
        inner = [thing.co_code, thing.co_names, thing.co_consts]
    elif isinstance(thing, list | tuple):
        inner = list(thing)
    elif isinstance(thing, dict):
        inner = list(thing.items())
    elif isinstance(thing, partial):
        inner = [thing.func, thing.args, thing.keywords]
    elif isinstance(thing, type | types.BuiltinFunctionType):
        inner = [thing.__name__, module_of(thing)]
    elif hasattr(thing, "tobytes"):
        yield thing.tobytes()
    else:
        fields = getattr(thing, "__dict__", None)
        if isinstance(thing, Custom) and fields:  # format 1 knew one setting only
            fields = {name: value for name, value in fields.items() if name != "setting"}
        inner = [type(thing), fields]
    for part in inner:
        yield from _parts(part, seen)


def winner_has_changed(function: Callable[..., object], stored: dict[str, Any]) -> bool:
    """Whether the mechanism now gives another winner on the instance of a stored result.

    Only a winner that differs by more than rounding, in fractions and in floats, counts.
    """
    try:
        winner = Fraction(stored["winner"])
        districts = [list(map(Fraction, district)) for district in stored["instance"]]
    except (KeyError, TypeError, ValueError):  # no result, a lottery, or an instance with counts
        return False
    slack, gaps = max(abs(x) for district in districts for x in district) / 10**5, []

    def ask(kind: type) -> Fraction:
        return Fraction(
            as_number(ONE_NUMBER.read_location(function([list(map(kind, d)) for d in districts])))
        )

    for kind in (Fraction, float):
        with contextlib.suppress(MechanismError):
            gaps.append(abs(guarded("the mechanism", None, ask, kind) - winner))
    return min(gaps, default=0) > slack
