"""The lane for three or more dimensions, which goes from one order of the coordinates to the next.

A random step seldom gains among dozens of coordinates. So each step here solves for all of them at
once (`vertices/spatial.py`). A peak has many ties, and breaking them afresh gives the next order.
"""

from random import Random

from mechanisms.instance import Instance, instance_of, with_positions
from mechanisms.points import Position, coordinates, position_of, varying_axes
from searches.climber import Climber
from searches.moves.climbing import climb, kick
from searches.moves.table import moves_for
from searches.region import Draft, Region
from searches.scorer import Scorer
from searches.search_state import ClimbEnd
from searches.starts import pick, split, with_random_marks, with_random_types
from searches.trial import BETTER
from searches.vertices.spatial import MOST_POSITIONS, in_parts, spatial_peak, suits_spatial

_STARTS = 8  # of which a restart takes the best
_FROM_THE_BEST = 0.4  # of the climbs
_PATIENCE = 2  # orders without a gain, and three times as many for a new best
_MOVES = 15  # plain ones without a gain, which change the counts


def search_orders(scorer: Scorer, rng: Random) -> None:
    state, region = scorer.state, scorer.region
    moves = moves_for(region)
    while True:
        known = state.value
        if (elite := state.elite) and rng.random() < _FROM_THE_BEST:
            kept = elite[int(rng.random() ** 3 * len(elite))]
            at = Climber(scorer, rng, region.admit(kept.instance))
            if rng.random() < 0.3 or not suits_spatial(at):
                kick(at, moves)
            else:
                kicked = [at.ask(_reordered(at), True) for _ in range(_STARTS)]
                at.move_to(max(kicked, key=lambda t: t.value * (abs(t.value - at.value) > 1e-9)))
        else:
            kind = pick(rng, ("corners", "corners", "anywhere", "axes"))
            starts = [Climber(scorer, rng, _start(rng, region, kind)) for _ in range(_STARTS)]
            at = max(starts, key=lambda start: start.value)
            at.kind = kind
        try:
            _through_orders(at, known)
            if state.is_new_and_near(at.value, 0.8) or rng.random() < 0.2:
                before = at.value
                climb(at, moves, _MOVES)
                if at.value > before * BETTER:
                    _through_orders(at, known)
        finally:
            state.keep(at.trial)
        state.climb_ends.append(ClimbEnd(at.value, at.kind))


def _through_orders(at: Climber, known: float) -> None:
    idle = 0
    while suits_spatial(at) and idle < _PATIENCE * (3 if at.value > known * 1.0001 else 1):
        idle += 1
        trial = spatial_peak(at)
        if trial and trial.value > at.value * BETTER:
            idle = 0 if trial.value > at.value * (1 + 1e-4) else idle
            at.move_to(at.ask(trial.instance, True))


def _reordered(at: Climber) -> Draft:
    """A few clusters exchange a coordinate with another, or take one near to it."""
    rng, shape = at.rng, in_parts(at, MOST_POSITIONS)
    rows = [list(coordinates(x)) for x in shape.positions]
    axes = range(min(len(rows[0]), max(varying_axes(at.sites), default=0) + 2))
    for _ in range(pick(rng, (1, 2, 2, 3))):
        a, b, axis = pick(rng, rows), pick(rng, rows), pick(rng, axes)
        if rng.random() < 0.5:
            a[axis], b[axis] = b[axis], a[axis]
        else:
            a[axis] = b[axis] + at.spread * pick(rng, (0, 0.5, -0.5))
    return with_positions(shape, map(position_of, rows))


def _start(rng: Random, region: Region, kind: str) -> Instance:
    """Sites on a cube's "corners", "anywhere" in it, or each on one of its "axes"."""
    dimension, (low, high) = region.setting.geometry.dimension, region.home
    if region.frame:
        low, high = region.random_frame(rng)
    used = dimension if kind == "axes" else min(dimension, pick(rng, (3, 4, 6, 8, 12)))
    share, axes = rng.uniform(0.25, 0.5), iter(range(10**6))
    most = dimension + 1 if kind == "axes" else MOST_POSITIONS - 1
    sites = pick(rng, (3, 4, 5, 6, 6, 8, most, most))
    if kind != "axes" and (even := [n for n in range(4, most + 2) if not region.agents % n]):
        sites = pick(rng, (sites, pick(rng, even), even[-1]))  # so that halves and thirds tie

    def site() -> Position:
        if kind == "axes":
            axis = next(axes) % (used + 1)
            shares = [float(i == axis) for i in range(used)]
        else:
            draws = [rng.random() for _ in range(used)]
            shares = [round(64 * a) / 64 if kind == "anywhere" else float(a < share) for a in draws]
        return position_of([low + (high - low) * a for a in shares] + [low] * (dimension - used))

    def counts(size: int, parts: int) -> list[int]:
        alike = [size // parts + (i < size % parts) for i in range(parts)]
        return alike if rng.random() < 0.6 else split(rng, size, parts)

    shares = [
        (copies, size)
        for total, size in region.classes
        for copies in counts(total, min(total, pick(rng, (2, 2, 3, sites))))
    ]
    each = max(1, sites // len(shares))
    kinds = [
        (copies, [(site(), n) for n in counts(size, min(size, each))]) for copies, size in shares
    ]
    draft = with_random_types(rng, region, instance_of(kinds))
    return region.admit(with_random_marks(rng, region, draft, [site()]))
