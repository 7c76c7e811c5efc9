"""Binds a function to its keywords, and finds which ones it asks for.

Parameters such as ``share=0.3`` are fixed once, by `bind`. The candidates, the prediction, the
number of facilities, the types, `rankings`, `distance` and `rng` come with each call, if the
signature names them.
"""

import inspect
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from types import FunctionType, MethodType
from typing import Any

from mechanisms.calling.chance.defaults import falls_back_on_a_generator
from mechanisms.calling.exact import notes
from mechanisms.calling.labels import Label, is_on_floats
from mechanisms.calling.parameters import (
    Convert,
    FloatParameter,
    converted,
    exact_parameter,
    has_fractions,
)
from mechanisms.errors import InputError, unknown
from mechanisms.instance import Instance
from mechanisms.numbers import DOUBLE, to_float
from mechanisms.setting import Setting
from mechanisms.two_step import TwoStep

_FLAGS = {
    "candidates": "--candidates M or --candidates-at",
    "prediction": "--prediction correct, any or an error, or --prediction-at",
    "facilities": "--facilities M",
    "types": "--types A,B",
    "rankings": "--candidates M or --candidates-at",
}
# Code may have its own use for these names, so they come only if nothing else fills them.
_UNLESS_FILLED = frozenset(("distance", "rankings"))


@dataclass(frozen=True)
class WithKeywords:
    """Like `functools.partial`, but parameters are given in the arithmetic of the run.

    `wants` are the further keywords that each call brings: those of the setting, and `rng`.
    `defaulted` are those of `keywords` that nobody gave, and that repeat the function's defaults.
    """

    function: Callable[..., Any]
    keywords: Mapping[str, Any]
    wants: frozenset[str] = frozenset()
    defaulted: frozenset[str] = frozenset()

    @cached_property
    def _for_floats(self) -> Mapping[str, object] | None:
        """The keywords in a run on floats, or None if they are the same in every run."""
        fractional = any(map(has_fractions, self.keywords.values()))
        return converted(self.keywords, FloatParameter) if fractional else None

    def __call__(self, points: list[Any], *more: object, **told: Any) -> Any:
        if self._for_floats is None:
            return self.function(points, *more, **self.keywords, **told)
        in_floats = isinstance(_first_number(points), float)
        keywords = self._for_floats if in_floats else converted(self.keywords, exact_parameter)
        try:
            return self.function(fresh_copy(points), *more, **keywords, **told)
        except (TypeError, AttributeError):  # it may take only floats, or only Fractions
            if "rng" in told:
                told["rng"].rewind()
            if in_floats:
                return self.function(points, *more, **self.keywords, **told)
            notes.round_to(DOUBLE)
            return self.function(points, *more, **converted(self.keywords, to_float), **told)


def fresh_copy(points: list[Any]) -> list[Any]:
    """A copy of a list of agents or of districts, which the user's code may change freely."""
    return list(map(list.copy, points)) if type(points[0]) is list else points.copy()


def types_for(setting: Setting, instance: Instance, convert: Convert) -> list[list[object]]:
    """Each district's types, as the user's code gets them. `convert` is applied to fractions."""
    values = setting.types.by_label
    districts: list[list[object]] = []
    for kind in instance.kinds:
        types: list[object] = []
        for cluster in kind.clusters:
            value = values[cluster.type]
            types += [convert(value) if type(value) is Fraction else value] * cluster.count
        districts += map(list.copy, [types] * kind.copies)
    return districts


def _first_number(points: object) -> object:
    """A representative may have None in place of a number."""
    first = points
    while isinstance(first, list | tuple):
        first = first[0]
    if isinstance(first, Label):
        return 0.0 if is_on_floats(first) else 0
    if first is None and isinstance(points, list):
        return next((x for y in points for x in y if x is not None), None)
    return first


def wants(function: object) -> frozenset[str]:
    """The keywords that each call of a bound function must bring."""
    return function.wants if isinstance(function, WithKeywords) else frozenset()


def has_fractional_parameters(function: object) -> bool:
    """Whether a mechanism, or either of its steps, has a parameter such as 0.3 or 1/3."""
    return any(has_fractions(v) for step in _bound_steps(function) for v in step.keywords.values())


def takes(function: object, keyword: str) -> bool:
    """Whether a mechanism, or either of its steps, is given `rng` or a keyword of the setting."""
    return any(keyword in step.wants for step in _bound_steps(function))


def _bound_steps(function: object) -> list[WithKeywords]:
    steps = (function.within, function.across) if isinstance(function, TwoStep) else (function,)
    return [step for step in steps if isinstance(step, WithKeywords)]


def bind(
    functions: list[Callable[..., Any]],
    params: Mapping[str, object],
    name: str,
    setting: Setting,
    shared: Collection[str] = (),
) -> list[Callable[..., Any]]:
    """Give each function the keywords that it takes, and check that every keyword has a taker.

    The `shared` keywords have one elsewhere.
    """
    offered = [parameters_of(function) for function in functions]
    taken = [
        {k: v for k, v in params.items() if any(p.name == k or p.kind == p.VAR_KEYWORD for p in ps)}
        for ps in offered
    ]
    for key in params:
        if key not in shared and not any(key in keywords for keywords in taken):
            known = [p.name for ps in offered for p in ps]
            raise InputError(f"{name}: {unknown('parameter', key, known)}")
    return [_bound(*each, name, setting) for each in zip(functions, offered, taken)]


