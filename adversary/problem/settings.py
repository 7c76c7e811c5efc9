"""Makes a `Setting` from the user's keywords, and writes one out as keywords or in words.

Combinations that have no meaning are refused here, so the lower packages can trust a setting.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adversary.problem.parts import AGENT_COSTS, ANSWERS, read_part
from adversary.problem.values import whole
from adversary.reading.positions import read_positions
from adversary.words.text import location_json, plural
from mechanisms.digits import shown
from mechanisms.errors import InputError
from mechanisms.geometries.registry import geometry_named
from mechanisms.instance import describe_sizes
from mechanisms.numbers import to_fraction
from mechanisms.parts.agent_costs import NEAREST
from mechanisms.parts.allowed_answers import ANYWHERE
from mechanisms.parts.measures import VALUE_RATIO
from mechanisms.points import Number
from mechanisms.setting import PAPER, Setting

MAX_FACILITIES = 20
_NAMED_ERRORS: dict[str, Number] = {"correct": Fraction(0), "any": math.inf, "inf": math.inf}


def setting_keywords() -> list[str]:
    """The keywords that `read_setting` reads, in the order in which files have them."""
    told = "prediction", "prediction_at"
    return ["agents", "flat", "facilities", *ANSWERS, *told, "space", "norm", *AGENT_COSTS]


def read_setting(keywords: Mapping[str, Any]) -> Setting:
    given = {key: keywords[key] for key in setting_keywords() if keywords.get(key) is not None}
    geometry = geometry_named(given.get("space"), given.get("norm"))
    answers = read_part(ANSWERS, given, geometry) or ANYWHERE
    if "facilities" in given:
        count = whole("the number of facilities", given["facilities"], 1, MAX_FACILITIES)
        answers = replace(answers, facilities=count)
    predicted = given.get("prediction_at")
    sites = () if predicted is None else read_positions(predicted, geometry, "--prediction-at")
    setting = Setting(
        geometry,
        bool(given.get("flat")) or "agents" in given,
        answers,
        read_part(AGENT_COSTS, given, geometry) or NEAREST,
        prediction=_read_prediction_error(given["prediction"]) if "prediction" in given else None,
        prediction_at=tuple(sorted(sites)),
    )
    _check_meaning(setting)
    return setting if setting.agent_cost == NEAREST else setting.with_order_kept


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


def _check_meaning(setting: Setting) -> None:
    if setting.count > 1 and not setting.geometry.ordered:
        raise InputError(
            f"several facilities are covered on the line, not on {setting.geometry.title}"
        )
    if setting.prediction is not None and setting.prediction_at:
        raise InputError(
            "give --prediction for the search to place it, or --prediction-at; not both"
        )
    if len(setting.prediction_at) not in (0, setting.count):
        raise InputError(
            f"--prediction-at needs one position for each facility: {setting.count}, not "
            f"{len(setting.prediction_at)}"
        )
    setting.answers.check_choices(setting.answers.most_sites)


def read_maximise(given: object) -> bool:
    if given not in (True, False):
        raise InputError(f"maximise is True or False, not {given!r:.40}")
    return bool(given)


def maximising(setting: Setting, own: bool, domain: tuple[Fraction, Fraction] | None) -> Setting:
    """The setting in which more is better, and `domain` binds the facilities.

    `own` says whether the objective is the user's.
    """
    if not own:
        raise InputError(
            "a built-in objective is a cost, so it cannot be maximised; --maximise goes with your "
            "own, as in --objective file.py:name"
        )
    if setting.has_prediction:
        raise InputError(
            "a prediction's error is measured in optimal costs, which a maximised objective does "
            "not have; leave out the prediction or --maximise"
        )
    if not (domain or setting.answers.most_sites or setting.geometry.span):
        raise InputError(
            "--maximise needs something that bounds the facilities; give --domain LOW:HIGH, or "
            "candidates"
        )
    setting = replace(setting, measure=VALUE_RATIO, answers=replace(setting.answers, domain=domain))
    for site in setting.candidates_at:
        if not setting.in_domain(site):
            raise InputError(
                f"the candidate {shown(site)} is outside the domain, which with --maximise binds "
                "the facilities; widen --domain, or leave it out"
            )
    return setting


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
        **setting.agent_cost.keywords,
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
    parts += setting.agent_cost.phrases
    if setting.answers.domain:
        parts.append("domain {}:{}".format(*map(shown, setting.answers.domain)))
    return parts
