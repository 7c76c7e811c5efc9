"""Makes a `Setting` from the user's keywords, and writes one out as keywords or in words.

Each setting that is made here has passed the checks of meaning.py.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adversary.problem.meaning import check_bounded, check_meaning, check_options_in
from adversary.problem.own_functions import own_function
from adversary.problem.parts import AGENT_COSTS, ANSWERS, read_part
from adversary.problem.type_lists import read_types, types_json
from adversary.problem.values import parse_value, read_switch, whole
from adversary.reading.positions import read_positions
from adversary.words.text import location_json, plural, without_folders
from mechanisms.digits import shown
from mechanisms.errors import InputError
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.metric import Metric
from mechanisms.geometries.registry import geometry_of
from mechanisms.instance import describe_sizes
from mechanisms.numbers import to_fraction
from mechanisms.parts.agent_costs import NEAREST
from mechanisms.parts.allowed_answers import ANYWHERE, AllowedAnswers
from mechanisms.parts.measures import COST_RATIO, VALUE_RATIO
from mechanisms.points import Number
from mechanisms.setting import PAPER, Setting

MAX_FACILITIES = 20
_NAMED_ERRORS: dict[str, Number] = {"correct": Fraction(0), "any": math.inf, "inf": math.inf}


def setting_keywords() -> list[str]:
    """The keywords that `read_setting` reads, in the order in which files have them."""
    answers = "facilities", *ANSWERS, "build", "capacities", "feasible"
    told, agents = ("prediction", "prediction_at"), ("types", "groups", *AGENT_COSTS)
    return ["agents", "flat", *answers, *told, "space", "dimension", "norm", *agents, "additive"]


def read_setting(keywords: Mapping[str, Any]) -> Setting:
    """It loads no code: a function that is given as text is known by that name alone.

    In a metric, `distances` may hold the `Metric` of an instance that has been read.
    """
    given = {key: keywords[key] for key in setting_keywords() if keywords.get(key) is not None}
    geometry, metric = geometry_of(given), keywords.get("distances")
    geometry = metric if isinstance(metric, Metric) else geometry
    check_options_in(geometry, given)
    answers, cost = _read_answers(given, geometry), read_part(AGENT_COSTS, given, geometry)
    measure = VALUE_RATIO if cost and "utility" in cost.keywords else COST_RATIO
    predicted = given.get("prediction_at")
    sites = () if predicted is None else read_positions(predicted, geometry, "--prediction-at")
    setting = Setting(
        geometry,
        bool(given.get("flat")) or "agents" in given,
        answers,
        cost or NEAREST,
        replace(measure, additive=read_switch("additive", given.get("additive", False))),
        prediction=_read_prediction_error(given["prediction"]) if "prediction" in given else None,
        prediction_at=sites,
        types=read_types(given.get("types"), given.get("groups"), answers.count),
    )
    check_meaning(setting)
    setting = replace(setting, prediction_at=setting.with_order_kept.predicted(sites))
    told_apart = cost or answers.build or answers.capacities or answers.feasible
    return setting.with_order_kept if told_apart else setting


def _read_answers(given: Mapping[str, Any], geometry: Geometry) -> AllowedAnswers:
    answers = read_part(ANSWERS, given, geometry) or ANYWHERE
    if "capacities" in given:
        sizes = given["capacities"]
        sizes = map(parse_value, sizes.split(",")) if isinstance(sizes, str) else sizes
        if not isinstance(sizes, Iterable):
            raise InputError("give one capacity for each facility, as in --capacities 3,3")
        capacities = tuple(whole("a capacity", size) for size in sizes)
        answers = replace(answers, capacities=capacities)
        given = {"facilities": len(capacities), **given}
    if "facilities" in given:
        count = whole("the number of facilities", given["facilities"], 1, MAX_FACILITIES)
        answers = replace(answers, facilities=count)
    if "build" in given:
        answers = replace(answers, build=whole("the number to build", given["build"]))
    if "feasible" in given:
        answers = replace(answers, feasible=own_function("feasible", given["feasible"]))
    return answers


def _read_prediction_error(given: object) -> Fraction | float:
    word = str(given).strip().lower()
    try:
        error = _NAMED_ERRORS[word] if word in _NAMED_ERRORS else to_fraction(given)
    except InputError:
        error = -1
    if error < 0:
        raise InputError(
            f"--prediction is correct, any, or an error of at least 0 such as 1/2, not "
            f"{given!s:.40}; to fix its place, use --prediction-at"
        )
    return error


def with_domain(
    setting: Setting, domain: tuple[Fraction, Fraction] | None, own: bool, maximise: bool
) -> Setting:
    """The setting in which the objective is judged, where `domain` may bind the facilities too.

    `own` says whether the objective is the user's, and `maximise` whether the user said so.
    """
    if domain and setting.geometry.opaque:
        raise InputError("a metric has no coordinates for a domain to bound; leave out --domain")
    if maximise and not (own or setting.measure.maximised):
        raise InputError(
            "a built-in objective is a cost, so it cannot be maximised; --maximise goes with your "
            "own, as in --objective file.py:name. For agents who gain, give --utility"
        )
    if maximise:
        setting = replace(setting, measure=replace(VALUE_RATIO, additive=setting.measure.additive))
    if maximise or setting.agent_cost != NEAREST or setting.answers.feasible:
        setting = replace(setting, answers=replace(setting.answers, domain=domain))
        check_bounded(setting)
    return replace(setting, bounds_agents=True) if own and domain else setting


def prediction_text(error: Fraction | float) -> str:
    return "any" if error == math.inf else str(error) if error else "correct"


def setting_json(setting: Setting, agents: int) -> dict[str, Any]:
    """The keywords that ask for the setting with so many agents, as result.json holds them."""
    stored = {
        "agents": agents if setting.flat else None,
        "facilities": setting.facilities,
        **setting.answers.keywords,
        "prediction": None if setting.prediction is None else prediction_text(setting.prediction),
        "prediction_at": setting.prediction_at or None,
        **({} if setting.geometry == PAPER.geometry else setting.geometry.keywords),
        **setting.types.keywords,
        "types": types_json(setting.types.values) or None,
        **setting.agent_cost.keywords,
        "additive": setting.measure.additive or None,
    }
    return {
        key: list(map(location_json, value)) if isinstance(value, tuple) else value
        for key, value in stored.items()
        if value is not None
    }


def describe_problem(setting: Setting, sizes: tuple[int, ...]) -> str:
    size = plural(sizes[0], "agent") if setting.flat else describe_sizes(sizes)
    return ", ".join([size, *describe_setting(setting)])


def describe_setting(setting: Setting) -> list[str]:
    """A phrase for each way in which it differs from the default, apart from `flat`."""
    setting = setting.with_functions(lambda code: replace(code, name=without_folders(code.name)))
    parts = [f"{setting.count} facilities"] * (setting.count > 1)
    parts += setting.answers.phrases
    if setting.prediction_at:
        parts.append(f"prediction at {' '.join(map(shown, setting.prediction_at))}")
    elif (error := setting.prediction) is not None:
        words = prediction_text(error)
        parts.append(
            f"prediction error ≤ {words}" if 0 < error < math.inf else f"{words} prediction"
        )
    parts += [setting.geometry.title] * (setting.geometry != PAPER.geometry)
    parts += [*setting.types.phrases, *setting.agent_cost.phrases]
    if setting.answers.domain:
        parts.append("domain {}:{}".format(*map(shown, setting.answers.domain)))
    return parts
