"""Fits a built-in step to a setting, or refuses the setting. The user's own step stays as it is."""

from fractions import Fraction

from mechanisms.builtin.catalogue import NamedStep, Placed
from mechanisms.builtin.each_facility import OnApprovers, OnWishes
from mechanisms.builtin.published_needs import check_has_coordinates, check_suits
from mechanisms.builtin.published_step import PublishedStep
from mechanisms.builtin.steps import OpenStep
from mechanisms.calling.keywords import WithKeywords, bind, unbound_function
from mechanisms.errors import InputError
from mechanisms.parts.agent_types import are_approvals
from mechanisms.points import position_of
from mechanisms.setting import Setting
from mechanisms.two_step import Step, TwoStep


def fitted_steps(within: Step, across: Step, name: str, setting: Setting) -> TwoStep:
    """A published step 2 takes one representative from each district, in any setting."""
    apart = not isinstance(unbound_function(across), PublishedStep)
    first = unbound_function(within)
    after_vote = isinstance(first, PublishedStep) and first.votes_in(setting)
    return TwoStep(
        fitted(within, name, setting, True, apart),
        fitted(across, name, setting, after_vote=after_vote),
    )


def fitted(
    step: Step,
    name: str,
    setting: Setting,
    first: bool = False,
    apart: bool = True,
    after_vote: bool = False,
) -> Step:
    """With its argument filled in. A rule acts for each facility if it can and may, by `apart`."""
    bare = unbound_function(step)
    if not isinstance(bare, NamedStep | OpenStep | PublishedStep):
        return step
    needs = bare.entry.needs if isinstance(bare, PublishedStep) else ()
    if not (first or "capacities" in needs or "build" in needs):
        _check_answerable(name, setting)
    if isinstance(bare, PublishedStep):
        check_suits(bare.name, setting, first)
        return bind([bare.in_setting(setting, after_vote)], {}, name, setting)[0]
    check_has_coordinates(str(bare), setting)
    if isinstance(bare, OpenStep):
        bare = bare.closed(**(step.keywords if isinstance(step, WithKeywords) else {}))
    if setting.is_papers:
        return bare
    placed = _for_facilities(Placed(bare, setting.geometry), name, setting, first, apart)
    return bind([placed], {}, name, setting)[0]


def _for_facilities(rule: Placed, name: str, setting: Setting, first: bool, apart: bool) -> Step:
    count, types = setting.count, setting.types
    approvals = setting.per_facility and types and are_approvals(types.labels, count)
    if approvals and apart and (first or setting.flat):
        return OnApprovers(rule, count, abstains=first)
    if first or count == 1:
        return rule
    if setting.per_facility:
        origin = position_of([Fraction(0)] * setting.geometry.dimension)
        return OnWishes(rule, count, setting.confined(origin))
    other = "two-extremes" if setting.flat else "two-extremes-of-median"
    advice = f"name a mechanism for two, such as {other}"
    raise InputError(
        f"{name} places one facility, not {count}; leave out --facilities, or "
        + (advice if setting.geometry.ordered else "give a function of your own")
    )


def _check_answerable(name: str, setting: Setting) -> None:
    """For a built-in step that gives the whole answer."""
    if setting.answers.capacities:
        raise InputError(
            f"{name} assigns no agents to facilities; leave out --capacities, or give a function "
            "that returns (locations, assignment)"
        )
    if setting.answers.build not in (None, setting.count):
        raise InputError(
            f"{name} does not choose which facilities to build; leave out --build, or give a "
            "function that returns None for those that it leaves out"
        )
