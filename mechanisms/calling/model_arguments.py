"""Finds which arguments the user's cost, utility or feasibility function takes.

After those that each call brings, it may take the agent's type, `distance`, and any of the
mechanism's parameters. One that could not be called is refused here, before any search.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from inspect import Parameter

from mechanisms.calling.keywords import signature_of
from mechanisms.errors import InputError
from mechanisms.parts.agent_costs import OwnCost
from mechanisms.parts.own_function import OwnFunction
from mechanisms.setting import Setting

_BY_NAME = Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY


def with_params(setting: Setting, params: Mapping[str, object]) -> Setting:
    """The setting with each of its functions given those of `params` that it names."""
    opaque = setting.geometry.opaque
    if isinstance(setting.agent_cost, OwnCost):
        code = _bound(setting.agent_cost.code, params, bool(setting.types), opaque)
        setting = replace(setting, agent_cost=OwnCost(code))
    if feasible := setting.answers.feasible:
        answers = replace(setting.answers, feasible=_bound(feasible, params, False, opaque))
        setting = replace(setting, answers=answers)
    return setting


def _bound(
    code: OwnFunction, params: Mapping[str, object], typed: bool, opaque: bool
) -> OwnFunction:
    if not (signature := code.function and signature_of(code.function)):
        return code
    rest = list(signature.parameters.values())
    for _ in range(code.arguments):
        if rest and rest[0].kind < Parameter.VAR_POSITIONAL:
            del rest[0]
    takes_all = any(p.kind == p.VAR_KEYWORD for p in rest)
    names = {p.name for p in rest if p.kind in _BY_NAME}
    taken = {key: value for key, value in params.items() if key in names or takes_all}
    needed = [p for p in rest if _is_needed(p, taken)]
    # A type may be a preferred distance, and be named so. Only in a metric is that of no use.
    is_type = typed and not opaque and needed == [_type_parameter(rest, taken)]
    measures = not is_type and any(p.name == "distance" for p in needed)
    filled = {**taken, **({"distance": None} if measures else {})}
    for_type = _type_parameter(rest, filled) if typed else None
    for p in rest:
        if p is not for_type and _is_needed(p, filled):
            as_type = code.arguments == 2 and not typed
            raise InputError(
                f"{code.what} needs a value for {p.name:.60}; give it with --param {p.name:.60}=…"
                + ", or give --types A,B if that is the agent's type" * as_type
            )
    by_name = for_type and (for_type is not rest[0] or for_type.kind == for_type.KEYWORD_ONLY)
    keyword = for_type.name if for_type and by_name else ""
    try:
        given = [None] * (code.arguments + bool(for_type and not by_name))
        signature.bind(*given, **filled, **({keyword: None} if keyword else {}))
    except TypeError as error:
        form = "f(x, answer) or f(x, answer, type)" if code.arguments == 2 else "f(answer)"
        raise InputError(f"{code.what} cannot be called ({error}); write it as {form}") from None
    return replace(
        code, params=taken, takes_type=bool(for_type), type_keyword=keyword, takes_distance=measures
    )


def replaced_default(code: OwnFunction) -> Parameter | None:
    """The argument that gets the type, if its default suggests that it has another use."""
    signature = code.takes_type and code.function and signature_of(code.function)
    if not signature or code.type_keyword:
        return None
    third = list(signature.parameters.values())[2:3]
    return next((p for p in third if p.default is not p.empty and p.default is not None), None)


def _type_parameter(rest: Sequence[Parameter], taken: Mapping[str, object]) -> Parameter | None:
    """The third argument, or if a parameter fills that, the first one that nothing else fills."""
    if rest and rest[0].kind < Parameter.KEYWORD_ONLY and rest[0].name not in taken:
        return rest[0]
    return next((p for p in rest if _is_needed(p, taken)), None)


def _is_needed(p: Parameter, taken: Mapping[str, object]) -> bool:
    optional = p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) or p.default is not p.empty
    return not optional and p.name not in taken
