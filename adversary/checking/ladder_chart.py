"""The chart of a check: for each objective, the distortion against the size, on linear axes."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from matplotlib.figure import Figure

from adversary.checking.entries import LadderEntry
from adversary.checking.findings import ClaimAttack
from adversary.checking.sizes import Size
from adversary.checking.verdicts import Verdicts
from adversary.plots.charts import chart
from adversary.plots.panels import ChartSeries, Level, Panel, claim_curves, claim_level
from adversary.plots.style import BOUND, CLAIM, GREY, INK, SERIES, Style, series_style
from adversary.problem.appearance import Appearance
from adversary.problem.formulas import Formula
from mechanisms.numbers import to_float

_RING: Style = {
    "marker": "o",
    "markersize": 9,
    "markerfacecolor": "none",
    "markeredgewidth": 0.7,
    "color": INK,
    "linestyle": "",
}
_BROKEN: Style = {"marker": "*", "markersize": 9, "color": INK, "linestyle": ""}
_KINDS = (("unrestricted", "_", INK, "--"), ("strategyproof", "x", GREY, ":"))


def ladder_figure(checkup: Verdicts, names: Sequence[str], appearance: Appearance) -> Figure:
    """A panel for each of the ladders with these names."""
    proved = all(entry.proof for name in names for entry in checkup.ladder[name])
    proved = proved and not checkup.counterexample_off_ladder
    panels = [_panel(checkup, name, alone=len(names) == 1, rings=not proved) for name in names]
    title = checkup.title + f", on {checkup.name(names[0])}" * (len(names) == 1)
    what = checkup.setting.measure.figure
    return chart(title, panels, f"{what} {'proved' if proved else 'found'}", appearance)


def _panel(checkup: Verdicts, name: str, alone: bool, rings: bool) -> Panel:
    """Only a panel that stands `alone` has room for the paper's best mechanisms at each size.

    With `rings`, the values that are proved are ringed.
    """
    sizes = list(dict.fromkeys(entry.size for entry in checkup.entries))
    entries, (xlabel, place) = checkup.ladder[name], _axis(sizes, checkup.setting.flat)
    series, levels = [], []

    def add(label: str, style: Style, values: dict[Size, float]) -> None:
        if order := sorted(values, key=place):
            xs, ys = list(map(place, order)), [values[size] for size in order]
            series.append(ChartSeries(label, xs, ys, style, around=style is _RING))

    worst = {e.size: to_float(e.worst.distortion) for e in entries if not e.worst.doubted}
    for label, style, line in _lines(sizes, "worst found" if rings else "worst case"):
        add(label, style, {size: worst[size] for size in line if size in worst})
    if len(worst) < len(entries):
        series.append(ChartSeries("doubted values are left out", [], [], {"linestyle": ""}))
    if rings:
        add("proved at this size", _RING, {e.size: worst[e.size] for e in entries if e.proof})
    for j, theorem in enumerate(checkup.best(name)):
        kind, marker, colour, dash = _KINDS[j]
        if alone:
            style = {"marker": marker, "color": colour, "linestyle": "", "markersize": 8 - 4 * j}
            best = {e.size: to_float(e.best[j]) for e in entries if len(e.best) > j}
            add(f"paper's best, {kind}", style | {"zorder": 1.8}, best)
        dashed = {"color": colour, "linestyle": dash, "linewidth": 1}
        bound = theorem.bound
        levels.append(Level(float(bound), bound.pretty(), f"paper's bound, {kind}", dashed))
    if not checkup.setting.is_papers:
        dashes = BOUND | {"marker": "_", "markersize": 14, "linestyle": "", "markeredgewidth": 1.2}
        add("its cited bound", dashes, _cited_bounds(entries))
    if (attack := checkup.claim) and attack.objective == name:
        broken = checkup.counterexample_off_ladder
        aside = (
            {(len(broken.sizes), broken.sizes[0]): to_float(broken.distortion)} if broken else {}
        )
        if isinstance(attack.claim, Formula):
            series += _claim_curves(attack, attack.claim, sizes, list(aside), place)
        else:
            levels.append(claim_level(float(attack.claim), attack.claim.pretty()))
        add("breaks the claim", _BROKEN, aside)
    return Panel("" if alone else checkup.name(name), xlabel, series, levels)


def _claim_curves(
    attack: ClaimAttack,
    formula: Formula,
    sizes: Sequence[Size],
    aside: Sequence[Size],
    place: Callable[[Size], int],
) -> list[ChartSeries]:
    """One curve if the x axis decides the formula's value, and otherwise one for each line."""
    lines = list(_lines(sizes))
    if len(lines) == 1 or formula.variables == ("n",):
        lines = [("", CLAIM, [*sizes, *aside])]
    elif aside:
        lines.append(("the size that breaks it", _BROKEN, list(aside)))
    beside = []
    for label, style, line in lines:
        order = sorted(line, key=place)
        ys = [float(attack.at(size) or math.inf) for size in order]
        beside.append(ChartSeries(label, list(map(place, order)), ys, style))
    return claim_curves(formula.pretty(), beside)


def _cited_bounds(entries: Sequence[LadderEntry]) -> dict[Size, float]:
    return {entry.size: float(bound.value) for entry in entries if (bound := entry.worst.bound)}


def _axis(sizes: Sequence[Size], flat: bool) -> tuple[str, Callable[[Size], int]]:
    """The x axis is what varies. If both k and λ do, their product is linear in each."""
    ks, lambdas = map(set, zip(*sizes))
    if flat:
        return "agents n", lambda size: size[1]
    if len(ks) == 1:
        return "district size λ", lambda size: size[1]
    if len(lambdas) == 1:
        return "districts k", lambda size: size[0]
    return "agents kλ, in k districts of size λ", lambda size: size[0] * size[1]


def _lines(sizes: Sequence[Size], if_flat: str = "") -> Iterator[tuple[str, Style, list[Size]]]:
    """The sizes in lines along which k or λ is fixed, the longest first. Flat sizes are one."""
    left, number = list(sizes), 0
    while left:
        counts = Counter((axis, size[axis]) for axis in (0, 1) for size in left)
        [((axis, fixed), count)] = counts.most_common(1)
        if number and (count == 1 or number == 2 * len(SERIES)):
            yield "other sizes", series_style(number) | {"linestyle": ""}, left
            return
        flat = axis == 0 and fixed == 1 and count == len(sizes)
        label = if_flat if flat else f"{'kλ'[axis]} = {fixed}"
        yield label, series_style(number), [size for size in left if size[axis] == fixed]
        left, number = [size for size in left if size[axis] != fixed], number + 1
