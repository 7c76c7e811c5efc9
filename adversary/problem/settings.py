"""Makes a `Setting` from the user's keywords, and writes one out as keywords or in words.

Combinations that have no meaning are refused here, so the lower packages can trust a setting.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adversary.problem.values import whole
from adversary.reading.positions import read_positions
from adversary.words.text import location_json, plural
from mechanisms.digits import shown
from mechanisms.errors import InputError
from mechanisms.geometries.registry import geometry_named
from mechanisms.instance import describe_sizes
from mechanisms.numbers import to_fraction
from mechanisms.points import Number
from mechanisms.setting import PAPER, Setting
from objectives.facilities import check_subsets

MAX_FACILITIES, MAX_CANDIDATES = 20, 1_000
KEYWORDS = (
    "agents",
    "flat",
    "facilities",
    "candidates",
    "candidates_at",
    "prediction",
    "prediction_at",
    "space",
    "norm",
)
_NAMED_ERRORS: dict[str, Number] = {"correct": Fraction(0), "any": math.inf, "inf": math.inf}


def read_setting(keywords: Mapping[str, Any]) -> Setting:
    given = {key: keywords[key] for key in KEYWORDS if keywords.get(key) is not None}
    geometry = geometry_named(given.get("space"), given.get("norm"))
    facilities, candidates = (
        whole(f"the number of {key}", given[key], 1, most) if key in given else None
        for key, most in (("facilities", MAX_FACILITIES), ("candidates", MAX_CANDIDATES))
    )
    sites, predicted = (
        read_positions(given[key], geometry, f"--{key.replace('_', '-')}") if key in given else ()
        for key in ("candidates_at", "prediction_at")
    )
    setting = Setting(
        geometry,
        bool(given.get("flat")) or "agents" in given,
        facilities,
        candidates,
        tuple(sorted(set(sites))),
        _read_prediction_error(given["prediction"]) if "prediction" in given else None,
        tuple(sorted(predicted)),
    )
    _check_meaning(setting)
    return setting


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
    if setting.candidates and setting.candidates_at:
        raise InputError(
            "give --candidates for the search to place them, or --candidates-at; not both"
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
    if sites := setting.candidates or len(setting.candidates_at):
        whole("the number of candidates", sites, 1, MAX_CANDIDATES)
        check_subsets(sites, setting.count)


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
    if not (domain or setting.has_candidates or setting.geometry.span):
        raise InputError(
            "--maximise needs something that bounds the facilities; give --domain LOW:HIGH, or "
            "candidates"
        )
    setting = replace(setting, maximise=True, domain=domain)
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
        "candidates": setting.candidates,
        "candidates_at": list(map(location_json, setting.candidates_at)) or None,
        "prediction": None if setting.prediction is None else prediction_text(setting.prediction),
        "prediction_at": list(map(location_json, setting.prediction_at)) or None,
        **({} if setting.geometry == PAPER.geometry else setting.geometry.keywords),
    }
    return {key: value for key, value in stored.items() if value is not None}


def describe_problem(setting: Setting, sizes: tuple[int, ...]) -> str:
    size = plural(sizes[0], "agent") if setting.flat else describe_sizes(sizes)
    return ", ".join([size, *describe_setting(setting)])


def describe_setting(setting: Setting) -> list[str]:
    """A phrase for each way in which it differs from the default, apart from `flat`."""
    parts = [f"{setting.count} facilities"] * (setting.count > 1)
    if setting.has_candidates:
        fixed = len(setting.candidates_at)
        parts.append(
            plural(setting.candidates or fixed, "fixed candidate" if fixed else "candidate")
        )
    if setting.prediction_at:
        parts.append(f"prediction at {' '.join(map(shown, setting.prediction_at))}")
    elif (error := setting.prediction) is not None:
        words = prediction_text(error)
        parts.append(
            f"prediction error ≤ {words}" if 0 < error < math.inf else f"{words} prediction"
        )
    parts += [setting.geometry.title] * (setting.geometry != PAPER.geometry)
    if setting.domain:
        parts.append("domain {}:{}".format(*map(shown, setting.domain)))
    return parts


def describe_objective(name: str, maximised: bool) -> str:
    return name + " (maximised)" * maximised
