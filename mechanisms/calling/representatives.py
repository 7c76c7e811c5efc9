"""Lists the representatives for step 2, where a district may have one for each facility."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import cast

from mechanisms.errors import BadAnswer
from mechanisms.points import Location, Number, Placement, users_form


def for_step_2(chosen: Sequence[tuple[Location, int]], labelled: bool) -> list[object]:
    """Each as often as its count says, in ascending order. None comes after every position."""
    if len({type(y) in (tuple, Placement) for y, _ in chosen}) > 1:
        raise BadAnswer(
            "one representative for some districts, and one for each facility for others; let "
            "step 1 return the same form for all"
        )
    forms = [(step_2_form(y, labelled), copies) for y, copies in chosen]
    listed: list[object] = []
    for y, copies in sorted(forms, key=lambda pair: sort_key(pair[0])):
        listed += [y] * copies
    return listed


def step_2_form(representative: Location, labelled: bool) -> object:
    """Points that are to become labels stay as they are."""
    if not labelled:
        return users_form(representative)
    return representative.slots if isinstance(representative, Placement) else representative


def sort_key(given: object) -> tuple[Number, ...]:
    """For a representative as step 2 gets it. Plain Fractions note no tie of the mechanism's."""
    if isinstance(given, tuple):
        return tuple([x for part in given for x in sort_key(part)])
    if isinstance(given, Fraction):
        return (Fraction(*given.as_integer_ratio()),)
    return (math.inf if given is None else cast(float, given),)
