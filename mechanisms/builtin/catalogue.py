"""Reads the names of built-in mechanisms, and makes the functions that they stand for.

A name is ``STEP2-of-STEP1``, or one step alone for agents without districts. A step is a rule,
perhaps with an argument as in ``quantile(1/3)``, a mix of rules, or a published mechanism.
"""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

from mechanisms.builtin.mix_weights import (
    MOST_RULES,
    check_length,
    completed,
    is_name,
    is_parameter,
    is_rest,
    read_weight,
    spelled,
    split_outside_brackets,
    terms_of,
)
from mechanisms.builtin.published import PUBLISHED
from mechanisms.builtin.published_needs import check_has_coordinates, check_suits
from mechanisms.builtin.published_step import PublishedStep
from mechanisms.builtin.rules import RULES
from mechanisms.errors import InputError, nearest, unknown
from mechanisms.geometries.geometry import Geometry
from mechanisms.numbers import looks_like_number, to_fraction
from mechanisms.points import Number, Position
from mechanisms.radicals import Radical, parse_real
from mechanisms.setting import PAPER, Setting
from mechanisms.two_step import TwoStep

ALIASES = {"arbitrary": "leftmost-of-leftmost"}
_RULE_ALIASES = {
    "arbitrary": "leftmost",
    "medians": "median",
    "midpoints": "midpoint",
    "mean": "avg",
    "truncatedavg": "truncated-avg",
}
# The paper's spelling of the two names that it writes in the plural.
_SPELLING = {"median-of-median": "median-of-medians", "median-of-midpoint": "median-of-midpoints"}
_STEP = re.compile(r"([a-z-]+)\s*(?:\((?:\s*(\w+)\s*=)?\s*(.*?)\s*\))?")


@dataclass(frozen=True)
class NamedStep:
    """A built-in rule with its argument, if it has one."""

    rule: str
    argument: Fraction | Radical | None = None

    def __call__(self, points: Sequence[Number]) -> Number:
        function = RULES[self.rule].function
        return function(points) if self.argument is None else function(points, self.argument)

    def __str__(self) -> str:
        return self.rule if self.argument is None else f"{self.rule}({self.argument})"

    @property
    def fewest_points(self) -> int:
        return math.floor(self.argument or 1) if self.rule == "statistic" else 1

    @property
    def picks_a_point(self) -> bool:
        return self.rule in RULES and RULES[self.rule].picks_a_point


@dataclass(frozen=True)
class MixedStep(NamedStep):
    """A weighted mean of two or more different rules, none of which is a mix or has weight 0."""

    rule: str = "mix"
    parts: tuple[tuple[Fraction, NamedStep], ...] = ()

    def __call__(self, points: Sequence[Number]) -> Number:
        # As moves away from the first answer, so that rules which agree leave no rounding.
        first = mean = self.parts[0][1](points)
        for weight, step in self.parts[1:]:
            mean = mean + (step(points) - first) * weight.numerator / weight.denominator
        return mean

    def __str__(self) -> str:
        return spelled(self.parts)

    @property
    def fewest_points(self) -> int:
        return max(step.fewest_points for _, step in self.parts)


@dataclass(frozen=True)
class Placed:
    """A rule outside the paper's setting.

    It is applied to each coordinate apart, and its answer moves to the nearest candidate, if any.
    """

    step: NamedStep
    geometry: Geometry

    def __call__(self, points: Sequence[Position], candidates: Sequence[Position] = ()) -> Position:
        if self.geometry.dimension == 1:
            z: Position = self.step(sorted(cast("Sequence[Number]", points)))
        else:  # a plain tuple, since the next step may be the user's
            z = cast(Position, tuple([self.step(sorted(axis)) for axis in zip(*points)]))
        return self.geometry.nearest(z, candidates)

    @property
    def fewest_points(self) -> int:
        return self.step.fewest_points


def normalise(name: str) -> str:
    return name.strip().lower().replace("_", "-")


def built_in(
    name: str, params: Mapping[str, object], setting: Setting = PAPER, shared: Collection[str] = ()
) -> tuple[str, Callable[..., Any]]:
    """The canonical name and the mechanism. `params` fills in the rules' arguments.

    The `shared` among them are also some other function's, so the rules need not take them.
    """
    canonical, steps = _parsed(name, params, shared)
    if len(steps) == 1 and isinstance(steps[0], PublishedStep):
        check_suits(steps[0].name, setting, alone=True)
    elif len(steps) == 1:
        check_has_coordinates(canonical, setting)
    if len(steps) == 1 and not setting.flat:
        raise InputError(
            f"{canonical} is a mechanism without districts: give --agents N or --flat. For "
            f"districts, name a rule for each step, as in median-of-{canonical}"
        )
    return canonical, TwoStep(steps[1], steps[0]) if len(steps) == 2 else steps[0]


