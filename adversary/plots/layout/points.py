"""Draws the markers and labels of a view off the line, where each position is one point."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from adversary.plots.content.annotations import (
    MOST_CHANCES,
    MOST_DOTS,
    Annotation,
    annotations_of,
    crowd_note,
)
from adversary.plots.content.diagram import MOST_COUNTED, MOST_LETTERS, Diagram
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import (
    LINE_HEIGHT,
    WHITE,
    XY,
    Box,
    Canvas,
    Label,
    Pen,
    width_of,
    wrapped,
)
from adversary.plots.style import GREY, INK
from mechanisms.points import Position, facilities_of

Project = Callable[[Position], XY]  # from a position to the canvas
_TextLines = list[tuple[str, str]]  # text and colour

_TOGETHER = 0.1  # points nearer than this share a label
_LINK_STEP = 0.12  # less than the height of a label
_MOST_SHARED = 2
_LEADER = Pen(GREY, 0.5)
_SPOKE = Pen(GREY, 0.6, (1, 2))


def draw_spokes(canvas: Canvas, diagram: Diagram, project: Project) -> None:
    """Straight lines from a few agents to their representatives, and to the facilities they use."""
    if len(diagram.sites) <= MOST_COUNTED:
        for location, kind in zip(diagram.representatives, diagram.instance.kinds):
            for y in facilities_of(location):
                for x in {c.position for c in kind.clusters} - {y}:
                    canvas.line(_SPOKE, project(x), project(y))
    for x, z in diagram.links:
        (a, b), (c, d) = project(x), project(z)
        steps = math.ceil(math.dist((a, b), (c, d)) / _LINK_STEP) or 1
        draw_link(
            canvas,
            [(a + (c - a) * i / steps, b + (d - b) * i / steps) for i in range(steps + 1)],
            straight=True,
        )


def draw_link(canvas: Canvas, path: Sequence[XY], straight: bool = False) -> None:
    """From an agent to its facility. Labels keep clear of the points of the `path`."""
    canvas.line(markers.LINK, *((path[0], path[-1]) if straight else path))
    canvas.taken += [Box(x - 0.01, y - 0.01, x + 0.01, y + 0.01) for x, y in path]


def draw_points(canvas: Canvas, diagram: Diagram, project: Project) -> None:
    def draw(marker: markers.Marker, positions: Sequence[Position], full: int) -> None:
        """More than `full` of a kind are drawn small, and those that coincide only once."""
        many = len(positions) > full
        places = dict.fromkeys(map(project, positions))
        if many:
            marker = marker._replace(pen=Pen(marker.pen.colour, 0.5), radius=marker.radius / 2.5)
            places = dict.fromkeys((round(x * 12) / 12, round(y * 12) / 12) for x, y in places)
        for at in places:
            if len(diagram.sites) > MOST_DOTS and not many:  # or it is lost in a grey crowd
                marker._replace(pen=Pen(WHITE, marker.pen.width + 2.4)).draw(canvas, at, False)
            marker.draw(canvas, at, keep_clear=not many)

    chosen = [y for location in diagram.representatives for y in facilities_of(location)]
    draw(markers.CANDIDATE, diagram.instance.candidates, 40)
    draw(markers.REPRESENTATIVE, chosen, MOST_LETTERS)
    draw(markers.PREDICTION, diagram.instance.prediction, 40)
    shown = diagram.likeliest if len(diagram.lottery) <= MOST_DOTS else diagram.likeliest[:3]
    draw(markers.WINNER, [z for at, _ in shown for z in facilities_of(at)], 2 * MOST_CHANCES)
    draw(markers.OPTIMUM, diagram.optima, 40)
    draw(markers.LIAR, [diagram.liar.position] if diagram.liar else [], 1)
    if len(diagram.sites) <= MOST_DOTS:
        dot = markers.AGENT if len(diagram.sites) <= 40 else markers.AGENT.sized(0.03)
        for x in diagram.sites:
            dot.draw(canvas, project(x))


def label_points(
    canvas: Canvas, diagram: Diagram, project: Project, within: Box, centre: XY
) -> list[str]:
    """Labels lean away from the `centre`. Returns notes on what found no room."""
    groups: list[tuple[XY, list[Annotation]]] = []
    for annotation in annotations_of(diagram):
        at = project(annotation.position)
        near = next((group for xy, group in groups if math.dist(xy, at) < _TOGETHER), None)
        if near is None:
            groups.append((at, [annotation]))
        else:
            near.append(annotation)
    unsaid: list[Annotation] = []
    listed: list[Annotation] = []  # in a note, with their coordinates
    notes: list[str] = []
    for at, group in groups:
        others = [xy for xy, _ in groups if xy != at]
        place = partial(_place, canvas, at, within=within, centre=centre, others=others)
        labels = (_full_label(group, room) for room in (3, 1.3, 0.8) if len(group) <= _MOST_SHARED)
        if any(lines and place(lines) for lines in labels):
            continue
        name = f"crowd {len(notes) + 1}"
        if len(group) > 1 and group[0].where and place([(name, INK)]):
            notes.append(crowd_note(name, group))
            continue
        placed = (lines := _short_label(group)) and place(lines)
        if group[0].where:
            listed += group
        elif not placed:
            unsaid += group
    if listed:
        notes.append(crowd_note("not labelled in full", listed))
    if _needs_lottery_note(diagram) or any(annotation.chance for annotation in unsaid):
        notes.append(diagram.lottery_note())
    uncounted = any(annotation.agents for annotation in unsaid)
    return notes + ["some agents have no room for a label"] * uncounted


def name_points(
    canvas: Canvas, diagram: Diagram, project: Project, within: Box, centre: XY
) -> list[str]:
    """As `label_points`, with only the names by which a table lists them."""
    if diagram.is_panel:
        return []
    groups: dict[XY, list[str]] = {}
    own = set(diagram.own_points)
    for at, name in ((project(x), name) for x, name in diagram.point_names.items() if x in own):
        near = next((xy for xy in groups if math.dist(xy, at) < _TOGETHER), at)
        groups.setdefault(near, []).append(name)
    unplaced = []
    for at, names in groups.items():
        lines = [(line, INK) for line in wrapped(", ".join(names), 1)]
        if not _place(canvas, at, lines, within, centre, [xy for xy in groups if xy != at]):
            unplaced += names
    notes = [f"no room to label {', '.join(unplaced)}"] * bool(unplaced)
    unlisted = diagram.random and any(z not in diagram.point_names for z in diagram.own_points)
    return notes + ([diagram.lottery_note()] if unlisted or _needs_lottery_note(diagram) else [])


def _needs_lottery_note(diagram: Diagram) -> bool:
    """Labels cannot say which of several facilities are chosen together."""
    return len(diagram.lottery) > (MOST_CHANCES if diagram.setting.count == 1 else 1)


def _full_label(group: Sequence[Annotation], room: float) -> _TextLines:
    """Where markers hide each other, each line says whose position it gives."""
    lines: _TextLines = []
    for annotation in group:
        who = [annotation.agents, annotation.roles if len(group) > 1 and annotation.where else ""]
        said = ", ".join(filter(None, who))
        first = [" at ".join(filter(None, (said, annotation.where)))]
        if width_of(first[0]) > room:  # the coordinates stay on one line
            first = [
                *wrapped(said, room),
                "at " * bool(said and annotation.where) + annotation.where,
            ]
        lines += [(text, INK) for text in (*first, annotation.represents)]
        lines.append((annotation.chance, markers.CHANCE_COLOUR))
    return [line for line in lines if line[0]]


def _short_label(group: Sequence[Annotation]) -> _TextLines:
    """Without coordinates, for where the full label has no room."""
    parts = (
        (" + ".join(r.agents for r in group if r.agents), INK),
        ("; ".join(r.represents for r in group if r.represents), INK),
        (", ".join(r.chance for r in group if r.chance), markers.CHANCE_COLOUR),
    )
    return [(line, colour) for text, colour in parts for line in wrapped(text, 1.6)]


def _place(
    canvas: Canvas, at: XY, lines: _TextLines, within: Box, centre: XY, others: Sequence[XY]
) -> bool:
    """Write a label as near to its point as there is room, and return whether there was any.

    It is either plainly nearer to that point than to the `others`, or joined to it by a line.
    """
    (x, y), outward = at, math.atan2(at[1] - centre[1], at[0] - centre[0])
    across, up = max(width_of(text) for text, _ in lines) / 2 + 0.03, LINE_HEIGHT * len(lines) / 2
    angles = sorted((math.tau * i / 16 for i in range(16)), key=lambda a: -math.cos(a - outward))
    for reach in (0.07, 0.125, 0.17, 0.3, 0.5):
        for angle in angles:
            c, s = math.cos(angle), math.sin(angle)
            # As far out along the ray as clears a square of this reach about the point.
            far = min((reach + across) / (abs(c) or 1e-9), (reach + up) / (abs(s) or 1e-9))
            a, b = x + far * c, y + far * s
            box = Box(a - across, b - up, a + across, b + up)
            own, joined = math.dist(at, (a, b)), reach > 0.2
            if not joined and any(math.dist(xy, (a, b)) < 1.15 * own for xy in others):
                continue
            if canvas.is_free(box, within):
                canvas.taken.append(box)
                for i, (text, colour) in enumerate(lines):
                    middle = box.top + LINE_HEIGHT * (i + 0.5)
                    canvas.labels.append(Label(a, middle, text, colour=colour, backed=True))
                if joined:
                    end = min(max(x, box.left), box.right), min(max(y, box.top), box.bottom)
                    canvas.line(_LEADER, at, end)
                return True
    return False
