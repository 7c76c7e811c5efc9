"""Further looks at each size of a ladder, from the witnesses of the other sizes and objectives.

A round sees only the rounds before it, so the values do not depend on the number of processes.
"""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from adversary.checking.ladder import Rung, Size
from mechanisms.instance import Instance

Key = tuple[Size, str]  # a size, and the key of its ladder
ROUNDS = 3
_FIRST_LOOK, _CLOSE_LOOK = 0.25, 1.0  # of the budget of one search
_MOST_LENDERS = 24


class Visit(NamedTuple):
    key: Key
    others: tuple[Instance, ...]
    share: float  # of a search's budget, for climbing
    round: int


def visits(rungs: Mapping[Key, Rung], changed: Collection[Key], number: int) -> list[Visit]:
    """Those of one round. Only the witnesses that `changed` in the round before are news."""
    planned = []
    for key, rung in rungs.items():
        if rung.proof or rung.found.distortion == math.inf:
            continue
        lenders = [other for other in changed if other != key and _related(key, other)]
        lenders.sort(key=lambda other: abs(math.log(math.prod(other[0]) / math.prod(key[0]))))
        others = dict.fromkeys(rungs[other].found.outcome.instance for other in lenders)
        doubtful = _out_of_line(rungs, key) or (number > 0 and key in changed)
        share = _CLOSE_LOOK if doubtful and number < 2 else _FIRST_LOOK * (number == 0)
        if others or share:
            planned.append(Visit(key, tuple(others)[:_MOST_LENDERS], share, number))
    return planned


def _related(key: Key, other: Key) -> bool:
    """On one ladder, or with districts of one size."""
    return key[1] == other[1] or key[0][1] == other[0][1]


def _out_of_line(rungs: Mapping[Key, Rung], key: Key) -> bool:
    """Below a size that divides it, whose witness it could hold in copies."""
    (k, size), value = key[0], rungs[key].found.distortion
    return any(
        name == key[1] and k % j == size % n == 0 and rung.found.distortion > value * 1.001
        for ((j, n), name), rung in rungs.items()
    )