def _bound(
    function: Callable[..., Any],
    offered: list[inspect.Parameter],
    keywords: dict[str, object],
    name: str,
    setting: Setting,
) -> Callable[..., Any]:
    named = [p for p in offered if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    needed = {p.name for p in named if p.default is p.empty} - keywords.keys()
    draws = "rng" not in keywords and any(
        p.name == "rng" and (p.default is p.empty or falls_back_on_a_generator(function, p.default))
        for p in named
    )
    wanted = setting.offers.intersection(p.name for p in named).union(["rng"] * draws)
    wanted -= _UNLESS_FILLED - needed
    for key in sorted(wanted & keywords.keys()):
        raise InputError(f"{name} gets {key} from the setting; leave out --param {key}")
    for key in sorted((needed - wanted) & _FLAGS.keys()):
        raise InputError(f"{name} wants {key}, but this setting has none; give {_FLAGS[key]}")
    try:
        if signature := signature_of(function):
            signature.bind([], **keywords, **dict.fromkeys(wanted))
    except TypeError as error:
        raise InputError(
            f"{name} cannot be called with one list ({error}); "
            "give any further argument with --param NAME=VALUE"
        ) from None
    defaults = fractional_defaults(function, 1)
    defaulted = frozenset(defaults.keys() - wanted - keywords.keys())
    keywords = {k: v for k, v in defaults.items() if k in defaulted} | keywords
    return WithKeywords(function, keywords, wanted, defaulted) if keywords or wanted else function


def named_after(function: Callable[..., Any], given: int) -> list[inspect.Parameter]:
    """The parameters that keywords can fill, if each call brings `given` after the agents."""
    rest = parameters_of(unbound_function(function))
    rest = [p for i, p in enumerate(rest) if i >= given or p.kind == p.KEYWORD_ONLY]
    return [p for p in rest if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]


def unbound_function(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function as it was before it was bound to keywords."""
    return function.function if isinstance(function, WithKeywords) else function


def bind_objective(
    function: Callable[..., Any], params: Mapping[str, object], setting: Setting
) -> Callable[..., Any]:
    """Give the user's objective the types, `distance` and those of `params` that it names."""
    named = named_after(function, 1)
    keywords = {p.name: params[p.name] for p in named if p.name in params}
    wanted = setting.offers & {"types"} & {p.name for p in named}
    wanted |= {"distance"} & {p.name for p in named if p.default is p.empty} - keywords.keys()
    for p in named:
        if p.default is p.empty and p.name not in {*keywords, *wanted}:
            flag = _FLAGS["types"] if p.name == "types" else f"--param {p.name:.60}=…"
            raise InputError(f"the objective needs a value for {p.name:.60}; give {flag}")
    if not (keywords or wanted):
        return function
    defaults = fractional_defaults(function, 2)
    defaulted = frozenset(defaults.keys() - wanted - keywords.keys())
    return WithKeywords(function, {k: defaults[k] for k in defaulted} | keywords, wanted, defaulted)


def with_defaults(function: Callable[..., Any], given: int) -> Callable[..., Any]:
    """A function bound to its own defaults. Each call brings `given` arguments after the agents."""
    if defaults := fractional_defaults(function, 1 + given):
        return WithKeywords(function, defaults, defaulted=frozenset(defaults))
    return function


def fractional_defaults(function: object, positional: int) -> dict[str, object]:
    """A default of 0.3 is to mean what a given 0.3 means. A dict there is often a cache."""
    defaults = _own_defaults(function, positional).items()
    return {k: v for k, v in defaults if type(v) is not dict and has_fractions(v)}


def _own_defaults(function: object, positional: int) -> dict[str, object]:
    """The keywords that change nothing if they are added to a call with so many arguments.

    A signature cannot tell: through `__wrapped__` or `__signature__` it may be another function's,
    and a wrapper can pass that one whatever it likes.
    """
    if type(function) is partial:
        return _own_defaults(function.func, positional + len(function.args)) | function.keywords
    if isinstance(function, MethodType):
        return _own_defaults(function.__func__, positional + 1)
    if not isinstance(function, FunctionType):
        call = inspect.getattr_static(type(function), "__call__", None)
        return _own_defaults(call, positional + 1) if isinstance(call, FunctionType) else {}
    code = function.__code__
    names = code.co_varnames[max(positional, code.co_posonlyargcount) : code.co_argcount]
    from_the_end = list(zip(reversed(names), reversed(function.__defaults__ or ())))
    return dict(reversed(from_the_end)) | (function.__kwdefaults__ or {})


def parameters_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Those after the first, which takes the agents."""
    signature = signature_of(function)
    return list(signature.parameters.values())[1:] if signature else []


def signature_of(function: Callable[..., Any]) -> inspect.Signature | None:
    try:
        if sys.version_info >= (3, 14):  # it would evaluate annotations, which may name anything
            from annotationlib import Format

            return inspect.signature(function, annotation_format=Format.STRING)
        return inspect.signature(function)
    except (TypeError, ValueError):  # built-ins such as max have none
        return None
