"""Explains the failure of a function that got districts but takes one list, or the reverse.

The failure itself shows little: it may be any TypeError, or a district returned as the winner. So
the function is tried on small instances of both shapes, and advice is given only if it fails on the
shape that it was given and answers the other.
"""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace
from random import Random

from adversary.problem.settings import read_setting
from adversary.problem.task import Task
from mechanisms.calling.decision import run_once
from mechanisms.calling.runner import Runner
from mechanisms.errors import InputError, MechanismError, ignoring_failure
from mechanisms.guarding.held_warnings import holding_warnings
from mechanisms.guarding.watchdog import watching
from mechanisms.guarding.workers import WorkerDied
from mechanisms.setting import PAPER, Setting
from mechanisms.two_step import TwoStep
from searches.snapping import snap
from searches.starts import scattered

ADD_AGENTS = "give --agents N (in Python, agents=N)"
ADD_FLAT = "give --flat (in Python, flat=True)"
_DROP_BOTH = "leave out --agents and --flat (in Python, agents= and flat=)"

_LENGTHS = (5, 4, 3, 2, 8, 12)  # a function may be written for one number of agents, or for many
_TRIES = 3  # at each length
_SHAPES = {True: "one list of agents", False: "a list of districts"}
# One who gave no flag of the setting may have forgotten one of these as well.
_ALSO_FORGOTTEN: list[dict[str, object]] = [{"facilities": 2}, {"space": "plane"}]
_FOR_FACILITIES = re.compile(r"; for \d+ facilities, give --facilities \d+")


@contextlib.contextmanager
def explaining_shape(task: Task, timeout: float, advice: str = ADD_AGENTS) -> Iterator[None]:
    """Add to a `MechanismError` that the shape caused. `advice` says how to ask for one list."""
    try:
        yield
    except MechanismError as error:
        also = _setting_answered(task, timeout) if _may_be_shape(task, error) else None
        if also is not None:
            flat = task.region.setting.flat
            cause = " ".join(_FOR_FACILITIES.sub("", error.cause).split()).rstrip(".")
            flags = "".join(f", and --{key} {value}" for key, value in also.items())
            error.cause = (
                f"{cause}. It was given {_SHAPES[flat]}, but it answers {_SHAPES[not flat]}; if it "
                f"is written for that, {_DROP_BOTH if flat else advice}{flags}"
            )
        raise


def _may_be_shape(task: Task, error: MechanismError) -> bool:
    plain = not task.mechanism.built_in and not isinstance(task.mechanism.function, TwoStep)
    safe_to_retry = error.repeatable and not error.hung and not isinstance(error, WorkerDied)
    return plain and safe_to_retry and error.cause.startswith("the mechanism")


def _setting_answered(task: Task, timeout: float) -> dict[str, object] | None:
    """The further keywords, if any, under which it answers the other shape alone. Else None."""
    given = task.region.setting
    guesses = [(also, read_setting(also)) for also in _ALSO_FORGOTTEN if given == PAPER]
    with watching(timeout), holding_warnings() as held:
        try:
            if any(all(all(_answers(task, one, n)) for n in _LENGTHS) for _, one in guesses):
                return None  # the shape is right, and only that other flag was forgotten
            fitting = (also for also, one in [({}, given), *guesses] if _takes_other(task, one))
            return next(fitting, None)
        except (MechanismError, InputError):
            return None
        finally:
            held.clear()  # they are about instances that the user did not ask for


def _takes_other(task: Task, setting: Setting) -> bool:
    """Whether it never answers the setting's shape, and at some length always answers the other.

    In a setting that is only guessed, it must do so at every length.
    """
    other = replace(setting, flat=not setting.flat)
    enough = any if setting == task.region.setting else all
    if not enough(all(_answers(task, other, n)) for n in _LENGTHS):
        return False
    return not any(any(_answers(task, setting, n)) for n in _LENGTHS)


def _answers(task: Task, setting: Setting, length: int) -> Iterator[bool]:
    """For a few lists of so many agents or districts, whether it answers. A hang is raised."""
    # A district of this size cannot pass for a point, or for the facilities.
    sizes = (length,) if setting.flat else (setting.count + 2,) * length
    region, rng = replace(task.region, sizes=sizes, setting=setting), Random(length)
    for _ in range(_TRIES):
        instance, answered = snap(scattered(rng, region, *region.home), region), False
        with ignoring_failure():
            run_once(Runner(task.mechanism.function, setting), instance)
            answered = True
        yield answered
