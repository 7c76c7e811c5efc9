"""An instance from whatever the user gave: lists, inline text, JSON, a saved result or a table."""

import functools
import math
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, runtime_checkable

from adversary.reading.decoding import parse_json, read_text
from adversary.reading.inline import parse_inline
from adversary.reading.tables import has_header, parse_table
from adversary.settings import check_agents
from mechanisms.errors import InputError
from mechanisms.instance import Instance, Kind, compress, sites_of, size_of, tidy
from mechanisms.numbers import to_fraction

MAX_RUNS = 200_000


@runtime_checkable
class HasInstance(Protocol):
    @property
    def instance(self) -> Any: ...


InstanceLike = str | os.PathLike[str] | Iterable[Iterable[Any]] | HasInstance


def read_instance(given: InstanceLike) -> Instance:
    """Positions are read exactly, and stay in the order given."""
    if not isinstance(given, str | os.PathLike):
        return from_lists(given.instance if isinstance(given, HasInstance) else given)
    if isinstance(given, str) and not _names_a_file(given):
        name, text, is_file = "the instance", given, False
    else:
        name, text, is_file = str(given), read_text(given), True
    if text.lstrip()[:1] in ("[", "{"):
        document = parse_json(text, name, exact=True)
    try:
        if text.lstrip()[:1] in ("[", "{"):
            return from_lists(_districts_in(document))
        if is_file and (has_header(text) or not re.search(r"\||\d×", text)):
            return from_lists(parse_table(text))
        return _checked(parse_inline(text))
    except InputError as error:
        joint = ", " if str(error).startswith(("line", "district")) else ": "
        raise InputError(f"{name}{joint}{error}") from None


def _names_a_file(text: str) -> bool:
    if os.path.exists(os.path.expanduser(text.replace("\x00", ""))):
        return True
    return "|" not in text and bool(
        re.search(r"\.[A-Za-z]{2,5}$|^[A-Za-z_./~\\]\S*[A-Za-z]\S*$", text)
    )


def _districts_in(document: Any) -> Any:
    if isinstance(document, dict):
        fields = {key.strip().lower(): value for key, value in document.items()}
        lists = [fields[k] for k in ("instance", "districts") if isinstance(fields.get(k), list)]
        if not lists:
            raise InputError('it has no "instance" key with a list of districts')
        return lists[0]
    if document and all(isinstance(record, dict) for record in document):
        groups: dict[str, list[Any]] = {}
        for number, record in enumerate(document, 1):
            fields = {key.strip().lower(): value for key, value in record.items()}
            if not {"district", "position"} <= fields.keys():
                raise InputError(f'record {number} needs the keys "district" and "position"')
            groups.setdefault(str(fields["district"]), []).append(fields["position"])
        return list(groups.values())
    return document


def from_lists(districts: Any) -> Instance:
    if isinstance(districts, str | Mapping) or not isinstance(districts, Iterable):
        raise InputError("an instance is a list of districts, such as [[0, 0, 1], [1, 1, 1]]")
    parse = functools.lru_cache(maxsize=MAX_RUNS, typed=True)(to_fraction)
    lists = []
    for number, agents in enumerate(districts, 1):
        if isinstance(agents, str | Mapping) or not isinstance(agents, Iterable):
            raise InputError(f"district {number} is not a list; write [[0, 0, 1], [1, 1, 1]]")
        lists.append(list(agents))
        if not lists[-1]:
            raise InputError(f"district {number} has no agents")
    check_agents(sum(map(len, lists)))
    kinds, number = [], 1
    try:
        for copies, district in _within_limit(compress(lists)):
            kinds.append((copies, tuple((parse(x), count) for x, count in district)))
            number += copies
    except (InputError, TypeError, ValueError) as error:
        problem = error if isinstance(error, InputError) else "a position is not a number"
        raise InputError(f"district {number}: {problem}") from None
    return _checked(kinds)


def _within_limit(instance: Instance) -> Instance:
    if sum(len(district) for _, district in instance) > MAX_RUNS:
        raise InputError(f"more than {MAX_RUNS:,} positions differ from the one before them")
    return instance


def _checked(kinds: list[Kind]) -> Instance:
    if not kinds:
        raise InputError("there are no agents in it")
    check_agents(sum(copies * size_of(district) for copies, district in kinds))
    instance = _within_limit(tidy(kinds, sort=False))
    sites, common = sites_of(instance), 1
    for denominator in {x.denominator for x in sites}:
        common = math.lcm(common, denominator)
        if common > 10**300:
            raise InputError("the positions have a common denominator of over 300 digits")
    if max(sites[-1], -sites[0]) > 10**100:
        raise InputError("a position is beyond ±1e100")
    return instance
