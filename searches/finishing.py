"""Turns the best instance of a search into its witness, and sees whether it is only a limit."""

import contextlib
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from mechanisms.errors import MechanismError
from mechanisms.instance import Instance, relocate, sites_of, tidy
from mechanisms.numbers import simplest_near, to_float
from objectives.outcome import Outcome
from searches.climbing import moves_for
from searches.scorer import BETTER, Exhausted, Problem, Scorer, in_floats
from searches.simplify import simplify
from searches.snapping import complexity, shape, snap, to_integers
from searches.space import Space
from searches.stance import Stance
from searches.starts import pick


@dataclass
class Witness:
    """`approached` means that values kept rising toward an instance where they then drop.

    `limit` is then the simple fraction that they seem to tend to, if there is one.
    """

    outcome: Outcome
    approached: bool = False
    limit: Fraction | None = None


def finish(scorer: Scorer, rng: Random) -> Witness:
    assert scorer.findings.best
    witness = Witness(scorer.findings.best)

    def keeps(instance: Instance) -> bool:
        """In exact arithmetic nothing may be lost; with floats, no more than their rounding."""
        current = witness.outcome
        bar = current.distortion * (1 - current.tolerance / 10)
        if len(instance) * len(instance[0][1]) < 200 and scorer.findings.value < float("inf"):
            rough = scorer.score(relocate(instance, float)).value
            if to_float(bar) * 0.999 > rough > 0 and not witness.approached and screened:
                return False
        outcome = scorer.confirm(instance)
        if not outcome or outcome.distortion < bar:
            return False
        witness.outcome = outcome
        return True

    # Floats can fall on the wrong side of a tie, but for many agents Fractions are much slower.
    screened = scorer.space.agents > 400
    with contextlib.suppress(Exhausted):
        simplify(witness.outcome.instance, scorer.space, keeps)
        _look_for_limit(scorer, witness)
        if not witness.approached and scorer.findings.value < float("inf"):
            rival = _wander(scorer, rng, witness.outcome)
            if complexity(to_integers(rival)) < complexity(to_integers(witness.outcome.instance)):
                keeps(rival)
            simplify(witness.outcome.instance, scorer.space, keeps)
    best = scorer.findings.best
    if best.distortion * (1 - best.tolerance) > witness.outcome.distortion:
        witness.outcome = best
        with contextlib.suppress(Exhausted):
            simplify(best.instance, scorer.space, keeps)
    return witness


def _wander(scorer: Scorer, rng: Random, outcome: Outcome) -> Instance:
    """Move among equally bad instances for a simpler one: it may need other counts."""
    space, tie = scorer.space, scorer.findings.simplest
    starts = [in_floats(outcome)] + ([tie.instance] if tie else [])
    simplest = outcome.instance
    if shape(simplest)[0] > 12:
        return simplest
    at = Stance(scorer, rng, space.admit(min(starts, key=shape)))
    moves, limit = moves_for(space), scorer.calls + (scorer.budget - scorer.calls) // 2
    bar, worst = complexity(to_integers(simplest)), to_float(outcome.distortion)
    with contextlib.suppress(Exhausted):
        for step in range(500):
            if scorer.calls > limit or bar[:2] <= (2, 1):
                break
            draft = pick(rng, moves).propose(at) if step else at.kinds
            if draft is None:
                continue
            trial = at.score(space.admit(draft))
            if trial.value * BETTER < worst or shape(trial.instance) > bar[:2]:
                continue
            at.move_to(trial)
            if shape(trial.instance) < bar[:2] or bar[0] > 2:
                exact = snap(trial.instance, space)
                if (found := complexity(to_integers(exact))) < bar:
                    simplest, bar = exact, found
    return simplest


