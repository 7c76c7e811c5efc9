"""The best so far against calls, for each search, under the bound's line."""

import textwrap

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from adversary.plots.content.gauge import bound_label
from adversary.plots.instance import band
from adversary.plots.isolation import StyledFigure
from adversary.plots.style import BOUND, CLAIM, FAINT, SERIES, WIDTH, styled
from adversary.results.facts import Facts
from adversary.words.text import shortened
from searches.schedule import SEARCHES


@styled
def progress_figure(result: Facts) -> Figure:
    log = result.log
    assert log
    bound = result.bound
    source_room = 0.22 if bound and not bound.in_paper else 0  # a citation needs a line of its own
    figure = StyledFigure(figsize=(WIDTH, 3.9 + source_room))
    ax = band(figure, 0.45, 2.4, left=0.8)
    end = max(log.calls, 2)
    finite = [record for record in log.records if record.value < 1e100]
    if finite:
        calls, values = [max(1, r.call) for r in finite], [r.value for r in finite]
        ax.step(
            [*calls, end],
            [*values, values[-1]],
            where="post",
            color=FAINT,
            linewidth=5,
            label="best overall",
        )
    for name, style in zip(SEARCHES, SERIES):
        own = [r for r in log.own_records if r.search == name and r.value < 1e100]
        if own:
            label = f"{name} ({log.calls_by_search.get(name, 0):,} calls)"
            calls, values = [r.call for r in own], [r.value for r in own]
            ax.step(
                [*calls, end],
                [*values, values[-1]],
                where="post",
                markevery=slice(0, -1),
                label=label,
                **style,
            )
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
    above = 0.5, source_room / figure.get_figheight()
    figure.legend(loc="lower center", ncols=3, bbox_to_anchor=above)
    return figure
