"""The markers and the label of each node in the graph of a metric."""

from collections.abc import Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from adversary.plots.content.annotations import Annotation, annotations_at
from adversary.plots.content.diagram import Diagram
from adversary.plots.content.graph import Graph, Node
from mechanisms.points import facilities_of

Role = Literal["candidate", "representative", "winner", "optimum", "liar", "agent"]

_MOST_SINGLE = 2  # points of a node that are each described
_MOST_RUNS = 6  # names, or ranges of them


class NodeLabel(NamedTuple):
    """Any of the texts may be empty."""

    roles: Sequence[Role]
    candidates: str  # "c1–c9"
    agents: str  # "a4×2, a5"
    parts: Sequence[str]  # "rep. of A", or "#2" for a facility that has a number
    chances: Sequence[str]  # "p = 1/2"


def node_labels(graph: Graph, diagram: Diagram) -> tuple[list[NodeLabel], list[str]]:
    """A label for each node, and a note on the lottery if they do not give all of it."""
    points = [x for node in graph.nodes for x in node]
    said = dict(zip(points, annotations_at(diagram, points)))
    labels = [_label(diagram, node, [said[x] for x in node]) for node in graph.nodes]
    given = sum(len(label.chances) for label in labels)
    lacking = diagram.random and (diagram.setting.count > 1 or given < len(diagram.lottery))
    return labels, [f"The lottery has {diagram.lottery_note()}."] if lacking else []


def _label(diagram: Diagram, node: Node, said: Sequence[Annotation]) -> NodeLabel:
    def each(texts: Sequence[str]) -> list[str]:
        named = [
            f"{diagram.text(x)}: " * (len(node) > 1) + text for x, text in zip(node, texts) if text
        ]
        return named if len(named) <= _MOST_SINGLE + 1 else []

    candidates = [diagram.text(x) for x in node if x in diagram.instance.candidates]
    counts = {diagram.text(x): diagram.sites[x] for x in node if x in diagram.sites}
    agents = ", ".join(
        name + f"×{n:,}" * (n > 1 or name in candidates) for name, n in counts.items()
    )
    if len(counts) > _MOST_SINGLE:
        agents = f"{_in_ranges(list(counts))} ×{sum(counts.values()):,} in all"
    if candidates == list(counts) and len(node) == 1:
        candidates = []
    parts, chances = each([a.represents for a in said]), each([a.chance for a in said])
    return NodeLabel(_roles(diagram, node), _in_ranges(candidates), agents, parts, chances)


def _roles(diagram: Diagram, node: Node) -> list[Role]:
    places: dict[Role, Node] = {
        "candidate": diagram.instance.candidates,
        "representative": [y for at in diagram.representatives for y in facilities_of(at)],
        "winner": [z for at, _ in diagram.lottery for z in facilities_of(at)],
        "optimum": diagram.optima,
        "liar": [diagram.liar.position] if diagram.liar else [],
        "agent": list(diagram.sites),
    }
    return [role for role, points in places.items() if any(x in points for x in node)]


def _in_ranges(names: Sequence[str]) -> str:
    """Such as "c0, c2–c9"."""
    parts: list[str] = []
    for _, group in groupby(enumerate(names), lambda p: (p[1][0], int(p[1][1:]) - p[0])):
        run = [name for _, name in group]
        parts += run if len(run) < 3 else [f"{run[0]}–{run[-1]}"]
    return ", ".join(parts[:_MOST_RUNS]) + ", …" * (len(parts) > _MOST_RUNS)
