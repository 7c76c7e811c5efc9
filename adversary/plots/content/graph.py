"""A metric as the sparsest weighted graph whose shortest paths give its distances.

Where that graph is too large to read, simpler ones stand in for it, and each says what it shows.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from adversary.plots.content.diagram import Diagram
from adversary.results.family import term_text
from adversary.words.text import plural
from mechanisms.points import Position, as_fraction, facilities_of

MOST_NODES = 24

Node = Sequence[Position]  # points at distance 0 from each other
Distance = Callable[[Position, Position], Fraction]


class Edge(NamedTuple):
    """Between two nodes, by their places in the graph's list."""

    first: int
    second: int
    weight: str


class Graph(NamedTuple):
    nodes: Sequence[Node]
    edges: Sequence[Edge]
    is_limit: bool = False  # its distances are those of a family at ε = 0
    left_out: Sequence[Position] = ()


def nodes_of(points: Sequence[Position], distance: Distance) -> list[list[Position]]:
    """Points at distance 0 share a node, or each would make the other's edges redundant."""
    nodes: list[list[Position]] = []
    for x in points:
        if node := next((node for node in nodes if not distance(node[0], x)), None):
            node.append(x)
        else:
            nodes.append([x])
    return nodes


def needed_edges(nodes: Sequence[Node], distance: Distance) -> dict[tuple[int, int], Fraction]:
    """The pairs with no third node on a shortest path between them, and their distances."""
    table = [[distance(a[0], b[0]) for b in nodes] for a in nodes]
    return {
        (i, j): table[i][j]
        for i, j in combinations(range(len(nodes)), 2)
        if all(a + b > table[i][j] for a, b in zip(table[i], table[j]) if a and b)
    }


def graphs_of(diagram: Diagram) -> Iterator[Graph]:
    """The exact graph, that of a family's limit, and then those of ever fewer of the chief points.

    None has more than `MOST_NODES` nodes, and the last has one.
    """
    points, terms = sorted(set(diagram.own_points)), diagram.family.terms if diagram.family else {}

    def exact(a: Position, b: Position) -> Fraction:
        return as_fraction(diagram.setting.geometry.distance(a, b))

    def limit(a: Position, b: Position) -> Fraction:
        return as_fraction(terms[exact(a, b)].limit)

    def graph(nodes: Sequence[Node], is_limit: bool, left_out: Sequence[Position] = ()) -> Graph:
        weights = needed_edges(nodes, limit if is_limit else exact)
        edges = [
            Edge(i, j, term_text(terms[d]) if d in terms and not is_limit else diagram.plain(d, 10))
            for (i, j), d in weights.items()
        ]
        return Graph(nodes, edges, is_limit, left_out)

    if len(nodes := nodes_of(points, exact)) <= MOST_NODES:
        yield graph(nodes, False)
    has_limit = all(exact(a, b) in terms for a in points for b in points)
    if has_limit and len(nodes := nodes_of(points, limit)) <= MOST_NODES:
        yield graph(nodes, True)
    nodes = _chief_first(diagram, nodes)
    for count in range(min(len(nodes) - 1, MOST_NODES // 2), 0, -1):
        yield graph(sorted(nodes[:count]), has_limit, [x for node in nodes[count:] for x in node])


def note_on(graph: Graph, diagram: Diagram) -> str:
    """How to read the graph, and all that it does not show."""
    parts = ["Distances are shortest paths; not to scale."] if graph.edges else []
    if graph.is_limit:
        ties = ": ties break as the rankings show" * bool(diagram.instance.candidates)
        parts.insert(0, f"The graph is the limit ε = 0{ties}.")
    if any(len(node) > 1 for node in graph.nodes):
        parts.append("Points at distance 0 share a node.")
    if graph.left_out:
        drawn, missing = sum(map(len, graph.nodes)), set(graph.left_out)
        counts = {
            "agent": sum(diagram.sites[x] for x in missing),
            "candidate": sum(x in missing for x in diagram.instance.candidates),
        }
        what = " and ".join(plural(count, noun) for noun, count in counts.items() if count)
        total = drawn + len(missing)
        parts.append(f"For want of room it has {drawn} of the {total} points, without {what}.")
    return " ".join(parts)


def _chief_first(diagram: Diagram, nodes: Sequence[list[Position]]) -> list[list[Position]]:
    """The answers, the liar and the representatives, then the heaviest agents, then the rest."""
    liar = [diagram.liar.position] if diagram.liar else []
    chosen = [y for location in diagram.representatives[:3] for y in facilities_of(location)]
    chief = [*diagram.answers, *liar, *chosen]

    def rank(node: Node) -> tuple[int, int]:
        first = min((chief.index(x) for x in node if x in chief), default=len(chief))
        return first, -sum(diagram.sites[x] for x in node)

    return sorted(nodes, key=rank)
