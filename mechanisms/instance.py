"""An instance: where the agents, the candidates and the prediction stand.

Agents who are alike are held once with their count, and so are districts. An instance of a million
agents on three positions is therefore as small, and as quick to score, as one of three agents.
Expanding it keeps the order of clusters and kinds, so the same form serves mechanisms that depend
on order. The positions of one instance are all floats or all Fractions.
"""

import functools
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby, repeat
from operator import attrgetter
from typing import NamedTuple, TypeAlias, cast

from mechanisms.digits import shown
from mechanisms.points import Number, NumberedPoint, Point, Position, absolute, rough

MAX_AGENTS = 4_000_000
MARKS = "candidates", "prediction"  # as users, files and `with_marks` name them
_KEPT_SIZES = range(32, 5_000)
_new = tuple.__new__  # takes half the time of a named tuple's constructor, in the search's hot path


class Cluster(NamedTuple):
    """Agents of one district who are alike, and come one after another in it."""

    position: Position
    count: int  # type: ignore[assignment]  # it hides tuple.count
    type: str = ""  # the label of one of the setting's types, if it has any

    def at(self, position: Position) -> "Cluster":
        return _new(Cluster, (position, self.count, self.type))

    def holding(self, count: int) -> "Cluster":
        return _new(Cluster, (self.position, count, self.type))

    def of_type(self, label: str) -> "Cluster":
        return _new(Cluster, (self.position, self.count, label))


District: TypeAlias = tuple[Cluster, ...]
by_position = attrgetter("position", "type")  # the order of a sorted district


class Kind(NamedTuple):
    """Districts that are alike, and come one after another."""

    copies: int
    clusters: District

    @property
    def size(self) -> int:
        """The number of agents in one of the districts."""
        return size_of(self.clusters)


class Instance(NamedTuple):
    """All that a mechanism is told. Agents without districts are held as one district."""

    kinds: tuple[Kind, ...]
    candidates: tuple[Position, ...] = ()
    prediction: tuple[Position, ...] = ()  # one position for each facility

    @property
    def clusters(self) -> list[Cluster]:
        """Those of each kind in turn, without regard to its copies."""
        return [cluster for kind in self.kinds for cluster in kind.clusters]

    @property
    def marks(self) -> tuple[Position, ...]:
        """The positions that hold no agent: the candidates, then the prediction."""
        return self.candidates + self.prediction

    @property
    def positions(self) -> list[Position]:
        """Of each cluster and each mark, in the order in which `relocate` visits them."""
        agents = [cluster.position for kind in self.kinds for cluster in kind.clusters]
        return [*agents, *self.marks] if self.candidates or self.prediction else agents

    @property
    def without_marks(self) -> "Instance":
        return Instance(self.kinds) if self.candidates or self.prediction else self

    def with_kinds(self, kinds: Iterable[Kind]) -> "Instance":
        return _new(Instance, (tuple(kinds), self.candidates, self.prediction))

    def with_district(self, kind: int, clusters: Iterable[Cluster]) -> "Instance":
        """The instance with all the districts of that kind replaced."""
        kinds = list(self.kinds)
        kinds[kind] = _new(Kind, (kinds[kind].copies, tuple(clusters)))
        return self.with_kinds(kinds)

    def with_candidates(self, sites: Iterable[Position]) -> "Instance":
        """Candidates are distinct, and in ascending order."""
        return _new(Instance, (self.kinds, tuple(sorted(set(sites))), self.prediction))

    def with_prediction(self, sites: Iterable[Position]) -> "Instance":
        """In the order given. `Setting.predicted` sorts one where the order means nothing."""
        return _new(Instance, (self.kinds, self.candidates, tuple(sites)))


def district_of(pairs: Iterable[tuple[Position, int]]) -> District:
    """From pairs of a position and a count. The agents have no types."""
    return tuple([_new(Cluster, (x, count, "")) for x, count in pairs])


def instance_of(
    kinds: Iterable[tuple[int, Iterable[tuple[Position, int]]]],
    candidates: Iterable[Position] = (),
    prediction: Iterable[Position] = (),
) -> Instance:
    """From plain pairs: the copies of each kind, with its positions and their counts."""
    named = tuple([_new(Kind, (copies, district_of(pairs))) for copies, pairs in kinds])
    return _new(Instance, (named, tuple(candidates), tuple(prediction)))


def lone_agents(positions: Iterable[Position]) -> Instance:
    """One district, with one agent at each position."""
    return instance_of([(1, [(x, 1) for x in positions])])


