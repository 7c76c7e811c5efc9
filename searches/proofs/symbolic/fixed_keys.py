"""Notices where a position may be looked up among plain numbers, as in ``x in {0, 1}``.

A lookup compares only keys of one hash, so a trace would miss the branch on which they are equal.
"""

import ast
import numbers
from collections.abc import Iterable
from types import FrameType, ModuleType
from typing import cast

from searches.proofs.symbolic.source import Parents, at_instruction


def may_meet_fixed_keys(frame: FrameType) -> bool:
    """Whether the key that this frame is now hashing may be sought among plain numbers.

    The table itself is out of sight, so any counts that is written there or that the frame names.
    """
    code = frame.f_code
    named = [*frame.f_locals.values(), *map(frame.f_globals.get, code.co_names)]
    held = [x for thing in named for x in _attributes(thing)]
    written = at_instruction(_seeks_in_a_display, code, frame.f_lasti, code.co_filename)
    return bool(written) or any(map(_has_fixed_keys, named + held))


def _attributes(thing: object) -> Iterable[object]:
    plain = not isinstance(thing, ModuleType) and hasattr(thing, "__dict__")
    return vars(thing).values() if plain else ()


def _has_fixed_keys(thing: object) -> bool:
    """Our stand-in for a set is none of these, and compares a key with each of its members."""
    if type(thing) not in (set, frozenset) and not isinstance(thing, dict):
        return False
    keys = cast("Iterable[object]", thing)
    parts = (part for key in keys for part in (key if isinstance(key, tuple) else (key,)))
    return any(isinstance(part, numbers.Number) for part in parts)


def _seeks_in_a_display(node: ast.AST, _: Parents) -> bool:
    match node:
        case (
            ast.Compare(comparators=[table])
            | ast.Subscript(value=table)
            | ast.Call(func=ast.Attribute(value=table))
        ):
            return isinstance(table, ast.Set | ast.Dict | ast.SetComp | ast.DictComp)
    return False
