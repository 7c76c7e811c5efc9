"""Instances in run-length form, whose size does not grow with the number of agents.

A district is a tuple of runs ``(position, count)``. An instance is a tuple of kinds
``(copies, district)``. Both are literal: expanding them keeps the order of runs and kinds, so the
same form serves mechanisms that depend on order. Positions are all floats or all Fractions.

Candidate sites and a prediction are *marks*: kinds that hold no agent. They come last, with their
role in place of the copies, so whatever shifts, rounds or merges sites does so to them too.
"""

import functools
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import TypeAlias

from mechanisms.digits import shown
from mechanisms.points import Number, Point, Position, rough

Run: TypeAlias = tuple[Position, int]
District: TypeAlias = tuple[Run, ...]
Kind: TypeAlias = tuple[int, District]
Instance: TypeAlias = tuple[Kind, ...]

CANDIDATES, PREDICTION = -1, -2
MAX_AGENTS = 4_000_000
_KEPT_SIZES = range(32, 5_000)


def size_of(district: District) -> int:
    size = 0
    for _, count in district:
        size += count
    return size


def sizes_of(instance: Instance) -> tuple[int, ...]:
    return tuple(size for copies, district in instance for size in [size_of(district)] * copies)


def sites_of(instance: Instance) -> list[Number]:
    """The distinct positions, from left to right."""
    return sorted({x for _, district in instance for x, _ in district})


def magnitude(instance: Instance) -> Number:
    return max([abs(x) for _, district in instance for x, _ in district])


def is_exact(instance: Instance) -> bool:
    x = instance[0][1][0][0]
    return type(x[0] if type(x) is Point else x) is not float


def in_floats(instance: Instance) -> Instance:
    return relocate(instance, rough)


def axes_of(instance: Instance) -> list[list[Number]]:
    """For each coordinate, its distinct values in order."""
    sites = {x for _, district in instance for x, _ in district}
    if type(instance[0][1][0][0]) is not Point:
        return [sorted(sites)]
    return [sorted(set(axis)) for axis in zip(*sites)]


def unmarked(instance: Instance) -> Instance:
    return instance if instance[-1][0] > 0 else tuple([kind for kind in instance if kind[0] > 0])


def marks_of(instance: Instance) -> Instance:
    return () if instance[-1][0] > 0 else tuple([kind for kind in instance if kind[0] < 0])


def marked(instance: Sequence[Kind], role: int) -> list[Position]:
    return [x for copies, district in instance[-2:] if copies == role for x, _ in district]


def with_mark(instance: Sequence[Kind], role: int, sites: Iterable[Position]) -> Instance:
    runs = tuple([(x, 1) for x in sorted(set(sites) if role == CANDIDATES else sites)])
    kinds = [kind for kind in instance if kind[0] != role] + [(role, runs)] * bool(runs)
    return tuple(sorted(kinds, key=lambda kind: max(0, -kind[0])))


def agents_of(runs: Iterable[Run]) -> list[Number]:
    agents: list[Number] = []
    for x, count in runs:
        agents += [x] * count
    return agents


def expand(instance: Instance) -> list[list[Number]]:
    """Fresh lists of positions, none shared, so a mechanism may change them freely."""
    districts: list[list[Number]] = []
    for copies, district in instance:
        x = district[0][0]
        worth_keeping = type(x) is float and len(district) < 8 and size_of(district) in _KEPT_SIZES
        agents = _template(district) if worth_keeping else agents_of(district)
        districts += map(list.copy, [agents] * copies)
    return districts


@functools.lru_cache(maxsize=256)
def _template(district: District) -> list[float]:
    """Copying is a third quicker if neighbours are equal floats, but not the same object."""
    agents: list[float] = []
    for x, count in district:
        agents += ([x, x * 1, x * 1, x * 1] * (count // 4 + 1))[:count]
    return agents


def compress(districts: Iterable[Sequence[Number]]) -> Instance:
    """The inverse of `expand`."""
    runs = (tuple((x, len(list(same))) for x, same in groupby(agents)) for agents in districts)
    return tuple((len(list(same)), district) for district, same in groupby(runs))


def relocate(instance: Instance, move: Callable[[Number], Number]) -> Instance:
    return tuple([(c, tuple([(move(x), n) for x, n in district])) for c, district in instance])


def tidy(kinds: Iterable[tuple[int, Iterable[Run]]], *, sort: bool) -> Instance:
    """Drop empty runs and kinds and join equal neighbours, after sorting if order is free."""
    cleaned, marks = [], []
    for copies, runs in kinds:
        if copies < 0:
            marks.append((copies, runs))
        elif copies:
            district: list[Run] = []
            last = None
            for run in sorted(runs) if sort else runs:
                if run[1]:
                    if run[0] == last:
                        district[-1] = (last, district[-1][1] + run[1])
                    else:
                        district.append(run)
                        last = run[0]
            cleaned.append((tuple(district), copies))
    if sort:
        cleaned.sort()
    joined: list[Kind] = []
    previous = None
    for current, copies in cleaned:
        if current == previous:
            joined[-1] = (joined[-1][0] + copies, current)
        else:
            joined.append((copies, current))
            previous = current
    tidied = tuple(joined)
    for role, runs in marks:
        tidied = with_mark(tidied, role, [x for x, _ in runs])
    return tidied


def describe_district(district: District, text: Callable[[Position], str] = shown) -> str:
    """Positions in order, with ``3×8`` for eight agents at 3."""
    return " ".join(f"{text(x)}×{n}" if n > 3 else " ".join([text(x)] * n) for x, n in district)


def describe(instance: Instance, limit: int = 600) -> str:
    """One line that `evaluate` reads back, unless it had to be cut at `limit` characters."""
    parts = []
    for copies, district in unmarked(instance):
        text = describe_district(district)
        parts += [f"({text})×{copies}"] if copies > 2 else [text] * copies
    line = " | ".join(parts)
    line = line if len(line) <= limit else line[:limit] + " …"
    for role, runs in marks_of(instance):
        what = "candidates" if role == CANDIDATES else "prediction"
        line += f", with {what} at {describe_district(runs[:20])}{' …' * (len(runs) > 20)}"
    return line


def describe_sizes(sizes: Sequence[int]) -> str:
    if len(set(sizes)) == 1:
        return f"{len(sizes)}×{sizes[0]}"
    return "sizes " + ",".join(map(str, sizes[:12])) + (",…" if len(sizes) > 12 else "")
