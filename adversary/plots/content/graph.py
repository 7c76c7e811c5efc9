"""A metric as the sparsest weighted graph whose shortest paths give its distances.

Where that graph is too large to read, simpler ones stand in for it, and each says what it shows.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations, zip_longest
from typing import NamedTuple

from adversary.plots.content.diagram import Diagram
from adversary.results.family import term_text
from adversary.words.text import plural
from mechanisms.geometries.metric import is_metric
from mechanisms.numbers import to_float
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


def weight_texts(
    diagram: Diagram, distances: Iterable[Fraction], in_terms: bool = True
) -> dict[Fraction, str]:
    """Terms in ε, short exact numbers, or else as few digits as tell the distances apart."""
    terms = diagram.family.terms if diagram.family and in_terms else {}
    texts = {d: term_text(terms[d]) if d in terms else diagram.plain(d, 10) for d in distances}
    long = [d for d, text in texts.items() if text.startswith("≈")]
    for digits in (3, 4, 5):
        rounded = {d: f"≈{to_float(d):.{digits}g}" for d in texts}
        if len(set(rounded.values())) == len(texts):
            return texts | {d: rounded[d] for d in long}
    return texts


def graphs_of(diagram: Diagram) -> Iterator[Graph]:
    """The exact graph, that of a family's limit, and then those of ever fewer of the chief points.

    None has more than `MOST_NODES` nodes, and the last has one.
    """
    points, terms = sorted(set(diagram.points)), diagram.family.terms if diagram.family else {}

    def exact(a: Position, b: Position) -> Fraction:
        return as_fraction(diagram.setting.geometry.distance(a, b))

    def limit(a: Position, b: Position) -> Fraction:
        return as_fraction(terms[exact(a, b)].limit)

    def graph(nodes: Sequence[Node], is_limit: bool, left_out: Sequence[Position] = ()) -> Graph:
        weights = needed_edges(nodes, limit if is_limit else exact)
        texts = weight_texts(diagram, weights.values(), in_terms=not is_limit)
        edges = [Edge(i, j, texts[d]) for (i, j), d in weights.items()]
        return Graph(nodes, edges, is_limit, left_out)

    if len(nodes := nodes_of(points, exact)) <= MOST_NODES:
        yield graph(nodes, False)
    has_limit = all(exact(a, b) in terms for a in points for b in points)
    has_limit = has_limit and is_metric([[limit(a, b) for b in points] for a in points])
    if has_limit and len(nodes := nodes_of(points, limit)) <= MOST_NODES:
        yield graph(nodes, True)
    nodes = _chief_first(diagram, nodes)
    for count in range(min(len(nodes) - 1, MOST_NODES // 2), 0, -1):
        yield graph(sorted(nodes[:count]), has_limit, [x for node in nodes[count:] for x in node])


def heading_of(graph: Graph, has_rankings: bool) -> str:
    """Empty if the graph is the instance itself."""
    drawn = sum(map(len, graph.nodes))
    part = f"only {drawn} of the {drawn + len(graph.left_out)} points" * bool(graph.left_out)
    limit = "the limit ε = 0" + ": ties break as the rankings show" * has_rankings
    return ", in ".join(filter(None, (part, limit * graph.is_limit)))


def note_on(graph: Graph, diagram: Diagram) -> str:
    """How to read the graph, and all that it does not show."""
    parts = ["Distances are shortest paths; not to scale."] if graph.edges else []
    if any(len(node) > 1 for node in graph.nodes):
        parts.append("Points of one node are at distance 0.")
    if graph.left_out:
        missing = set(graph.left_out)
        counts = {
            "agent": sum(diagram.sites[x] for x in missing),
            "candidate": sum(x in missing for x in diagram.instance.candidates),
        }
        what = " and ".join(plural(count, noun) for noun, count in counts.items() if count)
        parts.append(f"For want of room, the graph leaves out {what or 'empty points'}.")
    return " ".join(parts)


def _chief_first(diagram: Diagram, nodes: Sequence[list[Position]]) -> list[list[Position]]:
    """The answers, the liar and representatives, then in turns the heaviest and a candidate."""
    liar = [diagram.liar.position] if diagram.liar else []
    chosen = [y for location in diagram.representatives[:3] for y in facilities_of(location)]
    likely = [z for location, _ in diagram.likeliest for z in facilities_of(location)]
    index = {x: i for i, node in enumerate(nodes) for x in node}
    chief = [index[x] for x in [*diagram.answers, *liar, *chosen]]
    agents = Counter[int]()
    for x, count in diagram.sites.items():
        agents[index[x]] += count
    heaviest = [i for i, _ in agents.most_common() if i not in chief]
    others = dict.fromkeys(index[x] for x in [*likely, *diagram.instance.candidates])
    turns = zip_longest(heaviest, [i for i in others if i not in chief])
    order = dict.fromkeys([*chief, *chain.from_iterable(turns), *range(len(nodes))])
    return [nodes[i] for i in order if i is not None]
