"""The figures of results/settings.md: distortion against size, and a few worst instances."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from adversary.plots.charts import chart
from adversary.plots.panels import ChartSeries, Level, Panel
from adversary.reproduction.pages import Results
from adversary.reproduction.setting_experiments import CITED
from adversary.reproduction.setting_pages import PICTURED, curves
from adversary.result import Result

_SQUARE = "n, for n districts of n agents"
_CHARTS = {
    "plane": ("Districts in the plane", _SQUARE),
    "candidates": ("Districts with three candidates", _SQUARE),
    "two-facilities-single": ("Two facilities", "districts, of one agent each"),
}


def setting_figures(results: Results) -> dict[str, Figure]:
    figures = {
        name: _by_size(results[f"witnesses/{name}.jsonl"], *words)
        for name, words in _CHARTS.items()
    }
    cited = {(result.mechanism, sum(result.sizes)): result for result in results[CITED]}
    return figures | {name: cited[key].plot() for name, key in PICTURED.items()}


def _by_size(results: Sequence[Result], title: str, xlabel: str) -> Figure:
    panels, sizes = [], sorted({len(result.sizes) for result in results})
    for objective in dict.fromkeys(result.objective for result in results):
        own = curves([result for result in results if result.objective == objective])
        series = [ChartSeries(c[0].mechanism, sizes, [float(r.distortion) for r in c]) for c in own]
        levels = [
            Level(float(bound.value), bound.value.pretty(), f"cited for {curve[0].mechanism}")
            for curve in own
            if (bound := curve[0].bound)
        ]
        panels.append(Panel(objective, xlabel, series, levels))
    return chart(f"{title}: the worst cases found", panels, "distortion found")
