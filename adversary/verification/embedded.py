"""Finds the results inside check.json and tune.json, so that each can be verified by itself.

A place in a file is its path of keys, and is named with dots, as in objectives.sum.worst.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from adversary.results.result_file import Document

Place = tuple[str, ...]


def holds_results(document: object) -> bool:
    """Whether it is the file of a check or of a tuning, and not a result itself."""
    if not isinstance(document, Mapping) or "instance" in document:
        return False
    return "objectives" in document or "ranges" in document


def split(document: Document, checked: Iterable[Place]) -> tuple[dict[str, Any], list[str]]:
    """The results by their place in the file, and the names of all else that is not `checked`."""
    results = dict(_results(document))
    others = _rest(document, (), {*results, *checked})
    rest = (".".join(place) for place in others if place != ("format",))
    return {".".join(place): result for place, result in results.items()}, list(rest)


def _results(document: Document) -> Iterator[tuple[Place, Any]]:
    holders: list[tuple[Place, object]] = [(("result",), document)]
    holders.append((("claim", "counterexample"), document.get("claim")))
    for group, key in (("objectives", "worst"), ("games", "result")):
        holders += [((group, name, key), part) for name, part in _parts(document.get(group))]
    for place, holder in holders:
        if isinstance(holder, Mapping) and holder.get(place[-1]) is not None:
            yield place, holder[place[-1]]


def _rest(value: object, place: Place, results: set[Place]) -> Iterator[Place]:
    """The outermost places under `place` that neither are nor hold one of `results`."""
    if place and not any(result[: len(place)] == place for result in results):
        yield place
    elif place not in results:
        for name, part in _parts(value):
            yield from _rest(part, (*place, name), results)


def _parts(value: object) -> list[tuple[str, object]]:
    pairs = value.items() if isinstance(value, Mapping) else ()
    return [(str(k), part) for k, part in (enumerate(value) if isinstance(value, list) else pairs)]
