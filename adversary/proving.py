"""`prove`: the exact worst case of a two-step mechanism, with a certificate.

At one size, `proved_result` traces the code, solves its cases, guards the value by a search, finds
a witness and checks the certificate. For all sizes, the work is done in adversary/theorems.
"""

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import Unpack

from adversary.problem.bounds import default_objective
from adversary.problem.options import (
    ModelOptions,
    ProveOptions,
    flag_of,
    read_options,
    takes_options,
)
from adversary.problem.settings import describe_setting
from adversary.problem.task import read_task
from adversary.problem.values import call_timeout_for, district_sizes
from adversary.result import Result, result_for
from adversary.results.facts import ROUNDING
from adversary.theorems.deriving import proved_theorem
from adversary.theorems.question import Scope, read_scope
from adversary.verification.proofs import check_certificate
from mechanisms.builtin.catalogue import NamedStep, published_in
from mechanisms.calling.keywords import takes
from mechanisms.calling.loading import names_user_code
from mechanisms.calling.rounding_test import decide_repeatedly
from mechanisms.calling.runner import Runner
from mechanisms.errors import InputError
from mechanisms.guarding.watchdog import watching
from mechanisms.instance import describe, instance_of
from mechanisms.mechanism import Mechanism, MechanismLike, resolve
from mechanisms.radicals import Real
from mechanisms.setting import Setting
from mechanisms.two_step import TwoStep
from objectives.lookup import ObjectiveLike, resolve_objective
from objectives.objective import Objective
from objectives.outcome import Outcome, judge
from objectives.standard import WITH_MINIMUM
from searches.linear.simplex import Unsolved
from searches.portfolio import Plan
from searches.proofs.certificates import MAX_SIZE, Invalid
from searches.proofs.checker import SHAPES
from searches.proofs.prover import solve
from searches.proofs.search_guard import beaten_by_search, beaten_with_float_parameters
from searches.proofs.step_tracer import definition
from searches.proofs.symbolic.symbols import Unsupported
from searches.proofs.traced_mechanism import (
    MOST_CASES,
    NotUnanimous,
    TracedMechanism,
    trace_mechanism,
)
from searches.proofs.witness import agrees, find_witness, with_family
from searches.region import Region
from searches.scorer import Problem, Scorer
from searches.witness.finishing import simplest_equal

_GUARD_BUDGET = 1000  # calls of each search that tries to beat a proof
_SIMPLIFYING_BUDGET = 400  # calls to make its witness simpler


class CannotProve(InputError):
    """The mechanism is beyond the method. `cause` says why, in a few words."""

    def __init__(self, cause: str, where: str = "") -> None:
        super().__init__(cause, where)
        self.cause, self.where = cause, where

    def __str__(self) -> str:
        where = f"\n  {self.where}" if self.where else ""
        advice = "`adversary search` still gives a lower bound."
        return f"prove cannot handle {self.cause}{where}\n{advice}"


class Withdrawn(CannotProve):
    """A search of the real code `found` more than the `value` of the traced code."""

    def __init__(self, value: Fraction, found: Outcome, where: str) -> None:
        super().__init__(
            f"this mechanism. Its proof is WITHDRAWN: the traced code has distortion {value}, but "
            f"a search found {found.distortion} on {describe(found.instance)}",
            where,
        )
        self.value, self.found, self.args = value, found, (value, found, where)


