"""`evaluate`: the exact distortion of a mechanism on the user's own instance, with no search."""

from typing import Unpack

from adversary.problem.options import EvaluateOptions, read_options, takes_options
from adversary.problem.own_instance import read_evaluated, with_marks_for
from adversary.problem.task import read_task
from adversary.problem.values import call_timeout_for
from adversary.reading.forms import InstanceLike
from adversary.result import Result, result_for
from adversary.results.opinions import opinion_on
from mechanisms.calling.rounding_test import decide_repeatedly
from mechanisms.errors import InputError
from mechanisms.guarding.watchdog import watching
from mechanisms.instance import sizes_of
from mechanisms.mechanism import MechanismLike
from objectives.lookup import ObjectiveLike
from objectives.outcome import judge


@takes_options()
def evaluate(
    instance: InstanceLike,
    mechanism: MechanismLike,
    objective: ObjectiveLike | None = None,
    **options: Unpack[EvaluateOptions],
) -> Result:
    """Work out a mechanism's exact distortion on one instance.

    Args:
        instance: Lists, an array, a table, inline text, a `Result` or the path of a file, as
            docs/instances.md describes them. A result, saved or not, brings its setting, its
            candidates and its prediction. It does not bring its objective, `maximise` or `domain`.
        mechanism: As `worst_case` takes it.
        objective: As `worst_case` takes it.
        flat: No districts: the mechanism takes one list of agents.
        agents: The same, and the instance must have so many.
        facilities, candidates, candidates_at, prediction, prediction_at, space, norm, domain:
            The setting, as for `worst_case`. An instance that does not fit it is refused.
        params, claim, optimum, maximise, call_timeout: As for `worst_case`.

    Returns:
        A `Result` for this instance, with its `winner`, `optimum` and `distortion`.

    Raises:
        InputError: An argument is wrong, or the instance cannot be read.
        MechanismError: Your own code failed on the instance.

    Warns:
        ReadingWarning: The instance could be read in two ways.

    Example:
        >>> evaluate([[0, 1], [1, 1]], "median-of-medians", "sum").distortion
        Fraction(3, 1)
    """
    read, keywords = read_evaluated(instance, options)
    given = read_options(keywords)
    task = read_task(mechanism, objective, sizes_of(read), given)
    runner, agents, domain = task.judged.runner(), task.region.agents, task.region.domain
    with watching(call_timeout_for(given.call_timeout, agents)):
        marked = with_marks_for(read, task.objective)
        if domain and not task.region.holds(marked):
            raise InputError("the instance does not lie in the domain; widen --domain")
        decision = decide_repeatedly(runner, marked, 2, domain)
        outcome = judge(task.objective, marked, decision)
        opinion = opinion_on(task.judged, outcome, repeat=not task.mechanism.built_in)
        return result_for(
            task.judged, task.objective, outcome, opinion, claim=task.claim, domain=domain
        )