def is_built_in(name: str, flat: bool) -> bool:
    """Whether a result file of this name is about a built-in mechanism, and not a function."""
    heads = {part.partition("(")[0].strip() for part in normalise(name).split("-of-")}
    if not heads <= {*RULES, *_RULE_ALIASES, *PUBLISHED, *ALIASES, "mix"}:
        return False  # sooner than by the error below, whose suggestion is slow to work out
    try:
        canonical, steps = _parsed(name, {})
    except InputError:
        return False
    # A function called random_dictator is the user's: no identifier has our hyphens.
    return (flat or len(steps) == 2) and (name == canonical or not published_in(name))


def published_in(name: str) -> list[str]:
    """The published mechanisms that a name is made of."""
    return [part for part in normalise(name).split("-of-") if part in PUBLISHED]


def _parsed(
    name: str, params: Mapping[str, object], shared: Collection[str] = ()
) -> tuple[str, list[NamedStep | PublishedStep]]:
    """The canonical name, with step 2 and step 1, or with one step alone."""
    plain = normalise(name)
    parts = split_outside_brackets(ALIASES.get(plain, plain), "-of-")
    if len(parts) > 2:
        raise _unknown_mechanism(name)
    values = {normalise(key): value for key, value in params.items()}
    used: set[str] = set()
    steps = [
        published_step(part) or _step(part, name, values, used, len(parts) - i)
        for i, part in enumerate(parts)
    ]
    for key in values.keys() - used - set(map(normalise, shared)):
        raise InputError(f"{name} has no free parameter {key!r}; `adversary list` shows the rules")
    canonical = "-of-".join(map(spelling, parts, steps))
    return _SPELLING.get(canonical, canonical), steps


def spelling(text: str, step: NamedStep | PublishedStep) -> str:
    """A step's canonical name. A mix stays one, so that no weight changes its default objective."""
    return spelled([(1, step)]) if terms_of(text) and not terms_of(str(step)) else str(step)


def published_step(text: str) -> PublishedStep | None:
    """The published mechanism of this name, or None if there is none."""
    name, bracket, _ = (part.strip() for part in normalise(text).partition("("))
    if name in PUBLISHED and bracket:
        raise InputError(f"{name} takes no argument; write it without brackets")
    return PublishedStep(name) if name in PUBLISHED else None


def _step(text: str, name: str, values: dict[str, object], used: set[str], step: int) -> NamedStep:
    """One rule of the mechanism `name`. If its argument is among `values`, the key joins `used`."""
    if terms := terms_of(text):
        return _mix(terms, values, used)
    match = _STEP.fullmatch(text.strip())
    rule = _RULE_ALIASES.get(match[1], match[1]) if match else ""
    if not match or rule not in RULES:
        raise _unknown_mechanism(name)
    parameter, given = RULES[rule].parameter, match[3]
    if parameter is None:
        if given:
            raise InputError(f"the rule {rule} takes no argument; write it without ({given})")
        return NamedStep(rule)
    own_name = "p" if rule == "statistic" and step == 2 else parameter.name
    if given and (looks_like_number(given) or _has_root(given)):
        value = _argument(rule, given)
    elif (key := given or own_name) in values:
        value = _argument(rule, values[key])
        used.add(key)
    elif given or parameter.required:
        raise InputError(
            f"{rule} needs a value for {key}: put a number in its brackets, or add --param {key}=…"
        )
    else:
        return NamedStep(rule)
    if not parameter.accepts(value):
        raise InputError(f"{rule}: {own_name} must be {parameter.meaning}, not {value}")
    return NamedStep(rule, None if value == parameter.default else value)


