"""A layout: a table of distances among a few sites, and who stands on which of them.

Candidates on one site are different points at distance 0. An agent on a candidate's site stands on
that candidate's own point. Distances are floats on a binary grid, so that their sums are exact.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, cast

import numpy as np

from mechanisms.geometries.metric import Table, Whole, shortest_paths, table_of
from mechanisms.instance import Instance, relocate, sites_of, tidy
from mechanisms.points import Number, Point, Position, as_point

if TYPE_CHECKING:
    from numpy.typing import NDArray

Lengths: TypeAlias = "NDArray[np.float64]"
Pair: TypeAlias = tuple[int, int]  # of sites, the lower first

_GRID = 44  # binary digits below the largest distance


class Layout(NamedTuple):
    agents: Instance  # each position is the number of a site
    candidates: tuple[int, ...]  # the site of each
    table: Lengths

    @property
    def occupied(self) -> list[int]:
        """The site of each cluster."""
        return cast("list[int]", self.agents.positions)

    def at(self, table: Lengths) -> "Layout":
        return Layout(self.agents, self.candidates, table)

    def instance(self) -> Instance:
        return self._instance(self.table.tolist(), float)

    def exactly(self, table: Table | None = None) -> Instance:
        """With its own distances as Fractions, or with these."""
        rows = table or [list(map(Fraction, row)) for row in self.table.tolist()]
        return self._instance(rows, Fraction)

    def _instance(self, rows: Sequence[Sequence[Number]], number: type[Number]) -> Instance:
        count = len(self.candidates)
        candidates = tuple([Point([number(j), *rows[i]]) for j, i in enumerate(self.candidates)])
        points: dict[object, Point] = dict(zip(self.candidates[::-1], candidates[::-1]))
        for i, row in enumerate(rows):
            if i not in points:
                points[i] = Point([number(count + i), *row])
        return Instance(relocate(self.agents, points.__getitem__).kinds, candidates)

    def site_of(self, x: Position) -> int:
        """Of a point of its `instance`."""
        name, count = int(as_point(x)[0]), len(self.candidates)
        return self.candidates[name] if name < count else name - count

    def renumbered(self, order: Sequence[int]) -> "Layout":
        """With only these sites, in this order."""
        number: dict[object, int] = {site: i for i, site in enumerate(order)}
        candidates = tuple([number[site] for site in self.candidates])
        table = self.table.take(order, 0).take(order, 1)
        return Layout(relocate(self.agents, number.__getitem__), candidates, table)

    def tidied(self, sort: bool) -> "Layout":
        """Without empty clusters and unused sites."""
        layout = self if self.candidates else self.without_twins(self.table)
        layout = Layout(tidy(layout.agents, sort=sort), self.candidates, self.table)
        used = {*layout.occupied, *layout.candidates}
        return layout if len(used) == len(self.table) else layout.renumbered(sorted(used))

    def without_twins(self, table: "Lengths | Whole") -> "Layout":
        """With the agents who are at distance 0 in this table on one site.

        Facilities on agents need that: two may share a place only if two agents share its point.
        """
        first = (table == 0).argmax(axis=1).tolist()
        return self._replace(agents=relocate(self.agents, first.__getitem__))

    def joined(self, site: int, other: int) -> "Layout":
        """With all that stands on `site` moved to `other`."""
        agents = relocate(self.agents, lambda x: other if x == site else x)
        return Layout(
            agents, tuple([other if c == site else c for c in self.candidates]), self.table
        )

    def with_twin(self, site: int) -> "Layout":
        """With one more site, which is at distance 0 from this one, and still empty."""
        order = [*range(len(self.table)), site]
        return self.at(self.table.take(order, 0).take(order, 1))


def layout_of(instance: Instance) -> Layout:
    """Of an exact instance. Each of its points is a site."""
    sites = sites_of(instance)
    number = {x: i for i, x in enumerate(sites)}
    agents = relocate(instance.without_marks, number.__getitem__)
    table = mended(np.array(table_of(sites), dtype=float))
    return Layout(agents, tuple([number[c] for c in instance.candidates]), table)


def all_pairs(layout: Layout) -> list[Pair]:
    return [(i, j) for j in range(len(layout.table)) for i in range(j)]


def mended(lengths: Lengths) -> Lengths:
    """The largest metric on the grid that is nowhere above these lengths, but for rounding."""
    unit = math.ldexp(1, math.frexp(lengths.max())[1] - _GRID)
    whole = np.rint(np.maximum(lengths, 0) / unit).astype(np.int64)
    return shortest_paths(whole).astype(np.float64) * unit


def spanned(size: int, pairs: Sequence[Pair], lengths: Iterable[float]) -> Lengths:
    """The shortest paths along these pairs. Sites that no path joins are far apart."""
    given = np.fromiter(lengths, float)
    table = np.full((size, size), 2 * size * (given.max() or 1))
    first, second = zip(*pairs)
    table[first, second] = table[second, first] = given
    np.fill_diagonal(table, 0)
    table = mended(table)
    joined = table < 1.5 * size * (given.max() or 1)
    return np.where(joined, table, 2 * table[joined].max())
