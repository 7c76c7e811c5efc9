"""Makes an instance from the districts that a reader found, and holds it to the limits of size.

Equal neighbours are grouped while they are still raw text or Python values. So a million agents on
one spot cost one parse, and an input that is too varied is refused before any of it is parsed.
"""

import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import chain, groupby
from numbers import Real
from operator import itemgetter
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from adversary.reading.decimal_marks import read_numbers
from adversary.reading.forms import is_list, scalar_in
from adversary.reading.positions import (
    FARTHEST,
    TOO_FAR,
    coordinates_in,
    read_number,
    read_position,
)
from mechanisms.errors import InputError, Located, check_agents
from mechanisms.instance import Instance, Kind, district_of, tidy
from mechanisms.points import Point, Position, coordinates, exact_coordinates

MAX_CLUSTERS = 200_000
MAX_COORDINATES = 1_000_000  # of all clusters together

Raw = TypeVar("Raw")
PositionText: TypeAlias = str | tuple[str, ...]  # one cell, or a cell for each coordinate
Counts: TypeAlias = Sequence[Sequence[int]]  # district by district, the agents at each position


class _RawKind(NamedTuple, Generic[Raw]):
    """A `Kind` whose positions are still as the user gave them, each with its count."""

    copies: int
    clusters: list[tuple[Raw, int]]

    def parsed(self, parse: Callable[[Raw], Position]) -> Kind:
        return Kind(self.copies, district_of([(parse(raw), n) for raw, n in self.clusters]))


def from_lists(districts: object, dimension: int = 1) -> Instance:
    """From a list of districts, each a list of numbers, points or their texts."""
    if not is_list(districts):
        raise InputError("an instance is a list of districts, such as [[0, 0, 1], [1, 1, 1]]")
    parse = functools.lru_cache(maxsize=MAX_CLUSTERS, typed=True)(
        read_number if dimension == 1 else functools.partial(read_position, dimension=dimension)
    )
    lists = []
    for number, agents in enumerate(districts, 1):
        if not is_list(agents):
            raise Located(
                f"district {number} is not a list; write [[0, 0, 1], [1, 1, 1]], or for one list "
                "of agents, add --flat"
            )
        try:
            lists.append(_comparable(agents, dimension))
        except InputError as error:
            raise Located(f"district {number}: {error}") from None
        if not lists[-1]:
            raise Located(f"district {number} has no agents")
    check_agents(sum(map(len, lists)))
    kinds, number = [], 1
    for kind in _raw_kinds(lists):
        try:
            kinds.append(kind.parsed(parse))
        except (InputError, TypeError, ValueError) as error:
            problem = error if isinstance(error, InputError) else "a position is not a number"
            raise Located(f"district {number}: {problem}") from None
        number += kind.copies
    return from_kinds(kinds)


def from_counts(districts: Iterable[Iterable[object]], counts: Counts, dimension: int) -> Instance:
    """From Python values, with the number of agents at each."""
    lists = [_comparable(district, dimension) for district in districts]
    parse = functools.partial(read_position, dimension=dimension)
    return from_kinds([kind.parsed(parse) for kind in _raw_kinds(lists, counts)])


def from_cells(
    districts: Sequence[Sequence[PositionText]],
    lines: Mapping[str, int],
    delimiter: str,
    counts: Counts | None = None,
) -> Instance:
    """From the cells of a file. `lines` has the line on which each distinct text first stands."""
    check_agents(sum(map(len, districts)))
    dimension = _dimension_of(districts)
    _check_clusters(math.ceil(len(lines) / max(2, dimension)), dimension)  # at least so many
    numbers = read_numbers(lines, delimiter)

    def parse(cell: PositionText) -> Position:
        return numbers[cell] if isinstance(cell, str) else Point(numbers[text] for text in cell)

    return from_kinds([kind.parsed(parse) for kind in _raw_kinds(districts, counts)])


def from_kinds(kinds: Sequence[Kind]) -> Instance:
    """From districts whose positions have been parsed. Every reader ends here."""
    if not kinds:
        raise InputError("there are no agents in it")
    check_agents(sum(kind.copies * kind.size for kind in kinds))
    instance = tidy(Instance(tuple(kinds)), sort=False)
    _check_clusters(len(instance.clusters), len(coordinates(instance.clusters[0].position)))
    numbers, common = [a for x in instance.positions for a in exact_coordinates(x)], 1
    for denominator in {a.denominator for a in numbers}:
        common = math.lcm(common, denominator)
        if common > 10**300:
            raise InputError("the positions have a common denominator of over 300 digits")
    if any(abs(a.numerator) > FARTHEST * a.denominator for a in numbers):
        raise InputError(TOO_FAR)
    return instance


def _comparable(agents: Iterable[object], dimension: int) -> list[object]:
    """The agents, with points as tuples, which unlike arrays and lists can be compared.

    What is neither a number nor text is refused first. `True` would be grouped with a 1 before it.
    """
    numbers = list(agents)
    if dimension > 1:
        points = (
            x if type(x) is tuple and len(x) == dimension else coordinates_in(x, dimension)
            for x in numbers
        )
        numbers = list(chain.from_iterable(points))
    kinds = dict.fromkeys(map(type, numbers))
    if any(hasattr(kind, "__iter__") for kind in kinds if kind is not str):
        numbers = list(map(scalar_in, numbers))
        kinds = dict.fromkeys(map(type, numbers))
    for kind in kinds:
        if kind is bool or not issubclass(kind, (str, Decimal, Real)):
            wrong = next(x for x in numbers if type(x) is kind)
            if dimension == 1:
                coordinates_in(wrong, dimension)  # a point gets an error of its own
            raise InputError(f"{wrong!r:.40} is not a number")
    if dimension == 1:
        return numbers
    return list(zip(*(numbers[axis::dimension] for axis in range(dimension))))


def _raw_kinds(
    districts: Sequence[Sequence[Raw]], counts: Counts | None = None
) -> list[_RawKind[Raw]]:
    """Group equal neighbours: first the agents of each district, and then the districts."""
    clustered: Iterable[list[tuple[Raw, int]]]
    if counts is None:
        clustered = ([(x, len(list(same))) for x, same in groupby(xs)] for xs in districts)
    else:
        _check_counts(counts)
        clustered = map(_counted_clusters, districts, counts)
    kinds = [_RawKind(len(list(same)), clusters) for clusters, same in groupby(clustered)]
    _check_clusters(sum(len(kind.clusters) for kind in kinds), _dimension_of(districts))
    return kinds


def _dimension_of(districts: Sequence[Sequence[object]]) -> int:
    first = next(chain.from_iterable(districts), None)
    return len(first) if isinstance(first, tuple) else 1


def _counted_clusters(positions: Sequence[Raw], counts: Sequence[int]) -> list[tuple[Raw, int]]:
    occupied = filter(itemgetter(1), zip(positions, counts))
    return [(x, sum(n for _, n in same)) for x, same in groupby(occupied, itemgetter(0))]


def _check_counts(counts: Counts) -> None:
    check_agents(sum(map(sum, counts)))
    for number, district in enumerate(counts, 1):
        if not any(district):
            raise Located(f"district {number} has no agents: its counts are all 0")


def _check_clusters(count: int, dimension: int) -> None:
    if count > (most := min(MAX_CLUSTERS, MAX_COORDINATES // dimension)):
        raise InputError(
            f"more than {most:,} positions differ from the one before them"
            + f", which is the limit in {dimension} dimensions" * (most < MAX_CLUSTERS)
        )
