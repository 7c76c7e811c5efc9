"""The moves at two scales. None knows a rule: each is a proposal, like the other moves."""

import cmath
import math
from collections.abc import Callable, Sequence

from mechanisms.instance import Cluster, District, Instance, Kind, relocate
from mechanisms.points import (
    Position,
    absolute,
    coordinates,
    facilities_of,
    position_of,
    varying_axes,
)
from searches.climber import transfer
from searches.crowds.walker import HAIR, Walker
from searches.moves.general import (
    recount,
    redraw_district,
    reflect,
    reframe,
    reorder,
    swap_districts,
)
from searches.moves.lemmas import district_on_optimum, rebalance
from searches.moves.placing import move_prediction
from searches.moves.retyping import exchange_types, imitate, retype
from searches.moves.thresholds import to_threshold
from searches.region import Draft, Region
from searches.shrinking import moving_site
from searches.starts import pick, some

CrowdMove = Callable[[Walker], Draft | None]
_Layout = Callable[[Walker, list[Position]], tuple[Instance, list[Position]]]

_LONGEST_ROW = 12  # of candidates that are dealt afresh


def send_to_spot(at: Walker) -> Draft | None:
    i = at.any_kind()
    district = at.kinds[i].clusters
    j = int(at.rng.random() * len(district))
    count = district[j].count
    amount = count if at.rng.random() < 0.35 else some(at.rng, count)
    return at.with_district(i, transfer(district, j, amount, at.spot()), at.some_copies(i))


def _away(at: Walker, district: District, crowd: Sequence[Position]) -> int | None:
    """A cluster outside the crowd."""
    outside = [j for j, cluster in enumerate(district) if cluster.position not in crowd]
    return pick(at.rng, outside) if outside else None


def gather(at: Walker) -> Draft | None:
    """Bring as many agents as helps into an optimum's crowd."""
    i, crowd = at.mixed_kind(), at.crowd_near(at.an_optimum())
    district = at.kinds[i].clusters
    if (j := _away(at, district, crowd)) is None:
        return None
    target = pick(at.rng, crowd)
    target = target if at.rng.random() < 0.7 else at.beside(target)
    return at.best_amount(
        district[j].count,
        lambda n: at.with_district(i, transfer(district, j, n, target)),
        refit=True,
    )


def place_candidate(at: Walker) -> Draft | None:
    """Move, add or drop one."""
    rng, sites, chance = at.rng, at.candidates, at.rng.random()
    j = int(rng.random() * len(sites))
    others = sites[:j] + sites[j + 1 :]
    if chance < 0.08 and len(others) > at.setting.count:
        return at.instance.with_candidates(others)
    target = at.beside(at.notable()) if rng.random() < 0.4 else at.spot()
    adding = len(sites) < (at.setting.candidates or 0) and chance < 0.65
    return at.instance.with_candidates([*(sites if adding else others), target])


def jog(at: Walker) -> Draft | None:
    """Move a site with all that stands on it, mostly within its crowd."""
    site, chance = pick(at.rng, at.sites), at.rng.random()
    target = at.beside(site) if chance < 0.6 else at.spot()
    return relocate(at.instance, moving_site(site, target))


def move_crowd(at: Walker) -> Draft | None:
    """One crowd, or all on one side of it, onto a tie or by a step at either scale."""
    crowd, chance = pick(at.rng, at.crowds), at.rng.random()
    if chance < 0.45:
        shift = at.tie() - pick(at.rng, crowd)
    else:
        shift = at.stride() if chance < 0.85 else at.hair()
    if at.rng.random() < 0.25:
        crowd = [x for other in at.crowds[at.crowds.index(crowd) :] for x in other]
    return relocate(at.instance, lambda x: x + shift if x in crowd else x)


