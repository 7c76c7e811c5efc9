"""`evaluate`: the exact distortion of a mechanism on the user's own instance, with no search."""

from typing import Unpack

from adversary.problem.meaning import check_groups
from adversary.problem.options import EvaluateOptions, read_options, takes_options
from adversary.problem.own_instance import read_evaluated, refusing_no_answer, with_marks_for
from adversary.problem.task import read_task
from adversary.problem.values import call_timeout_for, read_params, seconds
from adversary.problem.wrong_shape import ADD_FLAT, explaining_shape
from adversary.reading.forms import InstanceLike
from adversary.result import Result, result_for
from adversary.results.opinions import opinion_on
from mechanisms.calling.allowed import NOT_ALLOWED
from mechanisms.calling.keywords import parameters_of
from mechanisms.calling.rounding_test import decide_repeatedly
from mechanisms.errors import InputError, MechanismError
from mechanisms.guarding.watchdog import watching
from mechanisms.instance import sizes_of
from mechanisms.mechanism import Mechanism, MechanismLike, unbound
from mechanisms.two_step import TwoStep
from objectives.custom import Custom
from objectives.lookup import ObjectiveLike, resolve_objective
from objectives.objective import Objective
from objectives.outcome import judge


@takes_options()
def evaluate(
    instance: InstanceLike,
    mechanism: MechanismLike,
    objective: ObjectiveLike | None = None,
    **options: Unpack[EvaluateOptions],
) -> Result:
    """Work out a mechanism's distortion on one instance, in exact numbers.

    Args:
        instance: Lists, an array, a table, inline text, a `Result` or the path of a file, as
            docs/instances.md describes them. A result, saved or not, brings its setting, types,
            candidates, prediction, objective and domain, but not its mechanism, `params` or any
            function of yours. A domain that binds only agents is dropped if you give `flat`,
            `agents`, `facilities`, `space`, `norm`, candidates or a prediction.
        mechanism: A built-in name, ``"file.py:name"``, ``"module:name"`` or a callable.
        objective: The same for the objective. By default that of a result, or else the mechanism's
            own in the paper, or else ``"sum"``. A result holds only the name of your own
            objective, so give that again. It is maximised again if it has that name.
        flat: No districts: the mechanism takes one list of agents.
        agents: The same, and the instance must have so many.
        params: Keywords for the mechanism. Your objective, `cost`, `utility` and `feasible` get
            those that they name.
        facilities: The number of locations that the mechanism returns. Agents use the nearest,
            unless `cost`, `utility` or `capacities` says otherwise.
        candidates: The instance brings its candidates, and must have at most so many.
        candidates_at: The sites on which facilities may stand, in place of the instance's.
        prediction: What the instance's prediction must be: ``"correct"``, ``"any"``, or within so
            many optimal costs of an optimum. If it has none, ``"correct"`` puts one on an optimum.
        prediction_at: The predicted optimum that the mechanism gets, in place of the instance's.
        space: Where agents stand: ``"line"``, which is the default, ``"plane"``, ``"circle"`` or
            ``"metric"``.
        dimension: Positions are tuples of so many numbers. 2 is the plane.
        norm: The distance in two or more dimensions: 2, which is the default, 1 or ``"inf"``.
        distances: In a metric, a square table or its file. The instance and `candidates_at` then
            hold the numbers of its points, from 0.
        types: The types that agents may have, by default those in the instance. If the instance
            has none, one type for each agent, shaped like it.
        cost: What an agent pays: a name, or a function of its position, the answer and perhaps its
            type.
        utility: The same for what an agent gains. The objective is then maximised.
        feasible: A function that says whether an answer is allowed.
        sites: ``"agents"``, if each facility must stand on a different agent.
        build: Only so many of the facilities are built. The others are None in an answer.
        capacities: The most agents that each facility serves. An answer is then a pair: the
            locations, and each agent's facility, numbered from 0.
        groups: ``"types"``, for a built-in two-level objective to group flat agents by their types.
        additive: Give the difference from the optimum, and not the ratio.
        domain: An interval in which the agents must lie, as ``(0, 1)`` or ``"0:1"``. With `cost`,
            `utility`, `feasible` or `maximise` the facilities must too.
        claim: A conjectured bound, such as ``"1+sqrt(2)"``, or a formula in n, k and lam, such as
            ``"2-2/n"``. The result says if it is broken.
        optimum: A function for the optimum of your own objective, which is otherwise numerical.
        maximise: Your own objective is a value, of which more is better. `domain` then binds the
            facilities too.
        call_timeout: The seconds after which a call of your code is cut off. By default 10, plus 1
            for each 50,000 agents.

    Returns:
        A `Result` for this instance, with its `winner`, `optimum` and `distortion`. Where costs are
        irrational, as in the plane, or the optimum is numerical, `distortion` is a lower bound.

    Raises:
        InputError: An argument is wrong, or the instance cannot be read, is not of the setting,
            or has no feasible answer.
        MechanismError: Your own code failed on the instance.

    Warns:
        ReadingWarning: The instance could be read in two ways.

    Example:
        >>> result = adversary.evaluate([[0, 1], [1, 1]], "median-of-medians", "max")
        >>> result.winner, result.optimum, result.distortion
        (Fraction(0, 1), Fraction(1, 2), Fraction(2, 1))
        >>> adversary.evaluate(result, "median-of-avg").objective
        'max'
    """
    code = unbound(mechanism, seconds("the call timeout", options["call_timeout"], None))
    judging = None if objective is None else resolve_objective(objective, options["optimum"])
    takes_types = _names_types(code, judging) and "types" not in read_params(options["params"])
    read, keywords = read_evaluated(instance, {**options, "objective": objective}, takes_types)
    given = read_options(keywords)
    task = read_task(code, judging or keywords["objective"], sizes_of(read), given)
    check_groups(options.get("groups"), [task.objective])  # a result may bring groups unasked
    runner, agents, domain = task.judged.runner(), task.region.agents, task.region.domain
    timeout = call_timeout_for(given.call_timeout, agents)
    with explaining_shape(task, timeout, ADD_FLAT), watching(timeout), refusing_no_answer():
        marked = with_marks_for(read, task.objective)
        if domain and not task.region.holds(marked):
            raise InputError("the instance does not lie in the domain; widen --domain")
        try:
            decision = decide_repeatedly(runner, marked, 2, domain)
        except MechanismError as error:
            if error.kind == NOT_ALLOWED:
                task.objective.optimum(marked)  # which fails if no answer is allowed
            raise
        outcome = judge(task.objective, marked, decision)
        opinion = opinion_on(task.judged, outcome, repeat=not task.mechanism.built_in)
        return result_for(
            task.judged, task.objective, outcome, opinion, claim=task.claim, domain=domain
        )


def _names_types(mechanism: str | Mechanism, objective: Objective | None) -> bool:
    """Whether the user's mechanism, either of its steps, or the user's objective takes `types`."""
    function = None if isinstance(mechanism, str) else mechanism.function
    steps = [function.within, function.across] if isinstance(function, TwoStep) else [function]
    own = [*steps, objective.function if isinstance(objective, Custom) else None]
    return any(p.name == "types" for f in own if f for p in parameters_of(f))