def size_of(district: Iterable[Cluster]) -> int:
    size = 0
    for cluster in district:
        size += cluster.count
    return size


def sizes_of(instance: Instance) -> tuple[int, ...]:
    return tuple(size for kind in instance.kinds for size in [kind.size] * kind.copies)


def sites_of(instance: Instance) -> list[Position]:
    """The distinct positions of agents and marks, in ascending order."""
    return sorted(set(instance.positions))


def magnitude(instance: Instance) -> Number:
    """The largest size of a coordinate, to which the rounding of floats is proportional."""
    return max(map(absolute, instance.positions))


def is_exact(instance: Instance) -> bool:
    x = instance.kinds[0].clusters[0].position
    return type(x[0] if isinstance(x, Point) else x) is not float


def in_floats(instance: Instance) -> Instance:
    return relocate(instance, rough)


def axes_of(instance: Instance) -> list[list[Number]]:
    """For each coordinate, its distinct values in order."""
    sites = {cluster.position for kind in instance.kinds for cluster in kind.clusters}
    sites.update(instance.candidates, instance.prediction)
    if not isinstance(next(iter(sites)), Point):
        return [sorted(cast("set[Number]", sites))]
    return [sorted(set(axis)) for axis in zip(*cast("set[Point]", sites))]


def agents_of(district: Iterable[Cluster]) -> list[Position]:
    agents: list[Position] = []
    for cluster in district:
        agents += [cluster.position] * cluster.count
    return agents


def expand(instance: Instance) -> list[list[Position]]:
    """Fresh lists of the agents' positions, none shared, so a mechanism may change them freely."""
    districts: list[list[Position]] = []
    for kind in instance.kinds:
        clusters = kind.clusters
        few_floats = type(clusters[0].position) is float and len(clusters) < 8
        kept = few_floats and size_of(clusters) in _KEPT_SIZES
        agents = _template(clusters) if kept else agents_of(clusters)
        districts += map(list.copy, [agents] * kind.copies)
    return districts


