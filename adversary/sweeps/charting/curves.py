"""A sweep's panels of curves: the worst distortion against one of the things that vary."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from adversary.plots.panels import ChartSeries, Level, Panel, claim_curves, claim_level
from adversary.plots.style import BOUND, SERIES, UNBOUNDED, Style, series_style
from adversary.problem.bounds import Bound
from adversary.problem.formulas import Formula
from adversary.sweeps.table import heading
from mechanisms.numbers import looks_like_number, parse_number, to_float
from mechanisms.radicals import Surd

PREDICTION, SPACE, NORM = "prediction", "space", "norm"
_ANY: Style = {"linewidth": 1.2, "linestyle": (0, (6, 2, 1, 2))}


class SweepPoint(NamedTuple):
    """The worst distortion over the seeds, for one choice of all else that a sweep varies."""

    title: str  # of its panel
    at: Mapping[str, str]  # the value of each column that tells cells apart
    distortion: float
    bound: Bound | None
    unsettled: bool = False
    claim: Surd | None = None  # at its size


def values_of(points: Sequence[SweepPoint]) -> dict[str, list[str]]:
    """The distinct values of each column."""
    return {
        key: list(dict.fromkeys(point.at[key] for point in points if _has(point, key)))
        for key in points[0].at
    }


def _has(point: SweepPoint, key: str) -> bool:
    """Only some spaces have a norm."""
    return key != NORM or bool(point.at[key])


def _under_each_norm(points: Sequence[SweepPoint], norms: Sequence[str]) -> list[SweepPoint]:
    """A space without a norm is on the curve of each."""
    return [
        point._replace(at={**point.at, NORM: norm})
        for point in points
        for norm in ([point.at[NORM]] if point.at[NORM] else norms)
    ]


def grouped(
    points: Sequence[SweepPoint], axes: Sequence[str]
) -> dict[str, dict[str, list[SweepPoint]]]:
    """By the panel's title, then by a line's label, which names what varies besides the `axes`."""
    varied = [k for k, values in values_of(points).items() if len(values) > 1 and k not in axes]
    panels: dict[str, dict[str, list[SweepPoint]]] = defaultdict(lambda: defaultdict(list))
    for point in points:
        label = ", ".join(f"{heading(key)} {point.at[key]}" for key in varied if _has(point, key))
        panels[point.title][label or "found"].append(point)
    return panels


def in_batches(lines: Mapping[str, list[SweepPoint]]) -> Iterator[dict[str, list[SweepPoint]]]:
    """The lines, as many at a time as one panel has styles for."""
    items = list(lines.items())
    return (dict(items[i : i + len(SERIES)]) for i in range(0, len(items), len(SERIES)))


def varies_error(points: Sequence[SweepPoint]) -> bool:
    return len(set(values_of(points).get(PREDICTION, ())) - {"any"}) > 1


def curve_panels(points: Sequence[SweepPoint], claim: Surd | Formula | None) -> list[Panel]:
    """Against the prediction's error if that varies, or else whatever takes the most values."""
    values, errors = values_of(points), varies_error(points)
    axes = [key for key in values if key != NORM or len(values.get(SPACE, ())) < 2]
    axis = (
        PREDICTION
        if errors
        else max(axes, key=lambda key: (len(values[key]), key == SPACE and len(values[key]) > 1))
    )
    if axis == SPACE and values.get(NORM):
        points = _under_each_norm(points, values[NORM])
    numeric = errors or (axis != NORM and all(map(looks_like_number, values[axis])))
    places: dict[str, float] = {
        text: to_float(parse_number(text.replace("correct", "0"))) if numeric else i
        for i, text in enumerate(values[axis])
        if not (errors and text == "any")
    }
    xlabel = "prediction error allowed, in optimal costs" if errors else heading(axis)
    panels, by_panel = [], grouped(points, [axis])
    labels = dict.fromkeys(label for lines in by_panel.values() for label in lines)
    styles = {label: series_style(i) for i, label in enumerate(labels)}
    for title, every in by_panel.items():
        for lines in in_batches(every):
            series, levels = _lines(lines, axis, places, styles)
            formula = claim.pretty() if isinstance(claim, Formula) else ""
            first, *others = (point.claim for line in lines.values() for point in line)
            if first and all(other == first for other in others):
                levels.append(claim_level(float(first), first.pretty(), formula))
            elif formula:
                series += claim_curves(formula, _claimed(lines, axis, places, styles))
            names = () if numeric else values[axis]
            panels.append(Panel(title, xlabel, series, levels, names))
    return panels


