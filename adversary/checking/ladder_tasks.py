"""Which ladders a check climbs: one for each objective and, with a prediction, for each error."""

import math
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

from adversary.problem.settings import describe_objective, prediction_text
from adversary.problem.task import Task
from mechanisms.mechanism import Mechanism, resolve
from mechanisms.setting import Setting
from objectives.standard import OBJECTIVES, PAPER_OBJECTIVES

_ENDS: dict[Fraction | float, str] = {Fraction(0): "consistency", math.inf: "robustness"}


def courses(base: str | Mechanism, task: Task, given: SimpleNamespace) -> dict[str, Task]:
    """By their keys in check.json. In the setting that was asked for, that is the objective."""
    asked = task.mechanism.setting
    if task.objective.setting.maximise:  # the built-in objectives ask the opposite question
        return {task.objective.name: replace(task, claim=None)}
    names = ("sum", "max") if asked.flat else PAPER_OBJECTIVES
    objectives = {name: OBJECTIVES[name] for name in names} | {task.objective.name: task.objective}
    mechanisms = {
        setting: resolve(base, given.params, given.call_timeout, setting)
        for setting in _predictions(asked)
    }
    return {
        name if setting == asked else course_title(name, setting): Task(
            mechanism,
            placed,
            replace(task.region, setting=placed.setting),
            skip_errors=task.skip_errors,
        )
        for name, objective in objectives.items()
        for setting, mechanism in mechanisms.items()
        for placed in [objective.placed(setting)]
    }


def _predictions(asked: Setting) -> list[Setting]:
    if not asked.has_prediction:
        return [asked]
    correct, anywhere = (replace(asked, prediction=error, prediction_at=()) for error in _ENDS)
    return list(dict.fromkeys([correct, asked, anywhere]))


def course_title(objective: str, setting: Setting) -> str:
    objective = describe_objective(objective, setting.maximise)
    if setting.prediction is None:
        return objective + " (fixed prediction)" * bool(setting.prediction_at)
    error = f"prediction error ≤ {prediction_text(setting.prediction)}"
    return f"{objective} ({_ENDS.get(setting.prediction, error)})"
