"""The figure of results/voting.md: the distortion in each space, under each objective."""

from matplotlib.figure import Figure

from adversary.plots.charts import chart
from adversary.plots.panels import ChartSeries, Panel
from adversary.plots.style import INK, Style, series_style
from adversary.problem.appearance import Appearance
from adversary.reproduction.pages import Results
from adversary.reproduction.voting_experiments import CANDIDATES, SPACES
from adversary.reproduction.voting_page import is_worst, rows_of, value_of
from adversary.result import Result
from mechanisms.instance import describe_sizes
from objectives.standard import PAPER_OBJECTIVES

_APART = 0.15  # between the mechanisms in one space, since they often share a value
_HOLLOW: Style = {"markersize": 8, "markerfacecolor": "white"}
_STAR: Style = {"marker": "*", "markersize": 4.5, "color": INK, "linestyle": ""}


def voting_figure(results: Results) -> Figure:
    panels = [
        _panel(objective, [row for row in rows_of(results) if row[0].objective == objective])
        for objective in PAPER_OBJECTIVES
    ]
    title = f"Two-step voting among {CANDIDATES} candidates: the worst cases found"
    return chart(title, panels, "distortion found", Appearance(width=5.5))


def _panel(objective: str, rows: list[list[Result]]) -> Panel:
    series = []
    starred: dict[float, float] = {}
    for number, row in enumerate(rows):
        name = f"{row[0].mechanism}, {describe_sizes(row[0].sizes)}"
        xs = [space + _APART * (number - (len(rows) - 1) / 2) for space in range(len(row))]
        ys = [float(value_of(result)) for result in row]
        series.append(ChartSeries(name, xs, ys, series_style(number) | _HOLLOW))
        starred |= {x: y for x, y, result in zip(xs, ys, row) if is_worst(result)}
    stars = ChartSeries("the worst there is", list(starred), list(starred.values()), _STAR)
    return Panel(objective, "", [*series, stars], names=list(SPACES))