def _claimed(
    lines: Mapping[str, list[SweepPoint]],
    axis: str,
    places: Mapping[str, float],
    styles: Mapping[str, Style],
) -> list[ChartSeries]:
    """The values of a formula along each line, and infinity at a size that it leaves out."""
    claimed = []
    for label, points in lines.items():
        placed = {places[p.at[axis]]: p.claim for p in points if p.at[axis] in places}
        ys = [float(placed[x] or math.inf) for x in sorted(placed)]
        claimed.append(ChartSeries(label, sorted(placed), ys, styles[label]))
    return claimed


def _lines(
    lines: Mapping[str, list[SweepPoint]],
    axis: str,
    places: Mapping[str, float],
    styles: Mapping[str, Style],
) -> tuple[list[ChartSeries], list[Level]]:
    series, levels, bounds = [], [], {}
    for label, points in lines.items():
        placed = {places[p.at[axis]]: p for p in points if p.at[axis] in places}
        xs = sorted(placed)
        ys, unsettled = [placed[x].distortion for x in xs], [placed[x].unsettled for x in xs]
        series.append(ChartSeries(label, xs, ys, styles[label], unsettled=unsettled))
        spaces = {x: placed[x].at[SPACE] for x in xs} if axis == SPACE else {}
        bounds[label] = _bounds({x: placed[x].bound for x in xs}, spaces)
        for point in (p for p in points if p.at[axis] not in places):
            name = "any prediction" + f", {label}" * (len(styles) > 1)
            style = _ANY | {"color": styles[label]["color"]}
            if point.distortion < UNBOUNDED:
                if point.unsettled:
                    name, style = f"{name}, unsettled", style | {"linestyle": (0, (1, 2.5))}
                levels.append(Level(point.distortion, f"{point.distortion:.4g}", name, style))
            else:
                series.append(ChartSeries(f"{name}: unbounded", [], [], {**style, "linestyle": ""}))
    drawn = next(iter(bounds.values()))
    if any(other != drawn for other in bounds.values()):  # each must say whose bound it is
        drawn = [
            replace(
                line,
                label=f"{label}: {line.label}",
                style=(line.style or {}) | {"color": styles[label]["color"]},
            )
            for label, own in bounds.items()
            for line in own
        ]
    series += [line for line in drawn if isinstance(line, ChartSeries)]
    return series, levels + [line for line in drawn if isinstance(line, Level)]


def _bounds(
    at: Mapping[float, Bound | None], spaces: Mapping[float, str]
) -> list[ChartSeries | Level]:
    """A level claims a bound all along the axis, so it needs the same one at every point.

    Along an axis of `spaces`, each source's label says which of them it is about.
    """
    known = [bound for bound in at.values() if bound]
    if len(known) == len(at) and len({(b.value, _legend_label(b)) for b in known}) == 1:
        return [bound_level(known[0])]
    style = BOUND | {"marker": "_", "markersize": 12, "markeredgewidth": 1.5}

    def where(label: str) -> str:
        names = [name for x, name in spaces.items() if (b := at[x]) and _legend_label(b) == label]
        return (
            f" ({', '.join(names if len(names) < 5 else [names[0], '…', names[-1]])})"
            if names
            else ""
        )

    return [
        ChartSeries(
            label + where(label),
            list(at),
            [float(b.value) if b and _legend_label(b) == label else math.nan for b in at.values()],
            style,
        )
        for label in dict.fromkeys(map(_legend_label, known))
    ]


def _legend_label(bound: Bound) -> str:
    """A legend has room for the source's first part only: its authors, or its number."""
    return "paper's bound" if bound.in_paper else f"{bound.label}: {bound.source.split(',')[0]}"


def bound_level(bound: Bound) -> Level:
    return Level(float(bound.value), bound.value.pretty(), _legend_label(bound))
