"""The table of distances of a result in a metric, and its agents' rankings."""

from fractions import Fraction
from typing import cast

from adversary.results.family import term_text
from mechanisms.calling.distances import Ranker
from mechanisms.digits import shown
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.metric import Metric, Table
from mechanisms.instance import Instance, sites_of
from mechanisms.points import NumberedPoint, Position
from searches.witness.family import Family

_MOST_POINTS = 16  # of a table that is shown whole


def table_in(geometry: Geometry, instance: Instance) -> Table:
    """The table that the instance was read with, or else its own. It is empty outside a metric."""
    if not isinstance(geometry, Metric):
        return ()
    return geometry.table or cast(Table, tuple(x[1:] for x in _points(instance)))


def ranking_of(geometry: Geometry, instance: Instance, x: Position) -> list[int]:
    """The candidates' numbers from 0, with the nearest to x first."""
    ranking: list[int] = Ranker(geometry).rankings([x], instance.candidates)[0]
    return ranking


def distance_text(distance: Fraction, family: Family | None) -> str:
    """As a term in ε, if the instance is a member of a family."""
    return term_text(family.terms[distance]) if family else shown(distance)


def distance_rows(
    geometry: Geometry, instance: Instance, family: Family | None
) -> tuple[list[list[str]], list[str]]:
    """The rows and the head of a table, with a row for each point and each agent's ranking.

    Of many points, only the distances from the first agents to the first candidates are shown.
    """
    points, candidates = _points(instance), instance.candidates
    agents = set(instance.without_marks.positions)
    rows = columns = points[:_MOST_POINTS]
    if len(points) > _MOST_POINTS and candidates:
        rows = [x for x in points if x in agents][: 2 * _MOST_POINTS]
        columns = cast("list[NumberedPoint]", list(candidates[:_MOST_POINTS]))

    def ranking(x: Position) -> str:
        order = ranking_of(geometry, instance, x) if x in agents else []
        names = [shown(candidates[j]) for j in order[: 2 * _MOST_POINTS]]
        return " > ".join(names + ["…"] * (len(names) < len(order)))

    cells = [
        [
            shown(x),
            *(distance_text(cast(Fraction, x[1 + y.number]), family) for y in columns),
            *([ranking(x)] if candidates else []),
        ]
        for x in rows
    ]
    if len(points) > _MOST_POINTS:
        cells.append(["more, in result.json"])
    return cells, ["distance", *map(shown, columns), *["ranking"] * bool(candidates)]


def _points(instance: Instance) -> list[NumberedPoint]:
    return cast("list[NumberedPoint]", sites_of(instance))
