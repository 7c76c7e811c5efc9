"""Where the nodes of a graph stand: seeded layouts from NetworkX, untangled and ranked by clarity.

A place is a complex number, in the canvas's units. Lengths say nothing about weights.
"""

import functools
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Places: TypeAlias = NDArray[np.complex128]  # the last axis runs over the nodes
Floats: TypeAlias = NDArray[np.float64]

_SEEDS = 8
_UNTANGLED = 3  # of the clearest layouts
_EDGE = 1  # the usual length of one
_APART = 0.62  # two nodes
_BESIDE = 0.26  # a node, and an edge that passes it
_AROUND = 0.16  # the middle of an edge, where its weight goes, and another edge


class Shape(NamedTuple):
    """A graph without its names."""

    nodes: int
    edges: tuple[tuple[int, int], ...]
    lengths: tuple[float, ...]  # that each edge needs for its weight


class Arrangement(NamedTuple):
    places: tuple[complex, ...]
    crossings: int


@functools.lru_cache(maxsize=64)
def arrangements(shape: Shape, width: float, height: float) -> list[Arrangement]:
    """Each fits a box of this size about 0. The clearest comes first."""
    if not shape.edges:
        return [Arrangement((0j,), 0)]
    usual = max(_EDGE, *shape.lengths)
    options = [
        _fitted(places * turn * usual * size, width, height)
        for places in _layouts(shape.nodes, shape.edges)
        for size in (1, 1.4)
        for turn in (1, np.exp(0.35j), np.exp(-0.8j), 1j)
    ]
    faults = _faults(np.array(options), shape).round(3)
    # Of layouts that are equally clear the first is taken, which is small and lies flat.
    order = sorted(range(len(options)), key=lambda i: (faults[i] + 0.03 * (i % 8), i))
    firsts = list({i // 8: i for i in reversed(order)}.values())
    starts = sorted(firsts, key=order.index)[:_UNTANGLED]
    untangled = [_untangled(options[i], shape, width, height) for i in starts if faults[i]]
    plain = [options[i] for i in order[:16]]
    ranked = sorted([*plain, *untangled], key=lambda p: round(float(_faults(p, shape)) / 0.3))
    return [Arrangement(tuple(p.round(3).tolist()), int(_crossings(p, shape))) for p in ranked]


@functools.lru_cache(maxsize=64)
def _layouts(nodes: int, edges: tuple[tuple[int, int], ...]) -> list[Places]:
    """With edges of about length 1, the long axis level, and the first node to the left."""
    import networkx

    graph = networkx.empty_graph(nodes)
    graph.add_edges_from(edges)
    starts = [networkx.random_layout(graph, seed=seed) for seed in range(_SEEDS)]
    found = [networkx.kamada_kawai_layout(graph, pos=start) for start in starts]
    if networkx.is_planar(graph):
        found.append(networkx.planar_layout(graph))
    layouts = {}
    for layout in found:
        places = np.array([complex(*layout[i]) for i in range(nodes)])
        places -= places.mean()
        places /= np.mean([abs(places[i] - places[j]) for i, j in edges])
        # A layout with no long axis is turned by its first edge.
        axis, (i, j) = (places**2).sum(), edges[0]
        places *= np.exp(-1j * np.angle(axis**0.5 if abs(axis) > 0.05 else places[j] - places[i]))
        places *= -1 if places[0].real > 0 else 1
        layouts[abs(places[:, None] - places).round(1).tobytes()] = places.round(2)
    return list(layouts.values())


def _fitted(places: Places, width: float, height: float) -> Places:
    def within(axis: Floats, room: float) -> Floats:
        spread = float(np.ptp(axis))
        return (axis - float(axis.min()) - spread / 2) * min(1, room / (spread or 1))

    return within(places.real, width) + 1j * within(places.imag, height)


def _untangled(places: Places, shape: Shape, width: float, height: float) -> Places:
    """Each node in turn moves to the clearest point of a grid, as long as that helps."""
    grid = np.add.outer(np.linspace(-0.5, 0.5, 9) * width, np.linspace(-0.5, 0.5, 7) * height * 1j)
    for _ in range(4):
        before = places
        for i in range(shape.nodes):
            moves = np.tile(places, (grid.size + 1, 1))
            moves[1:, i] = grid.ravel()
            effort = 0.05 * abs(moves[:, i] - places[i])
            places = moves[(_faults(moves, shape) + effort).round(6).argmin()]
        if (places == before).all():
            break
    return places


def _faults(places: Places, shape: Shape) -> Floats:
    """How hard each layout is to read. A crossing counts 1."""
    first, second = np.array(shape.edges).T
    a, b, nodes = places[..., first], places[..., second], np.arange(shape.nodes)

    def lack(distances: Floats, wanted: float | Floats, counted: NDArray[np.bool_]) -> Floats:
        short: Floats = (np.maximum(0, 1 - distances / wanted) * counted).sum(axis=(-1, -2))
        return short

    pairs = abs(places[..., :, None] - places[..., None, :])
    passing = (nodes[:, None] != first) & (nodes[:, None] != second)
    others = ~np.eye(len(first), dtype=bool)
    return (
        _crossings(places, shape)
        + 10 * lack(pairs, _APART, nodes[:, None] < nodes)
        + 10 * lack(_to_edges(places, a, b), _BESIDE, passing)
        + 5 * lack(abs(a - b)[..., None, :], np.array(shape.lengths), np.array(True))
        + lack(_to_edges((a + b) / 2, a, b), _AROUND, others)
    )


def _to_edges(points: Places, a: Places, b: Places) -> Floats:
    """The distance from each point to each edge, which runs from `a` to `b`."""
    along, away = (b - a)[..., None, :], points[..., :, None] - a[..., None, :]
    share = (away * along.conj()).real / (abs(along) ** 2 + 1e-12)
    distances: Floats = abs(away - share.clip(0, 1) * along)
    return distances


def _crossings(places: Places, shape: Shape) -> Floats:
    first, second = np.array(shape.edges).T
    a, b = places[..., first], places[..., second]
    sides = ((places[..., None, :] - a[..., :, None]) * (b - a).conj()[..., :, None]).imag
    splits = sides[..., first] * sides[..., second] < -1e-9
    count: Floats = (splits & splits.swapaxes(-1, -2)).sum(axis=(-1, -2)) / 2
    return count
