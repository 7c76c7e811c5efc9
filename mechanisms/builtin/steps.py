"""The public function `two_step`, which makes a mechanism from two functions or rules' names."""

import inspect
from dataclasses import dataclass

from mechanisms.builtin.catalogue import NamedStep, free_name, named_step, published_step
from mechanisms.errors import InputError
from mechanisms.points import Number
from mechanisms.two_step import Step, TwoStep


@dataclass(frozen=True)
class OpenStep:
    """A built-in rule whose argument is still to come, as the keyword `key`."""

    text: str
    step: int
    key: str

    def closed(self, **keywords: object) -> NamedStep:
        """The rule with its argument filled in."""
        return named_step(self.text, self.step, keywords)

    def __call__(self, points: list[Number], **keywords: object) -> Number:
        return self.closed(**keywords)(points)

    def __str__(self) -> str:
        return self.text

    @property
    def __signature__(self) -> inspect.Signature:
        kind = inspect.Parameter
        return inspect.Signature(
            [kind("_points", kind.POSITIONAL_ONLY), kind(self.key, kind.KEYWORD_ONLY)]
        )


def two_step(within: Step | str, across: Step | str) -> TwoStep:
    """Make a mechanism from one rule within each district and one across the districts.

    Each rule takes a sorted list and returns a location. It may be a function, or a built-in rule's
    name such as ``"median"``, ``"quantile(1/3)"``, or ``"quantile(share)"`` with `share` left to
    `params`. A rule that is given by name is known at every size. The name of a published
    mechanism, such as ``"two-extremes"``, serves too, but cannot be proved.

    Args:
        within: Step 1, which picks a district's representative from its agents.
        across: Step 2, which picks the winner from the representatives.

    Returns:
        A plain callable on a list of districts, which can also be searched at any size and proved.

    Raises:
        InputError: If a rule is neither a function nor a known name with a valid argument.

    Example:
        >>> adversary.two_step(max, "median")([[0, 1], [2, 5], [3, 4]])
        4
    """
    return TwoStep(_read("within", within, 1), _read("across", across, 2))


def _read(name: str, given: Step | str, step: int) -> Step:
    if isinstance(given, str):
        if published := published_step(given):
            return published
        key = free_name(given, step)
        return OpenStep(given, step, key) if key else named_step(given, step)
    if not callable(given):
        raise InputError(
            f"two_step: {name} must be a function of a sorted list, or a rule's name such as "
            f'"median", not {given!r}'
        )
    return given
