"""The greedy loop that makes an example small, and the edits that its callers have in common.

Witnesses, limit paths, violated properties and profitable lies are all shrunk by it. Each caller
says how its examples may be edited, which of two is simpler, and what an example must still show.
"""

import math
from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from typing import TypeVar

from mechanisms.points import Number

T = TypeVar("T", bound=Hashable)


def shrink(
    start: T,
    edits: Callable[[T], Iterable[T]],
    order: Callable[[T], tuple[Number, ...]],
    test: Callable[[T], bool],
    *,
    most_tests: float = math.inf,
    most_edits: float = math.inf,
) -> list[T]:
    """The examples from `start` to the simplest one found, each simpler than the one before.

    A pass takes the first of the `edits` of the latest example that is less in `order` and passes
    the `test`, so bold edits should come first. A test may cost calls of the mechanism, and no
    example is tested twice. Shrinking ends when a pass finds nothing, or when `most_tests` examples
    have been tested or `most_edits` looked at. A pass that has begun is finished.
    """
    examples, looked_at = [start], 0
    tested: set[T] = set()
    while len(tested) < most_tests and looked_at < most_edits:
        bar = order(examples[-1])
        for edited in edits(examples[-1]):
            looked_at += 1
            if edited not in tested and order(edited) < bar:
                tested.add(edited)
                if test(edited):
                    examples.append(edited)
                    break
        else:
            break
    return examples


def moving_site(site: T, target: T) -> Callable[[T], T]:
    """The map that takes `site` to `target`, and leaves every other position where it is."""
    return lambda x: target if x == site else x


def counting_in(unit: Fraction) -> Callable[[Fraction], Fraction]:
    """The map that takes a number to the nearest whole number of `unit`s."""
    return lambda x: Fraction(round(x / unit))
