"""Draws a graph with its weights and the labels of its nodes, if they can all be kept apart."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence

from adversary.plots.content.graph import Graph
from adversary.plots.content.node_labels import NodeLabel, Role
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import (
    LINE_HEIGHT,
    WHITE,
    Box,
    Canvas,
    Label,
    Pen,
    width_of,
    wrapped,
)
from adversary.plots.layout.node_places import Shape, arrangements
from adversary.plots.style import GREY, INK

_Segment = tuple[complex, complex]

_EDGE = Pen(GREY, 0.8)
_MARKERS: dict[Role, markers.Marker] = {
    "candidate": markers.CANDIDATE,
    "representative": markers.REPRESENTATIVE,
    "winner": markers.WINNER,
    "optimum": markers.OPTIMUM,
    "liar": markers.LIAR,
    "agent": markers.AGENT,
}
_MARGIN = 0.4  # beside the outer nodes, for their labels
_LABEL_WIDTH = 1.15
_SHARES = (0.5, 0.43, 0.57, 0.36, 0.64, 0.29, 0.71, 0.22, 0.78)  # of an edge, for its weight


def drawn_graph(
    canvas: Canvas,
    graph: Graph,
    labels: Sequence[NodeLabel],
    room: Box,
    most_crossings: int,
) -> Canvas | None:
    """A canvas like this one with the graph alone, or None if no layout of it is clear.

    The nodes keep within the height of `room`, and their labels only within its width.
    """
    lengths = tuple(round(0.55 + width_of(edge.weight), 2) for edge in graph.edges)
    shape = Shape(len(graph.nodes), tuple(edge[:2] for edge in graph.edges), lengths)
    width, height = room.right - room.left - 2 * _MARGIN, room.bottom - room.top
    within = Box(room.left + 0.02, -math.inf, room.right - 0.02, math.inf)
    for places, crossings in arrangements(shape, round(width, 2), round(height, 2)):
        sheet = Canvas(canvas.width)
        at = [z + (room.left + room.right) / 2 for z in places]
        if crossings <= most_crossings and _draw(sheet, graph, labels, at, within):
            return sheet
    return None


def _draw(
    sheet: Canvas, graph: Graph, labels: Sequence[NodeLabel], at: Sequence[complex], within: Box
) -> bool:
    """Returns False as soon as something would touch something else."""
    segments = [(at[i], at[j]) for i, j, _ in graph.edges]
    for a, b in segments:
        sheet.line(_EDGE, (a.real, a.imag), (b.real, b.imag))
    for i, (z, label) in enumerate(zip(at, labels)):
        box = _box(z, _radius(label) + 0.03, _radius(label) + 0.03)
        passing = (s for s, edge in zip(segments, graph.edges) if i not in edge[:2])
        if not _is_clear(sheet, box, passing, within):
            return False
        for role in label.roles:  # so that edges end at the outline
            _MARKERS[role]._replace(pen=Pen(None, fill=WHITE)).draw(sheet, (z.real, z.imag), False)
        for role in label.roles:
            _MARKERS[role].draw(sheet, (z.real, z.imag))
    for i in sorted(range(len(segments)), key=lambda i: abs(segments[i][0] - segments[i][1])):
        others = [*segments[:i], *segments[i + 1 :]]
        choices = _weight_choices(segments[i], graph.edges[i].weight)
        clear = (c for c in choices if _is_clear(sheet, _padded(c.box), others, within))
        if not sheet.write_first(clear, within):
            return False
    return all(_name(sheet, z, label, at, segments, within) for z, label in zip(at, labels))


def _weight_choices(segment: _Segment, text: str) -> Iterator[Label]:
    a, b = segment
    for share in _SHARES:
        z = a + share * (b - a)
        yield Label(z.real, z.imag, text, backed=True)


def _name(
    sheet: Canvas,
    z: complex,
    label: NodeLabel,
    nodes: Sequence[complex],
    segments: Sequence[_Segment],
    within: Box,
) -> bool:
    """Write a node's label, as far round from its edges as there is room."""
    texts = [(label.candidates, INK), (label.agents, INK), *((part, INK) for part in label.parts)]
    texts += [(chance, markers.CHANCE_COLOUR) for chance in label.chances]
    lines = [(line, colour) for text, colour in texts for line in wrapped(text, _LABEL_WIDTH)]
    across, up = max(width_of(text) for text, _ in lines) / 2 + 0.03, LINE_HEIGHT * len(lines) / 2
    leaving = [(a + b - 2 * z) / abs(a - b) for a, b in segments if z in (a, b)]
    rays = [cmath.rect(1, math.tau * (i / 16 - 0.25)) for i in range(16)]

    def preference(ray: complex) -> float:
        square = abs(ray.real * ray.imag) < 0.01
        return -round(min((abs(ray - edge) for edge in leaving), default=0) + 0.25 * square, 2)

    for reach in (_radius(label) + 0.02, _radius(label) + 0.1):
        for ray in sorted(rays, key=preference):
            c, s = abs(ray.real) or 1e-9, abs(ray.imag) or 1e-9
            middle = z + ray * min((reach + across) / c, (reach + up) / s)
            box = _box(middle, across, up)
            plainly_its = all(_gap(box, w) > _gap(box, z) + 0.08 for w in nodes if w != z)
            if plainly_its and _is_clear(sheet, box, segments, within):
                sheet.taken.append(box)
                for i, (text, colour) in enumerate(lines):
                    y = box.top + LINE_HEIGHT * (i + 0.5)
                    sheet.labels.append(Label(middle.real, y, text, colour=colour))
                return True
    return False


def _radius(label: NodeLabel) -> float:
    """Half the side of the square that its markers fill."""
    return max(0.12 if role == "candidate" else _MARKERS[role].radius for role in label.roles)


def _box(middle: complex, across: float, up: float) -> Box:
    return Box(middle.real - across, middle.imag - up, middle.real + across, middle.imag + up)


def _padded(box: Box) -> Box:
    return Box(box.left - 0.02, box.top - 0.02, box.right + 0.02, box.bottom + 0.02)


def _gap(box: Box, z: complex) -> float:
    across = max(box.left - z.real, 0, z.real - box.right)
    return math.hypot(across, max(box.top - z.imag, 0, z.imag - box.bottom))


def _is_clear(sheet: Canvas, box: Box, segments: Iterable[_Segment], within: Box) -> bool:
    return sheet.is_free(box, within) and not any(_cuts(*segment, box) for segment in segments)


def _cuts(a: complex, b: complex, box: Box) -> bool:
    """Whether the segment from a to b passes through the box."""
    if not box.meets(_box((a + b) / 2, abs(a.real - b.real) / 2, abs(a.imag - b.imag) / 2)):
        return False
    corners = (complex(x, y) for x in (box.left, box.right) for y in (box.top, box.bottom))
    return len({((z - a) / (b - a)).imag > 0 for z in corners}) > 1