@takes_options()
def prove(
    mechanism: MechanismLike,
    objective: ObjectiveLike | None = None,
    districts: int | str | None = None,
    district_size: int | str | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[ProveOptions],
) -> Result:
    """Prove the distortion of a `two_step` mechanism at one size or at all, from its code.

    Args:
        mechanism: A `two_step`, a built-in name such as "median-of-avg", or "file.py:name". Step 1
            must be piecewise linear, and step 2 an order statistic.
        objective: The name of a built-in objective without lp(p) or min. By default it is the
            mechanism's own in the paper, or else "sum".
        districts: The number of districts, or "all" if step 2 is a built-in rule. The default is 4.
        district_size: The number of agents in each district, or "all" if step 1 is a built-in rule
            or a `mix` of them. The default is 8.
        progress: A function that is called with the cases done and their number.
        params: Keywords for the mechanism.
        claim: A bound on the distortion to decide, such as 2 or "1+sqrt(2)".
        sizes: The size of each district, in place of the two numbers. They must be equal.
        call_timeout: The seconds after which a call of the mechanism counts as hung.
        agents, flat, facilities, candidates, candidates_at, prediction, prediction_at:
            Leave these out. Only districts on a line, with one facility anywhere, are covered, and
            any other setting is refused.
        space, dimension, norm: Likewise.
        types, cost, utility, feasible, sites, build, capacities, groups, additive: Leave these out
            too. Only the paper's model is covered; `worst_case` takes the others.

    Returns:
        A `Result` with a worst instance and a certificate that has been checked. With "all" it is
        a theorem: its `distortion` is the supremum, and it has `attained` and `smallest_size`.

    Raises:
        InputError: An argument is wrong, or the method cannot handle the mechanism.
        MechanismError: The mechanism fails on some instance.

    Example:
        >>> result = adversary.prove("median-of-truncated-avg", "sum", districts=3, district_size=5)
        >>> result.distortion, result.proved
        (Fraction(61, 40), True)
    """
    _check_model(options)
    if isinstance(mechanism, str) and not names_user_code(mechanism):
        _check_published(published_in(mechanism))  # before it asks for a setting
    scope = read_scope(districts, district_size, options.get("sizes"))
    given = read_options(options)
    _check_setting(given.setting)
    if scope:
        resolved = resolve(mechanism, given.params, given.call_timeout)
        claim = given.claim.number if given.claim else None
        return prove_all_sizes(resolved, objective, scope, claim, given.call_timeout, progress)
    sizes = district_sizes(districts, district_size, given.sizes)
    task = read_task(mechanism, objective, sizes, given)
    timeout = call_timeout_for(given.call_timeout, sum(sizes))
    guard = _guard_for(task.mechanism, timeout)
    with watching(timeout):
        result = proved_result(
            task.mechanism, task.objective, sizes, progress=progress, guard=guard
        )
    return replace(result, claim=task.claim)


def prove_all_sizes(
    mechanism: Mechanism,
    objective: ObjectiveLike | None,
    scope: Scope,
    claim: "Real | None",
    call_timeout: float | None,
    progress: Callable[[int, int], None] | None = None,
) -> Result:
    """`prove` with "all", for a mechanism that is already resolved. `tune` calls it too."""
    _check_published(mechanism.published)
    measure = resolve_objective(default_objective(mechanism) if objective is None else objective)
    _check_no_minimum(measure)
    timeout = call_timeout_for(call_timeout, sum(scope.smallest(mechanism)))
    guard = _guard_for(mechanism, timeout)

    def at_size(sizes: tuple[int, ...]) -> Result:
        return proved_result(mechanism, measure, sizes, progress=progress, guard=guard)

    with watching(timeout), _naming_unsolved(mechanism):
        return _undisputed(proved_theorem(mechanism, measure, scope, claim, at_size))


def disputed(result: Result) -> bool:
    """Whether its second opinion doubts it. A doubt of rounding alone leaves a proof standing."""
    return result.doubted and bool(result.second_opinion)


def _undisputed(result: Result) -> Result:
    if disputed(result):
        instance = describe(result.outcome.instance)
        raise CannotProve(f"this mechanism: on {instance}, {result.second_opinion}")
    return result


@contextlib.contextmanager
def _naming_unsolved(mechanism: Mechanism) -> Iterator[None]:
    """Only the constants of step 1 enter the linear programs, so its line is the one to give."""
    try:
        yield
    except Unsolved as error:
        steps, where = mechanism.function, ""
        if isinstance(steps, TwoStep) and not isinstance(steps.within, NamedStep):
            where = definition(steps.within)
        raise CannotProve(error.cause, where) from None


def _guard_for(mechanism: Mechanism, timeout: float) -> Plan | None:
    """The plan of the search that tries to beat a proof. Built-in rules need none."""
    return None if mechanism.built_in else Plan("moves", _GUARD_BUDGET, 0, timeout, pace="fast")


