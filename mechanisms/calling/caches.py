"""Keeps the caches of the user's code from carrying results between exact runs and floats.

An exact 3 must not find what was computed, with rounding, for the float 3.0, and a float must not
find a Fraction. So a `functools` cache is cleared around each exact run. A dict is taken for a memo
once a run has put our numbers among its keys. It is then emptied for each run, and refilled after.
"""

import contextlib
import functools
import gc
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from fractions import Fraction
from itertools import islice
from weakref import WeakKeyDictionary

from mechanisms.calling.reachable import CACHE, reached_from

_Memo = dict[object, object]

# The caches in which an exact run left only keys such as a size, with their counts at that time.
_harmless: "WeakKeyDictionary[object, tuple[int, int]]" = WeakKeyDictionary()


class Caches:
    """Those that one function can reach. `memos` are the dicts found so far, by id."""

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
                self._take_ours_from(table, size)
            for cache in caches:
                _clear_unless_harmless(cache)

    def _take_ours_from(self, table: _Memo, size: int, depth: int = 3) -> None:
        """Among the entries that came after the first `size`."""
        added = list(islice(reversed(table.items()), max(0, len(table) - size)))
        for key, value in added:
            if _holds_ours(key):
                with contextlib.suppress(KeyError):
                    del table[key]
                # The values of a defaultdict may be given, and those it makes ignore the key.
                if not isinstance(table, defaultdict):
                    self.memos[id(table)] = table
            elif isinstance(value, dict) and depth:
                self._take_ours_from(value, 0, depth - 1)


def _holds_ours(key: object) -> bool:
    if isinstance(key, tuple | frozenset):
        return any(map(_holds_ours, key))
    if is_dataclass(key) and not isinstance(key, type):
        return any(_holds_ours(getattr(key, f.name, None)) for f in fields(key) if f.compare)
    return isinstance(key, Fraction) and type(key) is not Fraction


def _counts(cache: "functools._lru_cache_wrapper[object]") -> tuple[int, int]:
    info = cache.cache_info()
    return info.misses, info.currsize


def _clear_unless_harmless(cache: "functools._lru_cache_wrapper[object]") -> None:
    """A table for each size may be slow to make, and is kept. Only `gc` shows a cache's keys."""
    counts = _counts(cache)
    if _harmless.get(cache) == counts:
        return
    held = [d for d in gc.get_referents(cache) if type(d) is dict and d is not vars(cache)]
    held = [d for d in held if len(d) == counts[1]]
    if held and all(_is_plain(key) for d in held for key in d):
        _harmless[cache] = counts
    else:
        _harmless.pop(cache, None)
        cache.cache_clear()


def _is_plain(key: object) -> bool:
    if isinstance(key, tuple):
        return all(map(_is_plain, key))
    return type(key) in (int, bool, str, type(None), type, object)
