"""The proofs on a check's ladders. Each is held against the search at its size.

Two steps of the paper's kind are tried at every size. Anything else goes to the prover of plain
functions, from the smallest size upward, until that refuses or the ladder's allowance is spent.
The allowance counts cases and not seconds, so the same sizes are proved on every machine.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from adversary.checking.entries import TOO_LONG, LadderEntry, two_step_proof
from adversary.checking.run import CheckRun, OutOfTime
from adversary.proofs.plain import Effort, plain_result
from adversary.proofs.refusals import CannotProve, TooLargeToProve, Withdrawn
from adversary.proofs.two_steps import NotTwoSteps
from adversary.result import Result
from mechanisms.errors import MechanismError
from mechanisms.guarding.watchdog import watching
from mechanisms.guarding.workers import in_any_order
from mechanisms.instance import describe
from objectives.custom import BEATEN
from searches.portfolio import Plan
from searches.proofs.plain.scope import Limits

_GUARD_BUDGET = 200  # for holding a proof against the code with float parameters
_MOST_AGENTS = 12
_LEAST_ALLOWANCE, _MOST_ALLOWANCE = 150, 3_000  # cases on one ladder, which are half the budget
_GUARDING = 50  # cases that take as long as holding one trace against the real code
_CASES_A_PIECE = 3  # likewise, for tracing one piece


def with_two_step_proof(run: CheckRun, name: str, entry: LadderEntry) -> LadderEntry:
    """The entry with a proof or a reason. With neither, it is left to `prove_small_sizes`."""
    if run.domain or not run.two_step:
        return entry
    objective = run.tasks[name].objective
    try:
        return _held(
            run, entry, partial(two_step_proof, run.mechanism, objective, entry.size, _guard(run))
        )
    except NotTwoSteps:
        return entry
    except MechanismError:
        if not run.skip_errors:
            raise
        return replace(entry, why_no_proof="a rule that fails on some districts")


def prove_small_sizes(run: CheckRun, jobs: int) -> None:
    """Add the proofs of plain functions to the report's ladders, which run in parallel."""
    ladders, geometry = run.report.ladder, run.report.setting.geometry
    if not geometry.ordered:
        for ladder in ladders.values():
            ladder[:] = [replace(entry, why_no_proof=geometry.title) for entry in ladder]
        return
    names = [name for name, ladder in ladders.items() if any(map(_is_open, ladder))]
    with in_any_order(partial(_proved_entries, run), names, jobs) as answers:
        for name, answer in answers:
            if isinstance(answer, Exception):
                raise answer
            ladders[name][: len(answer)] = answer
    run.time_left()


def _is_open(entry: LadderEntry) -> bool:
    return not (entry.proof or entry.why_no_proof or entry.is_withdrawn)


def _proved_entries(run: CheckRun, name: str) -> list[LadderEntry]:
    """The entries of one ladder, as far as the time limit lets it get."""
    entries: list[LadderEntry] = []
    with contextlib.suppress(OutOfTime):
        entries.extend(_upward(run, name))
    return entries


def _upward(run: CheckRun, name: str) -> Iterator[LadderEntry]:
    left = min(max(run.plan.budget // 2, _LEAST_ALLOWANCE), _MOST_ALLOWANCE)
    spent, ended, reason = 0, False, ""
    for entry in run.report.ladder[name]:
        # A larger size is taken to need at least as much as the one before it.
        if not ended and (spent > left or math.prod(entry.size) > _MOST_AGENTS):
            ended, reason = True, TOO_LONG
        if not _is_open(entry):
            yield entry
        elif ended:
            yield replace(entry, why_no_proof=reason)
        else:
            tried = _with_plain_proof(run, name, entry, left)
            ended, reason, spent = not tried.proof, tried.why_no_proof, _work_of(tried.proof)
            left -= spent
            yield tried


def _work_of(proof: Result | None) -> int:
    certificate = (proof and proof.certificate) or {}
    return _GUARDING + len(certificate.get("cases", ()))


def _with_plain_proof(run: CheckRun, name: str, entry: LadderEntry, cases: int) -> LadderEntry:
    """The prover runs the code where no search has, and a failure there does not end the check."""

    def keep_time(_done: int, _total: int) -> None:
        run.time_left()

    run.time_left()
    limits = Limits(pieces=cases // _CASES_A_PIECE, traces=cases, cases=cases)
    effort = Effort(_guard(run), searched=True, thorough=False, limits=limits, progress=keep_time)
    try:
        return _held(run, entry, partial(plain_result, run.task_at(name, entry.size), effort))
    except MechanismError as error:
        if error.kind == BEATEN or (error.hung and not run.skip_errors):
            raise
        where = f"on {describe(error.on, 120)}: " if error.on else ""
        cause = error.cause.splitlines()[0]
        return replace(entry, why_no_proof=f"code that fails ({where}{cause:.200})")


def _guard(run: CheckRun) -> Plan:
    return replace(run.plan, search="moves", budget=_GUARD_BUDGET)


def _held(run: CheckRun, entry: LadderEntry, prove: Callable[[], Result]) -> LadderEntry:
    """The entry with its proof, with why it has none, or with a proof that a search has beaten."""
    try:
        with watching(run.plan.call_timeout):
            proof = prove()
    except NotTwoSteps:
        raise
    except Withdrawn as error:
        return replace(entry, withdrawn=error.value, beaten_by=error.found.distortion)
    except TooLargeToProve:
        return replace(entry, why_no_proof=TOO_LONG)
    except CannotProve as error:
        return replace(entry, why_no_proof=error.cause)
    found = entry.found
    if proof.sorted_only:  # the other orders were beyond the limits
        return replace(entry, why_no_proof=TOO_LONG)
    if found.outcome.assured > proof.distortion and not found.prediction_unsure:
        return replace(entry, withdrawn=proof.distortion, beaten_by=found.distortion)
    return replace(entry, proof=proof)
