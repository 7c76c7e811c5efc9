"""Searches each unproved size of a check again, from the witnesses of other sizes and ladders.

The first search at a size is short, and may miss what a neighbour has found. A round of retries
sees only the rounds before it, so the values do not depend on the number of processes.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from random import Random
from typing import NamedTuple

from adversary.checking.entries import EntryKey, LadderEntry
from adversary.checking.run import CheckRun
from adversary.result import Result
from mechanisms.guarding.watchdog import watching
from mechanisms.guarding.workers import in_any_order
from mechanisms.instance import Instance
from searches.scorer import Problem
from searches.warm_starts import search_from

_ROUNDS = 3
_MOST_STARTS = 24
# Shares of the budget of one search: to climb from the starts, and to finish a better witness.
_BRIEF, _THOROUGH, _FINISHING = 0.25, 1.0, 0.75

_Entries = Mapping[EntryKey, LadderEntry]


class _Retry(NamedTuple):
    key: EntryKey
    starts: tuple[Instance, ...]  # the witnesses of other entries, the nearest in size first
    effort: float
    round: int


def retry_ladders(run: CheckRun, jobs: int) -> None:
    """Put higher values into the report's ladders, for as long as a round brings any."""
    ladders = run.report.ladder
    entries = {EntryKey(entry.size, name): entry for name in ladders for entry in ladders[name]}
    changed = list(entries)
    for number in range(_ROUNDS if len(run.ladder) > 1 else 1):
        planned, better = _plan_round(entries, changed, number), {}
        if not planned:
            return
        with in_any_order(partial(_higher_value, run, entries), planned, jobs) as answers:
            for retry, answer in answers:
                if isinstance(answer, Result):
                    run.report.note_doubts([answer])
                    better[retry.key] = replace(entries[retry.key], found=answer)
                elif answer and not run.can_skip(answer, retry.key.size):
                    raise answer
        entries |= better
        changed = [key for key in entries if key in better]
        for name, ladder in ladders.items():
            ladder[:] = [entries[EntryKey(entry.size, name)] for entry in ladder]


def _plan_round(entries: _Entries, changed: Collection[EntryKey], number: int) -> list[_Retry]:
    """Only the witnesses that `changed` in the round before are worth starting from."""
    planned = []
    for key, entry in entries.items():
        if entry.proof or entry.found.distortion == math.inf:
            continue
        others = [other for other in changed if other != key and _related(key, other)]
        others.sort(key=lambda other: abs(math.log(math.prod(other.size) / math.prod(key.size))))
        starts = dict.fromkeys(entries[other].worst.outcome.instance for other in others)
        suspect = _below_a_divisor(entries, key) or (number > 0 and key in changed)
        effort = _THOROUGH if suspect and number < 2 else _BRIEF * (number == 0)
        if starts or effort:
            planned.append(_Retry(key, tuple(starts)[:_MOST_STARTS], effort, number))
    return planned


def _related(key: EntryKey, other: EntryKey) -> bool:
    """On one ladder, or with districts of one size."""
    return key.name == other.name or key.size[1] == other.size[1]


def _below_a_divisor(entries: _Entries, key: EntryKey) -> bool:
    """Whether its value is below that of a size that divides it, whose witness it could copy."""
    (k, size), value = key.size, entries[key].found.distortion
    return any(
        name == key.name and k % j == size % n == 0 and entry.worst.distortion > value * 1.001
        for ((j, n), name), entry in entries.items()
    )


def _higher_value(run: CheckRun, entries: _Entries, retry: _Retry) -> Result | None:
    """A result above the one that the entry has, if the retry finds one."""
    (size, name), own = retry.key, entries[retry.key].found.outcome
    task, rng = run.task_at(name, size), Random(f"{run.plan.seed}/{(size, name)}/{retry.round}")
    problem = Problem(task.mechanism.function, task.objective, run.skip_errors)
    starts = retry.starts[: math.ceil(len(retry.starts) * run.search_share(size))]
    calls = run.budget(size, retry.effort)
    run.time_left()
    with watching(run.plan.call_timeout):
        worse = search_from(problem, task.region, own, starts, calls, rng, run.deadline)
    found = worse and run.search(name, size, _FINISHING, starts=[worse.instance])
    return found if found and found.outcome.assured > own.distortion else None
