"""Random profiles to start from, and the moves of a climb among profiles, both as outlines."""

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

from searches.metrics.blocs import Bloc, Outline, Ward, evenly
from searches.metrics.profiles import Ranking
from searches.region import Region
from searches.starts import pick, some, split


class At(NamedTuple):
    """Where a climb stands."""

    rng: Random
    region: Region
    outline: Outline
    winner: int
    away: Sequence[float]  # each candidate's distance from the optimum

    @property
    def optimum(self) -> int:
        return min(range(len(self.away)), key=self.away.__getitem__)


Move = Callable[[At], Sequence[Ward]]
_Change = Callable[[At, list[Bloc]], Sequence[Bloc]]


def random_outline(rng: Random, region: Region, level: bool) -> Outline:
    """A few blocs. If `level`, all candidates take turns in them, or all but the first two's."""
    count, labels = region.setting.candidates or 0, region.setting.types.labels or ("",)
    numbers = rng.sample(range(count), count)

    def blocs(size: int) -> tuple[Bloc, ...]:
        turning = frozenset(numbers[2:] if level and count > 3 else ())
        sizes = split(rng, size, rng.randint(1, min(size, 3 if turning else count + 1)))
        if level and rng.random() < 0.5:
            first, second, *rest = evenly(size, count)
            sizes = [first, second, sum(rest)]
            orders = [numbers, [*numbers[1:], numbers[0]], [*numbers[2:], *numbers[:2]]]
        else:
            orders = [rng.sample(numbers, count) for _ in sizes]
        return tuple(Bloc(n, tuple(r), turning, pick(rng, labels)) for n, r in zip(sizes, orders))

    return tuple(
        Ward(n, blocs(size), frozenset(numbers[pick(rng, (0, 2, count)) :] if level else ()))
        for copies, size in region.blocks
        for n in split(rng, copies, rng.randint(1, min(copies, 3)))
    )


def _random_edit(at: At) -> Callable[[Ranking], Sequence[int]]:
    rng, count, chance = at.rng, len(at.away), at.rng.random()
    if chance < 0.15:
        i = rng.randrange(count - 1)
        return lambda r: [*r[:i], r[i + 1], r[i], *r[i + 2 :]]
    if chance < 0.2:
        return lambda r: rng.sample(r, count)
    kept = pick(rng, (0, 1, 1, rng.randrange(count)))
    if chance < 0.4:  # below the first few, nearest to the optimum first, and the winner last
        last = at.winner if rng.random() < 0.8 else -1
        return lambda r: [*r[:kept], *sorted(r[kept:], key=lambda c: (c == last, at.away[c]))]
    moved = pick(rng, (at.winner, at.optimum, rng.randrange(count)))
    place = pick(rng, (kept, kept, count - 1))

    def with_one_moved(ranking: Ranking) -> list[int]:
        rest = [c for c in ranking if c != moved]
        return [*rest[:place], moved, *rest[place:]]

    return with_one_moved


def _few(rng: Random, total: int) -> int:
    """From 1 to `total`, of any order of size."""
    return some(rng, total) if rng.random() < 0.4 else int((total + 1) ** rng.random())


def _random_turning(at: At, now: frozenset[int]) -> frozenset[int]:
    rng, everyone = at.rng, frozenset(range(len(at.away)))
    bystanders, one = everyone - {at.winner, at.optimum}, rng.randrange(len(at.away))
    alike = frozenset(c for c in everyone if at.away[c] == at.away[one])
    options = bystanders, bystanders, everyone - {at.winner}, alike - {at.winner}, now ^ {one}
    turning = pick(rng, (*options, everyone, frozenset()))
    return turning if len(turning) > 1 else frozenset()


def _in_some_districts(change: Callable[[At, Ward], Ward]) -> Move:
    """The move that makes this change in some of the districts of one ward."""

    def move(at: At) -> list[Ward]:
        wards = list(at.outline)
        ward = wards[i := at.rng.randrange(len(wards))]
        some_only = ward.copies > 1 and at.rng.random() < 0.4
        copies = _few(at.rng, ward.copies) if some_only else ward.copies
        parts = [
            change(at, ward)._replace(copies=copies),
            ward._replace(copies=ward.copies - copies),
        ]
        wards[i : i + 1] = parts[:: pick(at.rng, (1, -1))]
        return wards

    return move


def _of_blocs(change: _Change) -> Move:
    return _in_some_districts(
        lambda at, ward: ward._replace(blocs=tuple(change(at, list(ward.blocs))))
    )


