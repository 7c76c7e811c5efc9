"""The user's own instance, with the candidates and the prediction that its setting needs."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from adversary.problem.settings import KEYWORDS, read_setting, setting_json
from adversary.problem.values import parse_value, whole
from adversary.reading.instances import read_instance
from adversary.reading.positions import read_positions
from adversary.reading.sources import InstanceLike, Source, open_source
from adversary.words.text import plural, with_decimal
from mechanisms.errors import InputError
from mechanisms.instance import MARKS, Instance, named_marks, sites_of, sizes_of, with_marks
from mechanisms.points import facilities_of
from mechanisms.setting import Setting
from objectives.least_error import is_least_error
from objectives.objective import Objective
from objectives.outcome import LOOSE_PREDICTION
from objectives.predictions import prediction_error, with_allowed_prediction

Keywords = dict[str, Any]


def read_start(options: Mapping[str, Any], districted: bool) -> tuple[Instance | None, Keywords]:
    """The start of a search, and the options with the setting that it brings."""
    if options.get("start") is None:
        return None, dict(options)
    source = open_source(options["start"])
    keywords = _with_saved_setting(source, options)
    if districted:
        keywords["flat"] = options.get("flat")
    return read_instance(source, read_setting(keywords)), keywords


def read_evaluated(given: InstanceLike, options: Mapping[str, Any]) -> tuple[Instance, Keywords]:
    """An instance with its marks, and the options with a setting that has those marks."""
    source = open_source(given)
    keywords = _with_saved_setting(source, options)
    setting = read_setting(keywords | {f"{key}_at": None for key in MARKS})
    instance = read_instance(source, setting)
    for key in MARKS:
        if (fixed := keywords.get(f"{key}_at")) is not None:
            sites = read_positions(fixed, setting.geometry, f"--{key}-at")
            instance = with_marks(instance, {key: sites})
        # Beside --candidates M or --prediction ERROR, the sites are only checked against it.
        free = keywords.get(key) is not None
        keywords[f"{key}_at"] = None if free else list(named_marks(instance).get(key, ())) or None
    stated, (agents, *_) = keywords.get("agents"), sizes_of(instance)
    if stated is not None and whole("the number of agents", stated) != agents:
        raise InputError(
            f"the instance has {plural(agents, 'agent')}, not {stated}; --flat needs no number"
        )
    return instance, keywords


def _with_saved_setting(source: Source, options: Mapping[str, Any]) -> Keywords:
    """Marks and a norm amend a saved setting. Any other of its options replaces it."""
    typed = {k for k in KEYWORDS if options.get(k) is not None and options[k] is not False}
    saved = source.setting
    if isinstance(saved, Setting):
        saved = setting_json(saved, 1)
    if not isinstance(saved, Mapping) or typed & {"agents", "flat", "facilities", "space"}:
        return dict(options)
    amended = {key.removesuffix("_at") for key in typed}
    kept = {
        k: v for k, v in saved.items() if k in KEYWORDS and k.removesuffix("_at") not in amended
    }
    for key in kept.keys() & {"facilities", "candidates"}:
        kept[key] = parse_value(str(kept[key]))  # a file's numbers are still text
    if kept.pop("agents", None) is not None:
        kept["flat"] = True
    return {**options, **kept}


def with_marks_for(instance: Instance, objective: Objective, guess: bool = False) -> Instance:
    """Fixed marks come from the setting, and others from the instance. A start may `guess` them."""
    setting, agents = objective.setting, instance.without_marks
    whole = agents
    if setting.has_candidates:
        sites = setting.candidates_at or instance.candidates
        if not sites and not guess:
            raise InputError("the instance has no candidates; give them with --candidates-at")
        if setting.candidates and len(sites) > setting.candidates:
            raise InputError(f"the instance has {len(sites)} candidates, not {setting.candidates}")
        whole = whole.with_candidates(sites or sites_of(agents)[: setting.candidates])
    if setting.has_prediction:
        predicted = setting.prediction_at or instance.prediction
        if not predicted and (guess or setting.prediction == 0):
            predicted = facilities_of(objective.optimum(whole)[0])
            if list(predicted) != sorted(predicted):  # sorted, it may be no optimum
                guessed = whole.with_prediction(predicted)
                predicted = with_allowed_prediction(objective, guessed).prediction
        if len(predicted) != setting.count:
            raise InputError(
                f"the prediction needs one position for each facility: {setting.count}, not "
                f"{len(predicted)}; give it with --prediction-at"
            )
        whole = whole.with_prediction(predicted)
        check_prediction(objective, whole)
    return whole


def check_prediction(objective: Objective, instance: Instance) -> None:
    setting, allowed = objective.setting, objective.setting.prediction
    if allowed is not None and setting.limits_error:
        error = prediction_error(objective, instance)
        # An irrational error is rounded up to ten digits, which can take it past the limit.
        limit = allowed if objective.rational else allowed * (1 + Fraction(2, 10**9))
        loose = not (objective.exact_optimum or setting.has_candidates)
        if error > limit + LOOSE_PREDICTION * loose:
            with_allowed_prediction(objective, instance)  # which refuses if none would do
            size = with_decimal(error)
            if not is_least_error(error, objective.name, setting, instance):
                size = f"at most {size}, measured to the nearest optimum found"
            order = ", in ascending order," * setting.keeps_order
            raise InputError(
                f"the instance's prediction{order} has error {size}, and the setting "
                f"allows {allowed}; --prediction any allows all"
            )
