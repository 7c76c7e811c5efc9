"""The public `check`, which runs every test of a new idea in turn and returns one report."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Unpack

from adversary.checking.claims import attack_claim
from adversary.checking.ladder import ladder_for
from adversary.checking.ladder_proofs import prove_small_sizes
from adversary.checking.ladder_search import search_ladders
from adversary.checking.ladder_tasks import agents_setting, ladder_tasks
from adversary.checking.lower_bounds import play_games
from adversary.checking.properties import decide_incentives, examine_properties
from adversary.checking.report import Checkup
from adversary.checking.retries import retry_ladders
from adversary.checking.run import CheckRun, OutOfTime
from adversary.checking.sizes import point_at, size_format, sizes_at
from adversary.problem.claims import claim_curve
from adversary.problem.formulas import Formula
from adversary.problem.meaning import check_groups
from adversary.problem.options import CheckOptions, read_options, takes_options
from adversary.problem.task import read_plan, read_task
from mechanisms.calling.decision import Decision, check_replays
from mechanisms.errors import MechanismError
from mechanisms.guarding.watchdog import watching
from mechanisms.mechanism import MechanismLike, resolve, unbound
from objectives.in_setting import parameter_names
from objectives.lookup import ObjectiveLike, resolve_objective

DEFAULT_BUDGET = 600


@takes_options(search="moves")
def check(
    mechanism: MechanismLike,
    objective: ObjectiveLike | None = None,
    districts: int | str | Sequence[int] | None = None,
    district_size: int | str | Sequence[int] | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[CheckOptions],
) -> Checkup:
    """Test an idea: distortion on a ladder of sizes, incentives, symmetries and the paper's proofs.

    The ladder covers the paper's four objectives, or without districts or groups sum and max. For
    a utility, min takes the place of max. If you give sizes, every verdict is about those; only
    the paper's proofs, in `games`, pick their own. On the line, the small sizes of a piecewise
    linear function are proved. docs/check.md describes each test.

    Args:
        mechanism: A function, a `two_step`, or a name such as ``"median-of-medians"``.
        objective: The objective that `claim` is about, which is added to the usual ones.
        districts: Numbers of districts in place of the ladder's: ``4``, ``"2,3"`` or ``"2..6"``.
        district_size: District sizes in place of the ladder's, written likewise.
        progress: Called with the number of the ladder's searches that are done, and their total.
        agents: No districts, and these numbers of agents in place of the ladder's.
        claim: A bound on the distortion, which is attacked from the smallest size upward. It may
            be a formula in n, k and lam, such as ``"n-2"``.
        budget: The calls of each search, at one objective and size. The default is 600.
        search: The method of each search: "moves", "auto", "de", "optuna" or "random".
        time_limit: Seconds for the whole check.
        jobs: The number of processes. The values do not depend on it.
        flat, facilities, candidates, candidates_at, prediction, prediction_at:
            The setting, as for `worst_case`.
        space, dimension, norm, domain: Where agents stand, as for `worst_case`.
        types: The types that agents may have. Lies about position, type and both are told apart.
        cost, utility: What an agent pays or gains, by which its lies are judged too.
        feasible, sites, build, capacities, groups, additive: The model, as for `worst_case`.
        params, optimum, maximise, seed, call_timeout, skip_errors: As for `worst_case`.

    Returns:
        A report with `ladder`, `properties`, `games` and `claim`, which `save` writes as check.json
        and report.html. After Ctrl-C or the time limit it holds what was found, with `stopped` set.

    Raises:
        InputError: An argument is not valid.
        MechanismError: Your code failed, hung, or did not repeat an answer.

    Example:
        >>> report = adversary.check("median-of-medians", districts=3, district_size=3, budget=100)
        >>> report.properties["strategyproof"].verdict
        'proved at this size: 3×3'
    """
    given = read_options(options)
    claim, given.claim = given.claim, None  # each size has its own
    deadline = time.monotonic() + given.time_limit
    base = unbound(mechanism, given.call_timeout)
    own = None if objective is None else resolve_objective(objective, given.optimum)
    placed = resolve(base, given.params, given.call_timeout, given.setting, parameter_names(own))
    ladder = ladder_for(placed, districts, district_size, given.agents)
    task = read_task(base, own, sizes_at(ladder[-1]), given)
    plan = replace(read_plan(given, task.region.agents, DEFAULT_BUDGET), jobs=1, pace="fast")
    setting = agents_setting(task.mechanism.setting, task.region.domain)
    if isinstance(claim, Formula):
        points = [point_at(size, setting.flat) for size in ladder]
        claim_curve(claim, points, setting).require_a_value()
    report = Checkup(task.mechanism.title, plan.seed, setting=setting)
    standard = districts is None and district_size is None and given.agents is None
    tasks = ladder_tasks(base, task, given)
    check_groups(setting.types.grouped, [one.objective for one in tasks.values()])
    run = CheckRun(task, tasks, ladder, standard, plan, deadline, report)
    try:
        with watching(plan.call_timeout):
            run.leave_out_undefined()
            run.count_branches()
            search_ladders(run, given.jobs, progress)
            prove_small_sizes(run, given.jobs)
            report.withdraw_unsafe_proofs()  # so that those sizes are searched further
            retry_ladders(run, given.jobs)
            if claim:
                attack_claim(run, claim)
            examine_properties(run)
            play_games(run)
            decide_incentives(run)
            _replay(run)
    except KeyboardInterrupt:
        report.stopped = "interrupt"
    except OutOfTime:
        report.stopped = "time"
    except MechanismError as error:
        if standard and error.kind in ("IndexError", *["bad answer"] * (given.setting.count > 1)):
            flags = size_format(given.setting).flags
            error.cause += f" (if it is written for one size, give {flags})"
        raise
    report.withdraw_unsafe_proofs()
    return report


def _replay(run: CheckRun) -> None:
    """Fail if, after all those calls, the mechanism no longer gives its reported answers."""
    report, runner = run.report, run.examiner().runner
    results = [entry.found for entry in report.entries]
    if report.claim and report.claim.counterexample:
        results.append(report.claim.counterexample)
    for outcome in (result.outcome for result in results):
        check_replays(runner, outcome.instance, Decision(outcome.lottery, outcome.tolerance))
    for found in report.properties.values():
        for scene in found.witness.scenes if found.witness else ():
            check_replays(runner, scene.case.instance, scene.decision)
