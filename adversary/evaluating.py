"""Runs a mechanism on the user's own instance."""

from typing import Unpack

from adversary.problem.given import read_evaluated, with_marks
from adversary.problem.options import EvaluateOptions, read_options, takes_options
from adversary.problem.task import read_task
from adversary.problem.values import call_timeout_for
from adversary.reading.sources import InstanceLike
from adversary.result import Result, opinion_on, result_for
from mechanisms.calling.steadiness import decide_repeatedly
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

    A result, saved or not, brings its setting, its candidates and its prediction.
    """
    districts, keywords = read_evaluated(instance, options)
    given = read_options(keywords)
    task = read_task(mechanism, objective, sizes_of(districts), given)
    runner, agents = task.mechanism.runner(), task.region.agents
    with watching(call_timeout_for(given.call_timeout, agents)):
        whole = with_marks(districts, task.objective)
        decision = decide_repeatedly(runner, whole, 8 if agents < 1e4 else 2)
        outcome = judge(task.objective, whole, decision)
        opinion = opinion_on(task.mechanism, outcome, repeat=not task.mechanism.built_in)
        return result_for(task.mechanism, task.objective, outcome, opinion, claim=task.claim)
