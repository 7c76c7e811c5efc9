"""Makes an exact instance of a profile and its worst metric, whose ties may break the wrong way.

Ties go to the lower number. Where a ranking needs otherwise, the candidates that it puts later are
moved a hair further off. The value of the table is then only approached, as that hair shrinks.
"""

from fractions import Fraction
from itertools import pairwise

import numpy as np

from mechanisms.geometries.metric import Whole, completed, in_fractions, points_of, table_of
from mechanisms.instance import Instance, sites_of, with_positions
from searches.metrics.profiles import Profile, Ranking, rankings_in
from searches.metrics.program import Rows
from searches.witness.family import Family, Term

FINE = 10**9  # hairs to a unit of distance
HAIRS = Fraction(1, 10**6)  # the share of a value that they may cost


def hairs(ranking: Ranking, row: list[int]) -> list[int]:
    """The fewest to add to each of an agent's distances, so that they give its ranking."""
    added = [0] * len(row)
    for a, b in pairwise(ranking):
        if row[a] == row[b]:
            added[b] = added[a] + (a > b)
    return added


def instance_with(profile: Profile, rows: Rows, fine: int = FINE) -> Instance:
    """The candidates are the first points, and each cluster has one of the rest, in their order."""
    table = np.array(rows, dtype=np.int64 if max(map(max, rows)) < FINE else object)
    added = np.array(list(map(hairs, rankings_in(profile), rows)))
    if added.any():
        table = _mended(table * fine + added)
    points, count = points_of(in_fractions(completed(table))), len(rows[0])
    return Instance(with_positions(profile, points[count:]).kinds, tuple(points[:count]))


def _mended(table: Whole) -> Whole:
    """With each agent moved away from all candidates, until it is no shortcut between two."""
    apart = abs(table[:, :, None] - table[:, None, :]).max(axis=0)
    short = (apart - table[:, :, None] - table[:, None, :]).max(axis=(1, 2))
    return table + (np.maximum(short, 0)[:, None] + 1) // 2  # type: ignore[no-any-return]


def family_of(instance: Instance, fine: int = FINE) -> Family:
    """Each distance of an instance in hairs, as whole units and the hairs beside them."""
    distances = {d for row in table_of(sites_of(instance)) for d in row}
    terms = {d: Term(Fraction(round(d / fine)), d - round(d / fine) * fine) for d in distances}
    return Family(dict(terms.items()), Fraction(1, fine), Fraction(fine))
