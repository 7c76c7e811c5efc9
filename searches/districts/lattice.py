"""Districts on small whole numbers, and the moves among them.

A worst case is a vertex, where many distances tie. On a coarse lattice such ties are common, and a
step of one keeps most of them, while in real numbers a random step breaks them all.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import accumulate
from random import Random

from searches.district_state import Profile
from searches.starts import pick, split

_FINEST = 48

Gaps = list[tuple[int, float]]  # (agents to its left, length)


def _tidied(profile: Iterable[tuple[float, int]]) -> Profile:
    """Sorted, joined and starting at 0."""
    counts: dict[float, int] = {}
    for x, count in profile:
        if count:
            counts[x] = counts.get(x, 0) + count
    pairs = sorted(counts.items())
    first = pairs[0][0]
    return tuple([(x - first, count) for x, count in pairs] if first else pairs)


def gaps_of(profile: Profile) -> Gaps:
    gaps, (before, rank) = [], profile[0]
    for x, count in profile[1:]:
        gaps.append((rank, x - before))
        before, rank = x, rank + count
    return gaps


def from_gaps(gaps: Iterable[tuple[int, float]], size: int) -> Profile:
    profile: list[tuple[float, int]] = []
    x: float = 0
    placed = 0
    for rank, length in sorted(gaps):
        profile.append((x, rank - placed))
        x, placed = x + length, rank
    return _tidied([*profile, (x, size - placed)])


def bent(profile: Profile, bend: float) -> Profile:
    bend /= profile[-1][0]
    return tuple([(x + bend * x * x, count) for x, count in profile]) if bend else profile


def random_profile(rng: Random, size: int) -> Profile:
    """Agents spread over a lattice, a few clusters, or a run that leads up to a cluster."""
    chance, last = rng.random(), pick(rng, (3, 4, 6, 8, 12))
    if chance < 0.4:
        sites = Counter(rng.choices(range(last + 1), k=(drawn := min(size, 48))))
        ranks = accumulate(sites[x] * size / drawn for x in range(last))
        return from_gaps([(round(rank), 1) for rank in ranks], size)
    if chance < 0.8:
        ends = [(x, min(_few(rng, size), size // 4)) for x in (0, 2 * last) if rng.random() < 0.5]
        counts = split(rng, size - sum([count for _, count in ends]), rng.randint(2, 5))
        return _tidied([*ends, *[(rng.randint(0, 2 * last), count) for count in counts]])
    cuts = rng.sample(range(1, size), min(2, size - 1))
    gaps: Gaps = [(rank, rng.randint(1, last)) for rank in cuts]
    return from_gaps(_with_run(rng, gaps, size), size)


def _sign(rng: Random) -> int:
    return 1 if rng.random() < 0.5 else -1


def _few(rng: Random, count: int) -> int:
    return 1 if rng.random() < 0.7 else int((count + 1) ** rng.random())


def _step(rng: Random, profile: Profile) -> int:
    return _sign(rng) * (1 if rng.random() < 0.8 else int((profile[-1][0] / 2 + 1) ** rng.random()))


def _rank(rng: Random, gaps: Gaps, size: int) -> int:
    """At a gap, close to one, or anywhere."""
    chance = rng.random()
    if chance < 0.5:
        return 1 + int(rng.random() * (size - 1))
    return min(size - 1, max(1, pick(rng, gaps)[0] + (chance < 0.65) * _sign(rng)))


def _send(rng: Random, profile: Profile, size: int, optimum: float) -> Profile:
    j, chance = int(rng.random() * len(profile)), rng.random()
    x, count = profile[j]
    if chance < 0.55:
        target = x + _step(rng, profile)
    elif chance < 0.75:
        target = profile[(j + _sign(rng)) % len(profile)][0]
    else:
        target = optimum if chance < 0.88 else pick(rng, profile)[0]
    amount = count if rng.random() < 0.15 else _few(rng, count)
    return _tidied(
        [*profile, (x, -amount), (target, amount)]
        if amount < count
        else [*profile[:j], *profile[j + 1 :], (target, amount)]
    )


def _shift(rng: Random, profile: Profile, size: int, optimum: float) -> Profile:
    """Shift all the agents beyond a rank, or between two."""
    gaps, step = gaps_of(profile), _step(rng, profile)
    changes = [(_rank(rng, gaps, size), step)]
    if rng.random() < 0.5:
        changes.append((_rank(rng, gaps, size), -step))
    return from_gaps(gaps + changes, size)


def _splice(rng: Random, profile: Profile, size: int, optimum: float) -> Profile:
    """Take an agent out with the gap before it, and put it back elsewhere. This extends a run."""
    gaps = gaps_of(profile)
    out, into, chance = _rank(rng, gaps, size), _rank(rng, gaps, size), rng.random()
    lengths = dict(gaps)
    length = lengths.pop(out, 0)
    if chance > 0.35:
        length = 0 if chance < 0.65 else 1 if chance < 0.75 else pick(rng, gaps)[1]
    closed = [(rank - (rank > out), gap) for rank, gap in lengths.items()]
    return from_gaps([(into, length), *[(r + (r >= into), gap) for r, gap in closed]], size)


def _with_run(rng: Random, gaps: Gaps, size: int) -> Gaps:
    """Lay down an arithmetic or geometric run, often from an end."""
    each = _few(rng, max(1, size // 6))
    ratio = pick(rng, (1, 1, 1, 2))
    steps = rng.randint(1, max(1, min((size - 1) // each, 16 if ratio == 1 else 4)))
    room = size - 1 - (steps - 1) * each
    first = pick(rng, (1, room, rng.randint(1, room)))
    unit = pick(rng, (1, pick(rng, gaps)[1]))
    lengths = [unit * ratio**i for i in range(steps)][:: _sign(rng)]
    ranks = range(first, first + steps * each, each)
    return [gap for gap in gaps if not first <= gap[0] <= ranks[-1]] + list(zip(ranks, lengths))


def _lay_run(rng: Random, profile: Profile, size: int, optimum: float) -> Profile:
    return from_gaps(_with_run(rng, gaps_of(profile), size), size)


def _level(rng: Random, profile: Profile, size: int, optimum: float) -> Profile:
    """Give some neighbouring gaps the length of another, or stretch all of one length."""
    gaps = gaps_of(profile)
    length = pick(rng, gaps)[1]
    if rng.random() < 0.4:
        step = _step(rng, profile)
        return from_gaps([(rank, gap + step * (gap == length)) for rank, gap in gaps], size)
    first, last = sorted(pick(rng, gaps)[0] for _ in range(2))
    return from_gaps([(r, length if first <= r <= last else gap) for r, gap in gaps], size)


def _regrid(rng: Random, profile: Profile, size: int, optimum: float) -> Profile:
    last, offset = profile[-1][0], rng.random()
    new = max(1, min(_FINEST, last + pick(rng, (-1, 1, last, -last // 2))))
    return _tidied([(int(x * new / last + offset), count) for x, count in profile])


_MOVES: list[Callable[[Random, Profile, int, float], Profile]] = [
    move
    for move, weight in (
        (_send, 16),
        (_shift, 10),
        (_splice, 7),
        (_level, 2),
        (_regrid, 2),
        (_lay_run, 1),
    )
    for _ in range(weight)
]


def neighbour(rng: Random, profile: Profile, size: int, optimum: float) -> Profile:
    """It may have a single site, which is no use to a search."""
    return pick(rng, _MOVES)(rng, profile, size, optimum)
