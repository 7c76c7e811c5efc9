"""The proof of any piecewise linear function on the line, at a small size.

Like `proved_result` for two steps, `plain_result` traces the code, solves its cases, guards the
value by a search, finds a witness and checks the certificate.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import NamedTuple

from adversary.problem.task import Task
from adversary.proofs.refusals import CannotProve, TooLargeToProve, Withdrawn, checked
from adversary.proofs.two_steps import SIMPLIFYING_BUDGET
from adversary.result import Result, result_for
from adversary.results.facts import ROUNDING
from adversary.verification.plain_proofs import model_of
from adversary.words.text import plural
from mechanisms.errors import MechanismError
from mechanisms.instance import describe, describe_sizes
from objectives.lookup import built_in_objective
from objectives.outcome import Outcome
from searches.linear.simplex import Unsolved
from searches.portfolio import Plan
from searches.proofs.plain.guards import RealCode
from searches.proofs.plain.model import EVERY, SORTED, Model
from searches.proofs.plain.prover import Peak, certificate_of, solve
from searches.proofs.plain.scope import Limits, Scoped, largest_size, scoped
from searches.proofs.plain.tracer import Traced
from searches.proofs.plain.witness import agrees, find_witness
from searches.proofs.search_guard import beaten
from searches.proofs.step_tracer import definition
from searches.proofs.symbolic.symbols import Unsupported
from searches.proofs.tracing import TooManyPieces
from searches.scorer import Exhausted, Problem, Scorer
from searches.witness.family import Family
from searches.witness.finishing import simplest_equal
from searches.witness.limits import approach_near

_FEW_CASES = 300  # are solved sooner than a process starts


class Effort(NamedTuple):
    """`guard` plans the searches that must not beat the proof. See `proved_result` for `searched`.

    With `thorough`, a witness is simplified, and a refusal for size names one that would do.
    """

    guard: Plan | None = None
    searched: bool = False
    thorough: bool = True
    limits: Limits = Limits()
    jobs: int = 1
    progress: Callable[[int, int], None] | None = None


def plain_result(task: Task, effort: Effort) -> Result:
    """The proved distortion at the task's size. Raises `CannotProve`, and belongs in `watching`."""
    mechanism, objective, region = task.judged, task.objective, task.region
    where = definition(mechanism.function)
    traced, comparisons, cases = _scoped(task, effort)
    statement = traced.statement
    try:
        jobs = effort.jobs if cases > _FEW_CASES else 1
        most = effort.limits.at(region.agents).cases
        solved = solve(statement, comparisons, most, jobs, effort.progress)
    except TooManyPieces as error:
        raise TooLargeToProve(error.cause, where, "Give fewer agents.") from None
    except Unsolved as error:
        raise CannotProve(error.cause, where) from None
    if not (peak := solved.peak):
        raise CannotProve("a problem in which no instance has a feasible answer")
    if effort.guard and peak.value < math.inf:
        _withdraw_if_beaten(task, effort, traced, Fraction(peak.value), where)
    if not (witness := find_witness(mechanism.runner(), objective, statement, peak)):
        cause = "code that answers symbols and numbers differently on the worst instance"
        raise CannotProve(cause, where)
    family = None
    if effort.thorough:
        witness, family = _readable(task, traced, peak, witness)
    certificate = certificate_of(statement, solved) | traced.reading.notes
    result = result_for(
        mechanism, objective, witness, certificate=certificate, domain=region.domain
    )
    limit = peak.value if witness.distortion < peak.value else None
    return checked(replace(result, approached=not peak.attained, limit=limit, family=family))


def _scoped(task: Task, effort: Effort) -> Scoped:
    name, function = task.objective.name, task.mechanism.function
    if (named := built_in_objective(name)) and named.power != 1:
        raise CannotProve("lp(p), which is not piecewise linear")
    model = model_of(name, task.region.sizes, task.objective.setting, task.region.domain)
    if cause := model.beyond_reach():
        raise CannotProve(cause)
    asked = function, task.objective, model, effort.limits
    try:
        return scoped(*asked, effort.jobs, effort.progress)
    except TooManyPieces as error:
        advice = _size_advice(model, largest_size(*asked)) if effort.thorough else ""
        raise TooLargeToProve(error.cause, error.where, advice) from None
    except Unsupported as error:
        raise CannotProve(error.cause, error.where) from None
    except Unsolved as error:
        raise CannotProve(error.cause) from None
    except MechanismError as error:
        if model.setting.limits_error and error.on and error.on.prediction:
            error.cause += " (prove runs it on every prediction, also beyond the allowed error)"
        raise


def _size_advice(model: Model, sizes: tuple[int, ...]) -> str:
    if not sizes:
        return "No smaller size is within its limits either."
    size = plural(sizes[0], "agent") if model.setting.flat else describe_sizes(sizes)
    return f"The largest size that it can do is {size}."


def _withdraw_if_beaten(
    task: Task, effort: Effort, traced: Traced, value: Fraction, where: str
) -> None:
    assert effort.guard
    problem = Problem(task.mechanism.function, task.objective)
    bar = value + ROUNDING * max(value, Fraction(1))
    region = replace(task.region, order=traced.statement.orders == SORTED)
    code = RealCode(problem.function, traced)
    if not (found := beaten(problem, region, effort.guard, code, bar, effort.searched)):
        return
    if not traced.statement.covers_order_of(found.instance):
        raise TooLargeToProve(
            f"so many orders of the agents, and they matter: sorted input gives {value}, but a "
            f"search found {found.distortion} on {describe(found.instance)}",
            where,
            "Give fewer agents, or try sorting them first.",
        )
    raise Withdrawn(value, found, where)


def _readable(
    task: Task, traced: Traced, peak: Peak, witness: Outcome
) -> tuple[Outcome, Family | None]:
    """A simpler witness, or a member of a simple family that tends to the value, if any."""
    statement, measure = traced.statement, task.objective.setting.measure
    frame = task.region.frame or task.region.pinned or not statement.commutes
    region = replace(task.region, frame=frame, order=statement.orders == EVERY)
    budget = SIMPLIFYING_BUDGET // (4 if task.objective.numerical else 1)
    scorer = Scorer(Problem(task.mechanism.function, task.objective), region, budget)
    if peak.attained:
        simpler = simplest_equal(scorer, Random(0), witness)
        same = simpler.distortion == witness.distortion and agrees(statement, simpler, peak.value)
        return simpler if same else witness, None
    with contextlib.suppress(Exhausted):
        if found := approach_near(scorer, witness):
            limit = measure.distortion(found.limit) if found.limit else math.inf
            tends = limit == peak.value > found.outcome.distortion
            if tends and agrees(statement, found.outcome, limit):
                return found.outcome, found.family
    return witness, None
