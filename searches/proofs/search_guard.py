"""The last guard of a proof: searches of the real code, which must not beat the proved value.

A proof is about the traced code. If the real code differs from its trace on instances that the
checks of `trace_guards.py` never tried, a search may still find them.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Protocol

from mechanisms.calling.answers import Lottery
from mechanisms.calling.decision import Decision
from mechanisms.calling.keywords import has_fractional_parameters
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance
from mechanisms.opinions.direct import with_float_parameters
from mechanisms.opinions.opinion import second_opinion
from objectives.outcome import Outcome
from searches.portfolio import Plan, run_search
from searches.region import Region
from searches.scorer import Problem


class Trace(Protocol):
    def winner(self, instance: Instance) -> Lottery: ...

    def differs_by_rounding(self, instance: Instance) -> bool:
        """Whether the real code leaves the trace here, and only since it rounds."""


def beaten(
    problem: Problem, region: Region, plan: Plan, traced: Trace, bar: Fraction, searched: bool
) -> Outcome | None:
    """What either search finds. If the caller has `searched` already, the first is left out."""
    asked = problem, region, plan, traced, bar
    found = None if searched else _by_search(*asked)
    return found or _with_float_parameters(*asked)


def _by_search(
    problem: Problem, region: Region, plan: Plan, traced: Trace, bar: Fraction
) -> Outcome | None:
    """An outcome above `bar` that the traced code does not account for, if one is found."""
    witness = run_search(problem, region, plan).witness
    assert witness
    found = witness.outcome
    return found if found.assured > bar and not traced.differs_by_rounding(found.instance) else None


def _with_float_parameters(
    problem: Problem, region: Region, plan: Plan, traced: Trace, bar: Fraction
) -> Outcome | None:
    """The same, with the parameters as plain floats, which tracing and that search never use.

    Floats may miss a threshold that the parameters meet on paper, and that beats no proof.
    """
    function = problem.function
    if not has_fractional_parameters(function):
        return None
    plainly = replace(problem, function=with_float_parameters(function))
    try:
        found = _by_search(plainly, region, plan, traced, bar)
    except MechanismError:  # it may need Fractions
        return None
    if not found:
        return None
    on_paper = Decision(traced.winner(found.instance), found.tolerance, setting=region.setting)
    return found if second_opinion(function, found.instance, on_paper).doubted else None
