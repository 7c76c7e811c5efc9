"""The symbols and labels of a picture in which a position is a place on the sheet."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from adversary.plots.sheets import symbols
from adversary.plots.sheets.sheet import LINE, WHITE, XY, Box, Label, Pen, Sheet, width_of, wrapped
from adversary.plots.stages.remarks import MOST_CHANCES, MOST_DOTS, Remark, crowd_note, remarks_on
from adversary.plots.stages.stage import MOST_LETTERS, Stage
from adversary.plots.style import GREY, INK
from mechanisms.points import Position, facilities_of

Project = Callable[[Position], XY]
Lines = list[tuple[str, str]]  # text and colour

_TOGETHER = 0.1  # points nearer than this share a label
_MOST_SHARED = 4
_LEADER = Pen(GREY, 0.5)


def draw_points(sheet: Sheet, stage: Stage, project: Project) -> None:
    def draw(symbol: symbols.Symbol, positions: Sequence[Position], full: int) -> None:
        """More than `full` of a kind are drawn small, and those that coincide only once."""
        many = len(positions) > full
        places = dict.fromkeys(map(project, positions))
        if many:
            symbol = symbol._replace(pen=Pen(symbol.pen.colour, 0.5), radius=symbol.radius / 2.5)
            places = dict.fromkeys((round(x * 12) / 12, round(y * 12) / 12) for x, y in places)
        for at in places:
            if len(stage.sites) > MOST_DOTS and not many:  # or it is lost in a grey crowd
                symbol._replace(pen=Pen(WHITE, symbol.pen.width + 2.4)).draw(sheet, at, False)
            symbol.draw(sheet, at, keep_clear=not many)

    draw(symbols.CANDIDATE, stage.candidates, 40)
    draw(symbols.REPRESENTATIVE, stage.representatives, MOST_LETTERS)
    draw(symbols.PREDICTION, stage.prediction, 40)
    shown = stage.likeliest if len(stage.lottery) <= MOST_DOTS else stage.likeliest[:3]
    draw(symbols.WINNER, [z for at, _ in shown for z in facilities_of(at)], 2 * MOST_CHANCES)
    draw(symbols.OPTIMUM, stage.optima, 40)
    draw(symbols.LIAR, [stage.liar[1]] if stage.liar else [], 1)
    if len(stage.sites) <= MOST_DOTS:
        dot = symbols.AGENT if len(stage.sites) <= 40 else symbols.AGENT.sized(0.03)
        for x, _ in stage.sites:
            dot.draw(sheet, project(x))


def label_points(
    sheet: Sheet, stage: Stage, project: Project, within: Box, centre: XY
) -> list[str]:
    """Labels lean away from the `centre`. Returns notes on what found no room."""
    groups: list[tuple[XY, list[Remark]]] = []
    for remark in remarks_on(stage):
        at = project(remark.position)
        near = next((group for xy, group in groups if math.dist(xy, at) < _TOGETHER), None)
        if near is None:
            groups.append((at, [remark]))
        else:
            near.append(remark)
    unsaid: list[Remark] = []
    crowds: list[str] = []
    for at, group in groups:
        others = [xy for xy, _ in groups if xy != at]
        place = partial(_place, sheet, at, within=within, centre=centre, others=others)
        if len(group) <= _MOST_SHARED and (lines := _in_full(group)) and place(lines):
            continue
        name = f"crowd {len(crowds) + 1}"
        if stage.family and len(group) > 1 and group[0].where and place([(name, INK)]):
            crowds.append(crowd_note(name, group))
        elif not ((lines := _in_short(group)) and place(lines)):
            unsaid += group
    odds = len(stage.lottery) > MOST_CHANCES or any(remark.chance for remark in unsaid)
    uncounted = any(remark.agents for remark in unsaid)
    return crowds + [stage.odds()] * odds + ["some agents have no room for a label"] * uncounted


def write_notes(sheet: Sheet, notes: Sequence[str], left: float, right: float, y: float) -> float:
    for note in notes:
        for text in wrapped(note, right - left - 0.2, 8):
            sheet.write(Label((left + right) / 2, y + 0.1, text, colour=GREY, size=8))
            y += LINE
    return y


def _in_full(group: Sequence[Remark]) -> Lines:
    """Where symbols hide each other, each line says whose position it gives."""
    lines: Lines = []
    for remark in group:
        who = [remark.agents, remark.roles if len(group) > 1 and remark.where else ""]
        first = " at ".join(filter(None, (", ".join(filter(None, who)), remark.where)))
        lines += [(text, INK) for text in (*wrapped(first, 3), remark.represents)]
        lines.append((remark.chance, symbols.CHANCE))
    return [line for line in lines if line[0]]


def _in_short(group: Sequence[Remark]) -> Lines:
    parts = (
        (" + ".join(r.agents for r in group if r.agents), INK),
        ("; ".join(r.represents for r in group if r.represents), INK),
        (", ".join(r.chance for r in group if r.chance), symbols.CHANCE),
    )
    return [(line, colour) for text, colour in parts for line in wrapped(text, 1.6)]


def _place(
    sheet: Sheet, at: XY, lines: Lines, within: Box, centre: XY, others: Sequence[XY]
) -> bool:
    """A label is either plainly nearest to its own point, or joined to it by a line."""
    (x, y), outward = at, math.atan2(at[1] - centre[1], at[0] - centre[0])
    across, up = max(width_of(text) for text, _ in lines) / 2 + 0.03, LINE * len(lines) / 2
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
            if sheet.is_free(box, within):
                sheet.taken.append(box)
                for i, (text, colour) in enumerate(lines):
                    middle = box.top + LINE * (i + 0.5)
                    sheet.labels.append(Label(a, middle, text, colour=colour, backed=True))
                if joined:
                    end = min(max(x, box.left), box.right), min(max(y, box.top), box.bottom)
                    sheet.line(_LEADER, at, end)
                return True
    return False
