"""Counts the branches of a random mechanism at each size, which limit how far its ladder goes.

A mechanism that draws from `rng` is run once for each sequence of draws, and their number can grow
very fast with the size. One call on a typical instance shows what a search there would cost.
"""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from adversary.checking.sizes import Size, sizes_at
from adversary.problem.task import Task
from mechanisms.calling.answers import pairs_of
from mechanisms.calling.chance.branches import MOST_BRANCHES
from mechanisms.calling.keywords import WithKeywords, takes
from mechanisms.calling.runner import Runner
from mechanisms.errors import MechanismError
from mechanisms.two_step import TwoStep
from searches.scorer import Problem
from searches.starts import scattered
from searches.witness.failures import shrink_failure

_SITES = 12  # about as many as a search gives a mechanism that draws


def too_many_branches(error: object) -> bool:
    return isinstance(error, MechanismError) and error.kind == "branches"


def branches_at(task: Task, size: Size) -> int | None:
    """The runs that one instance takes, or the outcomes it has; None if beyond the limit."""
    function, runs = task.mechanism.function, 0
    if task.region.setting.is_papers and not takes(function, "rng"):
        return 1

    def counted(step: Callable[..., object]) -> Callable[..., object]:
        if not isinstance(step, WithKeywords):
            return step

        def run(*points: object, **keywords: object) -> object:
            nonlocal runs
            runs += 1
            return step.function(*points, **keywords)

        return replace(step, function=run)

    if isinstance(function, TwoStep):
        function = TwoStep(counted(function.within), counted(function.across))
    region = replace(task.region, sizes=sizes_at(size), most_sites=_SITES)
    instance = scattered(Random(0), region, *region.home, _SITES * (region.agents > _SITES))
    try:
        answer = Runner(counted(function), region.setting)(instance)
    except MechanismError as error:
        if too_many_branches(error):
            return None
        if error.kind == "ways":  # a search passes over such instances, and they are slow
            return MOST_BRANCHES // 10
        if error.hung and not task.skip_errors:
            raise shrink_failure(Problem(function, task.objective), region, error) from None
        return 1  # the search reports any other failure
    return max(runs, len(pairs_of(answer)))
