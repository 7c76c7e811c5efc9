"""Turns what the user gave as a mechanism into a `Mechanism`: a function with a name.

That may be a built-in name, ``file.py:name`` or a callable. `resolve` gives it its parameters, and
refuses a built-in one that does not suit the setting.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mechanisms.builtin.catalogue import NamedStep, Placed, built_in, is_built_in
from mechanisms.builtin.each_facility import ForEachFacility
from mechanisms.builtin.fitting import fitted, fitted_steps
from mechanisms.builtin.published_step import PublishedStep
from mechanisms.builtin.steps import Mix, OpenStep
from mechanisms.calling.keywords import WithKeywords, bind, parameters_of
from mechanisms.calling.loading import load, names_user_code
from mechanisms.calling.model_arguments import with_params
from mechanisms.calling.runner import Function, Runner
from mechanisms.errors import InputError
from mechanisms.setting import PAPER, Setting
from mechanisms.two_step import TwoStep


@dataclass(frozen=True)
class Mechanism:
    name: str
    function: Function
    built_in: bool = False
    params: Mapping[str, Any] = field(default_factory=dict)
    setting: Setting = PAPER

    @property
    def title(self) -> str:
        return titled(self.name, self.params)

    def runner(self) -> Runner:
        return Runner(self.function, self.setting)

    @property
    def steps(self) -> tuple[NamedStep, NamedStep] | None:
        """Step 1 and step 2 of a built-in mechanism that is made of the paper's rules alone."""
        if self.built_in and isinstance(self.function, TwoStep):
            within, across = self.function.within, self.function.across
            if isinstance(within, NamedStep) and isinstance(across, NamedStep):
                return within, across
        return None

    @property
    def smallest(self) -> tuple[int, int]:
        """The fewest districts and the smallest district that it is known to need."""
        p, q = (
            rule.fewest_points if isinstance(rule, NamedStep | Placed | ForEachFacility) else 1
            for rule in self._parts()
        )
        return p, q

    @property
    def published(self) -> list[str]:
        """The published mechanisms that it is made of, step 2 first."""
        return [part.name for part in self._parts() if isinstance(part, PublishedStep)]

    def _parts(self) -> list[object]:
        """Step 2, if there is one, and step 1, without their keywords."""
        function = self.function
        parts = (
            (function.across, function.within)
            if isinstance(function, TwoStep)
            else (None, function)
        )
        return [part.function if isinstance(part, WithKeywords) else part for part in parts]

    def check_sizes(self, sizes: Sequence[int]) -> None:
        p, q = self.smallest
        if p > len(sizes):
            raise InputError(
                f"{self.name}: p = {p} exceeds the number of districts, k = {len(sizes)}; "
                f"lower p or use --districts {p}"
            )
        if q > min(sizes):
            raise InputError(
                f"{self.name}: q = {q} exceeds the number of agents; lower q or use --agents {q}"
                if self.setting.flat
                else f"{self.name}: q = {q} exceeds the district size, λ = {min(sizes)}; "
                f"lower q or use --district-size {q}"
            )


MechanismLike = str | Function | Mechanism


def resolve(
    mechanism: MechanismLike,
    params: Mapping[str, Any] | None = None,
    timeout: float | None = None,
    setting: Setting = PAPER,
    shared: Collection[str] = (),
) -> Mechanism:
    """Look up a name, load a file or wrap a callable, and pass `params` to it as keywords.

    It need not take those that a function of the setting takes, nor the `shared`: the objective's.
    """
    base, params = unbound(mechanism, timeout), dict(params or {})
    setting = with_params(setting, params)
    shared = {*shared}.union(*(c.params if c.function else params for c in setting.own_functions))
    if isinstance(base, str):  # its name holds its own parameters
        base = Mechanism(*built_in(base, params, setting, shared), built_in=True)
        params = {key: value for key, value in params.items() if key in shared}
    name, function = base.name, base.function
    if not base.built_in and is_built_in(name, setting.flat):
        name = f"own {name}"
    if isinstance(function, Mix) and not setting.flat:
        raise InputError(
            f"{name} is a mix, which alone has no districts: give --agents N or --flat. For "
            'districts, make it a step, as in two_step(rule, "median")'
        )
    if not isinstance(function, TwoStep):
        function = fitted(bind([function], params, name, setting, shared)[0], name, setting)
    else:
        _check_two_steps(function, name, setting)
        within, across = bind([function.within, function.across], params, name, setting, shared)
        function = fitted_steps(within, across, name, setting)
    return Mechanism(name, function, base.built_in, params, setting)


def _check_two_steps(steps: TwoStep, name: str, setting: Setting) -> None:
    if setting.flat:
        raise InputError(
            f"{name} has two steps, so it needs districts; leave out --agents or --flat"
        )
    if setting.answers.capacities:
        raise InputError(
            f"step 2 of {name} sees no agents, so it cannot assign them; under --capacities, give "
            "one function of the districts that returns (locations, assignment)"
        )
    if setting.types and any(p.name == "types" for p in parameters_of(steps.across)):
        raise InputError(
            f"step 2 of {name} names types, but it gets representatives, which have none; only "
            "step 1 may"
        )


def unbound(mechanism: MechanismLike, timeout: float | None = None) -> str | Mechanism:
    """Load the user's code once, to be given parameters later. A built-in name stays a name."""
    if isinstance(mechanism, Mechanism):
        return mechanism
    if isinstance(mechanism, Mix):
        return str(mechanism)
    if isinstance(mechanism, str):
        return (
            Mechanism(mechanism, load(mechanism, timeout))
            if names_user_code(mechanism)
            else mechanism
        )
    if not callable(mechanism):
        raise InputError(f"a mechanism is a name or a function, not {mechanism!r:.60}")
    name = name_of(mechanism)
    # A result file must never pass the user's function off as the built-in one of that name.
    return Mechanism(f"own {name}" if is_built_in(name, flat=False) else name, mechanism)


def titled(name: str, params: Mapping[str, Any]) -> str:
    """A name with its parameters, as in ``idea (cut=1/4)``."""
    keywords = ", ".join(f"{key}={value}" for key, value in params.items())
    return f"{name} ({keywords})" if keywords else name


def name_of(function: object) -> str:
    if isinstance(function, TwoStep):
        return f"two_step({name_of(function.within)}, {name_of(function.across)})"
    if isinstance(function, NamedStep | OpenStep | PublishedStep):
        return f'"{function}"'
    return str(getattr(function, "__name__", type(function).__name__))
