"""The public functions that put rules together: `two_step` into a mechanism, `mix` into a rule."""

import functools
import inspect
import keyword
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from mechanisms.builtin.catalogue import (
    NamedStep,
    free_names,
    named_step,
    names_a_rule,
    published_step,
    spelling,
)
from mechanisms.builtin.mix_weights import read_weight, spelled, terms_of
from mechanisms.errors import InputError
from mechanisms.points import Number
from mechanisms.two_step import Step, TwoStep

_EXAMPLE = 'mix((1/4, "avg"), (3/4, "median"))'


@dataclass(frozen=True)
class OpenStep:
    """A built-in rule whose arguments are still to come. `key` has their keywords, with spaces."""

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
        keywords = (kind(key, kind.KEYWORD_ONLY) for key in self.key.split())
        return inspect.Signature([kind("_points", kind.POSITIONAL_ONLY), *keywords])


class Mix(OpenStep):
    """A mix as its user holds it: it sorts its points, and need not have anything left open."""

    def __call__(self, points: Iterable[Number], **keywords: object) -> Number:
        for key in sorted(keywords.keys() - set(self.key.split())):
            raise InputError(f"{self} has no free parameter {key!r}")
        rule, ordered = self.closed(**keywords) if keywords else _fixed(self), sorted(points)
        if len(ordered) < rule.fewest_points:
            raise InputError(f"{self} needs {rule.fewest_points} or more points")
        return rule(ordered)

    def __repr__(self) -> str:
        return self.text


@functools.lru_cache(maxsize=256)
def _fixed(rule: Mix) -> NamedStep:
    """Kept outside the mix, where it would pass for state of the user's code that holds it."""
    return rule.closed()


def mix(*parts: tuple[float | Fraction | str, str | Mix]) -> Mix:
    """Make a rule that is a weighted mean of built-in rules, and so is known at every size.

    It returns one point, the mean of the rules' answers, and no lottery. As step 1 of a `two_step`,
    `prove` covers it for every district size. It also serves as step 2, or alone without districts.

    Args:
        parts: Pairs of a weight and a rule. The rule is a built-in rule's name, or another mix.
            The weights add up to 1, and a float such as 1/3 or 0.1 means that fraction. A weight
            may also be the name of a parameter, which is left to `params` or `tune`, and one may
            be "rest", which takes what the others leave.

    Returns:
        A callable on a list of numbers. Its `str` is a name that serves wherever a rule's does.

    Raises:
        InputError: If a part is no such pair, a weight is negative, or they do not add up to 1.

    Example:
        >>> rule = adversary.mix((1 / 2, "avg"), (1 / 2, "median"))
        >>> rule([0, 1, 8])
        2.0
        >>> adversary.prove(adversary.two_step(rule, "median"), "sum", "all", "all").distortion
        Fraction(5, 2)
    """
    if not parts:
        raise InputError(f"mix needs at least one pair of a weight and a rule, as in {_EXAMPLE}")
    return _mix_named(spelled(map(_term, parts)))


def _term(part: object) -> tuple[Fraction | str, str]:
    if not isinstance(part, tuple | list) or len(part) != 2 or isinstance(part[0], tuple | list):
        raise InputError(
            f"mix: each argument is a pair of a weight and a rule, as in {_EXAMPLE}, "
            f"unlike {part!r:.80}"
        )
    weight, rule = part
    if callable(weight) or (isinstance(weight, str) and names_a_rule(weight)):
        raise InputError(
            f"mix: each weight comes before its rule, as in {_EXAMPLE}, unlike {part!r:.80}"
        )
    if not isinstance(rule, str | Mix):
        raise InputError(
            f'mix: a rule is a built-in rule\'s name, such as "median", or another mix, and not '
            f"{rule!r:.60}. Only those are known at every size"
        )
    named = isinstance(weight, str) and weight.strip().isidentifier()
    if not published_step(str(rule)):
        free_names(str(rule), 1)  # it must be one rule, before it joins the others in a name
    return weight.strip() if named else read_weight(weight), str(rule).strip()


def _mix_named(text: str) -> Mix:
    keys = free_names(text, 1)
    for key in filter(keyword.iskeyword, keys):
        raise InputError(f"mix: Python reserves the word {key}; give the parameter another name")
    if len(set(map(str.lower, keys))) < len(keys):
        raise InputError(f"mix: names ignore case, so two of {', '.join(keys)} are the same")
    if not keys:
        text = spelling(text, named_step(text, 1))
    return Mix(text, 1, " ".join(keys))


def two_step(within: Step | str, across: Step | str) -> TwoStep:
    """Make a mechanism from one rule within each district and one across the districts.

    Each rule takes a sorted list and returns a location. It may be a function, or a built-in rule's
    name such as ``"median"``, ``"quantile(1/3)"``, or ``"quantile(share)"`` with `share` left to
    `params`. A rule that is given by name is known at every size, and so is a `mix` of them. The
    name of a published mechanism, such as ``"two-extremes"``, serves too, but is proved only at
    a small size.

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
        if terms_of(given):
            return _mix_named(given)
        key = " ".join(free_names(given, step))
        return OpenStep(given, step, key) if key else named_step(given, step)
    if not callable(given):
        raise InputError(
            f"two_step: {name} must be a function of a sorted list, or a rule's name such as "
            f'"median", not {given!r}'
        )
    return given