@functools.lru_cache(maxsize=256)
def _template(district: District) -> list[Position]:
    """Copying is a third quicker if neighbours are equal floats, but not the same object."""
    agents: list[Position] = []
    for cluster in district:
        x, count = cluster.position, cluster.count
        agents += ([x, x * 1, x * 1, x * 1] * (count // 4 + 1))[:count]
    return agents


def types_in(district: Iterable[Cluster]) -> list[str]:
    """The label of each agent's type, in the order of `agents_of`."""
    labels: list[str] = []
    for cluster in district:
        labels += [cluster.type] * cluster.count
    return labels


def types_of(instance: Instance) -> list[list[str]]:
    """The labels of the agents' types, shaped as `expand` shapes their positions."""
    return [types_in(kind.clusters) for kind in instance.kinds for _ in range(kind.copies)]


def compress(
    districts: Iterable[Sequence[Position]], types: Iterable[Iterable[str]] | None = None
) -> Instance:
    """The inverse of `expand` and `types_of`."""
    agents = map(zip, districts, types or repeat(repeat("")))
    each = (tuple(Cluster(x, len(list(n)), label) for (x, label), n in groupby(d)) for d in agents)
    return Instance(tuple(Kind(len(list(same)), district) for district, same in groupby(each)))


def shared_out(instance: Instance, served: Iterable[tuple[int, int]]) -> tuple[Instance, list[int]]:
    """The same agents in clusters that each have one facility, and that facility for each cluster.

    `served` is that of a `Placement`. Each district becomes a kind of its own.
    """
    runs, kinds, serving = iter(served), [], []
    facility = left = 0
    for district in (kind.clusters for kind in instance.kinds for _ in range(kind.copies)):
        clusters = []
        for cluster in district:
            waiting = cluster.count
            while waiting:
                facility, left = (facility, left) if left else next(runs)
                taken = min(waiting, left)
                clusters.append(cluster.holding(taken))
                serving.append(facility)
                waiting, left = waiting - taken, left - taken
        kinds.append(Kind(1, tuple(clusters)))
    return instance.with_kinds(kinds), serving


def relocate(instance: Instance, move: Callable[[Position], Position]) -> Instance:
    """The instance with `move` applied to each position. Nothing is sorted or joined."""
    kinds = []
    for kind in instance.kinds:
        clusters = [_new(Cluster, (move(c.position), c.count, c.type)) for c in kind.clusters]
        kinds.append(_new(Kind, (kind.copies, tuple(clusters))))
    candidates = instance.candidates and tuple(map(move, instance.candidates))
    prediction = instance.prediction and tuple(map(move, instance.prediction))
    return _new(Instance, (tuple(kinds), candidates, prediction))


def with_positions(instance: Instance, positions: Iterable[Position]) -> Instance:
    """The same counts at other positions, which are given in the order of `instance.positions`."""
    rest = iter(positions)
    return relocate(instance, lambda _: next(rest))


def tidy(draft: Instance, *, sort: bool) -> Instance:
    """Drop empty clusters and kinds and join equal neighbours, after sorting if order is free."""
    cleaned = [(_joined(kind.clusters, sort), kind.copies) for kind in draft.kinds if kind.copies]
    if sort:
        cleaned.sort()
    kinds: list[Kind] = []
    for clusters, copies in cleaned:
        if kinds and kinds[-1].clusters == clusters:
            copies += kinds.pop().copies
        kinds.append(_new(Kind, (copies, clusters)))
    candidates = draft.candidates and tuple(sorted(set(draft.candidates)))
    return _new(Instance, (tuple(kinds), candidates, draft.prediction))


def _joined(district: District, sort: bool) -> District:
    if len(district) == 1 and district[0].count:
        return district
    clusters: list[Cluster] = []
    last = None
    for cluster in sorted(district, key=by_position) if sort else district:
        if not cluster.count:
            continue
        if cluster.position == last and cluster.type == clusters[-1].type:
            clusters[-1] = clusters[-1].holding(clusters[-1].count + cluster.count)
        else:
            clusters.append(cluster)
            last = cluster.position
    return tuple(clusters)


def describe_district(district: District, text: Callable[[Position], str] = shown) -> str:
    """Positions in order, with ``3×8`` for eight agents at 3, and ``3:a`` for one of type a."""
    texts = ((text(c.position) + _type_suffix(c.type), c.count) for c in district)
    return " ".join(f"{x}×{count}" if count > 3 else " ".join([x] * count) for x, count in texts)


def _type_suffix(label: str) -> str:
    plain = re.fullmatch(r"[\w./+-]*", label)
    return ":" * bool(label) + (label if plain else json.dumps(label, ensure_ascii=False))


def describe(instance: Instance, limit: int = 600, table: Sequence[Sequence[Number]] = ()) -> str:
    """One line that `evaluate` reads back, unless it had to be cut at `limit` characters.

    In a metric, `table` is needed only if it has points that the instance does not use.
    """
    parts = []
    for kind in instance.kinds:
        text = describe_district(kind.clusters)
        parts += [f"({text})×{kind.copies}"] if kind.copies > 2 else [text] * kind.copies
    line = " | ".join(parts)
    line = line if len(line) <= limit else line[:limit] + " …"
    for what, sites in named_marks(instance).items():
        line += f", with {what} at {' '.join(map(shown, sites[:20]))}{' …' * (len(sites) > 20)}"
    if text := "; ".join(" ".join(map(shown, row)) for row in (table or _table(instance))[:limit]):
        line += f", with distances {text if len(text) <= limit else text[:limit] + ' …'}"
    return line


def _table(instance: Instance) -> Sequence[Sequence[Number]]:
    """In a metric, its rows. If the table has further points, it is the user's own."""
    if not isinstance(instance.kinds[0].clusters[0].position, NumberedPoint):
        return ()
    points = cast("list[NumberedPoint]", sites_of(instance))
    return [point[1:] for point in points] if len(points) == len(points[0]) - 1 else ()


def named_marks(instance: Instance) -> dict[str, tuple[Position, ...]]:
    """The candidates and the prediction by name, as far as it has them."""
    marks = zip(MARKS, (instance.candidates, instance.prediction))
    return {what: sites for what, sites in marks if sites}


def with_marks(instance: Instance, marks: Mapping[str, Iterable[Position]]) -> Instance:
    """The instance with the marks of these names replaced."""
    if "candidates" in marks:
        instance = instance.with_candidates(marks["candidates"])
    return instance.with_prediction(marks["prediction"]) if "prediction" in marks else instance


def describe_sizes(sizes: Sequence[int]) -> str:
    if len(set(sizes)) == 1:
        return f"{len(sizes)}×{sizes[0]}"
    return "sizes " + ",".join(map(str, sizes[:12])) + (",…" if len(sizes) > 12 else "")
