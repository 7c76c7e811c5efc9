"""The figure of a search's progress: each method's best distortion so far, against calls."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from adversary.plots.charts import chart
from adversary.plots.content.gauge import bound_label, distortion_name
from adversary.plots.content.type_names import title_of
from adversary.plots.panels import ChartSeries, Level, Panel, claim_level
from adversary.plots.style import FAINT, INK, SERIES, UNBOUNDED, Style
from adversary.problem.appearance import USUAL, Appearance
from adversary.problem.claims import FormulaValue
from adversary.results.facts import Facts
from searches.schedule import SEARCHES
from searches.search_state import Record


def progress_figure(result: Facts, appearance: Appearance = USUAL) -> Figure:
    log = result.log
    assert log
    end = max(log.calls, 2)
    series = _steps("best overall", log.records, end, {"color": FAINT, "linewidth": 5})
    for name, style in zip(SEARCHES, SERIES):
        own = [record for record in log.own_records if record.search == name]
        label = f"{name} ({log.calls_by_search.get(name, 0):,} calls)"
        series += _steps(label, own, end, style | {"markevery": slice(0, -1)})
    if log.ended_by == "unbounded":
        call = max(1, log.records[-1].call)
        series.append(ChartSeries("unbounded", [call], [math.inf], {"color": INK}))
    levels = []
    if bound := result.bound:
        label = bound.label if bound.in_paper else bound_label(bound)
        levels.append(Level(float(bound.value), bound.value.pretty(), label))
    if claim := result.claim:
        formula = claim.formula.pretty() if isinstance(claim, FormulaValue) else ""
        levels.append(claim_level(float(claim), claim.pretty(), formula))
    panel = Panel("", "calls, in all", series, levels, log_x=True)
    ylabel = f"best {distortion_name(result.setting.measure)} so far"
    return chart(title_of(result), [panel], ylabel, appearance)


def _steps(label: str, records: Sequence[Record], end: int, style: Style) -> list[ChartSeries]:
    """A step at each finite record, with the last one carried on to the call `end`."""
    if not (finite := [record for record in records if record.value < UNBOUNDED]):
        return []
    calls, values = [max(1, r.call) for r in finite], [r.value for r in finite]
    steps = style | {"drawstyle": "steps-post"}
    return [ChartSeries(label, [*calls, end], [*values, values[-1]], steps)]
