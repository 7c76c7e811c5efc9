"""`prove`: reads what is asked, and hands it to the prover that covers it.

The proofs at one size are in adversary/proofs, and those for all sizes in adversary/theorems.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Unpack

from adversary.problem.bounds import default_objective
from adversary.problem.claims import claim_for_all
from adversary.problem.meaning import check_groups, check_searchable
from adversary.problem.options import (
    ProveOptions,
    SettingOptions,
    flag_of,
    read_options,
    takes_options,
)
from adversary.problem.task import Task, read_sizes, read_task
from adversary.problem.values import call_timeout_for
from adversary.proofs.plain import Effort, plain_result
from adversary.proofs.refusals import CannotProve, TooLargeToProve, undisputed
from adversary.proofs.two_steps import NotTwoSteps, check_kind, naming_unsolved, proved_result
from adversary.result import Result
from adversary.theorems.deriving import proved_theorem
from adversary.theorems.question import Scope, read_scope
from mechanisms.builtin.catalogue import published_in
from mechanisms.calling.loading import names_user_code
from mechanisms.guarding.watchdog import watching
from mechanisms.mechanism import Mechanism, MechanismLike, resolve
from mechanisms.radicals import Surd
from mechanisms.two_step import TwoStep
from objectives.custom import Custom
from objectives.lookup import ObjectiveLike, resolve_objective
from searches.portfolio import Plan

_GUARD_BUDGET = 1000  # calls of each search that tries to beat a proof
_PAPERS = {"space": "line", "dimension": 1, "facilities": 1}  # which change nothing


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
    """Prove the distortion of a piecewise linear mechanism on the line, from its code.

    A `two_step` of the paper's kind is proved for any number of districts, or for all sizes at
    once. Any other function is proved at a small size, and for every order of the agents unless
    the result's title says otherwise.

    Args:
        mechanism: A built-in name, ``"file.py:name"`` or a callable, as in `worst_case`.
        objective: A built-in objective other than lp(p), or a piecewise linear one of your own. By
            default it is the mechanism's own in the paper, or else "sum".
        districts: The number of districts, or "all" if step 2 is a built-in rule. The default is 4.
        district_size: The number of agents in each district, or "all" if step 1 is a built-in rule
            or a `mix` of them. The default is 8.
        progress: A function that is called with the cases done and their number.
        params: Keywords for the mechanism.
        claim: A bound on the distortion to decide, such as 2, "1+sqrt(2)" or "3-2/lam". A formula
            must not vary with a size that is "all".
        sizes: The size of each district, in place of the two numbers.
        agents, flat: No districts: the mechanism takes one list of so many agents.
        call_timeout: The seconds after which a call of the mechanism counts as hung.
        jobs: The number of processes, on which the result does not depend. By default 1.
        facilities, candidates, candidates_at, prediction, prediction_at, domain:
            As in `worst_case`.
        types, cost, utility, feasible, sites, build, capacities, groups, additive, maximise:
            Likewise. Your functions must be piecewise linear.
        optimum: The optimum of your own objective. It is used for the witness, and not the proof.
        space, dimension, norm: Leave these out, since only the line is covered.

    Returns:
        A `Result` with a worst instance and a certificate that has been checked. Its
        `distortion` is the supremum, and `attained` says whether an instance has it. With "all" it
        is a theorem, which also has `smallest_size`.

    Raises:
        InputError: An argument is wrong, or the method cannot handle the mechanism.
        MechanismError: The mechanism fails on some instance.

    Example:
        >>> result = adversary.prove("median-of-truncated-avg", "sum", districts=3, district_size=5)
        >>> result.distortion, result.proved
        (Fraction(61, 40), True)
    """
    scope = read_scope(districts, district_size, options.get("sizes"))
    if scope:
        _check_papers_model(mechanism, options)
    given = read_options(options)
    if scope:
        resolved = resolve(mechanism, given.params, given.call_timeout)
        claim = claim_for_all(given.claim, *scope)
        return prove_all_sizes(resolved, objective, scope, claim, given.call_timeout, progress)
    if not given.setting.geometry.ordered:  # before the mechanism asks for a setting of its own
        raise CannotProve(f"{given.setting.geometry.title}: it covers the line")
    sizes = read_sizes(districts, district_size, given)
    task = read_task(mechanism, objective, sizes, given)
    check_groups(options.get("groups"), [task.objective])
    check_searchable(given.setting, given.domain)
    timeout = call_timeout_for(given.call_timeout, sum(sizes))
    own_model = task.objective.setting.own_functions or isinstance(task.objective, Custom)
    guard = _guard_plan(timeout) if own_model else _guard_for(task.mechanism, timeout)
    effort = Effort(guard, jobs=given.jobs, progress=progress)
    with watching(timeout):
        return replace(proved_task(task, effort), claim=task.claim)


def proved_task(task: Task, effort: Effort) -> Result:
    """The proof at one size, by the first prover that covers it. It belongs inside `watching`."""
    if task.region.domain:
        return plain_result(task, effort)
    try:
        return proved_result(
            task.mechanism,
            task.objective,
            task.region.sizes,
            progress=effort.progress,
            guard=effort.guard,
        )
    except NotTwoSteps as refusal:
        steps = task.mechanism.setting.is_papers and isinstance(task.mechanism.function, TwoStep)
        why = refusal if steps else None
    try:
        return plain_result(task, effort)
    except TooLargeToProve as error:
        if not why:
            raise
        raise TooLargeToProve(f"{why.cause}, at this size", why.where, error.advice) from None


def prove_all_sizes(
    mechanism: Mechanism,
    objective: ObjectiveLike | None,
    scope: Scope,
    claim: Surd | None,
    call_timeout: float | None,
    progress: Callable[[int, int], None] | None = None,
) -> Result:
    """`prove` with "all", for a mechanism that is already resolved. `tune` calls it too."""
    measure = resolve_objective(default_objective(mechanism) if objective is None else objective)
    timeout = call_timeout_for(call_timeout, sum(scope.smallest(mechanism)))
    guard = _guard_for(mechanism, timeout)

    def at_size(sizes: tuple[int, ...]) -> Result:
        return proved_result(mechanism, measure, sizes, progress=progress, guard=guard)

    with watching(timeout), naming_unsolved(mechanism):
        try:
            check_kind(mechanism, measure)
            return undisputed(proved_theorem(mechanism, measure, scope, claim, at_size))
        except NotTwoSteps as refusal:
            raise _not_for_all(refusal.cause, refusal.where) from None


def _not_for_all(cause: str, where: str = "") -> CannotProve:
    return CannotProve(f'{cause}, with "all": that is for two steps of the paper\'s kind', where)


def _check_papers_model(mechanism: MechanismLike, options: Mapping[str, object]) -> None:
    """This comes first, so that nobody is asked to complete a model that is then refused."""
    for name in (*SettingOptions.__annotations__, "agents", "domain", "maximise", "optimum"):
        given = options.get(name)
        if given is not None and given is not False and given != _PAPERS.get(name):
            raise _not_for_all(flag_of(name))
    if isinstance(mechanism, str) and not names_user_code(mechanism):
        for name in published_in(mechanism):
            raise _not_for_all(name)


def _guard_for(mechanism: Mechanism, timeout: float) -> Plan | None:
    """The plan of the search that tries to beat a proof. Built-in rules need none."""
    return None if mechanism.built_in else _guard_plan(timeout)


def _guard_plan(timeout: float) -> Plan:
    return Plan("moves", _GUARD_BUDGET, 0, timeout, pace="fast")