def _mix(terms: list[tuple[str, str]], values: dict[str, object], used: set[str]) -> NamedStep:
    """The mix with its inner mixes multiplied out, or the rule itself if only one has weight."""
    for term in terms:
        _check_term(*term)
    weights = completed([_weight(weight, values, used) for weight, _ in terms])
    total: dict[NamedStep, Fraction] = {}
    for weight, (_, text) in zip(weights, terms):
        # A rule without brackets keeps its default, whatever the others' parameters are called.
        step = _step(text, text, values if terms_of(text) or free_names(text, 1) else {}, used, 1)
        for share, part in step.parts if isinstance(step, MixedStep) else [(Fraction(1), step)]:
            total[part] = total.get(part, 0) + weight * share
    parts = tuple((weight, part) for part, weight in total.items() if weight)
    if len(parts) > MOST_RULES:
        raise InputError(f"mix: it takes at most {MOST_RULES} rules, not {len(parts)}")
    for weight, _ in parts:
        check_length(weight)
    return MixedStep(parts=parts) if len(parts) > 1 else parts[0][1]


def _weight(text: str, values: dict[str, object], used: set[str]) -> Fraction | None:
    """None for the weight that takes the rest."""
    if not is_parameter(text):
        return None if is_rest(text) else read_weight(text)
    if text not in values:
        raise InputError(
            f"mix needs a value for the weight {text}: put a number in its place, or add "
            f"--param {text}=…"
        )
    used.add(text)
    return read_weight(values[text])


def _check_term(weight: str, rule: str) -> None:
    if looks_like_number(rule) or names_a_rule(weight):
        raise InputError(f"mix: each weight comes before its rule, unlike {weight:.60}*{rule:.60}")
    if published_step(rule):
        raise InputError(f"mix: it takes the rules {', '.join(RULES)}, and not {rule}")
    if not names_a_rule(rule):
        head = rule.partition("(")[0].strip()
        raise unknown("rule", head, RULES, "`adversary list` shows the rules.")


def names_a_rule(text: str) -> bool:
    head = normalise(text).partition("(")[0].strip()
    return head in RULES or head in _RULE_ALIASES or head == "mix"


def _has_root(given: object) -> bool:
    return isinstance(given, str | Radical) and re.search("sqrt|√", str(given)) is not None


def _argument(rule: str, given: object) -> Fraction | Radical:
    """A share may be irrational, with one square root, as the default of `quantile` is."""
    if rule != "quantile" or not _has_root(given):
        return to_fraction(given)
    share = parse_real(given, 200)
    if str(share).count("sqrt") > 1:
        raise InputError(f"quantile: a share has at most one root, as in 1/sqrt(2), unlike {share}")
    return share


def named_step(text: str, step: int, params: Mapping[str, object] | None = None) -> NamedStep:
    """One rule, as step 1 or 2 of a mechanism's name spells it."""
    values = {normalise(key): value for key, value in (params or {}).items()}
    return _step(normalise(text), text, values, set(), step)


def free_names(text: str, step: int) -> list[str]:
    """The keywords that a rule's name leaves open, as ``quantile(share)`` does."""
    if terms := terms_of(text):
        return _free_in_mix(terms)
    match = _STEP.fullmatch(normalise(text))
    rule = _RULE_ALIASES.get(match[1], match[1]) if match else text
    if not match or rule not in RULES:
        raise unknown("rule", rule, [*RULES, *PUBLISHED], "`adversary list` shows the rules.")
    if RULES[rule].parameter and is_name(match[3] or ""):
        return [match[3].replace("-", "_")]
    return ["qp"[step - 1]] if rule == "statistic" and not match[3] else []


def _free_in_mix(terms: list[tuple[str, str]]) -> list[str]:
    """This also raises what would be wrong with the mix whatever the keywords' values."""
    keys, fixed = [], []
    for weight, rule in terms:
        _check_term(weight, rule)
        if is_parameter(weight):
            keys.append(weight.replace("-", "_"))
        else:
            fixed.append(_weight(weight, {}, set()))
        keys += (inner := free_names(rule, 1))
        if not inner:
            named_step(rule, 1)
    completed(fixed if len(fixed) == len(terms) or None in fixed else [*fixed, None])
    return list(dict.fromkeys(keys))


def _unknown_mechanism(name: str) -> InputError:
    steps = [*RULES, *PUBLISHED]
    pairs = (f"{across}-of-{within}" for across in steps for within in steps)
    known = [*ALIASES, *steps, *(_SPELLING.get(pair, pair) for pair in pairs)]
    hint = "`adversary list` shows the names; your own function is file.py:name."
    if close := nearest(normalise(name), known):
        return unknown("mechanism", normalise(name), [close], hint)
    return unknown("mechanism", name, [], hint)
