"""An instance on a line: a row for the agents, and one for each thing that is told or chosen."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from adversary.plots.content.diagram import Diagram, chance_label, chance_text
from adversary.plots.content.rows import BINS, Row, rows_of
from adversary.plots.content.scale import Scale, in_order, plain_scale, scale_for
from adversary.plots.content.service import services
from adversary.plots.content.ticks import as_decimal, round_numbers
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import Box, Canvas, Label, Pen, wrapped
from adversary.plots.drawing.markers import CHANCE, Marker, small
from adversary.plots.layout.axes import CURVE_HEIGHT, draw_axis, draw_curve
from adversary.plots.style import FAINT, GREY, INK, RED

MOST_OUTCOMES = 6  # that get a row each
_MOST_NAMED = 24
_MOST_NAMED_IN_CROWDS = 30
_MOST_STEMS = 60
_MARGIN, _PAD = 1.15, 0.3
_RULE = Pen(FAINT, 1)
_GUIDE = Pen("#bbbbbb", 0.5, (1, 2))


def draw_line(canvas: Canvas, diagram: Diagram, left: float, right: float, top: float) -> float:
    """Returns the bottom."""
    span = diagram.setting.geometry.span
    scale = plain_scale(*span) if span else scale_for(diagram.points, bool(diagram.family))
    rows = _Rows(canvas, diagram, scale, left + _MARGIN, right - 0.15, top)
    behind = len(canvas.outlines)
    rows.agents()
    rows.marks("candidates", markers.CANDIDATE, diagram.candidates)
    rows.marks("prediction", markers.PREDICTION, diagram.prediction)
    if diagram.setting.count > 1:
        rows.facilities()
    else:
        rows.winner()
        rows.marks("optimum", markers.OPTIMUM, diagram.optima)
    if diagram.curve:
        rows.y += CURVE_HEIGHT + 0.15
        box = Box(rows.left, rows.y - CURVE_HEIGHT, rows.right, rows.y)
        draw_curve(canvas, diagram, box, rows.across)
    canvas.outlines[behind:behind] = rows.backdrop(top).outlines
    tiers = 1 if not rows.named else 5 if diagram.family else 3
    bottom = draw_axis(canvas, rows.left, rows.right, rows.y, rows.ticks, tiers)
    canvas.write_first([Label(rows.left - 0.08, rows.y + 0.14, "position", "right")])
    for note in rows.notes + ["shaded stretches are magnified"] * bool(scale.magnified):
        for text in wrapped(note, right - left - 0.3, 8):
            canvas.write(Label(rows.right, bottom + 0.09, text, "right", GREY, 8))
            bottom += 0.16
    return bottom


@dataclass
class _Rows:
    """Draws downward from `y`."""

    canvas: Canvas
    diagram: Diagram
    scale: Scale
    left: float
    right: float
    y: float
    notes: list[str] = field(default_factory=list)

    def at(self, place: float) -> float:
        return self.left + _PAD + place * (self.right - self.left - 2 * _PAD)

    def across(self, x: Fraction) -> float:
        return self.at(self.scale.place(x))

    @cached_property
    def named(self) -> list[Fraction]:
        """The positions that are written on the axis, unless there are too many."""
        most = _MOST_NAMED_IN_CROWDS if self.diagram.family else _MOST_NAMED
        if len(self.diagram.sites) > most:
            return []
        return list(dict.fromkeys(self.diagram.points))[:most]

    @property
    def ticks(self) -> list[tuple[float, str]]:
        knots = self.scale.knots
        if self.named or self.scale.magnified:
            return [(self.across(x), self.diagram.text(x)) for x in sorted(self.named) or knots]
        numbers = round_numbers(knots[0], self.scale.lengths[0])
        return [(self.across(x), as_decimal(x, 18)) for x in numbers]

    def backdrop(self, top: float) -> Canvas:
        behind = Canvas(self.canvas.width)
        for start, end in self.scale.magnified:
            behind.rectangle(markers.MAGNIFIED.pen, Box(self.at(start), top, self.at(end), self.y))
        for x in (
            self.named
            or self.diagram.points[: self.diagram.setting.count + len(self.diagram.optima)]
        ):
            behind.line(_GUIDE, (self.across(x), top), (self.across(x), self.y))
        return behind

    def row(self, label: str, above: float = 0.14, below: float = 0.14) -> float:
        y = self.y + above
        self.y = y + below
        self.canvas.line(_RULE, (self.left, y), (self.right, y))
        self.canvas.write(Label(self.left - 0.08, y, label, "right"))
        return y

    def note_above(self, x: float, y: float, text: str, colour: str = INK) -> bool:
        label = Label(x, y, text, colour=colour, backed=True)
        half = (label.box.right - label.box.left) / 2
        nudged = (label._replace(x=x + half * share) for share in (0, -0.5, 0.5, -0.9, 0.9))
        return self.canvas.write_first(nudged) is not None

    def agents(self) -> None:
        diagram = self.diagram
        characters = int(13 * (self.at(1) - self.at(0)))
        rows = rows_of(self.scale.place, diagram.instance, diagram.representatives, characters)
        for kind, row in enumerate(rows):
            y = self._district(row)
            if diagram.liar and kind == min(diagram.liar[0], len(rows) - 1):
                markers.LIAR.sized(0.09).draw(self.canvas, (self.across(diagram.liar[1]), y))

    def _district(self, row: Row) -> float:
        label = "agents" if self.diagram.setting.flat else row.label.removesuffix(", pooled")
        y = self.row(label, 0.28, 0.14 if row.representative is None else 0.22)
        for place in row.agents:
            markers.AGENT.draw(self.canvas, (self.at(place), y), keep_clear=False)
        for place, height in row.crowd:
            left, right = self.at(place - 0.42 / BINS), self.at(place + 0.42 / BINS)
            bar = Box(left, y - 0.08 * height, right, y + 0.08 * height)
            self.canvas.rectangle(Pen(None, fill=INK), bar)
        for place, text in row.counts:
            self.note_above(self.at(place), y - 0.17, text)
        if row.representative is not None:
            small(markers.REPRESENTATIVE).draw(self.canvas, (self.at(row.representative), y + 0.15))
        return y

    def marks(self, label: str, marker: Marker, positions: Sequence[Fraction]) -> None:
        if positions:
            y = self.row(label)
            for x in sorted({round(self.across(z), 2) for z in positions}):
                small(marker).draw(self.canvas, (x, y), keep_clear=False)

    def winner(self) -> None:
        """A lottery is a stem for each outcome, as tall as it is likely."""
        diagram = self.diagram
        if not diagram.random:
            self.marks("winner", markers.WINNER, [diagram.lottery[0][0]])
            return
        y = self.row("lottery", 0.62, 0.1)
        if len(diagram.lottery) > _MOST_STEMS:
            bins: dict[int, float] = defaultdict(float)
            for z, chance in diagram.lottery:
                bins[min(int(self.scale.place(z) * BINS), BINS - 1)] += float(chance)
            for i, share in bins.items():
                x, height = self.at((i + 0.5) / BINS), max(0.02, 0.45 * share / max(bins.values()))
                self.canvas.line(Pen(RED, 2.2), (x, y), (x, y - height))
            self.notes.append(diagram.odds())
            return
        most = diagram.likeliest[0][1]
        tips = [(self.across(z), y - 0.34 * float(p / most)) for z, p in diagram.likeliest]
        for tip in tips:
            self.canvas.line(Pen(RED, 1.4), (tip[0], y), tip)
            small(markers.WINNER).draw(self.canvas, tip)
        texts = (chance_text(chance) for _, chance in diagram.likeliest)
        written = [
            self.note_above(x, up - 0.14, text, CHANCE) for (x, up), text in zip(tips, texts)
        ]
        if not all(written):
            self.notes.append(diagram.odds())

    def facilities(self) -> None:
        diagram, counts = self.diagram, dict(self.diagram.sites)
        sites = [(x, counts[x]) for x in in_order(counts)]
        for location, chance in diagram.likeliest[:MOST_OUTCOMES]:
            label = chance_label(chance) if diagram.random else "facilities"
            self._served(label, markers.WINNER, sites, location)
        if (more := len(diagram.lottery) - MOST_OUTCOMES) > 0:
            rest = chance_text(
                1 - sum((p for _, p in diagram.likeliest[:MOST_OUTCOMES]), Fraction())
            )
            text = f"and {more:,} more, with probability {rest} in all"
            self.canvas.write(Label(self.at(0.5), self.y + 0.1, text, colour=CHANCE, backed=True))
            self.y += 0.22
        if diagram.optima:
            self._served("optimum", markers.OPTIMUM, sites, diagram.optima)

    def _numbered(self, y: float, marker: Marker, facilities: Sequence[Fraction]) -> None:
        for place in dict.fromkeys(facilities):
            numbers = (f"#{i}" for i, z in enumerate(facilities, 1) if z == place)
            small(marker).draw(self.canvas, (self.across(place), y), keep_clear=False)
            self.note_above(self.across(place), y - 0.16, ", ".join(numbers))

    def _served(
        self,
        label: str,
        marker: Marker,
        sites: Sequence[tuple[Fraction, int]],
        facilities: Sequence[Fraction],
    ) -> None:
        """A bar joins each facility to the agents who use it."""
        y = self.row(label, 0.26, 0.12)
        if self.diagram.setting.keeps_order:  # only the user's objective knows who uses which
            self._numbered(y, marker, facilities)
            return
        for service in services(sites, facilities):
            x = self.across(service.facility)
            users = service.users if self.named else [*service.users[:1], *service.users[-1:]]
            places = [self.across(site) for site, _ in users]
            ends = min([x, *places]), max([x, *places])
            self.canvas.line(Pen(marker.pen.colour, 2.2), (ends[0], y), (ends[1], y))
            for end in () if self.named else ends:
                self.canvas.line(Pen(INK, 1), (end, y - 0.07), (end, y + 0.07))
            small(marker).draw(self.canvas, (x, y), keep_clear=False)
            for place in places if self.named else ():
                markers.USER.sized(0.028).draw(self.canvas, (place, y), keep_clear=False)
            if not self.note_above(x, y - 0.16, service.label):
                self.note_above(x, y - 0.16, service.label.split()[-1])
