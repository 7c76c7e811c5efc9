"""What is written beside the points of a picture that has no rows to say it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from adversary.plots.stages.stage import Stage, chance_label, letter
from mechanisms.points import Position, facilities_of

MOST_DOTS = 300  # beyond these, agents are drawn as a density
MOST_CHANCES = 12
_MOST_NAMED = 12  # points whose coordinates are written
_MOST_COUNTED = 40


class Remark(NamedTuple):
    """Any of the texts may be empty."""

    position: Position
    agents: str
    roles: str
    where: str
    represents: str
    chance: str


def remarks_on(stage: Stage) -> list[Remark]:
    """The most telling first."""
    counts, chances = _counts(stage), _chances(stage)
    represented = defaultdict(list)
    for kind, y in enumerate(stage.representatives if stage.lettered else ()):
        represented[y].append(letter(kind))
    roles = {
        "winner": () if stage.random else facilities_of(stage.lottery[0][0]),
        "optimum": stage.optima,
        "prediction": stage.prediction,
        "candidate": stage.candidates,
    }
    own = stage.points[: len(stage.points) - len(stage.also)]
    named = dict.fromkeys(own) if len(stage.sites) <= _most_named(stage) else {}
    named = named if len(named) <= _most_named(stage) else {}
    return [
        Remark(
            x,
            counts.get(x, ""),
            ", ".join(role for role, places in roles.items() if x in places),
            stage.text(x) if x in named else "",
            f"rep. of {', '.join(represented[x])}" if x in represented else "",
            chances.get(x, ""),
        )
        for x in {**chances, **counts, **represented, **named}
    ]


def _most_named(stage: Stage) -> int:
    """The points of a family stand in crowds, which a note can list."""
    return _MOST_COUNTED if stage.family else _MOST_NAMED


def crowd_note(name: str, crowd: Sequence[Remark]) -> str:
    """What stands on each point of a crowd. Neighbours that are alike are listed together."""
    parts = []
    ordered = sorted(crowd, key=lambda remark: remark.position)
    for said, alike in groupby(ordered, lambda r: (r.agents, r.roles, r.represents, r.chance)):
        places = [remark.where.replace(" ", "") for remark in alike]  # so that no line ends in one
        each = "each of " * (len(places) > 1)
        parts.append(f"{', '.join(filter(None, said)) or 'an agent'} at {each}{', '.join(places)}")
    return f"{name}: {'; '.join(parts)}"


def _chances(stage: Stage) -> dict[Position, str]:
    if not stage.random:
        return {}
    shown = stage.likeliest if len(stage.lottery) <= MOST_CHANCES else stage.likeliest[:3]
    if len(shown) < len(stage.lottery) and shown[0][1] == stage.likeliest[-1][1]:
        return {}
    return {facilities_of(z)[0]: chance_label(chance) for z, chance in shown}


def _counts(stage: Stage) -> dict[Position, str]:
    """With letters, a count is of one district of that kind. Without, it is of all districts."""
    few = len(stage.sites) <= _MOST_COUNTED
    heaviest = sorted(stage.sites, key=lambda run: -run[1])
    if not (few and stage.lettered):
        # Among many dots a lone agent needs no label, and in a density only a heap does.
        least = 1 if len(heaviest) <= _most_named(stage) else 2
        if len(heaviest) > MOST_DOTS:
            least = max(2, sum(n for _, n in heaviest) // 20)
        return {x: f"×{n:,}" for x, n in heaviest[:_MOST_COUNTED] if n >= least}
    kinds: dict[Position, Counter[int]] = {x: Counter() for x, _ in heaviest}
    for kind, (_, district) in enumerate(stage.instance.kinds):
        for cluster in district:
            kinds[cluster.position][kind] += cluster.count
    return {
        x: ", ".join(letter(kind) + f"×{n:,}" * (n > 1) for kind, n in here.items())
        for x, here in kinds.items()
    }
