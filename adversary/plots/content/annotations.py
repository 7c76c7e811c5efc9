"""The labels of the points, in any view off the line. On a line, rows and ticks say the same."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from adversary.plots.content.diagram import (
    MOST_COUNTED,
    MOST_LETTERS,
    MOST_NAMED,
    Diagram,
    chance_label,
    letter,
)
from adversary.plots.content.rows import pooled
from mechanisms.points import Number, Position, facilities_of, numbered_facilities

MOST_DOTS = 300  # beyond these, agents are drawn as a density
MOST_CHANCES = 12


class Annotation(NamedTuple):
    """What there is to say of one point. Any of the texts may be empty."""

    position: Position
    agents: str  # "×3", or by kind of district "A, B×3", or by type "A:“a”×3"
    roles: str  # "winner, candidate"
    where: str  # its coordinates
    represents: str  # "rep. of A", or "#2" for a facility that has a number
    chance: str  # "p = 1/2"


def annotations_of(diagram: Diagram) -> list[Annotation]:
    """Those that most need a label come first."""
    counts, chances, parts = _counts(diagram), _chances(diagram), _parts_played(diagram)
    named = dict.fromkeys(diagram.own_points) if len(diagram.sites) <= _most_named(diagram) else {}
    named = named if len(named) <= _most_named(diagram) else {}
    return [
        Annotation(
            x,
            counts.get(x, ""),
            _roles(diagram, x),
            diagram.text(x) if x in named else "",
            parts.get(x, ""),
            chances.get(x, ""),
        )
        for x in {**chances, **counts, **parts, **named}
    ]


def annotations_at(diagram: Diagram, points: Sequence[Position]) -> list[Annotation]:
    """For the rows of a table, which count even a lone agent and give the coordinates apart."""
    counts, chances, parts = _counts(diagram), _chances(diagram), _parts_played(diagram)
    counts = {x: f"×{diagram.sites[x]:,}" for x in points if x in diagram.sites} | counts
    liar = diagram.liar.position if diagram.liar else None
    return [
        Annotation(
            x,
            counts.get(x, ""),
            ", ".join(filter(None, ("the liar" * (x == liar), _roles(diagram, x)))),
            "",
            parts.get(x, ""),
            chances.get(x, ""),
        )
        for x in points
    ]


def _roles(diagram: Diagram, x: Position) -> str:
    chosen = "winner" if diagram.setting.count == 1 else "facility"
    roles = {
        chosen: () if diagram.random else facilities_of(diagram.lottery[0][0]),
        "optimum": diagram.optima,
        "prediction": diagram.instance.prediction,
        "candidate": diagram.instance.candidates,
    }
    return ", ".join(role for role, places in roles.items() if x in places)


def _parts_played(diagram: Diagram) -> dict[Position, str]:
    """Whom a point represents, and the numbers of the facilities on it if they are told apart."""
    represented, numbers = defaultdict(list), defaultdict(list)
    for kind, location in enumerate(diagram.representatives if diagram.lettered else ()):
        for y in dict.fromkeys(facilities_of(location)):
            represented[y].append(letter(kind))
    if diagram.setting.count > 1 and diagram.setting.answers.keeps_order and not diagram.random:
        for j, z in numbered_facilities(diagram.lottery[0][0]).items():
            numbers[z].append(f"#{j + 1}")
    return {
        x: ", ".join(numbers[x] + [f"rep. of {', '.join(represented[x])}"] * bool(represented[x]))
        for x in {**represented, **numbers}
    }


def _most_named(diagram: Diagram) -> int:
    """The points of a family stand in crowds, which a note can list."""
    if diagram.is_panel:
        return 0
    return MOST_COUNTED if diagram.family else MOST_NAMED


def crowd_note(name: str, crowd: Sequence[Annotation]) -> str:
    """What stands on each point of a crowd. Neighbours that are alike are listed together."""
    parts = []
    ordered = sorted(crowd, key=lambda annotation: annotation.position)
    for said, alike in groupby(ordered, lambda a: (a.agents, a.roles, a.represents, a.chance)):
        # Without spaces, a point is never broken across two lines.
        places = [annotation.where.replace(" ", "") for annotation in alike]
        each = "each of " * (len(places) > 1)
        parts.append(f"{', '.join(filter(None, said)) or 'a point'} at {each}{', '.join(places)}")
    return f"{name}: {'; '.join(parts)}"


def _chances(diagram: Diagram) -> dict[Position, str]:
    if not diagram.random:
        return {}
    if diagram.setting.count > 1:
        return _chances_of_a_facility(diagram)
    shown = diagram.likeliest if len(diagram.lottery) <= MOST_CHANCES else diagram.likeliest[:3]
    if len(shown) < len(diagram.lottery) and shown[0][1] == diagram.likeliest[-1][1]:
        return {}
    return {facilities_of(z)[0]: chance_label(chance) for z, chance in shown}


def _chances_of_a_facility(diagram: Diagram) -> dict[Position, str]:
    """For each of a few points, the probability that at least one facility stands there."""
    totals: dict[Position, Number] = defaultdict(int)
    for location, chance in diagram.likeliest:
        for z in dict.fromkeys(facilities_of(location)):
            totals[z] += chance
    return {z: chance_label(p) for z, p in totals.items()} if len(totals) <= MOST_CHANCES else {}


def _counts(diagram: Diagram) -> dict[Position, str]:
    """With letters, a count is of one district of that kind. Without, it is of all districts."""
    if diagram.setting.types:
        return _counts_by_type(diagram)
    few = len(diagram.sites) <= (MOST_NAMED if diagram.is_panel else MOST_COUNTED)
    heaviest = diagram.sites.most_common()
    if not (few and diagram.lettered):
        # Among many dots a lone agent needs no label, and in a density only a twentieth of all do.
        least = 1 if len(heaviest) <= _most_named(diagram) else 2
        if len(heaviest) > MOST_DOTS:
            least = max(2, sum(n for _, n in heaviest) // 20)
        return {x: f"×{n:,}" for x, n in heaviest[:MOST_COUNTED] if n >= least}
    kinds: dict[Position, Counter[int]] = {x: Counter() for x, _ in heaviest}
    for i, kind in enumerate(diagram.instance.kinds):
        for cluster in kind.clusters:
            kinds[cluster.position][i] += cluster.count
    return {
        x: ", ".join(letter(kind) + f"×{n:,}" * (n > 1) for kind, n in here.items())
        for x, here in kinds.items()
    }


def _counts_by_type(diagram: Diagram) -> dict[Position, str]:
    """For few points. More get a panel for each type."""
    kinds = diagram.instance.kinds
    parts = [(f"{letter(i)}:", kind.clusters) for i, kind in enumerate(kinds[:MOST_LETTERS])]
    texts: dict[Position, list[str]] = {x: [] for x, _ in diagram.sites.most_common()}
    for prefix, clusters in parts if diagram.lettered else [("", pooled(kinds))]:
        here: dict[Position, Counter[str]] = defaultdict(Counter)
        for cluster in clusters:
            here[cluster.position][cluster.type] += cluster.count
        for x, counts in here.items():
            texts[x].append(diagram.names.tally(counts, prefix))
    return {x: ", ".join(tallies) for x, tallies in texts.items()}
