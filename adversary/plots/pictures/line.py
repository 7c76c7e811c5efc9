"""An instance on a line: a row for the agents, and one for each thing that is told or chosen."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from adversary.plots.layout import BINS, Row, rows_of
from adversary.plots.pictures.axes import CURVE_HEIGHT, draw_axis, draw_curve
from adversary.plots.sheets import symbols
from adversary.plots.sheets.sheet import Box, Label, Pen, Sheet, wrapped
from adversary.plots.sheets.symbols import CHANCE, Symbol, small
from adversary.plots.stages.scale import Scale, in_order, plain_scale, scale_for
from adversary.plots.stages.service import services
from adversary.plots.stages.stage import Stage, chance_label, chance_text
from adversary.plots.style import FAINT, GREY, INK, RED
from adversary.plots.ticks import as_decimal, round_numbers

MOST_OUTCOMES = 6  # that get a row each
_MOST_NAMED = 24
_MOST_NAMED_IN_CROWDS = 30
_MOST_STEMS = 60
_MARGIN, _PAD = 1.15, 0.3
_RULE = Pen(FAINT, 1)
_GUIDE = Pen("#bbbbbb", 0.5, (1, 2))


def draw_line(sheet: Sheet, stage: Stage, left: float, right: float, top: float) -> float:
    """Returns the bottom."""
    span = stage.setting.geometry.span
    scale = plain_scale(*span) if span else scale_for(stage.points, bool(stage.family))
    rows = _Rows(sheet, stage, scale, left + _MARGIN, right - 0.15, top)
    behind = len(sheet.shapes)
    rows.agents()
    rows.marks("candidates", symbols.CANDIDATE, stage.candidates)
    rows.marks("prediction", symbols.PREDICTION, stage.prediction)
    if stage.setting.count > 1:
        rows.facilities()
    else:
        rows.winner()
        rows.marks("optimum", symbols.OPTIMUM, stage.optima)
    if stage.curve:
        rows.y += CURVE_HEIGHT + 0.15
        box = Box(rows.left, rows.y - CURVE_HEIGHT, rows.right, rows.y)
        draw_curve(sheet, stage, box, rows.across)
    sheet.shapes[behind:behind] = rows.backdrop(top).shapes
    tiers = 1 if not rows.named else 5 if stage.family else 3
    bottom = draw_axis(sheet, rows.left, rows.right, rows.y, rows.ticks, tiers)
    sheet.write_first([Label(rows.left - 0.08, rows.y + 0.14, "position", "right")])
    for note in rows.notes + ["shaded stretches are magnified"] * bool(scale.magnified):
        for text in wrapped(note, right - left - 0.3, 8):
            sheet.write(Label(rows.right, bottom + 0.09, text, "right", GREY, 8))
            bottom += 0.16
    return bottom


@dataclass
class _Rows:
    """Draws downward from `y`."""

    sheet: Sheet
    stage: Stage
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
        most = _MOST_NAMED_IN_CROWDS if self.stage.family else _MOST_NAMED
        if len(self.stage.sites) > most:
            return []
        return list(dict.fromkeys(self.stage.points))[:most]

    @property
    def ticks(self) -> list[tuple[float, str]]:
        knots = self.scale.knots
        if self.named or self.scale.magnified:
            return [(self.across(x), self.stage.text(x)) for x in sorted(self.named) or knots]
        numbers = round_numbers(knots[0], self.scale.lengths[0])
        return [(self.across(x), as_decimal(x, 18)) for x in numbers]

    def backdrop(self, top: float) -> Sheet:
        behind = Sheet(self.sheet.width)
        for start, end in self.scale.magnified:
            behind.rectangle(symbols.MAGNIFIED.pen, Box(self.at(start), top, self.at(end), self.y))
        for x in (
            self.named or self.stage.points[: self.stage.setting.count + len(self.stage.optima)]
        ):
            behind.line(_GUIDE, (self.across(x), top), (self.across(x), self.y))
        return behind

    def row(self, label: str, above: float = 0.14, below: float = 0.14) -> float:
        y = self.y + above
        self.y = y + below
        self.sheet.line(_RULE, (self.left, y), (self.right, y))
        self.sheet.write(Label(self.left - 0.08, y, label, "right"))
        return y

    def note_above(self, x: float, y: float, text: str, colour: str = INK) -> bool:
        label = Label(x, y, text, colour=colour, backed=True)
        half = (label.box.right - label.box.left) / 2
        nudged = (label._replace(x=x + half * share) for share in (0, -0.5, 0.5, -0.9, 0.9))
        return self.sheet.write_first(nudged) is not None

    def agents(self) -> None:
        stage = self.stage
        characters = int(13 * (self.at(1) - self.at(0)))
        rows = rows_of(self.scale.place, stage.instance, stage.representatives, characters)
        for kind, row in enumerate(rows):
            y = self._district(row)
            if stage.liar and kind == min(stage.liar[0], len(rows) - 1):
                symbols.LIAR.sized(0.09).draw(self.sheet, (self.across(stage.liar[1]), y))

    def _district(self, row: Row) -> float:
        label = "agents" if self.stage.setting.flat else row.label.removesuffix(", pooled")
        y = self.row(label, 0.28, 0.14 if row.representative is None else 0.22)
        for place in row.agents:
            symbols.AGENT.draw(self.sheet, (self.at(place), y), keep_clear=False)
        for place, height in row.crowd:
            left, right = self.at(place - 0.42 / BINS), self.at(place + 0.42 / BINS)
            bar = Box(left, y - 0.08 * height, right, y + 0.08 * height)
            self.sheet.rectangle(Pen(None, fill=INK), bar)
        for place, text in row.counts:
            self.note_above(self.at(place), y - 0.17, text)
        if row.representative is not None:
            small(symbols.REPRESENTATIVE).draw(self.sheet, (self.at(row.representative), y + 0.15))
        return y

    def marks(self, label: str, symbol: Symbol, positions: Sequence[Fraction]) -> None:
        if positions:
            y = self.row(label)
            for x in sorted({round(self.across(z), 2) for z in positions}):
                small(symbol).draw(self.sheet, (x, y), keep_clear=False)

    def winner(self) -> None:
        """A lottery is a stem for each outcome, as tall as it is likely."""
        stage = self.stage
        if not stage.random:
            self.marks("winner", symbols.WINNER, [stage.lottery[0][0]])
            return
        y = self.row("lottery", 0.62, 0.1)
        if len(stage.lottery) > _MOST_STEMS:
            bins: dict[int, float] = defaultdict(float)
            for z, chance in stage.lottery:
                bins[min(int(self.scale.place(z) * BINS), BINS - 1)] += float(chance)
            for i, share in bins.items():
                x, height = self.at((i + 0.5) / BINS), max(0.02, 0.45 * share / max(bins.values()))
                self.sheet.line(Pen(RED, 2.2), (x, y), (x, y - height))
            self.notes.append(stage.odds())
            return
        most = stage.likeliest[0][1]
        tips = [(self.across(z), y - 0.34 * float(p / most)) for z, p in stage.likeliest]
        for tip in tips:
            self.sheet.line(Pen(RED, 1.4), (tip[0], y), tip)
            small(symbols.WINNER).draw(self.sheet, tip)
        texts = (chance_text(chance) for _, chance in stage.likeliest)
        written = [
            self.note_above(x, up - 0.14, text, CHANCE) for (x, up), text in zip(tips, texts)
        ]
        if not all(written):
            self.notes.append(stage.odds())

    def facilities(self) -> None:
        stage, counts = self.stage, dict(self.stage.sites)
        sites = [(x, counts[x]) for x in in_order(counts)]
        for location, chance in stage.likeliest[:MOST_OUTCOMES]:
            label = chance_label(chance) if stage.random else "facilities"
            self._served(label, symbols.WINNER, sites, location)
        if (more := len(stage.lottery) - MOST_OUTCOMES) > 0:
            rest = chance_text(1 - sum((p for _, p in stage.likeliest[:MOST_OUTCOMES]), Fraction()))
            text = f"and {more:,} more, with probability {rest} in all"
            self.sheet.write(Label(self.at(0.5), self.y + 0.1, text, colour=CHANCE, backed=True))
            self.y += 0.22
        if stage.optima:
            self._served("optimum", symbols.OPTIMUM, sites, stage.optima)

    def _numbered(self, y: float, symbol: Symbol, facilities: Sequence[Fraction]) -> None:
        for place in dict.fromkeys(facilities):
            numbers = (f"#{i}" for i, z in enumerate(facilities, 1) if z == place)
            small(symbol).draw(self.sheet, (self.across(place), y), keep_clear=False)
            self.note_above(self.across(place), y - 0.16, ", ".join(numbers))

    def _served(
        self,
        label: str,
        symbol: Symbol,
        sites: Sequence[tuple[Fraction, int]],
        facilities: Sequence[Fraction],
    ) -> None:
        """A bar joins each facility to the agents who use it."""
        y = self.row(label, 0.26, 0.12)
        if self.stage.setting.keeps_order:  # only the user's objective knows who uses which
            self._numbered(y, symbol, facilities)
            return
        for service in services(sites, facilities):
            x = self.across(service.facility)
            users = service.users if self.named else [*service.users[:1], *service.users[-1:]]
            places = [self.across(site) for site, _ in users]
            ends = min([x, *places]), max([x, *places])
            self.sheet.line(Pen(symbol.pen.colour, 2.2), (ends[0], y), (ends[1], y))
            for end in () if self.named else ends:
                self.sheet.line(Pen(INK, 1), (end, y - 0.07), (end, y + 0.07))
            small(symbol).draw(self.sheet, (x, y), keep_clear=False)
            for place in places if self.named else ():
                symbols.USER.sized(0.028).draw(self.sheet, (place, y), keep_clear=False)
            if not self.note_above(x, y - 0.16, service.label):
                self.note_above(x, y - 0.16, service.label.split()[-1])
