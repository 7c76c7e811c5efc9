"""The view of the line: rows over one axis of positions, with the cost curve beneath them.

There is a row for each kind of district, for the candidates and for the prediction. A single
facility is a vertical line through all of them. A lottery, or several facilities, get rows too.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from adversary.plots.content.diagram import Diagram, chance_label, chance_text
from adversary.plots.content.rows import BINS, MOST_ROW_DOTS, DistrictRow, bin_middle
from adversary.plots.content.scale import in_order
from adversary.plots.content.service import services
from adversary.plots.content.ticks import as_decimal, round_numbers, told_apart
from adversary.plots.drawing import markers
from adversary.plots.drawing.canvas import LINE_HEIGHT, Box, Canvas, Label, Pen, width_of, wrapped
from adversary.plots.drawing.markers import CHANCE_COLOUR, Marker
from adversary.plots.layout.axes import draw_axis
from adversary.plots.layout.curve import cost_ticks, curve_height, draw_curve
from adversary.plots.layout.legend import write_notes
from adversary.plots.style import FAINT, INK, RED
from mechanisms.points import Location, Position, as_fraction, facilities_of

_MOST_OUTCOMES = 6  # of a lottery over several facilities, that get a row each
_MOST_NAMED = 24
_MOST_NAMED_IN_FAMILY = 30
_MOST_STEMS = 60
_BASELINE = Pen(FAINT, 1)
_GUIDE = Pen("#bbbbbb", 0.5, (1, 2))
_MAGNIFIED = Pen(None, fill="#e9e9e9")


def margin_for(diagrams: Sequence[Diagram], width: float) -> float:
    """The room that the names of rows and the costs need, in views that are `width` wide."""
    names, words = [], ["position"]
    for diagram in diagrams:
        words += [text for _, text in cost_ticks(diagram)] if diagram.curve else []
        if diagram.view != "line":
            continue
        names += [] if diagram.setting.flat else [row.label for row in diagram.rows]
        names += ["candidates"] * bool(diagram.instance.candidates)
        names += ["prediction"] * bool(diagram.instance.prediction)
        if diagram.setting.count > 1:
            names += ["optimum", *(chance_label(p) for _, p in diagram.likeliest[:_MOST_OUTCOMES])]
    words += [word for name in names for word in name.split()]
    whole = min(max(map(width_of, names), default=0), width / 4, 1.06)
    return max(whole, *map(width_of, words)) + 0.12


def draw_line(canvas: Canvas, diagram: Diagram, left: float, right: float, top: float) -> float:
    view = _LineView(canvas, diagram, left + canvas.margin, right - 0.04, top)
    first_outline = len(canvas.outlines)
    # Vertical lines would be lost behind the rows' markers, unless a curve gives them more room.
    extra = 0.08 if diagram.has_verticals and not diagram.curve else 0
    view.y += extra
    view.draw_districts()
    view.y += extra
    view.draw_marks("candidates", markers.CANDIDATE, diagram.instance.candidates)
    view.draw_marks("prediction", markers.PREDICTION, diagram.instance.prediction)
    if diagram.setting.count > 1:
        view.draw_facilities()
    elif diagram.random:
        view.draw_lottery()
    if diagram.curve:
        height = curve_height(canvas, right - left)
        view.y += height + 0.15
        box = Box(view.left, view.y - height, view.right, view.y)
        draw_curve(canvas, diagram, box, view.across)
    # The background's height is known only now, but all that was drawn must cover it.
    canvas.outlines[first_outline:first_outline] = view.background(top).outlines
    bottom = view.draw_positions()
    notes = dict.fromkeys(
        view.notes + ["shaded stretches are magnified"] * bool(diagram.scale.magnified)
    )
    return write_notes(canvas, list(notes), left, right, bottom)


@dataclass
class _LineView:
    """Rows between `left` and `right`. Each is drawn below `y`, and moves that down."""

    canvas: Canvas
    diagram: Diagram
    left: float
    right: float
    y: float
    baselines: list[float] = field(default_factory=list)  # the height of each row
    notes: list[str] = field(default_factory=list)

    def at(self, place: float) -> float:
        """From a place of the scale, between 0 and 1, to the canvas."""
        width = self.right - self.left
        pad = max(0.17, width / 18)  # from the end of the axis to the outermost point
        return self.left + pad + place * (width - 2 * pad)

    def across(self, x: Location) -> float:
        """From a position to the canvas."""
        return self.at(self.diagram.scale.place(as_fraction(x)))

    @cached_property
    def named(self) -> list[Position]:
        """The positions that each get a guide and a tick. There are none if they would be many."""
        most = _MOST_NAMED_IN_FAMILY if self.diagram.family else _MOST_NAMED
        if len(self.diagram.sites) > most:
            return []
        named = list(dict.fromkeys(self.diagram.points))[:most]
        # Many long decimals say less than a scale of round numbers, where that would be true.
        inexact = sum(width_of(text) for text in map(self.diagram.text, named) if "." in text)
        crowded = inexact > 2 * (self.right - self.left) and not self.diagram.scale.magnified
        return [] if crowded else named

    def draw_positions(self) -> float:
        """The axis. A note lists the named positions that it has no room for."""
        texts, notes = told_apart(self.ticks())
        ticks = [(self.across(x), text) for x, text in texts.items()]
        tiers = 1 if not self.named else 5 if self.diagram.family else 3
        bottom, left_out = draw_axis(self.canvas, self.left, self.right, self.y, ticks, tiers)
        self.canvas.write_first([Label(self.left - 0.08, self.y + 0.14, "position", "right")])
        if left_out and self.named:
            notes.append(f"unlabelled positions, from the left: {', '.join(left_out)}")
        self.notes += notes
        return bottom

    def ticks(self) -> dict[Fraction, str]:
        """The most wanted first. In a crowd no one agent is worth naming, so they are round."""
        diagram, knots = self.diagram, self.diagram.scale.knots
        if self.named:
            positions = [*diagram.answers, *sorted(self.named)]
        elif _MOST_NAMED < len(diagram.sites) <= MOST_ROW_DOTS:
            positions = [*diagram.answers, *knots, *sorted(diagram.sites)]
        elif diagram.scale.magnified:
            positions = [*knots, *diagram.answers]
        else:
            numbers = round_numbers(knots[0], knots[-1] - knots[0])
            return {x: as_decimal(x, 18) for x in numbers}
        return {as_fraction(x): diagram.text(x) for x in positions}

    def background(self, top: float) -> Canvas:
        """The shading, the rows' baselines, and the lines that run down through all rows."""
        diagram, canvas = self.diagram, Canvas(self.canvas.width)
        for start, end in diagram.scale.magnified:
            canvas.rectangle(_MAGNIFIED, Box(self.at(start), top, self.at(end), self.y))
        for y in self.baselines:
            canvas.line(_BASELINE, (self.left, y), (self.right, y))
        verticals = []
        if diagram.has_verticals:
            verticals += [] if diagram.random else [(markers.WINNER_LINE, diagram.lottery[0][0])]
            verticals += [(markers.OPTIMUM_LINE, z) for z in diagram.optima]
        guides = [(_GUIDE, x) for x in self.named or diagram.answers]
        for pen, x in (*guides, *verticals):
            canvas.vertical(pen, self.across(x), top + 0.05, self.y)
        return canvas

    def draw_districts(self) -> None:
        rows, liar = self.diagram.rows, self.diagram.liar
        heights = [self._draw_district(row) for row in rows]
        if liar:
            y = heights[min(liar.kind, len(rows) - 1)]
            markers.LIAR.sized(0.09).draw(self.canvas, (self.across(liar.position), y))

    def draw_marks(self, label: str, marker: Marker, positions: Sequence[Position]) -> None:
        if positions:
            y = self._add_row(label)
            for x in sorted({round(self.across(z), 2) for z in positions}):
                marker.small.draw(self.canvas, (x, y), keep_clear=False)

    def draw_lottery(self) -> None:
        """A stem for each outcome, as tall as it is likely, or a histogram of many outcomes."""
        y, likeliest = self._add_row("lottery", 0.62, 0.1), self.diagram.likeliest
        if len(likeliest) > _MOST_STEMS:
            bins: dict[float, float] = defaultdict(float)
            for z, chance in self.diagram.lottery:
                bins[bin_middle(self.diagram.scale.place(as_fraction(z)))] += float(chance)
            for middle, chance in bins.items():
                height = max(0.02, 0.45 * chance / max(bins.values()))
                self.canvas.vertical(Pen(RED, 2.2), self.at(middle), y, y - height)
            self.notes.append(self.diagram.lottery_note())
            return
        tips = [(self.across(z), y - 0.34 * float(p / likeliest[0][1])) for z, p in likeliest]
        for x, tip in tips:
            self.canvas.vertical(Pen(RED, 1.4), x, y, tip)
            markers.WINNER.small.draw(self.canvas, (x, tip))
        written = [
            self._write_near(x, tip - 0.14, chance_text(chance), CHANCE_COLOUR)
            for (x, tip), (_, chance) in zip(tips, likeliest)
        ]
        if not all(written):
            self.notes.append(self.diagram.lottery_note())

    def draw_facilities(self) -> None:
        """A row for each of the likeliest outcomes, and one for the optimum."""
        diagram, shown = self.diagram, self.diagram.likeliest[:_MOST_OUTCOMES]
        # If facilities are told apart, only the user's objective knows who uses which.
        draw = self._draw_numbered if diagram.setting.answers.keeps_order else self._draw_served
        for location, chance in shown:
            y = self._add_row(chance_label(chance) if diagram.random else "facilities", 0.26, 0.12)
            draw(y, markers.WINNER, facilities_of(location))
        if more := len(diagram.lottery) - len(shown):
            rest = chance_text(1 - sum(chance for _, chance in shown))
            text = f"and {more:,} more, with probability {rest} in all"
            for line in wrapped(text, self.right - self.left):
                label = Label(self.at(0.5), self.y + 0.1, line, colour=CHANCE_COLOUR, backed=True)
                self.canvas.write(label)
                self.y += LINE_HEIGHT
            self.y += 0.06
        if diagram.optima:
            draw(self._add_row("optimum", 0.26, 0.12), markers.OPTIMUM, diagram.optima)

    def _add_row(self, label: str, above: float = 0.14, below: float = 0.14) -> float:
        """Returns the height of the new row's baseline."""
        y = self.y + above
        self.y = y + below
        self.baselines.append(y)
        lines = wrapped(label, self.canvas.margin - 0.11)
        for i, text in enumerate(lines):
            middle = y + LINE_HEIGHT * (i - (len(lines) - 1) / 2)
            self.canvas.write(Label(self.left - 0.08, middle, text, "right"))
        return y

    def _write_near(self, x: float, y: float, text: str, colour: str = INK) -> bool:
        """Centred on x, or else shifted to one side of it. Returns whether there was room."""
        label = Label(x, y, text, colour=colour, backed=True)
        half = (label.box.right - label.box.left) / 2
        shifted = (label._replace(x=x + half * share) for share in (0, -0.5, 0.5, -0.9, 0.9))
        within = Box(self.left - 0.06, y - 1, self.right + 0.04, y + 1)
        return self.canvas.write_first(shifted, within) is not None

    def _write_or_note(self, x: float, y: float, text: str) -> None:
        if not self._write_near(x, y, text):
            self.notes.append("some labels have no room at this width")

    def _draw_district(self, row: DistrictRow) -> float:
        label = "agents" if self.diagram.setting.flat else row.label
        if row.representative is None:
            y = self._add_row(label, 0.25, 0.1)
        else:
            y = self._add_row(label, 0.23, 0.22)
        gap = min((self.at(b) - self.at(a) for a, b in pairwise(row.dots)), default=1)
        dot = markers.AGENT if gap > 0.06 else markers.AGENT.sized(0.036)
        for place in row.dots:
            dot.draw(self.canvas, (self.at(place), y), keep_clear=False)
        for place, height in row.bars:
            left, right = self.at(place - 0.42 / BINS), self.at(place + 0.42 / BINS)
            bar = Box(left, y - 0.08 * height, right, y + 0.08 * height)
            self.canvas.rectangle(Pen(None, fill=INK), bar)
        for count in row.counts(characters=int(13 * (self.at(1) - self.at(0)))):
            self._write_or_note(self.at(count.place), y - 0.15, count.text)
        if row.representative is not None:
            below = self.at(row.representative), y + 0.14
            markers.REPRESENTATIVE.small.draw(self.canvas, below, keep_clear=False)
        return y

    def _draw_numbered(self, y: float, marker: Marker, facilities: Sequence[Position]) -> None:
        for position in dict.fromkeys(facilities):
            numbers = (f"#{i}" for i, z in enumerate(facilities, 1) if z == position)
            marker.small.draw(self.canvas, (self.across(position), y), keep_clear=False)
            self._write_or_note(self.across(position), y - 0.16, ", ".join(numbers))

    def _draw_served(self, y: float, marker: Marker, facilities: Sequence[Position]) -> None:
        """A bar joins each facility to the agents who use it."""
        labels = []
        for service in services(self._ordered_sites, list(map(as_fraction, facilities))):
            x, sites = self.across(service.facility), service.sites
            reached = [x, *map(self.across, [*sites[:1], *sites[-1:]])]
            ends = min(reached), max(reached)
            self.canvas.line(Pen(marker.pen.colour, 2.2), (ends[0], y), (ends[1], y))
            for end in () if self.named else ends:
                self.canvas.vertical(Pen(INK, 1), end, y - 0.07, y + 0.07)
            marker.small.draw(self.canvas, (x, y), keep_clear=False)
            for site in sites if self.named else ():
                markers.SERVED_AGENT.draw(self.canvas, (self.across(site), y), keep_clear=False)
            labels.append((x, service.label(sum(self.diagram.sites[site] for site in sites))))
        # Where one of the row's labels has no room, all of them give only their number.
        written, taken = len(self.canvas.labels), len(self.canvas.taken)
        if not all(self._write_near(x, y - 0.16, label) for x, label in labels):
            del self.canvas.labels[written:], self.canvas.taken[taken:]
            for x, label in labels:
                self._write_or_note(x, y - 0.16, label.split()[-1])

    @cached_property
    def _ordered_sites(self) -> list[Fraction]:
        return in_order(map(as_fraction, self.diagram.sites))
