"""Calls a function of the user's that is no mechanism: an objective, a cost, a test of answers.

It runs under the watchdog, and on exact numbers wherever it accepts them.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from mechanisms.calling.exact import exact, notes, noting
from mechanisms.calling.labels import Labels
from mechanisms.calling.lookups import Lookups
from mechanisms.calling.parameters import Convert
from mechanisms.errors import ignoring_failure
from mechanisms.guarding.watchdog import guarded
from mechanisms.instance import Instance, in_floats, is_exact, relocate, sizes_of
from mechanisms.points import Location, Placement, each, each_facility, rough, users_form
from mechanisms.setting import Setting

T = TypeVar("T")


def ask_own(
    what: str, code: object, ask: Callable[..., T], instance: Instance, places: Sequence[Location]
) -> tuple[T, bool]:
    """``ask(instance, *places)``, and whether that rounded although the instance is exact.

    `ask` wraps the user's `code`, which messages call `what`. If that refuses Fractions, it gets
    floats.
    """
    if not is_exact(instance):
        return guarded(what, instance, ask, instance, *places), False

    def exactly(closely: bool = False) -> tuple[T, bool]:
        answer = ask_in(exact, what, ask, instance, places, closely)
        if notes.unwrapped and not (closely or notes.rounding):
            return exactly(closely=True)
        return answer, bool(notes.rounding)

    with ignoring_failure():
        return Lookups(code).run(exactly, instance)
    floats = [each_facility(rough, z) for z in places]
    return guarded(what, instance, ask, in_floats(instance), *floats), True


def ask_in(
    number: Convert,
    what: str,
    ask: Callable[..., T],
    instance: Instance,
    places: Sequence[Location],
    closely: bool = False,
) -> T:
    """One run on an exact instance, with `number` applied to each coordinate."""
    convert = partial(each, number)
    given = relocate(instance, convert), *[each_facility(convert, z) for z in places]
    with noting(closely):
        return guarded(what, instance, ask, *given)


def users_answer(
    setting: Setting, instance: Instance, z: Location, labels: Labels | None = None
) -> object:
    """The answer as the user's code has it. An assignment is shaped like the agents."""
    if setting.geometry.opaque:
        form = (labels or Labels(instance)).of(z.slots if isinstance(z, Placement) else z)
    else:
        form = users_form(replace(z, served=()) if isinstance(z, Placement) else z)
    if not (isinstance(z, Placement) and z.served):
        return form
    rest = iter(z.assignment)
    shaped = [[next(rest) for _ in range(size)] for size in sizes_of(instance)]
    return form, shaped[0] if setting.flat else shaped
