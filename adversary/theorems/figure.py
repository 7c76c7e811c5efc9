"""The chart of a theorem: the exact distortion at each size, beneath its supremum."""

from matplotlib.figure import Figure

from adversary.plots.charts import chart
from adversary.plots.panels import ChartSeries, Level, Panel, claim_level
from adversary.plots.style import INK, UNBOUNDED
from adversary.problem.appearance import Appearance
from adversary.words.text import brief, with_decimal
from mechanisms.numbers import to_float
from mechanisms.radicals import Real
from searches.theorems.prover import Derivation

_RING = {"marker": "o", "markersize": 12, "markerfacecolor": "none", "color": INK, "linestyle": ""}


def theorem_figure(
    title: str, derivation: Derivation, claim: "Real | None", appearance: Appearance
) -> Figure:
    question, term, value = derivation.question, derivation.term, derivation.value
    series, rings = [], []
    for label, points in derivation.by_size.items():
        ns = [k if label.startswith("k = n") else size for k, size, _ in points]
        series.append(ChartSeries(label, ns, [to_float(exact) for _, _, exact in points]))
        rings += [n for n, p in zip(ns, points) if p[:2] == (term.districts, term.size)]
    if term.attained and rings:
        label = f"first attained, at {term.districts}×{term.size}"
        series.append(ChartSeries(label, rings[-1:], [to_float(value)], _RING))
    if isinstance(value, float):
        heading, levels = f"proved unbounded: Θ({derivation.order})", []
    else:
        heading = "proved supremum, " + ("attained" if term.attained else "not attained")
        label = f"supremum {with_decimal(value)}"
        levels = [Level(float(value), brief(value, 8), label)] if value < 10**100 else []
    highest = max(y for line in series for y in line.y)
    if claim is not None and 1 <= claim <= 2 * min(highest, UNBOUNDED):
        levels.append(claim_level(float(claim), brief(claim, 8)))
    axis = "number of districts n" if question.size else "district size n"
    panel = Panel(heading, axis if question.districts or question.size else "n", series, levels)
    return chart(title, [panel], "exact distortion", appearance)