def _look_for_limit(scorer: Scorer, witness: Witness) -> None:
    """If a much simpler instance lies very near, walk toward it and watch the value."""
    start, space = witness.outcome, scorer.space
    if not start.optimal_cost:
        return
    sites = sites_of(start.instance)
    origin = Fraction(0) if space.frame else sites[0]
    spread = (sites[-1] - sites[0]) or 1
    unit = 1 if space.frame else spread
    for digits in (3, 4, 5, 6):
        radius = Fraction(spread, unit * 10**digits)
        ends = {x: origin + unit * simplest_near((x - origin) / unit, radius) for x in sites}
        if any(x != end for x, end in ends.items()) and _approach(scorer, witness, ends):
            return
    if space.frame and not space.domain:  # the value may also rise without end as the scale does
        for factor in (Fraction(1000), Fraction(1, 1000)):
            further = scorer.confirm(relocate(start.instance, factor.__mul__))
            if further and further.distortion > start.distortion * (1 + start.tolerance):
                witness.outcome, witness.approached = further, True
                return


def _approach(scorer: Scorer, witness: Witness, ends: dict[Fraction, Fraction]) -> bool:
    start = witness.outcome
    offsets = {x: x - end for x, end in ends.items()}
    spread = (max(ends) - min(ends)) or 1
    largest = max(map(abs, offsets.values()))

    def at(steps: dict[Fraction, Fraction], share: Fraction) -> Outcome | None:
        moved = relocate(start.instance, lambda x: ends[x] + share * steps[x])
        moved = tidy(moved, sort=not scorer.space.order)
        return scorer.confirm(moved) if scorer.space.holds(moved) else None

    there = at(offsets, Fraction(0))
    if there and there.distortion >= start.distortion * (1 - start.tolerance):
        witness.outcome = there
        return True
    nearer = at(offsets, Fraction(1, 1000))
    if not nearer or not nearer.optimal_cost or nearer.distortion <= start.distortion:
        return False
    if there and there.distortion >= nearer.distortion:
        return False
    witness.outcome, witness.approached = nearer, True
    tiny = Fraction(1, 10**6) if start.tolerance else Fraction(1, 10**24)
    if (last := at(offsets, tiny)) and last.distortion < nearer.distortion * Fraction(101, 100):
        witness.limit = simplest_near(last.distortion, 1e-9 if start.tolerance else 1e-20)
    # The same approach in round numbers, and no further along it than the search had come.
    by_rank: dict[Fraction, Fraction] = {}
    for x in ends:
        by_rank[x] = Fraction(sum(ends[y] == ends[x] and y < x for y in list(ends)[:200]))
    by_size = [{x: Fraction(round(d / largest * n)) for x, d in offsets.items()} for n in (1, 8)]
    for steps in (by_rank, *by_size):
        for digits in range(6, 15):
            neat = at(steps, Fraction(spread if scorer.space.frame else max(ends.values()) - min(ends.values()) or 1) / 10**digits)
            if not neat or neat.distortion < start.distortion * Fraction(99, 100):
                break
            if neat.distortion >= start.distortion:
                witness.outcome = neat
                if not scorer.space.frame and not scorer.space.domain:
                    whole = scorer.confirm(to_integers(neat.instance))
                    if whole and whole.distortion >= neat.distortion:
                        witness.outcome = whole
                return True
    return True


def shrink_failure(problem: Problem, space: Space, error: MechanismError) -> MechanismError:
    """The same failure on as simple an instance as a few hundred calls can find."""
    if error.hung or not error.instance or "two ways" in error.cause or "again" in error.cause:
        if error.instance:
            error.instance = snap(relocate(error.instance, float), space)
        return error
    scorer = Scorer(Problem(problem.function, problem.objective), space, 300)
    kind = error.cause.split(":")[0][:30]
    error.instance = snap(relocate(error.instance, float), space) if _rough(error) else error.instance

    def fails(instance: Instance) -> bool:
        nonlocal error
        try:
            scorer.confirm(instance)
        except MechanismError as again:
            if again.hung:
                raise Exhausted from None
            if again.cause.startswith(kind):
                error = again
                return True
        return False

    simplify(error.instance, Space(space.sizes, space.domain, frame=True, order=True), fails)
    return error


def _rough(error: MechanismError) -> bool:
    return isinstance(error.instance[0][1][0][0], float)