def reorder_crowd(at: Walker) -> Draft | None:
    """Let two of its sites trade places, or turn it round."""
    crowd = at.crowd_near(at.notable())
    if len(crowd) < 2:
        return None
    if at.rng.random() < 0.3:
        moved = {x: crowd[0] + at.setting.geometry.offset(x, crowd[-1]) for x in crowd}
    else:
        a, b = at.rng.sample(crowd, 2)
        moved = {a: b, b: a}
    return relocate(at.instance, lambda x: moved.get(x, x))


def _row(at: Walker, start: Position, count: int, uneven: bool = False) -> list[Position]:
    """Sites a hair apart, with gaps that are `uneven`, or else equal or growing either way."""
    step, growth = at.hair(), pick(at.rng, (0, 0, 1, -1))
    step = step / absolute(step) * at.unit * HAIR / 2
    lengths = [1 + abs(growth) * k / 4 for k in range(count - 1)][:: growth or 1]
    if uneven:
        lengths = [at.rng.randint(2, 12) / 2 for _ in lengths]
    row = [start]
    for length in lengths:
        row.append(row[-1] + step * length)
    return row


def _evenly(places: District, agents: int, turn: int) -> list[Cluster]:
    share, left = divmod(agents, len(places))
    return [c.holding(share + ((k - turn) % len(places) < left)) for k, c in enumerate(places)]


def _widened(at: Walker, crowd: list[Position]) -> tuple[Instance, list[Position]]:
    """The instance with the crowd as it is, or laid out as a longer row; and the crowd's places.

    Those are its candidates, if it has any. Agents who stood on one move with it.
    """
    rng, kept = at.rng, [x for x in at.candidates if x not in crowd]
    sites = [x for x in at.candidates if x in crowd]
    room = (at.setting.candidates or 0) - len(kept) if sites else len(crowd) + 2
    room = min(room, max(len(sites), 2 * at.scorer.region.agents, 12))  # more only slow each call
    if room < 2 or rng.random() < 0.25:
        return at.instance, sites or crowd
    present = len(sites or crowd)
    count = min(room, pick(rng, (present + 1, present + 1, room, present)))
    row = _row(at, pick(rng, (crowd[0], crowd[-1], pick(rng, crowd))), count)
    moved = dict(zip(sites or crowd, sorted(row[:present])))
    instance = relocate(at.instance, lambda x: moved.get(x, x))
    return instance.with_candidates(kept + row) if sites else instance, row


def _dealt_afresh(at: Walker, crowd: list[Position]) -> tuple[Instance, list[Position]]:
    """As `_widened`, with all the candidates dealt between the winner's crowd and an uneven row.

    Those beside the winner push the row down the rankings of the agents who are nearer to them.
    """
    kept = list(facilities_of(pick(at.rng, at.lottery)[0]))
    room = min((at.setting.candidates or 0) - len(kept), _LONGEST_ROW)
    count = at.rng.randint(max(2, room - 2), room)
    kept += [at.beside(pick(at.rng, kept)) for _ in range(room - count)]
    row = _row(at, pick(at.rng, crowd), count, uneven=True)
    return at.instance.with_candidates(kept + row), row


def _a_crowd(at: Walker) -> list[Position]:
    return at.crowd_near(at.an_optimum() if at.rng.random() < 0.7 else at.notable())


def share_crowd(at: Walker, lay_out: _Layout = _widened) -> Draft | None:
    """Share a crowd's agents evenly among its places, and bring in as many others as helps."""
    i, crowd = at.mixed_kind(), _a_crowd(at)
    district, (instance, sites) = at.kinds[i].clusters, lay_out(at, crowd)
    turn, j = int(at.rng.random() * len(sites)), _away(at, district, crowd)
    inside = sum([c.count for c in district if c.position in crowd])
    places = at.typed(Cluster(x, 0) for x in sites)

    def shared(brought: int) -> Draft:
        left = [c.holding(c.count - brought) if k == j else c for k, c in enumerate(district)]
        outside = [cluster for cluster in left if cluster.position not in crowd]
        within = _evenly(places, inside + brought, turn)
        return instance.with_district(i, [*outside, *within])

    if j is None or at.rng.random() < 0.3:
        return shared(0)
    return at.best_amount(district[j].count, shared, refit=True)


