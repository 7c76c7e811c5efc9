"""Tests whether rounding can explain the answer of a run that used floats, and doubts it if so.

Shifting and scaling an instance keeps its ties on paper, but rounds every number afresh. An answer
*follows* such a map if it moves with the instance, and one that follows a whole family of maps was
not decided by rounding. Each family moves to one side only, so that a rule with a fixed threshold
keeps its answer under one of them.
"""

import math
from dataclasses import replace
from functools import partial

from mechanisms.calling.answers import Lottery
from mechanisms.calling.constant_rounding import most_rounding, rounding_seen
from mechanisms.calling.decision import Decision, read_back, run_once
from mechanisms.calling.mapped_runs import TINY, Domain, MappedRuns
from mechanisms.calling.runner import Runner, two_answers
from mechanisms.instance import Instance

# Rounding decides a tie wrongly in up to half of the maps, so this many leave about one in 10⁷.
THOROUGH = 24
QUICK = 3


def decide(
    runner: Runner,
    instance: Instance,
    domain: Domain = None,
    maps: int = THOROUGH,
    most_calls: float = math.inf,
) -> Decision:
    """Run the mechanism on an exact instance, and test the answer if floats took part."""
    return tested_decision(runner, instance, *run_once(runner, instance), domain, maps, most_calls)


def decide_repeatedly(
    runner: Runner, instance: Instance, times: int, domain: Domain = None
) -> Decision:
    """Like `decide`, but fails if the mechanism does not give the same answer every time."""
    first = last = run_once(runner, instance)
    for _ in range(times - 1):
        last = run_once(runner, instance)
        if sorted(last.lottery) != sorted(first.lottery):
            one, other = (read_back(runner.setting, instance, *raw) for raw in (first, last))
            raise two_answers(instance, one.lottery, other.lottery)
    return tested_decision(runner, instance, *last, domain)


def tested_decision(
    runner: Runner,
    instance: Instance,
    pairs: Lottery,
    precision: float,
    domain: Domain,
    maps: int = THOROUGH,
    most_calls: float = math.inf,
) -> Decision:
    """The decision for a `RawAnswer`. It is doubted unless it follows a family of `maps` maps.

    The runner's count of calls stays within `most_calls`.
    """
    decision = read_back(runner.setting, instance, pairs, precision)
    if not precision:
        return decision
    if not maps:
        return replace(decision, doubted=True)
    mapped = partial(MappedRuns, runner, instance, pairs, domain, most_calls)
    # A tie between marks survives only if they move with the agents, so that is tried first.
    told = runner.takes("candidates") or runner.takes("prediction")
    first = mapped(hold_marks=not told)
    error = first.error(decision, maps)
    if error is None and told and runner.setting.fixed_marks and first.has_threshold:
        error = mapped(hold_marks=True).error(decision, maps)
    if error is None or (first.saturated and not first.outlasts_saturation(decision)):
        return replace(decision, doubted=True)
    if first.has_constants:
        error = max(error, precision)
    tiny = first.scale < TINY
    if tiny or (first.has_constants and maps > QUICK):
        error = max(error, rounding_seen(first.shifted, first.scale))
        if first.out_of_calls:
            error = max(error, most_rounding(first.scale))
    if error <= decision.error:
        return decision
    coarser = read_back(runner.setting, instance, pairs, precision, error)
    # A tolerance of 1 means that the rounding is as large as the spread.
    return replace(coarser, doubted=coarser.tolerance == 1)
