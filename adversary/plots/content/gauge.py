"""What the gauge under an instance shows: its distortion beside the bounds."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Literal, NamedTuple

from adversary.plots.content.family_units import unit_note
from adversary.problem.bounds import Bound
from adversary.problem.claims import FormulaValue
from adversary.results.facts import Facts
from adversary.results.summary import scope_text
from adversary.words.text import brief, shortened
from mechanisms.numbers import to_float
from mechanisms.parts.measures import COST_RATIO, Measure
from objectives.outcome import Ratio


class GaugeValue(NamedTuple):
    role: Literal["found", "proved", "bound", "claim"]
    value: float
    label: str


@dataclass(frozen=True)
class Gauge:
    marks: list[GaugeValue]  # the found value comes first
    lines: list[GaugeValue]  # the bound and the claim
    note: str
    measure: Measure = COST_RATIO

    @property
    def sentence(self) -> str:
        """The distortion and its status, for a figure that has no gauge."""
        text = "; ".join(filter(None, [*(mark.label for mark in self.marks), self.note]))
        return f"{distortion_name(self.measure)} {'of ' * text.startswith('this')}{text}"


def gauge_of(result: Facts, proved: Ratio | None, room: int = 13) -> Gauge:
    """`proved` is the value proved at this size, and `room` the most characters of a fraction."""
    found = result.outcome.distortion
    word = "doubted" if result.doubted else "found" if result.log else "this instance"
    marks = [GaugeValue("found", to_float(found), f"{word}: {ratio_text(result, found, room)}")]
    if rounded := result.rounded:
        own = f"this instance: {ratio_text(rounded, rounded.distortion, room)}"
        best = f"best found, in longer numbers: {ratio_text(result, found, room)}"
        marks = [GaugeValue("found", to_float(rounded.distortion), f"{own}; {best}")]
    if proved is not None:
        marks.append(
            GaugeValue("proved", to_float(proved), f"proved {scope_text(result)}: {brief(proved)}")
        )
    lines = []
    if bound := result.bound:
        lines.append(GaugeValue("bound", float(bound.value), bound_label(bound)))
    if claim := result.claim:
        formula = shortened(claim.formula.pretty(), 30) if isinstance(claim, FormulaValue) else ""
        text = f"{formula} = " * bool(formula) + shortened(claim.pretty(), 20)
        lines.append(GaugeValue("claim", float(claim), f"claim: {text}"))
    how = "the supremum is" if result.proved else "looks"
    note = f"{how} approached, not attained" if result.approached else ""
    if (family := result.family) and not result.rounded:
        limit = f", with limit {brief(result.limit)}" if result.limit else ""
        note += f"{limit}; the values are those at ε = {float(family.epsilon):g}"
        note = "; ".join(filter(None, (note, unit_note(result))))
    return Gauge(marks, lines, note, result.setting.measure)


def distortion_name(measure: Measure) -> str:
    return "additive distortion" if measure.additive else "distortion"


def ratio_text(result: Facts, ratio: Ratio, room: int = 13) -> str:
    return one_sided(ratio) if result.outcome.enclosed else brief(ratio, room)


def one_sided(x: Ratio, above: bool = False) -> str:
    """A bound from interval arithmetic, rounded so that it is still one."""
    if not isinstance(x, Fraction):
        return brief(x)
    context = Context(prec=6, rounding=ROUND_CEILING if above else ROUND_FLOOR)
    value = context.divide(x.numerator, x.denominator).normalize(context)
    return f"{'≤' if above else '≥'} {value:{'f' if -5 < value.adjusted() < 9 else 'e'}}"


def bound_label(bound: Bound) -> str:
    cited = bound.in_paper and not bound.source.startswith("Theorem")
    return f"{bound.label}: {bound.text} ({'cited' if cited else bound.source})"
