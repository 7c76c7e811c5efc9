"""What goes where in the picture of an instance, worked out apart from any drawing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from adversary.plots.content.ticks import (
    Label,
    are_decimals,
    as_decimal,
    overlap,
    round_numbers,
    spaced,
)
from adversary.words.text import brief, plural
from mechanisms.calling.answers import Lottery
from mechanisms.instance import District, Instance, Kind, tidy

MOST_ROWS = 12
BINS = 80  # of a crowd
_MOST_DOTS = 50  # as many as fit side by side
_MOST_WINNERS = 200

Placing = Callable[[Fraction], float]


@dataclass(frozen=True)
class Row:
    """One kind of district. Places run from 0 to 1 across the picture.

    Where dots would hide each other, `crowd` stands in for `agents`: the middle of each bin that
    holds an agent, and a height up to 1.
    """

    label: str
    agents: list[float]
    counts: list[Label]
    representative: float | None
    crowd: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True)
class Layout:
    rows: list[Row]
    winners: list[tuple[float, Fraction]]  # place and probability
    optimum: float | None
    ticks: list[Label]
    low: Fraction
    width: Fraction
    decimals: bool = False

    @property
    def crowded(self) -> bool:
        return any(row.crowd for row in self.rows)

    @property
    def ratio_room(self) -> int:
        """Among decimals, a distortion is a fraction only if it is a simple one."""
        return 7 if self.decimals else 13

    def place(self, x: Fraction | float) -> float:
        """(x − low) / width, rounded once, without the time that Fractions take to reduce."""
        (n, d), (a, b) = x.as_integer_ratio(), self.low.as_integer_ratio()
        return (n * b - a * d) * self.width.denominator / (d * b * self.width.numerator)

    def text(self, x: Fraction, room: int = 13) -> str:
        """A position or a cost, in the notation of the agents."""
        return as_decimal(x, room) if self.decimals else brief(x, room)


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
    sites = list({x.as_integer_ratio(): x for x in instance.positions}.values())
    ends = [min(sites), max(sites)]
    likeliest = [x for x, _ in sorted(lottery, key=lambda pair: -pair[1])]
    optima = [] if optimum is None else [optimum]
    points = [*ends, *likeliest, *optima, *(representatives or ()), *also]
    low, width = min(points), max(points) - min(points)
    low, width = (low, width) if width else (low - 1, Fraction(2))
    frame = Layout([], [], None, [], Fraction(low), Fraction(width), are_decimals(sites))
    rows = rows_of(frame.place, instance, representatives, characters)
    if len(sites) > _MOST_DOTS:  # no one agent is worth naming, so the axis is a plain scale
        scale = round_numbers(frame.low, frame.width)
        wanted = [(frame.place(x), as_decimal(x, 18)) for x in scale]
    else:
        named = [*likeliest[:1], *optima, *ends, *sorted(sites)[:: 1 + len(sites) // 40]]
        wanted = [(frame.place(x), frame.text(x, 11)) for x in (*named, *likeliest[:20])]
    return replace(
        frame,
        rows=rows,
        winners=_winners(frame, lottery),
        optimum=None if optimum is None else frame.place(optimum),
        ticks=spaced(wanted, characters),
    )


def rows_of(
    place_of: Placing,
    instance: Instance,
    representatives: Sequence[Fraction] | None,
    characters: int,
) -> list[Row]:
    alone = MOST_ROWS - 1 if len(instance.kinds) > MOST_ROWS else len(instance.kinds)
    rows = []
    for i, (copies, district) in enumerate(instance.kinds[:alone]):
        chosen = place_of(representatives[i]) if representatives else None
        rows.append(_row(place_of, plural(copies, "district"), district, chosen, characters))
    if rest := instance.kinds[alone:]:
        pooled = tuple(c.holding(n * c.count) for n, district in rest for c in district)
        label = f"{sum(c for c, _ in rest):,} more, pooled"
        rows.append(_row(place_of, label, pooled, None, characters))
    return rows


def _row(
    place_of: Placing, label: str, runs: District, chosen: float | None, characters: int
) -> Row:
    places = [(place_of(c.position), c.count) for c in runs]
    dots = sorted({round(place, 3) for place, _ in places})
    hidden = sum(b - a < 0.005 for a, b in pairwise(dots))  # under the next dot's white edge
    if len(dots) <= _MOST_DOTS and hidden < 8:
        runs = tidy(Instance((Kind(1, runs),)), sort=True).kinds[0].clusters
        return Row(label, dots, _counts(place_of, runs, characters), chosen)
    bins: Counter[int] = Counter()
    for place, count in places:
        bins[min(int(place * BINS), BINS - 1)] += count
    fullest = max(bins.values())
    # The least height keeps a lone agent in sight beside thousands.
    crowd = [((i + 0.5) / BINS, max(0.15, bins[i] / fullest)) for i in sorted(bins)]
    total = (dots[0] + dots[-1]) / 2, plural(bins.total(), "agent")
    return Row(label, [], [total], chosen, crowd)


def _winners(frame: Layout, lottery: Lottery) -> list[tuple[float, Fraction]]:
    """In a long lottery, the likeliest of each stretch stands for all of it."""
    winners = [(frame.place(x), chance) for x, chance in lottery]
    if len(winners) <= _MOST_WINNERS:
        return winners
    stretches = defaultdict(list)
    for place, chance in winners:
        stretches[int(place * BINS / 2)].append((place, chance))
    return [
        (max(near, key=lambda pair: pair[1])[0], sum((p for _, p in near), Fraction(0)))
        for near in stretches.values()
    ]


def _counts(place_of: Placing, runs: District, characters: int) -> list[Label]:
    """A label for each site, or one for several where theirs would overlap."""
    groups: list[list[tuple[float, int]]] = []

    def label(group: list[tuple[float, int]]) -> Label:
        total = sum(count for _, count in group)
        if len(group) > 3:
            text = f"{total:,} apart" if total == len(group) else f"{total:,} in all"
        else:
            text = "×" + "+".join(f"{count:,}" for _, count in group)
        return (group[0][0] + group[-1][0]) / 2, text

    if len(runs) > 2000:
        return [label([(place_of(x), count) for x, count in runs])]
    places = [-1.0, *(place_of(x) for x, _ in runs), 2.0]
    for (_, count), before, place, after in zip(runs, places, places[1:], places[2:]):
        if count == 1 and len(runs) > 3 and min(place - before, after - place) * characters > 1:
            continue  # among many dots, a lone one is one agent
        groups.append([(place, count)])
        while len(groups) > 1 and overlap(label(groups[-2]), label(groups[-1]), characters):
            groups[-2:] = [groups[-2] + groups[-1]]
    return [label(group) for group in groups]
