"""Draws from a population, for `choice`, `sample`, `shuffle` and the like.

Options that no code could tell apart make one branch. So choosing among a million agents on three
positions takes three runs.
"""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from fractions import Fraction

import numpy as np

from mechanisms.calling.chance.branches import MOST_BRANCHES, MOST_DRAWS, Branch, too_many_branches
from mechanisms.errors import Unscorable
from mechanisms.points import Number

_VALUES = frozenset({int, float, bool, str, bytes, range, type(None)})


def size_of_population(population: Sequence[object]) -> int:
    """Its length. A range with too many numbers is refused, before `len` can overflow."""
    if isinstance(population, range) and population[MOST_BRANCHES : MOST_BRANCHES + 1]:
        raise too_many_branches()
    return len(population)


def check_draws(count: int, options: int) -> None:
    """Refuse `count` draws among so many options before anything of that size is built."""
    if count > MOST_DRAWS:
        if options > 1:
            raise too_many_branches()
        raise Unscorable(f"asked rng for {count:,} draws at once; the limit is {MOST_DRAWS:,}")


def pick(
    branch: Branch, population: Sequence[object], weights: Sequence[Number] | None = None
) -> int:
    """The index of one option, drawn uniformly or in proportion to `weights`."""
    if weights is None and not _may_merge(population):
        return branch.below(size_of_population(population))
    return branch.draw(lambda: _grouped(branch, population, weights))


def pick_distinct(
    branch: Branch, population: Sequence[object], k: int, counts: Sequence[int] | None = None
) -> list[int]:
    """The indices of k options, drawn in order and without replacement.

    Option i stands for `counts[i]` copies. Where options are alike, one index serves them all.
    """
    if not k:
        return []
    left = {i: int(count) for i, count in _grouped(None, population, counts) if count}
    if _fewest_orders(list(left.values()), k) > math.log(MOST_BRANCHES + 0.5):
        raise too_many_branches()
    picked: list[int] = []
    while len(picked) < k and len(left) > 1:
        picked.append(i := branch.draw(left.items))
        left[i] -= 1
        if not left[i]:
            del left[i]
    return picked + [*left][:1] * (k - len(picked))


def _fewest_orders(counts: list[int], k: int) -> float:
    """The logarithm of a lower bound on the different sequences of k draws from these groups."""
    if k == sum(counts):
        return math.lgamma(k + 1) - sum(math.lgamma(count + 1) for count in counts)
    return math.lgamma(len(counts) + 1) - math.lgamma(max(len(counts) - k, 0) + 1)


def _may_merge(population: Sequence[object]) -> bool:
    """Other containers, such as a dict, need not give by iteration what they give by index."""
    flat = getattr(population, "ndim", 1) == 1
    return flat and type(population) in (list, tuple, str, np.ndarray)


def _grouped(
    branch: Branch | None, population: Sequence[object], weights: Sequence[Number] | None
) -> list[tuple[int, Number]]:
    """An index for each different option, with the weight of all that are like it."""
    keys: Sequence[Hashable] = range(size_of_population(population))
    if _may_merge(population):
        keys = population if set(map(type, population)) == {float} else _keys(population)
    places = dict(zip(keys, range(len(keys))))
    if weights is None:
        return [(places[key], count) for key, count in Counter(keys).items()]
    totals: dict[Hashable, Number] = dict.fromkeys(places, 0)
    for key, weight in zip(keys, weights):
        weight = branch.number(weight) if branch else weight
        if weight < 0:
            raise ValueError("weights must not be negative")
        totals[key] += weight
    return [(places[key], total) for key, total in totals.items()]


def _keys(population: Sequence[object]) -> list[int]:
    """For each option, the number of its group."""
    groups: dict[Hashable, int] = {}
    keys: list[int] = []
    last = object()
    for option in list(population):  # an array makes its items afresh, and would reuse their ids
        keys.append(keys[-1] if option is last else groups.setdefault(_key(option), len(groups)))
        last = option
    return keys


def _key(option: object) -> Hashable:
    """Equal only for values of one type that cannot change, or for one and the same object."""
    kind: type = type(option)
    if kind in _VALUES or isinstance(option, np.number | np.character):
        return kind, option
    if isinstance(option, Fraction):
        return kind, option.as_integer_ratio()
    if isinstance(option, tuple) and not hasattr(option, "__dict__"):
        return kind, tuple(map(_key, option))
    return id(option)
