"""Keeps the caches of the user's code from carrying results between exact runs and floats.

An exact 3 must not find what was computed, with rounding, for the float 3.0, and a float must not
find a Fraction. So a `functools` cache is cleared around each exact run. A dict is taken for a memo
(a cache written by hand) once a run has put our exact numbers among its keys. It is then emptied
for each exact run, and refilled after it.
"""

import contextlib
import functools
import gc
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from fractions import Fraction
from itertools import islice
from typing import TypeAlias
from weakref import WeakKeyDictionary

from mechanisms.calling.reachable import CACHE, reached_from

_Memo = dict[object, object]
_Cache: TypeAlias = "functools._lru_cache_wrapper[object]"

# The caches in which an exact run left only keys such as a size, and their `_counts` at that time.
_harmless: "WeakKeyDictionary[object, tuple[int, int]]" = WeakKeyDictionary()


class Caches:
    """The caches that one function can reach. `memos` are the dicts found so far, by id."""

    def __init__(self, function: object) -> None:
        self._function = function
        self.memos: dict[int, _Memo] = {}

    @contextlib.contextmanager
    def set_aside(self) -> Iterator[None]:
        """A run within this finds no earlier run's results, and leaves none of its own."""
        reached = list(reached_from(self._function))
        caches = [thing for thing in reached if isinstance(thing, CACHE)]
        for cache in caches:
            if _harmless.get(cache) != _counts(cache):
                _harmless.pop(cache, None)
                cache.cache_clear()
        sizes = [(thing, len(thing)) for thing in reached if isinstance(thing, dict)]
        saved = [(memo, dict(memo)) for memo in self.memos.values()]
        try:
            for memo, _ in saved:
                memo.clear()
            yield
        finally:
            for memo, entries in saved:
                memo.clear()
                memo.update(entries)
            for table, size in sizes:
                self._remove_exact_keys(table, size)
            for cache in caches:
                _clear_unless_harmless(cache)

    def _remove_exact_keys(self, table: _Memo, size: int, depth: int = 3) -> None:
        """Remove them from the entries after the first `size`, and note the table as a memo."""
        added = list(islice(reversed(table.items()), max(0, len(table) - size)))
        for key, value in added:
            if _holds_exact(key):
                with contextlib.suppress(KeyError):
                    del table[key]
                # The values of a defaultdict may be given, and those it makes ignore the key.
                if not isinstance(table, defaultdict):
                    self.memos[id(table)] = table
            elif isinstance(value, dict) and depth:
                self._remove_exact_keys(value, 0, depth - 1)


def _holds_exact(key: object) -> bool:
    if isinstance(key, tuple | frozenset):
        return any(map(_holds_exact, key))
    if is_dataclass(key) and not isinstance(key, type):
        return any(_holds_exact(getattr(key, f.name, None)) for f in fields(key) if f.compare)
    return isinstance(key, Fraction) and type(key) is not Fraction


def _counts(cache: _Cache) -> tuple[int, int]:
    """Its misses and its size. While both stay the same, so do its keys."""
    info = cache.cache_info()
    return info.misses, info.currsize


def _clear_unless_harmless(cache: _Cache) -> None:
    """A cache whose keys are only such things as sizes is kept, since it may be slow to fill.

    Only `gc` shows a cache's keys.
    """
    counts = _counts(cache)
    if _harmless.get(cache) == counts:
        return
    held = [d for d in gc.get_referents(cache) if type(d) is dict and d is not vars(cache)]
    held = [d for d in held if len(d) == counts[1]]
    if held and all(_is_harmless_key(key) for d in held for key in d):
        _harmless[cache] = counts
    else:
        _harmless.pop(cache, None)
        cache.cache_clear()


def _is_harmless_key(key: object) -> bool:
    if isinstance(key, tuple):
        return all(map(_is_harmless_key, key))
    return type(key) in (int, bool, str, type(None), type, object)
