"""The plain climbs of the `moves` search: hill climbing with restarts.

A climb tries random moves from `table.py` and takes those that do not lose. One that ends near the
best value is then finished at a vertex (`vertices/`), which random steps could only approach.
"""

from collections.abc import Container
from random import Random

from mechanisms.instance import Instance
from searches.climber import Climber
from searches.moves.general import reflect, rough_district, split_off
from searches.moves.table import NamedMove, moves_for
from searches.scorer import Scorer
from searches.search_state import ClimbEnd
from searches.starts import pick, random_instance, scattered
from searches.trial import BETTER
from searches.vertices.polishing import Polisher


def climb(
    at: Climber, moves: list[NamedMove], patience: int, climb_ends: Container[Instance] = ()
) -> None:
    """Try moves until `patience` in a row bring no real gain, or an earlier climb's end is met.

    A move that changes nothing in value is taken too, unless it makes the instance more complex.
    """
    rng, idle = at.rng, 0
    while idle < patience and at.instance not in climb_ends:
        idle += 1
        draft = pick(rng, moves).propose(at)
        if draft is None:
            continue
        trial = at.ask(draft, True)
        if at.keeps_side and at.side * (trial.optimum - trial.winner) <= 0:
            continue
        if trial.value > at.value * BETTER:
            if trial.value > at.value * (1 + 1e-4):
                idle = 0
            at.move_to(trial)
        elif (
            trial.value * BETTER >= at.value
            and trial.instance != at.instance
            and len(trial.instance.positions) <= max(len(at.instance.positions), 4)
        ):
            at.move_to(trial)


def search_by_moves(scorer: Scorer, rng: Random) -> None:
    state, region = scorer.state, scorer.region
    moves, polisher = moves_for(region), Polisher(scorer, rng)
    patience = 24 + 3 * max(region.classes[-1][1], len(region.sizes)).bit_length()
    # Off the line a peak is seldom on a landmark, and the simplex gets there before a long climb.
    patient = region.setting.geometry.ordered
    studied = 0.0  # the highest value that has had a patient climb
    climb_ends: set[Instance] = set()
    while True:
        leader = state.elite[0] if state.elite else None
        if leader and leader.value > studied * (1 + 1e-6) and scorer.calls < scorer.budget // 8:
            at = Climber(scorer, rng, region.admit(leader.instance))
        else:
            at = _restart(scorer, rng, moves, polisher)
        try:
            climb(at, moves, patience, climb_ends)
            if at.value > 1 + 0.85 * (state.value - 1) and not at.apart:
                if patient and at.value * BETTER >= state.value and at.value > studied * BETTER:
                    climb(at, moves, 3 * patience)
                while polisher.is_due(at) and polisher.polish(at):
                    climb(at, moves, patience)
        finally:
            if not at.apart:
                state.keep(at.trial)
        climb_ends.add(at.instance)
        state.climb_ends.append(ClimbEnd(at.value, at.kind))
        studied = max(studied, at.value, leader.value if leader else 0)


def _restart(scorer: Scorer, rng: Random, moves: list[NamedMove], polisher: Polisher) -> Climber:
    """Where the next climb begins: near a good instance in one of three ways, or at random."""
    region, elite, chance = scorer.region, scorer.state.elite, rng.random()
    apart = region.ties and region.agents <= 2_000 and rng.random() < 0.3
    if not elite or chance < 0.35:
        # The two sides of the optimum have separate worst cases, and the easier would draw in every
        # climb. So a restart keeps to one side, more often the one that is behind.
        side = pick(rng, (1, -1))
        sided = region.setting.geometry.ordered and region.setting.count == 1
        if elite and rng.random() < 0.6:
            side = 1 if elite[0].winner > elite[0].optimum else -1
        starts: list[Climber] = []
        wanted, many = 0, region.setting.simple and len(scorer.state.climb_ends) % 4 == 3
        while wanted < 2 and len(starts) < 16:
            start = (
                scattered(rng, region, *region.home, 4) if many else random_instance(rng, region)
            )
            starts.append(Climber(scorer, rng, start, apart))
            wanted += starts[-1].value > BETTER and (
                starts[-1].side == side or not elite or not sided
            )
        at = max(starts, key=lambda at: (sided and at.value > BETTER and at.side == side, at.value))
        at.keeps_side = sided and at.value > BETTER
        at.kind = "many sites" if many else "few sites"
        return at
    if chance < 0.47 and _has_three_together(elite[0].instance):
        # On a threshold, other counts gain only once the sites have been solved for again.
        at = Climber(scorer, rng, region.admit(elite[0].instance))
        at.move_to(at.ask(split_off(at), True))
        polisher.polish(at)
        return at
    at = Climber(scorer, rng, region.admit(pick(rng, elite).instance), apart)
    if chance < 0.65:
        kick(at, moves)
    else:
        if rng.random() < 0.3:
            at.move_to(at.ask(reflect(at), True))
        rough = [at.ask(rough_district(at), True) for _ in range(20)]
        at.move_to(max(rough, key=lambda trial: trial.value))
    return at


def _has_three_together(instance: Instance) -> bool:
    """Whether one district, the candidates or the prediction has more than two positions."""
    groups = *(kind.clusters for kind in instance.kinds), instance.candidates, instance.prediction
    return max(map(len, groups)) > 2


def kick(at: Climber, moves: list[NamedMove]) -> None:
    """Take a move or two whatever they do to the value, short of losing all of it."""
    kicks = pick(at.rng, (1, 1, 2, 3))
    for _ in range(12):
        draft = pick(at.rng, moves).propose(at)
        if draft is not None:
            trial = at.ask(draft, True)
            if trial.value > BETTER and trial.instance != at.instance:
                at.move_to(trial)
                kicks -= 1
                if not kicks:
                    return
