"""What goes where in the picture of an instance, worked out apart from any drawing."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from adversary.text import brief, plural
from mechanisms.answers import Lottery
from mechanisms.instance import District, Instance, sites_of, tidy

MOST_ROWS = 12


@dataclass(frozen=True)
class Row:
    """One kind of district. Places run from 0 to 1 across the picture."""

    label: str
    agents: list[float]
    counts: list[tuple[float, str]]
    representative: float | None


@dataclass(frozen=True)
class Layout:
    rows: list[Row]
    winners: list[tuple[float, Fraction]]  # place and probability
    optimum: float | None
    ticks: list[tuple[float, str]]
    low: Fraction
    width: Fraction

    def place(self, x: Fraction | float) -> float:
        return float((Fraction(x) - self.low) / self.width)


def lay_out(
    instance: Instance,
    lottery: Lottery,
    optimum: Fraction | None = None,
    representatives: Sequence[Fraction] | None = None,
    *,
    also: Sequence[Fraction] = (),
    characters: int = 70,
) -> Layout:
    """`also` are further points to make room for, and `characters` is the picture's width."""
    sites = sites_of(instance)
    likeliest = [x for x, _ in sorted(lottery, key=lambda pair: -pair[1])]
    optima = [] if optimum is None else [optimum]
    points = [sites[0], sites[-1], *likeliest, *optima, *(representatives or ()), *also]
    low, width = min(points), max(points) - min(points)
    low, width = (low, width) if width else (low - 1, Fraction(2))
    frame = Layout([], [], None, [], low, width)
    kinds = list(instance)
    if len(kinds) > MOST_ROWS:
        rest = [(x, c * n) for c, district in kinds[MOST_ROWS - 1 :] for x, n in district]
        kinds[MOST_ROWS - 1 :] = [(sum(c for c, _ in kinds[MOST_ROWS - 1 :]), tuple(rest))]
    rows = []
    for i, (copies, district) in enumerate(kinds):
        pooled = i == MOST_ROWS - 1 and len(instance) > MOST_ROWS
        runs = tidy([(1, district)], sort=True)[0][1]
        rows.append(
            Row(
                f"{copies:,} more, pooled" if pooled else plural(copies, "district"),
                sorted({round(frame.place(x), 3) for x, _ in runs}),
                _counts(frame, runs, characters),
                frame.place(representatives[i]) if representatives and not pooled else None,
            )
        )
    wanted = [
        *likeliest[:1],
        *optima,
        sites[0],
        sites[-1],
        *sites[:: 1 + len(sites) // 40],
        *likeliest[:20],
    ]
    return Layout(
        rows,
        [(frame.place(x), chance) for x, chance in lottery],
        None if optimum is None else frame.place(optimum),
        _ticks(frame, wanted, characters),
        low,
        width,
    )


def _counts(frame: Layout, runs: District, characters: int) -> list[tuple[float, str]]:
    """A label for each site, or one for several where theirs would overlap."""
    groups: list[list[tuple[float, int]]] = []

    def label(group: list[tuple[float, int]]) -> tuple[float, str]:
        total = sum(count for _, count in group)
        if len(group) > 3:
            text = f"{total:,} apart" if total == len(group) else f"{total:,} in all"
        else:
            text = "×" + "+".join(f"{count:,}" for _, count in group)
        return (group[0][0] + group[-1][0]) / 2, text

    if len(runs) > 2000:
        return [label([(frame.place(x), count) for x, count in runs])]
    places = [-1.0, *(frame.place(x) for x, _ in runs), 2.0]
    for (_, count), before, place, after in zip(runs, places, places[1:], places[2:]):
        if count == 1 and len(runs) > 3 and min(place - before, after - place) * characters > 1:
            continue  # among many dots, a lone one is one agent
        groups.append([(place, count)])
        while len(groups) > 1 and _overlap(label(groups[-2]), label(groups[-1]), characters):
            groups[-2:] = [groups[-2] + groups[-1]]
    return [label(group) for group in groups]


def _ticks(frame: Layout, wanted: list[Fraction], characters: int) -> list[tuple[float, str]]:
    ticks: list[tuple[float, str]] = []
    for x in wanted:
        tick = frame.place(x), brief(x, 11)
        if not any(_overlap(tick, other, characters) for other in ticks):
            ticks.append(tick)
    return sorted(ticks)


def _overlap(a: tuple[float, str], b: tuple[float, str], characters: int) -> bool:
    return abs(a[0] - b[0]) * characters < (len(a[1]) + len(b[1])) / 2 + 1
