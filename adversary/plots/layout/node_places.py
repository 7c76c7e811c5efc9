"""Where the nodes of a graph stand: seeded layouts from NetworkX, untangled and ranked by clarity.

A place is a complex number, in the canvas's units. Lengths say nothing about weights.
"""

import functools
from operator import itemgetter
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Places: TypeAlias = NDArray[np.complex128]  # the last axis runs over the nodes
Floats: TypeAlias = NDArray[np.float64]

_SEEDS = 8
_UNTANGLED = 4  # of the clearest layouts
_IRREGULAR = 0.6  # the fault of an untangled layout, which has lost its symmetry
_MOST_TRIED = 30
_TURNS_AND_SIZES = [
    size * np.exp(1j * a) for size in (1, 1.4, 2) for a in (0, 0.35, -0.8, np.pi / 2)
]
_EDGE = 1  # the usual length of one
_APART = 0.7  # two nodes
_BESIDE = 0.3  # a node, and an edge that passes it
_AROUND = 0.16  # the middle of an edge, where its weight goes, and another edge
_UNEVEN = 0.12  # the spread of the edges' lengths, over their mean, that does no harm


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
    plain: list[tuple[float, Places]] = []
    starts: list[tuple[float, Places]] = []
    for layout in _layouts(shape.nodes, shape.edges):
        options = [_fitted(layout * usual * z, width, height) for z in _TURNS_AND_SIZES]
        # Of options that are equally clear the first is taken, which is small and lies flat.
        faults = _faults(np.array(options), shape).round(3) + 0.03 * np.arange(len(options))
        plain += zip(faults.tolist(), options)
        starts.append((faults.min(), options[faults.argmin()]))
    for _, start in sorted(starts, key=itemgetter(0))[:_UNTANGLED]:
        places = _untangled(start, shape, width, height)
        plain.append((round(float(_faults(places, shape)), 3) + _IRREGULAR, places))
    ranked = [places for _, places in sorted(plain, key=itemgetter(0))[:_MOST_TRIED]]
    return [Arrangement(tuple(p.round(3).tolist()), int(_crossings(p, shape))) for p in ranked]


@functools.lru_cache(maxsize=64)
def _layouts(nodes: int, edges: tuple[tuple[int, int], ...]) -> list[Places]:
    """With edges of about length 1, the long axis level, and the first node to the left."""
    import networkx

    graph = networkx.empty_graph(nodes)
    graph.add_edges_from(edges)
    starts = [networkx.random_layout(graph, seed=seed) for seed in range(_SEEDS)]
    found = [networkx.kamada_kawai_layout(graph, pos=start) for start in starts]
    found += [networkx.spring_layout(graph, seed=seed, iterations=150) for seed in range(3)]
    found.append(networkx.circular_layout(graph))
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
        if np.ptp(places.imag) < 0.3:  # a path, which converges slowly to a straight line
            places.imag = 0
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
            effort = 0.2 * abs(moves[:, i] - places[i])
            places = moves[(_faults(moves, shape) + effort).round(6).argmin()]
        if (places == before).all():
            break
    return places


def _faults(places: Places, shape: Shape) -> Floats:
    """How hard each layout is to read."""
    first, second = np.array(shape.edges).T
    a, b, nodes = places[..., first], places[..., second], np.arange(shape.nodes)

    def lack(distances: Floats, wanted: float | Floats, counted: NDArray[np.bool_]) -> Floats:
        short: Floats = (np.maximum(0, 1 - distances / wanted) * counted).sum(axis=(-1, -2))
        return short

    pairs: Floats = np.abs(places[..., :, None] - places[..., None, :])
    lengths: Floats = np.abs(a - b)
    passing = (nodes[:, None] != first) & (nodes[:, None] != second)
    others = ~np.eye(len(first), dtype=bool)
    faults: Floats = (
        1.5 * _crossings(places, shape)
        + 10 * lack(pairs, _APART, nodes[:, None] < nodes)
        + 10 * lack(_to_edges(places, a, b), _BESIDE, passing)
        + 5 * lack(lengths[..., None, :], np.array(shape.lengths), np.array(True))
        + lack(_to_edges((a + b) / 2, a, b), _AROUND, others)
        + 20 * np.maximum(0, lengths.std(axis=-1) / lengths.mean(axis=-1) - _UNEVEN) ** 1.5
    )
    return faults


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
