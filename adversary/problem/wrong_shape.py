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

from adversary.problem.task import Task
from mechanisms.calling.decision import run_once
from mechanisms.calling.runner import Runner
from mechanisms.errors import InputError, MechanismError, ignoring_failure
from mechanisms.guarding.held_warnings import holding_warnings
from mechanisms.guarding.watchdog import watching
from mechanisms.guarding.workers import WorkerDied
from mechanisms.two_step import TwoStep
from searches.snapping import snap
from searches.starts import scattered

ADD_AGENTS, ADD_FLAT, DROP_BOTH = "pass agents=N", "pass flat=True", "leave out agents= and flat="
# The same advice for the command line.
IN_FLAGS = {
    ADD_AGENTS: "give --agents N",
    ADD_FLAT: "give --flat",
    DROP_BOTH: "leave out --agents and --flat",
}

_LENGTHS = (5, 4, 3, 2, 8, 12)  # a function may be written for one number of agents, or for many
_SHAPES = {True: "one list of agents", False: "a list of districts"}
_FOR_FACILITIES = re.compile(r"; for \d+ facilities, give --facilities \d+")


@contextlib.contextmanager
def explaining_shape(task: Task, timeout: float, advice: str = ADD_AGENTS) -> Iterator[None]:
    """Add to a `MechanismError` that the shape caused. `advice` says how to ask for one list."""
    try:
        yield
    except MechanismError as error:
        if _may_be_shape(task, error) and _takes_other_shape(task, timeout):
            flat = task.region.setting.flat
            first, *rest = _FOR_FACILITIES.sub("", error.cause).split("\n")
            explained = (
                f"{first.rstrip('. ')}. It was given {_SHAPES[flat]}, but it answers "
                f"{_SHAPES[not flat]}; if it is written for that, {DROP_BOTH if flat else advice}"
            )
            error.cause = "\n".join([explained, *rest])
        raise


def _may_be_shape(task: Task, error: MechanismError) -> bool:
    plain = not task.mechanism.built_in and not isinstance(task.mechanism.function, TwoStep)
    safe_to_retry = error.repeatable and not error.hung and not isinstance(error, WorkerDied)
    return plain and safe_to_retry and error.cause.startswith("the mechanism")


def _takes_other_shape(task: Task, timeout: float) -> bool:
    """Both lists have the same length, so that a fault at some length is not put down to shape."""
    flat = task.region.setting.flat
    with watching(timeout), holding_warnings() as held:
        try:
            return any(
                _answers(task, not flat, n) and not _answers(task, flat, n) for n in _LENGTHS
            )
        except (MechanismError, InputError):
            return False
        finally:
            held.clear()  # they are about instances that the user did not ask for


def _answers(task: Task, flat: bool, length: int) -> bool:
    """Whether it answers a list of so many agents, or districts. A call that hangs is raised."""
    setting = replace(task.region.setting, flat=flat)
    # A district of this size cannot pass for a point, or for the facilities.
    sizes = (length,) if flat else (setting.count + 2,) * length
    region = replace(task.region, sizes=sizes, setting=setting)
    instance = snap(scattered(Random(0), region, *region.home), region)
    with ignoring_failure():
        run_once(Runner(task.mechanism.function, setting), instance)
        return True
    return False
