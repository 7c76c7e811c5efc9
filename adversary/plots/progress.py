"""The figure of a search's progress: each method's best distortion so far, against calls."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from adversary.plots.content.gauge import bound_label
from adversary.plots.isolation import StyledFigure
from adversary.plots.style import BOUND, CLAIM, FAINT, SERIES, WIDTH, styled
from adversary.results.facts import Facts
from adversary.words.text import shortened
from searches.schedule import SEARCHES
from searches.search_state import Record


@styled
def progress_figure(result: Facts, width: float | None = None) -> Figure:
    log = result.log
    assert log
    bound = result.bound
    source_room = 0.22 if bound and not bound.in_paper else 0  # a citation needs a line of its own
    height = 3.9 + source_room
    figure = StyledFigure(figsize=(width or WIDTH, height))
    ax = figure.add_axes((0.8 / WIDTH, 1 - 2.85 / height, (WIDTH - 1.05) / WIDTH, 2.4 / height))
    end = max(log.calls, 2)
    _draw_records(ax, log.records, end, label="best overall", color=FAINT, linewidth=5)
    for name, style in zip(SEARCHES, SERIES):
        own = [record for record in log.own_records if record.search == name]
        label = f"{name} ({log.calls_by_search.get(name, 0):,} calls)"
        _draw_records(ax, own, end, label=label, markevery=slice(0, -1), **style)
    if bound:
        entry = f"paper's bound {bound.value.pretty()}" if bound.in_paper else None
        level = ax.axhline(float(bound.value), label=entry, **BOUND)
        if source_room:
            figure.legend([level], [bound_label(bound)], loc="lower center")
    if result.claim:
        ax.axhline(
            float(result.claim), label=f"claim {shortened(result.claim.pretty(), 20)}", **CLAIM
        )
    if log.ended_by == "unbounded":
        ax.axvline(log.records[-1].call, label="unbounded instance found", **CLAIM)
    ax.set(
        xscale="log", xlim=(0.9, end * 1.1), xlabel="calls, in all", ylabel="best distortion so far"
    )
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.xaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter("{x:.4g}")
    if result.setting.is_papers:
        ax.set_title(shortened(result.title, 70))
    else:
        ax.set_title("\n".join(textwrap.wrap(shortened(result.title, 130), 74)), size=10)
    figure.legend(loc="lower center", ncols=3, bbox_to_anchor=(0.5, source_room / height))
    return figure


def _draw_records(ax: Axes, records: Sequence[Record], end: int, **style: Any) -> None:
    """A step at each finite record, with the last one carried on to the call `end`."""
    if finite := [record for record in records if record.value < 1e100]:
        calls, values = [max(1, r.call) for r in finite], [r.value for r in finite]
        ax.step([*calls, end], [*values, values[-1]], where="post", **style)
