"""The table beside the graph of a metric: the agents of each district, and their rankings."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence, Sized
from typing import NamedTuple

from adversary.plots.content.diagram import Diagram, letter
from adversary.plots.content.rows import pooled
from adversary.plots.content.service import users_of
from adversary.results.distances import ranking_of
from adversary.words.text import plural
from mechanisms.instance import Cluster
from mechanisms.points import Position, numbered_facilities

_MOST_ROWS = 20
_FEWEST_ROWS = 8  # of a table that leaves out many


class ProfileRow(NamedTuple):
    """The agents of one district on one point."""

    district: str  # the heading above it, if it is the first of its district
    point: str
    agents: str  # "×3", or by type "“a”×3, “b”×1"
    uses: str  # which of several facilities
    ranking: Sequence[str]


class ProfileTable(NamedTuple):
    rows: Sequence[ProfileRow]
    chief: Sequence[str]  # the candidates that a ranking keeps when it is cut
    tied: bool  # some agent is equally far from two candidates
    notes: Sequence[str]


def profile_of(diagram: Diagram) -> ProfileTable | None:
    """None if it would add nothing to the graph. Of many rows, those with most agents are kept."""
    instance, geometry, uses = diagram.instance, diagram.setting.geometry, _uses(diagram)
    if not (instance.candidates or diagram.lettered or diagram.setting.types or uses):
        return None
    districts = {heading: _by_point(clusters) for heading, clusters in _districts(diagram).items()}
    total = sum(map(len, districts.values()))
    room = total if total <= _MOST_ROWS else _MOST_ROWS if total <= 40 else _FEWEST_ROWS
    rows, tied = [], False
    for (heading, here), share in zip(districts.items(), _shares(districts.values(), room)):
        for i, x in enumerate(sorted(sorted(here, key=lambda x: -here[x].total())[:share])):
            order = ranking_of(geometry, instance, x) if instance.candidates else []
            tied |= len({geometry.distance(x, c) for c in instance.candidates}) < len(order)
            typed = diagram.setting.types
            agents = diagram.names.tally(here[x]) if typed else f"×{here[x].total():,}"
            used = dict.fromkeys(z for label in here[x] for z in uses.get((x, label), ()))
            ranking = [diagram.text(instance.candidates[j]) for j in order]
            rows.append(
                ProfileRow(heading * (i == 0), diagram.text(x), agents, ", ".join(used), ranking)
            )
    notes = [f"The table leaves out {plural(total - len(rows), 'row')} of {total:,}."]
    chief = list(map(diagram.text, diagram.answers))
    return ProfileTable(rows, chief, tied, notes * (len(rows) < total))


def _districts(diagram: Diagram) -> dict[str, Sequence[Cluster]]:
    """By their headings. Too many kinds for letters are pooled."""
    if not diagram.lettered:
        return {"": pooled(diagram.instance.kinds)}
    chosen = [f", representative {diagram.text(y)}" for y in diagram.representatives]
    return {
        f"{'each ' * (kind.copies > 1)}district {letter(i)}{chosen[i] if chosen else ''}": (
            kind.clusters
        )
        for i, kind in enumerate(diagram.instance.kinds)
    }


def _by_point(clusters: Sequence[Cluster]) -> dict[Position, Counter[str]]:
    here: dict[Position, Counter[str]] = defaultdict(Counter)
    for cluster in clusters:
        here[cluster.position][cluster.type] += cluster.count
    return here


def _shares(districts: Iterable[Sized], room: int) -> list[int]:
    """Rows for each district, given out in turns."""
    sizes = list(map(len, districts))
    turns = sorted((row, i) for i, size in enumerate(sizes) for row in range(size))
    given = Counter(i for _, i in turns[:room])
    return [given[i] for i in range(len(sizes))]


def _uses(diagram: Diagram) -> dict[tuple[Position, str], list[str]]:
    """The facilities that the agents of a point and a type use, where there are several."""
    uses: dict[tuple[Position, str], list[str]] = defaultdict(list)
    if diagram.setting.count == 1 or diagram.random or not diagram.usage:
        return uses
    winner = diagram.lottery[0][0]
    users = users_of(diagram.usage, diagram.instance, winner, diagram.setting.geometry)
    for j, z in numbered_facilities(winner).items():
        for x, types in users[j].items():
            for label in types:
                uses[x, label].append(diagram.text(z))
    return uses