def _sent(at: At, blocs: list[Bloc], whole: float, to: Callable[[Bloc], Bloc]) -> list[Bloc]:
    """With some agents of one bloc changed, or by the chance `whole`, all of them."""
    own = blocs[i := at.rng.randrange(len(blocs))]
    size = own.size if at.rng.random() < whole else _few(at.rng, own.size)
    parts = [to(own)._replace(size=size), own._replace(size=own.size - size)]
    blocs[i : i + 1] = parts[:: pick(at.rng, (1, -1))]
    return blocs


def _rerank(at: At, blocs: list[Bloc]) -> list[Bloc]:
    edit = _random_edit(at)
    return _sent(at, blocs, 0.55, lambda bloc: bloc._replace(ranking=tuple(edit(bloc.ranking))))


def _take_turns(at: At, blocs: list[Bloc]) -> list[Bloc]:
    return _sent(
        at, blocs, 0.9, lambda bloc: bloc._replace(turning=_random_turning(at, bloc.turning))
    )


def _join(at: At, blocs: list[Bloc]) -> list[Bloc]:
    other = pick(at.rng, blocs if at.rng.random() < 0.7 else pick(at.rng, at.outline).blocs)
    return _sent(at, blocs, 0.2, lambda _: other)


def _retype(at: At, blocs: list[Bloc]) -> list[Bloc]:
    label = pick(at.rng, at.region.setting.types.labels)
    return _sent(at, blocs, 0.5, lambda bloc: bloc._replace(type=label))


def _share_out(at: At, blocs: list[Bloc]) -> list[Bloc]:
    """Some blocs each give equally many agents to another, or take them from it."""
    rng, sizes = at.rng, [bloc.size for bloc in blocs]
    first, *rest = rng.sample(range(len(sizes)), rng.randint(min(2, len(sizes)), len(sizes)))
    if rest and rng.random() < 0.5:
        step = _few(rng, min(sizes[i] for i in rest))
    else:
        step = -_few(rng, sizes[first] // len(rest)) if 0 < len(rest) <= sizes[first] else 0
    for i in rest:
        sizes[i], sizes[first] = sizes[i] - step, sizes[first] + step
    return [bloc._replace(size=size) for bloc, size in zip(blocs, sizes)]


def _reorder(at: At, blocs: list[Bloc]) -> list[Bloc]:
    moved = blocs.pop(at.rng.randrange(len(blocs)))
    blocs.insert(at.rng.randint(0, len(blocs)), moved)
    return blocs


def _with_blocs(outline: Outline, change: Callable[[Bloc], Bloc]) -> list[Ward]:
    return [ward._replace(blocs=tuple(map(change, ward.blocs))) for ward in outline]


def _rerank_all(at: At) -> list[Ward]:
    """One edit for all agents, or for all who do not have the winner first."""
    edit, spared = _random_edit(at), at.winner if at.rng.random() < 0.6 else -1
    return _with_blocs(
        at.outline,
        lambda b: b if b.ranking[0] == spared else b._replace(ranking=tuple(edit(b.ranking))),
    )


def _swap_names(at: At) -> list[Ward]:
    """It changes only how ties break, unless the rule favours a candidate."""
    names = list(range(len(at.away)))
    a, b = (
        pick(at.rng, (at.winner, at.optimum, pick(at.rng, names))),
        pick(at.rng, (0, -1, pick(at.rng, names))),
    )
    names[a], names[b] = names[b], names[a]

    def renamed(bloc: Bloc) -> Bloc:
        ranking, turning = (map(names.__getitem__, own) for own in (bloc.ranking, bloc.turning))
        return Bloc(bloc.size, tuple(ranking), frozenset(turning), bloc.type)

    wards = _with_blocs(at.outline, renamed)
    return [w._replace(turning=frozenset(map(names.__getitem__, w.turning))) for w in wards]


def _copy_district(at: At, ward: Ward) -> Ward:
    return pick(at.rng, [other for other in at.outline if other.size == ward.size])


def _districts_take_turns(at: At, ward: Ward) -> Ward:
    return ward._replace(turning=_random_turning(at, ward.turning))


def moves_for(region: Region) -> list[Move]:
    """Each is listed as often as it is to be picked."""
    typed, districted = bool(region.setting.types), len(region.sizes) > 1
    weights: dict[Move, int] = {
        _of_blocs(_rerank): 8,
        _of_blocs(_join): 5,
        _of_blocs(_share_out): 2,
        _of_blocs(_take_turns): 2,
        _of_blocs(_retype): 3 * typed,
        _of_blocs(_reorder): 2 * region.order,
        _rerank_all: 2,
        _swap_names: 2,
        _in_some_districts(_copy_district): 4 * districted,
        _in_some_districts(_districts_take_turns): districted,
    }
    return [move for move, weight in weights.items() for _ in range(weight)]
