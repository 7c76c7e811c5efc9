"""The `moves` search: hill climbing with restarts, each good climb finished at a vertex."""

from collections.abc import Container
from random import Random

from mechanisms.instance import Instance
from searches.findings import BETTER
from searches.moves import MOVES, NamedMove
from searches.scorer import Scorer
from searches.space import Space
from searches.stance import Stance
from searches.starts import pick, random_instance
from searches.vertex import Polisher


def moves_for(space: Space) -> list[NamedMove]:
    """The moves that apply, each repeated as often as its weight."""
    usable = [move for move in MOVES if not move.needs or getattr(space, move.needs)]
    return [move for move in usable for _ in range(move.weight)]


def runs_in(instance: Instance) -> int:
    return sum([len(district) for _, district in instance])


def climb(
    at: Stance, moves: list[NamedMove], patience: int, summits: Container[Instance] = ()
) -> None:
    """Accept moves until `patience` of them in a row bring no real gain, or a known summit is met.

    A move that changes nothing in value is taken too, unless it makes the instance more complex.
    """
    rng, idle = at.rng, 0
    while idle < patience and at.kinds not in summits:
        idle += 1
        draft = pick(rng, moves).propose(at)
        if draft is None:
            continue
        trial = at.ask(draft, True)
        if trial.value > at.value * BETTER:
            if trial.value > at.value * (1 + 1e-4):
                idle = 0
            at.move_to(trial)
        elif (
            trial.value * BETTER >= at.value
            and trial.instance != at.kinds
            and runs_in(trial.instance) <= max(runs_in(at.kinds), 4)
        ):
            at.move_to(trial)


def search_by_moves(scorer: Scorer, rng: Random) -> None:
    findings, space = scorer.findings, scorer.space
    moves, polisher = moves_for(space), Polisher(scorer, rng)
    patience = 24 + 3 * max(space.classes[-1][1], len(space.sizes)).bit_length()
    studied = 0.0
    summits: set[Instance] = set()
    while True:
        apart = space.ties and space.agents <= 2_000 and rng.random() < 0.3
        leader = findings.elite[0] if findings.elite else None
        if leader and leader.value > studied * (1 + 1e-6) and scorer.calls < scorer.budget // 8:
            at = Stance(scorer, rng, space.admit(leader.instance))
        elif leader and rng.random() < 0.35:
            at = Stance(scorer, rng, space.admit(pick(rng, findings.elite).instance), apart)
            _kick(at, moves)
        else:
            starts = [Stance(scorer, rng, random_instance(rng, space), apart) for _ in range(3)]
            at = max(starts, key=lambda start: start.value)
        try:
            climb(at, moves, patience, summits)
            if at.value > 1 + 0.85 * (findings.value - 1) and not apart:
                if at.value * BETTER >= findings.value and at.value > studied * BETTER:
                    climb(at, moves, 3 * patience)
                while polisher.polish(at):
                    climb(at, moves, patience)
        finally:
            if not apart:
                findings.keep(at.trial)
        summits.add(at.kinds)
        studied = max(studied, at.value, leader.value if leader else 0)


def _kick(at: Stance, moves: list[NamedMove]) -> None:
    """Take a move or two whatever they do to the value, short of losing all of it."""
    kicks = pick(at.rng, (1, 1, 2, 3))
    for _ in range(12):
        draft = pick(at.rng, moves).propose(at)
        if draft is not None:
            trial = at.ask(draft, True)
            if trial.value > BETTER and trial.instance != at.kinds:
                at.move_to(trial)
                kicks -= 1
                if not kicks:
                    return
