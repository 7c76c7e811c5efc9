"""The user's own instance in a metric: its table of distances, and who stands at which point.

Either the instance lists the numbers of points of a table that is given beside it, or it is itself
the table. docs/spaces.md has the rules.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction

from adversary.problem.values import whole
from adversary.reading.distance_layouts import Labelled, is_numbering, rectangle_of, square_of
from adversary.reading.distance_tables import open_table, read_rectangle, read_square
from adversary.reading.forms import InstanceLike, is_list
from adversary.reading.messages import reading, warn
from adversary.reading.positions import read_positions
from adversary.reading.sources import Source, open_source
from adversary.words.text import plural
from mechanisms.errors import InputError
from mechanisms.geometries.line import LINE
from mechanisms.geometries.metric import Metric, Table
from mechanisms.geometries.registry import geometry_of
from mechanisms.instance import Instance, lone_agents, relocate
from mechanisms.points import Position

Keywords = Mapping[str, object]

_DISTRICTS_OR_COUNTS = re.compile(r"\d×|^[^\n|]*+\|[^\n]*+$")
_NEEDS_TABLE = (
    "in a metric, an instance lists the numbers of points, and needs their table; give it with "
    "--distances, or give the table as the instance"
)


def is_in_metric(source: Source, keywords: Keywords) -> bool:
    """A table asks for a metric. It is refused in another space, as a result of one is here."""
    geometry, has_table = geometry_of(keywords), source.distances is not None
    placed = any(keywords.get(key) is not None for key in ("space", "dimension"))
    asked = geometry.opaque or keywords.get("distances") is not None
    if asked and source.asked and not has_table:
        raise InputError(
            "this result is not in a metric, and has no table of distances; leave out --space "
            "metric and --distances. A sweep of --space carries its instances into a metric"
        )
    if placed and not geometry.opaque and (asked or has_table):
        what = "--distances" if asked else "this instance has a table of distances, which"
        raise InputError(f"{what} is for --space metric, and not for {geometry.title}")
    return asked or has_table


def read_in_metric(
    source: Source, keywords: Keywords, read_numbers: Callable[[], Instance]
) -> tuple[Instance, dict[str, object]]:
    """The instance, and options in which `distances` is its `Metric` and `candidates` a count.

    `read_numbers` reads the source as an instance on the line.
    """
    if "prediction" in source.marks:
        raise InputError("predictions are not covered in a metric; leave out the prediction")
    on_agents, stated = keywords.get("sites") is not None, keywords.get("candidates")
    count = None if stated is None else whole("the number of candidates", stated)
    sites = _named_candidates(source, keywords)
    if on_agents and keywords.get("candidates_at") is not None:
        raise InputError("give --candidates-at or --sites; not both")
    table = _table_beside(source, keywords.get("distances"))
    if table and source.agents != {}:
        with reading(table.name):
            metric = read_square(open_table(table.agents, table.is_file))
        numbers, sites = read_numbers(), sites or _first(count or 0)
    else:
        table = table or _as_table(source)
        with reading(table.name):
            metric, sites = _whole_instance(table, sites, count, on_agents, keywords)
        others = [x for x in _first(len(metric.table)) if on_agents or x not in sites]
        if not others:
            raise InputError(
                "every point of the table is a candidate, which leaves no agents; list the agents' "
                "points as the instance, and give the table with --distances"
            )
        numbers, keywords = lone_agents(others), {**keywords, "flat": True}
    numbers = numbers.with_candidates(sites)
    found = len(numbers.candidates)
    if found and count not in (None, found):
        raise InputError(f"the instance has {plural(found, 'candidate')}, not {count}")
    changes = {"space": Metric.name, "distances": metric, "candidates_at": None}
    counted = {"candidates": found} if found and not on_agents else {}
    return relocate(numbers, metric.point), {**keywords, **changes, **counted}


def _first(count: int) -> tuple[Position, ...]:
    return tuple(map(Fraction, range(count)))


def _named_candidates(source: Source, keywords: Keywords) -> tuple[Position, ...]:
    if (given := keywords.get("candidates_at")) is not None:
        return read_positions(given, LINE, "--candidates-at")
    with reading(source.name):
        own = source.marks.get("candidates")
        return () if own is None else read_positions(own, LINE, "its candidates")


def _table_beside(source: Source, given: InstanceLike | object) -> Source | None:
    """`--distances`, or else the source's own. Either may be a result, or a dict with the key."""
    if given is None:
        return None if source.distances is None else Source(source.distances, {}, source.name)
    opened = open_source(given, "--distances")  # type: ignore[arg-type]
    if opened.distances is None:
        return replace(opened, agents=given) if isinstance(given, Mapping) else opened
    return Source(opened.distances, {}, opened.name)


def _as_table(source: Source) -> Source:
    """The source, unless its form shows that it lists agents."""
    given = source.agents
    if isinstance(given, str):
        listed = bool(source.inline_types or _DISTRICTS_OR_COUNTS.search(given.strip()))
    elif isinstance(given, Mapping):
        listed = not all(isinstance(row, Mapping) for row in given.values())
    else:
        listed = isinstance(given, list | tuple) and not any(map(is_list, given[:1]))
    if listed or getattr(given, "ndim", 2) == 1:
        raise InputError(_NEEDS_TABLE)
    return source


def _whole_instance(
    source: Source,
    sites: tuple[Position, ...],
    count: int | None,
    on_agents: bool,
    keywords: Keywords,
) -> tuple[Metric, tuple[Position, ...]]:
    """The metric and the candidates, of a table that is square or has a column for each of them."""
    table = open_table(source.agents, source.is_file)
    square, _ = square_of(table) or ((), ())
    if len(table.rows) == 1 and count != len(table.rows[0]):
        raise InputError(_NEEDS_TABLE)
    if sites or on_agents:
        return read_square(table), sites
    meant = bool(square) and _is_meant_as_square(table, square, count)
    if meant and count and count < len(square):
        return read_square(table), _first(count)
    if meant and not count:
        raise InputError(
            "say which points of this square table are candidates, with --candidates-at, or "
            "--candidates M for the first M, or give --sites agents. If it has a row for each "
            f"agent and a column for each candidate, give --candidates {len(square)}"
        )
    _warn_of_other_readings(table, source.is_file, count, keywords)
    metric, width = read_rectangle(table, count)
    return metric, _first(width)


def _is_meant_as_square(table: Labelled, square: Table, count: int | None) -> bool:
    """Without zeros on its diagonal, a row or a column of numbers may be other than it seems."""
    if all(abs(row[i]) <= max(row) / 10**6 for i, row in enumerate(square)):
        return True
    numbered = count == len(square) - 1 and is_numbering([row[0] for row in square])
    return not numbered and (len(table.rows) == len(table.rows[0]) or not rectangle_of(table.rows))


def _warn_of_other_readings(
    table: Labelled, is_file: bool, count: int | None, keywords: Keywords
) -> None:
    if is_file and not table.header and is_numbering(table.rows[0]):
        warn(
            "its first row was read as an agent's distances",
            "if it is a header, remove it; to confirm this reading, add a header of names",
        )
    if not (count or table.header or keywords.get("flat") or keywords.get("agents")):
        warn(
            "each row was read as one agent's distances to the candidates",
            "to confirm that, add --flat; if the rows are districts of points, give --distances",
        )