def _check_published(names: list[str]) -> None:
    if names:
        raise CannotProve(f"{names[0]}: of the built-in steps, it covers the paper's rules alone")


def _check_model(options: Mapping[str, object]) -> None:
    """This comes first, so that nobody is asked to complete a model that is then refused."""
    for name in ModelOptions.__annotations__:
        if options.get(name) is not None and options[name] is not False:
            raise CannotProve(
                f"{flag_of(name)}: it covers the paper's model, in which every agent pays its "
                "distance to one facility, and costs are compared by their ratio"
            )


def _check_no_minimum(objective: Objective) -> None:
    if objective.name in WITH_MINIMUM:
        raise CannotProve(f"{objective.name}: it covers sums, averages and maxima, but no minimum")


def _check_setting(setting: Setting) -> None:
    if not setting.is_papers:
        what = ["a mechanism without districts"] * setting.flat + describe_setting(setting)
        raise CannotProve(
            f"{', '.join(what)}: it covers districts on a line, with one facility anywhere"
        )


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
    except Unsupported as error:
        raise CannotProve(error.cause, error.where) from None
    except NotUnanimous as error:
        together = instance_of([(len(sizes), [(error.position, sizes[0])])])
        outcome = judge(objective, together, decide_repeatedly(runner, together, 3))
        if outcome.distortion != math.inf:
            raise CannotProve("weights that sum to 1 only up to rounding") from None
        return _checked(result_for(mechanism, objective, outcome, certificate={"value": "inf"}))
    with _naming_unsolved(mechanism):
        proof = solve(traced.statement, progress)
    problem, family = Problem(function, objective), None
    if guard:
        _withdraw_if_beaten(problem, sizes, guard, searched, traced, proof.value)
    witness = find_witness(runner, objective, traced, proof)
    if not witness:
        cause = "code that answers symbols and numbers differently on the worst instance"
        raise CannotProve(cause, traced.where)
    below = witness.distortion < proof.value
    approached = below and not proof.attained
    if simplify and (approached or not below):
        scorer = Scorer(problem, Region(sizes), _SIMPLIFYING_BUDGET)
        if approached:
            witness, family = with_family(scorer, traced.statement, witness, proof.value)
        else:
            simpler = simplest_equal(scorer, Random(0), witness)
            witness = simpler if agrees(traced.statement, simpler, proof.value) else witness
    result = result_for(mechanism, objective, witness, certificate=proof.certificate | traced.notes)
    limit = proof.value if below else None
    return _checked(replace(result, approached=approached, limit=limit, family=family))


def _provable_steps(mechanism: Mechanism, objective: Objective, sizes: tuple[int, ...]) -> TwoStep:
    """The mechanism's two steps, unless the problem is plainly beyond the method."""
    _check_setting(mechanism.setting)
    _check_published(mechanism.published)
    _check_no_minimum(objective)
    if takes(mechanism.function, "rng"):
        raise CannotProve("a mechanism that draws from rng")
    if not isinstance(mechanism.function, TwoStep):
        raise CannotProve("a plain function (it needs adversary.two_step(within, across))")
    if objective.name not in SHAPES:
        raise CannotProve("an objective of your own" if objective.rational else "lp(p)")
    if len(set(sizes)) > 1:
        raise CannotProve("unequal districts")
    if sizes[0] > MAX_SIZE:
        raise CannotProve(f"districts of more than {MAX_SIZE} agents")
    return mechanism.function


def _checked(result: Result) -> Result:
    """The result, if no second opinion disputes it and its certificate passes as in `verify`."""
    try:
        check_certificate(_undisputed(result))
    except Invalid as error:
        raise CannotProve(f"this mechanism: its certificate does not verify ({error})") from None
    return result


def _withdraw_if_beaten(
    problem: Problem,
    sizes: tuple[int, ...],
    plan: Plan,
    searched: bool,
    traced: TracedMechanism,
    value: Fraction,
) -> None:
    asked = problem, sizes, plan, traced, value * (1 + ROUNDING)
    found = None if searched else beaten_by_search(*asked)
    if found := found or beaten_with_float_parameters(*asked):
        raise Withdrawn(value, found, traced.where)
