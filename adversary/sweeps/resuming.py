"""Finds the wrong cells of a sweep that was begun before results had second opinions."""

import math

from adversary.problem.task import Task
from adversary.results.opinions import opinion_on, with_opinions
from adversary.results.result_file import facts_from
from adversary.sweeps.grid import Stored
from mechanisms.calling.rounding_test import decide
from mechanisms.errors import MechanismError
from mechanisms.numbers import to_float
from objectives.outcome import judge


def is_wrong(task: Task, stored: Stored) -> bool:
    """Whether a cell's instance has another value than the stored one, or is newly doubted.

    This runs the user's code, so it belongs inside `watching`.
    """
    before = facts_from(stored).outcome
    try:
        decision = decide(task.judged.runner(), before.instance, task.region.domain)
        now = judge(task.objective, before.instance, decision)
        seconded, _ = with_opinions(task.objective, now, opinion_on(task.judged, now))
    except MechanismError:
        return True
    slack = max(1e-6, float(now.tolerance))
    same = math.isclose(to_float(now.distortion), to_float(before.distortion), rel_tol=slack)
    return not before.doubted and (not same or (seconded.doubted and not now.doubted))