def deal_candidates(at: Walker) -> Draft | None:
    """Share a crowd among new candidates, with the spare ones beside the winner."""
    return share_crowd(at, _dealt_afresh)


def share_districts(at: Walker) -> Draft | None:
    """The same for the districts that lie wholly in a crowd, each of which goes to one place."""
    crowd, size = _a_crowd(at), at.kinds[at.any_kind()].size
    alike = [i for i in range(len(at.kinds)) if at.kinds[i].size == size]
    inside = [i for i in alike if all(c.position in crowd for c in at.kinds[i].clusters)]
    outside = [i for i in alike if i not in inside]
    instance, sites = _widened(at, crowd)
    turn, j = int(at.rng.random() * len(sites)), pick(at.rng, outside) if outside else None
    count = sum([at.kinds[i].copies for i in inside])
    places = at.typed(Cluster(x, 0) for x in sites)

    def shared(brought: int) -> Draft:
        within = [Kind(c.count, (c.holding(size),)) for c in _evenly(places, count + brought, turn)]
        kinds = enumerate(instance.kinds)
        rest = [Kind(n - brought * (i == j), d) for i, (n, d) in kinds if i not in inside]
        return instance.with_kinds(within + rest)

    if j is None or at.rng.random() < 0.3:
        return shared(0)
    return at.best_amount(at.kinds[j].copies, shared, refit=True)


def turn(at: Walker) -> Draft | None:
    """By any angle, within two axes. That changes the order in which a rule meets the sites."""
    way = cmath.rect(1, math.tau * at.rng.random())
    centre = at.corner + at.spread / 2
    used = range(at.setting.geometry.dimension)
    if len(used) > 2:
        used = range(max([2, *(i + 1 for i in varying_axes(at.sites))]))
    i, j = at.rng.sample(used, 2) if len(used) > 2 else used

    def turned(x: Position) -> Position:
        away = list(map(float, coordinates(x - centre)))
        z = complex(away[i], away[j]) * way
        away[i], away[j] = z.real, z.imag
        return centre + position_of(away)

    return relocate(at.instance, turned)


def place_prediction(at: Walker) -> Draft | None:
    sites = list(at.instance.prediction)
    sites[int(at.rng.random() * len(sites))] = at.spot()
    return at.instance.with_prediction(sites)


def moves_for(region: Region) -> list[CrowdMove]:
    """The moves that apply, each repeated as often as its weight. Counts move as in any climb."""
    setting, districts = region.setting, len(region.sizes) > 1
    predicted, typed = setting.prediction is not None, len(setting.types.labels) > 1
    weights: dict[CrowdMove, int] = {
        send_to_spot: 10,
        gather: 5,
        share_crowd: 5,
        deal_candidates: 4 * ((setting.candidates or 0) > setting.count + 2),
        reorder_crowd: 1,
        jog: 4,
        move_crowd: 6,
        place_candidate: 8 * bool(setting.candidates),
        place_prediction: 3 * predicted,
        move_prediction: predicted,
        recount: 3,
        reflect: 2,
        turn: setting.geometry.remoteness_power == 2,
        reorder: 3 * region.order,
        reframe: 2 * (region.frame and not setting.geometry.span),
        share_districts: 4 * districts,
        rebalance: 3 * districts,
        district_on_optimum: 2 * districts,
        redraw_district: 2 * districts,
        swap_districts: districts,
        retype: 10 * typed,
        imitate: 5 * typed,
        exchange_types: 2 * typed,
        to_threshold: region.beyond_distances,
    }
    return [move for move, weight in weights.items() for _ in range(weight)]
