"""The proof of a two-step mechanism of the paper's kind, at one size.

`proved_result` traces the code, solves its cases, guards the value by a search, finds a witness and
checks the certificate.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random

from adversary.problem.settings import describe_setting
from adversary.proofs.refusals import CannotProve, TooLargeToProve, Withdrawn, checked
from adversary.result import Result, result_for
from adversary.results.facts import ROUNDING
from mechanisms.builtin.catalogue import NamedStep
from mechanisms.calling.keywords import takes
from mechanisms.calling.rounding_test import decide_repeatedly
from mechanisms.calling.runner import Runner
from mechanisms.instance import instance_of
from mechanisms.mechanism import Mechanism
from mechanisms.two_step import TwoStep
from objectives.lookup import built_in_objective
from objectives.objective import Objective
from objectives.outcome import judge
from searches.linear.simplex import Unsolved
from searches.portfolio import Plan
from searches.proofs.certificates import MAX_SIZE
from searches.proofs.checker import SHAPES
from searches.proofs.prover import solve
from searches.proofs.search_guard import beaten
from searches.proofs.step_tracer import definition
from searches.proofs.symbolic.symbols import OtherKind, Unsupported
from searches.proofs.traced_mechanism import (
    MOST_CASES,
    NotUnanimous,
    trace_mechanism,
)
from searches.proofs.tracing import TooManyPieces
from searches.proofs.witness import agrees, find_witness, with_family
from searches.region import Region
from searches.scorer import Problem, Scorer
from searches.witness.finishing import simplest_equal

SIMPLIFYING_BUDGET = 400  # calls to make a witness simpler


class NotTwoSteps(CannotProve):
    """The problem is not of the paper's kind, but may be within reach as a plain function."""


@contextlib.contextmanager
def naming_unsolved(mechanism: Mechanism) -> Iterator[None]:
    """Only the constants of step 1 enter the linear programs, so its line is the one to give."""
    try:
        yield
    except Unsolved as error:
        steps, where = mechanism.function, ""
        if isinstance(steps, TwoStep) and not isinstance(steps.within, NamedStep):
            where = definition(steps.within)
        raise CannotProve(error.cause, where) from None


def proved_result(
    mechanism: Mechanism,
    objective: Objective,
    sizes: tuple[int, ...],
    *,
    most_cases: int = MOST_CASES,
    simplify: bool = True,
    progress: Callable[[int, int], None] | None = None,
    guard: Plan | None = None,
    searched: bool = False,
) -> Result:
    """The proved distortion at one size. Raises `CannotProve`, and belongs inside `watching`.

    `guard` plans the searches that must not beat the proof. A caller that has `searched` this
    problem itself is spared the first of them.
    """
    function, runner = _provable_steps(mechanism, objective, sizes), Runner(mechanism.function)
    try:
        traced = trace_mechanism(function, objective.name, len(sizes), sizes[0], most_cases)
    except OtherKind as error:
        raise NotTwoSteps(error.cause, error.where) from None
    except TooManyPieces as error:
        raise TooLargeToProve(error.cause, error.where) from None
    except Unsupported as error:
        raise CannotProve(error.cause, error.where) from None
    except NotUnanimous as error:
        together = instance_of([(len(sizes), [(error.position, sizes[0])])])
        outcome = judge(objective, together, decide_repeatedly(runner, together, 3))
        if outcome.distortion != math.inf:
            raise CannotProve("weights that sum to 1 only up to rounding") from None
        return checked(result_for(mechanism, objective, outcome, certificate={"value": "inf"}))
    with naming_unsolved(mechanism):
        proof = solve(traced.statement, progress)
    problem, family = Problem(function, objective), None
    if guard:
        bar = proof.value * (1 + ROUNDING)
        if found := beaten(problem, Region(sizes), guard, traced, bar, searched):
            raise Withdrawn(proof.value, found, traced.where)
    witness = find_witness(runner, objective, traced, proof)
    if not witness:
        cause = "code that answers symbols and numbers differently on the worst instance"
        raise CannotProve(cause, traced.where)
    below = witness.distortion < proof.value
    approached = below and not proof.attained
    if simplify and (approached or not below):
        scorer = Scorer(problem, Region(sizes), SIMPLIFYING_BUDGET)
        if approached:
            witness, family = with_family(scorer, traced.statement, witness, proof.value)
        else:
            simpler = simplest_equal(scorer, Random(0), witness)
            witness = simpler if agrees(traced.statement, simpler, proof.value) else witness
    result = result_for(mechanism, objective, witness, certificate=proof.certificate | traced.notes)
    limit = proof.value if below else None
    return checked(replace(result, approached=approached, limit=limit, family=family))


def check_kind(mechanism: Mechanism, objective: Objective) -> None:
    """Refuse what is not the paper's kind of problem, at any size."""
    setting = mechanism.setting
    if not setting.is_papers:
        what = ["a mechanism without districts"] * setting.flat + describe_setting(setting)
        raise NotTwoSteps(", ".join(what))
    if names := mechanism.published:
        raise NotTwoSteps(names[0])
    if takes(mechanism.function, "rng"):
        raise NotTwoSteps("a mechanism that draws from rng")
    if objective.name not in SHAPES:
        raise NotTwoSteps(
            objective.name if built_in_objective(objective.name) else "an objective of your own"
        )


def _provable_steps(mechanism: Mechanism, objective: Objective, sizes: tuple[int, ...]) -> TwoStep:
    """The mechanism's two steps, unless the problem is plainly beyond the method."""
    check_kind(mechanism, objective)
    if not isinstance(mechanism.function, TwoStep):
        raise NotTwoSteps("a plain function (it needs adversary.two_step(within, across))")
    if len(set(sizes)) > 1:
        raise NotTwoSteps("unequal districts")
    if sizes[0] > MAX_SIZE:
        raise CannotProve(f"districts of more than {MAX_SIZE} agents")
    return mechanism.function
