"""Turns the best instance of a search into its witness, with the calls that the search left.

`finish` simplifies the instance, sees whether its value is only approached, and adds instances in
short numbers where its own are long. `vouch` then asks the mechanism again, so that no witness
rests on rounding or on an answer that does not repeat.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from random import Random

from mechanisms.calling.decision import Decision, check_replays
from mechanisms.calling.rounding_test import QUICK, THOROUGH
from mechanisms.instance import Instance, in_floats, tidy
from mechanisms.numbers import to_float
from objectives.outcome import Outcome, Ratio
from searches.climber import Climber
from searches.moves.table import moves_for
from searches.poorer import lifted
from searches.probing import probe_at
from searches.scorer import Exhausted, Scorer
from searches.search_state import SearchState
from searches.shrinking import shrink
from searches.snapping import complexity, shape, snap, to_integers
from searches.starts import pick
from searches.trial import BETTER
from searches.witness.axis_edits import axes_in_use, fewer_axes
from searches.witness.family import Family
from searches.witness.grids import are_small_fractions
from searches.witness.limits import approach_near
from searches.witness.outcomes import as_bad
from searches.witness.shortening import LOSS, has_long_numbers, rounded_near
from searches.witness.simplifying import drawn_together, simplify

# Floats can fall on the wrong side of a tie, but for many agents Fractions are much slower.
_SCREEN_ABOVE = 400
_FEWEST_ROUNDING_CALLS, _ROUNDING_CALLS = 10, 100
_AXIS_CALLS = 40
_LAST_DIGITS = Fraction(1, 10**7)


@dataclass(frozen=True)
class Witness:
    """`approached` means that values kept rising toward an instance where they then drop.

    `limit` is then the simple fraction that they seem to tend to, if there is one, and `family`
    shows how it is approached. `rounded` holds instances in short numbers that are nearly as bad,
    if the numbers of `outcome` are long.
    """

    outcome: Outcome
    approached: bool = False
    limit: Fraction | None = None
    family: Family | None = None
    rounded: tuple[Outcome, ...] = ()


def finish(scorer: Scorer, rng: Random, floor: Ratio) -> Witness:
    """A witness whose value is at least `floor`, and within rounding of the scorer's best."""
    state, budget = scorer.state, scorer.budget
    assert state.best
    with contextlib.suppress(Exhausted):
        _prefer_fewer_axes(scorer, floor)
    kept = min(_ROUNDING_CALLS, (budget - scorer.calls) // 3)
    if kept >= _FEWEST_ROUNDING_CALLS and has_long_numbers(scorer, state.best):
        scorer.budget -= kept
    try:
        witness = _simplest_witness(scorer, rng, floor)
    finally:
        scorer.budget = budget
    if _has_short_family(witness) or not has_long_numbers(scorer, witness.outcome):
        return witness
    before, rounded = state.best, rounded_near(scorer, rng, witness.outcome)
    for i, outcome in enumerate(rounded):  # one may be as bad as any, and is then the witness
        if outcome.score >= floor and as_bad(outcome, state.best, scorer.curved):
            smaller = (other for other in rounded[:i] if other.score >= outcome.score - LOSS)
            return Witness(outcome, rounded=tuple(smaller))
    if state.best is not before and not as_bad(witness.outcome, state.best, scorer.curved):
        witness = Witness(state.best, witness.approached)
    return replace(witness, rounded=tuple(rounded))


def _prefer_fewer_axes(scorer: Scorer, floor: Ratio) -> None:
    """Let an instance in fewer axes be the best, if only the last digits of a long value differ.

    Near a limit or a smooth peak, a search gains those digits by steps along any axis.
    """
    state, region, best = scorer.state, scorer.region, scorer.state.best
    assert best
    if not (
        axes_in_use(best.instance) and best.divisor and Fraction(best.score).denominator > 1000
    ):
        return
    least, until = max(floor, best.score * (1 - _LAST_DIGITS)), scorer.calls + _AXIS_CALLS

    def edits(instance: Instance) -> Iterator[Instance]:
        poorer = (found.best for found in state.poorer.values())
        drafts = [lifted(region, o.instance) for o in poorer if o and o.score >= least]
        for draft in chain(sorted(drafts, key=axes_in_use), fewer_axes(instance, long=True)):
            if region.holds(edited := region.arrange(tidy(draft, sort=not region.order))):
                yield edited

    def keeps(instance: Instance) -> bool:
        if scorer.calls >= until:
            raise Exhausted
        found = scorer.confirm(instance)
        if not found or found.doubted or found.score < least:
            return False
        state.best, state.value, state.simplest = found, to_float(found.score), None
        return True

    shrink(best.instance, edits, lambda instance: (axes_in_use(instance),), keeps)


def _has_short_family(witness: Witness) -> bool:
    terms = witness.family.terms.values() if witness.family else ()
    return bool(terms) and are_small_fractions([x for term in terms for x in term])


def _simplest_witness(scorer: Scorer, rng: Random, floor: Ratio) -> Witness:
    """An attained instance made simple, or a member of a family whose limit is approached."""
    state = scorer.state
    assert state.best
    witness = Witness(state.best)
    with contextlib.suppress(Exhausted):
        if scorer.calls + 40 < scorer.budget:
            scorer.check_repeats(state.best.instance, 3)
            if state.value < math.inf:  # the scorer takes no more floats then
                probe_at(scorer, rng, in_floats(state.best.instance))
        for _ in range(3):  # finishing may itself come upon something worse
            best = _drawn_together(scorer, state.best)
            leader = state.best
            approach = approach_near(scorer, best, floor)
            if not approach or approach.attained:
                kept = approach and as_bad(approach.outcome, state.best, scorer.curved)
                newest = best if state.best is leader else state.best
                start = approach.outcome if approach and kept else newest
                witness = Witness(simplest_equal(scorer, rng, start))
                if approach or witness.outcome.instance != best.instance:
                    approach = approach_near(scorer, witness.outcome, floor)
            if approach and not approach.attained:
                witness = Witness(approach.outcome, True, approach.limit, approach.family)
            if witness.approached or as_bad(witness.outcome, state.best, scorer.curved):
                break
    if witness.outcome.score < floor or not (
        witness.approached or as_bad(witness.outcome, state.best, scorer.curved)
    ):
        return Witness(state.best, witness.approached, witness.limit)
    return witness


def _drawn_together(scorer: Scorer, start: Outcome) -> Outcome:
    """An instance as bad as `start` whose clusters stand nearer to each other, or else `start`."""
    nearer = map(scorer.confirm, drawn_together(start.instance, scorer.region))
    return next((found for found in nearer if found and as_bad(found, start, False)), start)


def vouch(scorer: Scorer, witness: Witness, state: SearchState) -> Witness:
    """Ask about the witness and the first instances again, and test a float run thoroughly.

    A mechanism that answers otherwise than it did has failed. If rounding explains the witness,
    the last leader that it does not explain takes its place.
    """
    runner, found = scorer.runner, witness.outcome
    if scorer.calls + 3 <= scorer.budget:
        check_replays(runner, found.instance, Decision(found.lottery, found.tolerance))
    for instance, answer in state.early_answers[:2]:
        if scorer.calls + 2 <= scorer.budget:
            runner.check_repeats(instance, answer)
    if not found.tolerance:
        return witness
    for candidate in (witness, *map(Witness, reversed(state.leaders))):
        maps = min(THOROUGH, scorer.budget - scorer.calls - 8)
        if maps <= QUICK:
            break
        outcome = scorer.confirm(candidate.outcome.instance, maps)
        if outcome and not outcome.doubted:
            return replace(candidate, outcome=outcome)
    return Witness(replace(found, doubted=True))


def simplest_equal(scorer: Scorer, rng: Random, start: Outcome) -> Outcome:
    """The simplest instance found that is as bad as `start`."""
    simplest, bounded = start, start.score < math.inf
    screened = bounded and scorer.region.agents > _SCREEN_ABOVE

    def keeps(instance: Instance) -> bool:
        nonlocal simplest
        if screened and scorer.score(in_floats(instance)).value < 0.999 * start.score:
            return False
        outcome = scorer.confirm(instance)
        if not outcome or not (
            as_bad(outcome, start, scorer.curved) and as_bad(outcome, simplest, scorer.curved)
        ):
            return False
        simplest = outcome
        return True

    with contextlib.suppress(Exhausted):
        simplify(simplest.instance, scorer.region, keeps, scorer.literal)
        if bounded:
            rival = _walk_among_equals(scorer, rng, simplest)
            simpler = complexity(to_integers(rival)) < complexity(to_integers(simplest.instance))
            if simpler and keeps(rival):
                simplify(simplest.instance, scorer.region, keeps, scorer.literal)
    return simplest


def _walk_among_equals(scorer: Scorer, rng: Random, outcome: Outcome) -> Instance:
    """Move among equally bad instances for a simpler one: it may need other counts."""
    region, tie = scorer.region, scorer.state.simplest
    starts = [in_floats(outcome.instance)] + ([tie.instance] if tie else [])
    simplest = outcome.instance
    if shape(simplest)[0] > 12:
        return simplest
    at = Climber(scorer, rng, region.admit(min(starts, key=shape)))
    moves, limit = moves_for(region), scorer.calls + (scorer.budget - scorer.calls) // 2
    bar, worst = complexity(to_integers(simplest)), to_float(outcome.score)
    with contextlib.suppress(Exhausted):
        for step in range(500):
            if scorer.calls > limit or bar.shape <= (2, 1):
                break
            draft = pick(rng, moves).propose(at) if step else at.instance
            if draft is None:
                continue
            trial = at.ask(draft, refit=True)
            if trial.value * BETTER < worst or shape(trial.instance) > bar.shape:
                continue
            at.move_to(trial)
            if shape(trial.instance) < bar.shape or bar.sites > 2:
                exact = snap(trial.instance, region)
                if (found := complexity(to_integers(exact))) < bar:
                    simplest, bar = exact, found
    return simplest
