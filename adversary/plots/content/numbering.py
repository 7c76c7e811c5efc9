"""Gives the scenes of a witness in a metric one table, so that a point has one name in all."""

from collections.abc import Sequence
from dataclasses import replace

from adversary.plots.content.diagram import Diagram
from mechanisms.geometries.metric import points_of, table_of
from mechanisms.instance import relocate
from mechanisms.points import NumberedPoint, Position, as_point, each_facility


def numbered(diagrams: Sequence[Diagram]) -> list[Diagram]:
    """The two sides of a lie also get each other's points, since its gain is measured to both.

    Points that have numbers keep them, and scenes with tables of their own stay apart.
    """
    candidates = [x for diagram in diagrams for x in diagram.instance.candidates]
    points = list(dict.fromkeys([*candidates, *sorted(x for d in diagrams for x in d.points)]))
    new: dict[Position, Position] = {x: x for x in points}
    if not all(isinstance(x, NumberedPoint) for x in points):
        new = dict(zip(points, points_of(table_of(points))))
    elif len({as_point(x)[0] for x in points}) < len(points):
        return list(diagrams)
    return [
        replace(
            diagram,
            instance=relocate(diagram.instance, new.__getitem__),
            lottery=tuple((each_facility(new.__getitem__, z), p) for z, p in diagram.lottery),
            liar=diagram.liar and diagram.liar._replace(position=new[diagram.liar.position]),
            also=list(new.values()) if diagram.liar else (),
        )
        for diagram in diagrams
    ]
