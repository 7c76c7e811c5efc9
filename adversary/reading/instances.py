"""An instance from whatever the user gave: lists, inline text, JSON, a saved result or a table."""

import functools
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from adversary.reading.cells import read_number, read_numbers
from adversary.reading.inline import parse_inline
from adversary.reading.positions import check_inside, coordinates_in, read_position, read_positions
from adversary.reading.sources import InstanceLike, Source, open_source, reading
from adversary.reading.structures import districts_in
from adversary.reading.tables.agent_rows import agent_grid, find_header
from adversary.reading.tables.bare_rows import implied_header
from adversary.reading.tables.columns import may_omit_district
from adversary.reading.tables.district_rows import district_grid
from adversary.reading.tables.rows import Grid, table_text, warn_of_mixed_fractions
from adversary.reading.tsplib import _warn_of_distances, is_tsplib, parse_tsplib, tsplib_grid
from mechanisms.errors import InputError, Located, check_agents
from mechanisms.instance import (
    Instance,
    Kind,
    compress,
    instance_of,
    relocate,
    size_of,
    tidy,
    with_marks,
)
from mechanisms.points import Point, Position, coordinates
from mechanisms.setting import PAPER, Setting

MAX_CLUSTERS = 200_000
_FARTHEST = 10**100
_PAIR_FIRST = re.compile(r"\s*\([^(),]*,[^(),]*\)")


def read_instance(given: InstanceLike | Source, setting: Setting = PAPER) -> Instance:
    """Positions are read exactly, and stay in the order given. Any marks come along."""
    source, geometry = open_source(given), setting.geometry
    with reading(source.name):
        if isinstance(source.agents, str):
            instance = _from_text(source.agents, source.is_file, setting)
        else:
            instance = _from_data(source.agents, setting)
        if setting.flat:
            _check_flat(instance, geometry.dimension)
        if geometry.span:
            check_inside(instance.positions, geometry)
        marks = {
            key: read_positions(xs, geometry, f"its {key}") for key, xs in source.marks.items()
        }
    return with_marks(instance, marks)


def _check_flat(instance: Instance, dimension: int) -> None:
    if (districts := sum(kind.copies for kind in instance.kinds)) > 1:
        pairs = dimension == 1 and all(kind.size == 2 for kind in instance.kinds)
        raise InputError(
            f"it has {districts:,} districts, but --flat and --agents mean one list of agents; "
            f"join the districts, or leave that flag out{'. For points, add --space plane' * pairs}"
        )


def _from_text(text: str, is_file: bool, setting: Setting) -> Instance:
    table = table_text(text)
    if is_tsplib(table.text):
        file = parse_tsplib(table.text)
        instance = _from_grid(tsplib_grid(file, setting))
        _warn_of_distances(file, [c.position for c in instance.kinds[0].clusters], setting.geometry)
        return instance
    if is_file:
        warn_of_mixed_fractions(table.text)
    if is_file and (header := find_header(table, setting)):
        return _from_grid(agent_grid(table, header, setting))
    if not is_file or re.search(r"\||[\d)]×|\)x\d|^\s*[\d./-]+x\d+(\s+[\d./x-]+)*\s*$", table.text):
        return _checked(parse_inline(table.text, setting))
    if _PAIR_FIRST.match(table.text):
        if setting.geometry.dimension == 1:
            raise InputError("it holds points, which need --space plane")
        return _checked(parse_inline(table.text, setting))
    if may_omit_district(setting) and (header := implied_header(table, setting)):
        return _from_grid(agent_grid(table, header, setting))
    return _from_grid(district_grid(table))


def _from_data(data: Any, setting: Setting) -> Instance:
    districts, counts = districts_in(data, setting)
    dimension = setting.geometry.dimension
    if counts is None:
        return from_lists(districts, dimension)
    districts = [_comparable(district, dimension) for district in districts]
    return _counted(districts, counts, functools.partial(read_position, dimension=dimension))


def _comparable(agents: Iterable[Any], dimension: int) -> list[Any]:
    """Points as tuples, which unlike arrays and lists can be compared and looked up."""
    given = list(agents)
    kinds = set(map(type, given))
    if dimension == 1 and not any(
        issubclass(k, Iterable) and not issubclass(k, str) for k in kinds
    ):
        return given
    return [
        x if type(x) is tuple and len(x) == dimension > 1 else tuple(coordinates_in(x, dimension))
        for x in given
    ]


def _from_grid(grid: Grid) -> Instance:
    check_agents(sum(map(len, grid.districts)))
    if len(grid.lines) > 2 * MAX_CLUSTERS:  # a point has two
        raise _too_varied()
    values = read_numbers(grid.lines, grid.delimiter)

    def position(cell: Any) -> Position:
        return values[cell] if type(cell) is str else Point(values[text] for text in cell)

    if grid.counts is not None:
        return _counted(grid.districts, grid.counts, position)
    return _checked(relocate(_within_limit(compress(grid.districts)), position).kinds)


def _counted(
    districts: list[list[Any]], counts: list[list[int]], position: Callable[[Any], Position]
) -> Instance:
    """Counts stay counts, so that a huge one is refused before any list of that length is made."""
    check_agents(sum(map(sum, counts)))
    for number, district in enumerate(counts, 1):
        if not any(district):
            raise Located(f"district {number} has no agents: its counts are all 0")
    runs = tidy(instance_of((1, zip(*pair)) for pair in zip(districts, counts)), sort=False)
    return _checked(relocate(_within_limit(runs), position).kinds)


def from_lists(districts: Any, dimension: int = 1) -> Instance:
    if isinstance(districts, str | Mapping) or not isinstance(districts, Iterable):
        raise InputError("an instance is a list of districts, such as [[0, 0, 1], [1, 1, 1]]")
    parse = functools.lru_cache(maxsize=MAX_CLUSTERS, typed=True)(
        read_number if dimension == 1 else functools.partial(read_position, dimension=dimension)
    )
    lists = []
    for number, agents in enumerate(districts, 1):
        if isinstance(agents, str | Mapping) or not isinstance(agents, Iterable):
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
    try:
        for copies, district in _within_limit(compress(lists)).kinds:
            kinds.append(Kind(copies, tuple(c.at(parse(c.position)) for c in district)))
            number += copies
    except (InputError, TypeError, ValueError) as error:
        problem = error if isinstance(error, InputError) else "a position is not a number"
        raise Located(f"district {number}: {problem}") from None
    return _checked(kinds)


def _within_limit(instance: Instance) -> Instance:
    if len(instance.clusters) > MAX_CLUSTERS:
        raise _too_varied()
    return instance


def _too_varied() -> InputError:
    return InputError(f"more than {MAX_CLUSTERS:,} positions differ from the one before them")


def _checked(kinds: Sequence[Kind]) -> Instance:
    if not kinds:
        raise InputError("there are no agents in it")
    check_agents(sum(copies * size_of(district) for copies, district in kinds))
    instance = _within_limit(tidy(Instance(tuple(kinds)), sort=False))
    sites, common = [a for x in instance.positions for a in coordinates(x)], 1
    for denominator in {x.denominator for x in sites}:
        common = math.lcm(common, denominator)
        if common > 10**300:
            raise InputError("the positions have a common denominator of over 300 digits")
    if any(abs(x.numerator) > _FARTHEST * x.denominator for x in sites):
        raise InputError("a position is beyond ±1e100")
    return instance
