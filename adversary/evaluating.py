"""Runs a mechanism on the user's own instance."""

from typing import Unpack

from adversary.problem.given import read_evaluated, with_marks_for
from adversary.problem.options import EvaluateOptions, read_options, takes_options
from adversary.problem.task import read_task
from adversary.problem.values import call_timeout_for
from adversary.reading.sources import InstanceLike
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
    """The exact distortion on one instance: lists, an array, a table, inline text, or a file.

    A result, saved or not, brings its setting, its candidates and its prediction. It does not
    bring its objective, `maximise` or `domain`.
    """
    districts, keywords = read_evaluated(instance, options)
    given = read_options(keywords)
    task = read_task(mechanism, objective, sizes_of(districts), given)
    runner, agents, domain = task.judged.runner(), task.region.agents, task.region.domain
    with watching(call_timeout_for(given.call_timeout, agents)):
        whole = with_marks_for(districts, task.objective)
        if domain and not task.region.holds(whole):
            raise InputError("the instance does not lie in the domain; widen --domain")
        decision = decide_repeatedly(runner, whole, 2, domain)
        outcome = judge(task.objective, whole, decision)
        opinion = opinion_on(task.judged, outcome, repeat=not task.mechanism.built_in)
        return result_for(
            task.judged, task.objective, outcome, opinion, claim=task.claim, domain=domain
        )
