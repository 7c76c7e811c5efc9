"""What a published mechanism needs of a setting, and the advice where a setting does not suit."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from mechanisms.builtin.published import PUBLISHED, Published
from mechanisms.errors import InputError
from mechanisms.geometries.line import LINE
from mechanisms.parts.agent_costs import NEAREST
from mechanisms.parts.agent_types import are_approvals
from mechanisms.setting import Setting

UNIT_INTERVAL = (Fraction(0), Fraction(1))


class Need(NamedTuple):
    flags: str  # one way to meet it
    is_met: Callable[[Setting], object]
    phrase: str = ""  # for the sentence that says what the mechanism is for


def _has_own_cost(setting: Setting) -> bool:
    return setting.agent_cost != NEAREST


NEEDS = {
    "candidates": Need("--candidates M", lambda s: s.has_candidates, ", among candidates"),
    "prediction": Need(
        "--prediction correct|any|ERROR", lambda s: s.has_prediction, ", given a prediction"
    ),
    "types": Need("--types A,B", lambda s: s.types, ", for agents with types"),
    "approvals": Need(
        "--types 1,2,12",
        lambda s: s.types and are_approvals(s.types.labels, 2),
        ", for agents who approve of some",
    ),
    "obnoxious": Need("--utility obnoxious --domain 0:1", _has_own_cost, ", away from the agents"),
    "closeness": Need("--utility closeness-to-approved --domain 0:1", _has_own_cost),
    "nearest": Need("--cost nearest-approved", _has_own_cost),
    "build": Need("--build 1", lambda s: s.answers.build == 1, ", of which it builds one"),
    "capacities": Need(
        "--capacities C,C", lambda s: len(set(s.answers.capacities)) == 1, ", of equal capacity"
    ),
}
_ON_UNIT_INTERVAL = {"obnoxious", "closeness"}


def check_has_coordinates(name: str, setting: Setting) -> None:
    """Refuse a metric, for a built-in step that needs coordinates."""
    if not setting.geometry.opaque:
        return
    voting = [key for key, entry in PUBLISHED.items() if entry.votes]
    others = [key for key, entry in PUBLISHED.items() if entry.in_metric and not entry.votes]
    raise InputError(
        f"{name} needs coordinates, and the points of a metric have none. With --candidates M, "
        f"name one of {', '.join(voting)}, or two as in plurality-of-borda. "
        f"{' and '.join(others)} work there too, as does a function of your own that names "
        "`rankings` or `distance`"
    )


def check_suits(name: str, setting: Setting, first: bool = False, alone: bool = False) -> None:
    """Refuse a setting that does not suit it as the `first` of two steps, or as the last."""
    entry = PUBLISHED[name]
    if not entry.in_metric:
        check_has_coordinates(name, setting)
    if not alone and not setting.flat:
        _check_as_step(name, setting, first)
    add, drop = [], []
    if alone and not setting.flat:
        add.append("--agents N (or --flat)")
    if not first and entry.facilities != setting.count:
        several = entry.facilities > 1
        add += [f"--facilities {entry.facilities}"] * several
        drop += ["--facilities"] * (not several)
    add += [NEEDS[key].flags for key in entry.needs if not NEEDS[key].is_met(setting)]
    if "capacities" in entry.needs and setting.answers.build not in (None, setting.count):
        drop.append("--build")
    if "build" in entry.needs and setting.answers.capacities:
        drop.append("--capacities")
    dimension = setting.geometry.dimension
    space = "plane" if dimension > 1 else setting.geometry.name
    if entry.space not in (None, space) and not setting.geometry.opaque:
        add += [f"--space {entry.space}"] * (entry.space != LINE.name)
        drop += ["--space and --dimension" if dimension > 2 else "--space"] * (
            entry.space == LINE.name
        )
    changes = [("give", add), ("leave out", drop)]
    if advice := [f"{verb} {' and '.join(flags)}" for verb, flags in changes if flags]:
        other = "plurality" if entry.votes or setting.geometry.opaque else "median"
        example = f"{other}-of-{name}" if entry.facilities == 1 else f"{name}-of-{other}"
        hint = f". For districts, name both steps, as in {example}"
        raise InputError(
            f"{name} {_purpose(entry)}: {', and '.join(advice)}"
            + hint * (alone and not setting.flat and not _only_alone(entry))
        )


def _needs_agents(entry: Published) -> bool:
    """Whether representatives cannot stand for the agents, since it reads types or assigns."""
    return entry.told == "types" or "capacities" in entry.needs


def _only_alone(entry: Published) -> bool:
    return entry.facilities > 1 and _needs_agents(entry)


def _check_as_step(name: str, setting: Setting, first: bool) -> None:
    entry = PUBLISHED[name]
    if _only_alone(entry):
        raise InputError(f"{name} cannot be one of two steps; name it alone, with --agents N")
    if not first and _needs_agents(entry):
        raise InputError(
            f"{name} reads types, which representatives do not have; use it as step 1, as in "
            f"median-of-{name}"
        )
    if first and entry.facilities > 1:
        other = "random-dictator" if setting.geometry.opaque else "median"
        raise InputError(
            f"{name} places {entry.facilities} facilities, but step 1 picks one "
            f"representative; use it as step 2, as in {name}-of-{other}"
        )
    if first and "prediction" in entry.needs and setting.count > 1:
        raise InputError(f"{name} takes the prediction of one facility, not {setting.count}")


def _purpose(entry: Published) -> str:
    count = "one facility" if entry.facilities == 1 else f"{entry.facilities} facilities"
    where = f" on the {entry.space}" if entry.space else ""
    where += " or in more dimensions" * (entry.space == "plane")
    where += " or in a metric" * bool(entry.space and entry.in_metric)
    return f"places {count}{where}{''.join(NEEDS[key].phrase for key in entry.needs)}"


def check_domain(names: Iterable[str], domain: tuple[Fraction, Fraction] | None) -> None:
    """Refuse another domain than the one for which any of these mechanisms is defined."""
    for name in names:
        if _ON_UNIT_INTERVAL.intersection(PUBLISHED[name].needs) and domain != UNIT_INTERVAL:
            raise InputError(f"{name} is defined for positions from 0 to 1; give --domain 0:1")
