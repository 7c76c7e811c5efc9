"""The user's own instance, for `evaluate` or as the start of a search, together with its setting.

The instance and the options both have a say: a saved result brings a setting that the options may
amend, and candidates and a prediction may come from either. To `evaluate` it also brings its
objective. docs/instances.md has the rules.
"""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adversary.problem.float_places import with_agents_as_in_code
from adversary.problem.own_functions import FUNCTION_KEYWORDS, named_cost
from adversary.problem.parts import AGENT_COSTS, ANSWERS
from adversary.problem.settings import MAX_FACILITIES, read_setting, setting_json, setting_keywords
from adversary.problem.values import parse_value, whole
from adversary.reading.forms import InstanceLike
from adversary.reading.messages import reading
from adversary.reading.positions import read_positions
from adversary.words.text import plural, with_decimal
from mechanisms.calling.allowed import NO_ANSWER, check_has_answer
from mechanisms.calling.loading import bare_name, is_distinctive, names_user_code
from mechanisms.errors import InputError, MechanismError
from mechanisms.geometries.registry import geometry_of
from mechanisms.instance import MARKS, Instance, named_marks, sites_of, sizes_of, with_marks
from mechanisms.mechanism import name_of
from mechanisms.parts.agent_types import AgentTypes
from mechanisms.points import facilities_of
from mechanisms.setting import Setting
from objectives.least_error import is_least_error
from objectives.lookup import built_in_objective
from objectives.objective import Objective
from objectives.outcome import LOOSE_PREDICTION
from objectives.predictions import prediction_error, with_allowed_prediction

Keywords = dict[str, Any]

_ON_TYPES = ("types", "groups", *AGENT_COSTS)  # the options that may rest on the agents' types
# What agents want, and which answers are allowed. These leave a saved result its domain.
_MODEL = {*_ON_TYPES, "feasible", "sites", "build", "capacities", "additive"}


def read_start(options: Mapping[str, Any], districted: bool) -> tuple[Instance | None, Keywords]:
    """The start of a search, if it has one, and the options with the setting that it brings.

    `districted` says that the user gave sizes of districts, which overrule a saved flat setting.
    """
    if options.get("start") is None:
        if options.get("distances") is not None:
            raise InputError(
                "a search in a metric picks the distances itself; --distances goes with --start, "
                "or with evaluate"
            )
        return None, dict(options)
    kept = {"flat": options.get("flat")} if districted else {}
    instance, keywords, _ = _read(options["start"], options, kept, is_start=True)
    return instance, keywords | kept | {"distances": None}


def read_evaluated(
    given: InstanceLike, options: Mapping[str, Any], takes_types: bool = False
) -> tuple[Instance, Keywords]:
    """An instance with its marks, and the options with a setting that has those marks.

    `options` includes the objective, which a result may supply. `takes_types` says that the user's
    mechanism or objective names `types`.
    """
    unfixed = {f"{key}_at": None for key in MARKS}
    instance, keywords, asked = _read(given, options, unfixed, takes_types=takes_types)
    bound = any(keywords.get(key) is not None for key in FUNCTION_KEYWORDS)
    keywords |= _saved_objective(asked, options, bound)
    geometry = geometry_of(keywords)
    for key in () if geometry.opaque else MARKS:
        if (fixed := keywords.get(f"{key}_at")) is not None:
            sites = read_positions(fixed, geometry, f"--{key}-at")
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


def _read(
    given: InstanceLike,
    options: Mapping[str, Any],
    changes: Keywords,
    *,
    is_start: bool = False,
    takes_types: bool = False,
) -> tuple[Instance, Keywords, Mapping[str, object]]:
    """The instance, the options with its saved setting, and what else a result was asked.

    `changes` apply only to reading it. A column of types is read only if something may use it.
    """
    # Most searches have no start, and need not wait for the readers to load.
    from adversary.problem.own_metric import is_in_metric, read_in_metric
    from adversary.problem.own_types import with_labels
    from adversary.reading.sources import open_source, read_instance

    source = open_source(given)
    keywords = _with_saved_setting(source.setting, options)
    in_metric = is_in_metric(source, keywords)
    listed = "candidates" in source.marks or keywords.get("candidates_at") is not None
    if listed and not is_start and all(keywords.get(k) is None for k in ("candidates", "sites")):
        # They are not yet counted, and without any, several facilities are refused off the line.
        changes = changes | {"candidates": MAX_FACILITIES}
    # The numbers of a metric's points are read as positions on the line.
    on_the_line = dict.fromkeys(("space", "distances", "candidates_at") if in_metric else ())
    setting = read_setting(keywords | changes | dict.fromkeys(_ON_TYPES) | on_the_line)
    if takes_types or any(keywords.get(key) is not None for key in _ON_TYPES):
        setting = replace(setting, types=AgentTypes(("",)))  # which they are is not yet known
    if in_metric:
        instance, keywords = read_in_metric(
            source, keywords, lambda: read_instance(source, setting)
        )
    else:
        instance = with_agents_as_in_code(read_instance(source, setting), keywords)
    with reading(source.name):
        instance, types = with_labels(
            instance, keywords.get("types"), setting.count, is_start, source.inline_types
        )
    return instance, keywords | {"types": types}, source.asked


def _saved_objective(
    asked: Mapping[str, object], options: Mapping[str, Any], bound: bool
) -> Keywords:
    """A result's objective, `maximise` and domain, as far as the options leave them open.

    Only a built-in name is passed on, so that a file never has code loaded. `bound` says that
    the setting is one in which the domain binds the facilities.
    """
    saved, given = asked.get("objective"), options["objective"]
    if not isinstance(saved, str):
        return {}
    if given is None and not built_in_objective(saved):
        raise InputError(
            f"this result is for your own objective, {saved!r:.200}, of which it holds only the "
            "name; give it again with --objective (in Python, objective=), or name another, such "
            "as sum"
        )
    kept: Keywords = {"objective": saved} if given is None else {}
    if asked.get("maximise") is True and given is not None and _is_named(given, saved):
        kept["maximise"] = True
    binds = kept.get("maximise") or options.get("maximise") or bound
    if options.get("domain") is None and (binds or _typed_setting(options) <= _MODEL):
        kept["domain"] = asked.get("domain")
    return kept


def _is_named(objective: object, saved: str) -> bool:
    """Whether it is the user's function of that name, in whichever file it is now kept."""
    if isinstance(objective, str) and not names_user_code(objective):
        return False
    name = objective if isinstance(objective, str) else name_of(objective)
    return bare_name(name) == bare_name(saved) and is_distinctive(bare_name(saved))


def _typed_setting(options: Mapping[str, Any]) -> set[str]:
    return {k for k in setting_keywords() if options.get(k) is not None and options[k] is not False}


def _with_saved_setting(saved: object, options: Mapping[str, Any]) -> Keywords:
    """Options amend a saved setting.

    `agents`, `flat`, or other `facilities` or another `space` than its own, discards it, unless it
    has a keyword of `_MODEL`.
    Of its functions only built-in names are passed on, so that a file never has code loaded.
    """
    typed = _typed_setting(options)
    if isinstance(saved, Setting):
        saved = setting_json(saved, 1)
    if not isinstance(saved, Mapping):
        return dict(options)
    typed -= _restated(saved, options)
    if typed & {"agents", "flat", "facilities", "space"} and not saved.keys() & _MODEL:
        return dict(options)
    rivals = (ANSWERS.keys(), AGENT_COSTS.keys(), {"prediction", "prediction_at"})
    amended = typed.union(*(keys for keys in rivals if typed & keys))
    kept = {k: v for k, v in saved.items() if k in setting_keywords() and k not in amended}
    for key in FUNCTION_KEYWORDS:
        if kept.get(key) is not None and not named_cost(key, kept[key]):
            raise InputError(
                f"this result is for your own {key} function, {kept[key]!r:.200}, of which it "
                f"holds only the name; give it again with --{key} (in Python, {key}=)"
            )
    # A file's numbers are still text. Positions have their own reader.
    numbers = {"facilities", "build", *ANSWERS, *AGENT_COSTS}
    for key in (kept.keys() & numbers) - {"candidates_at", *FUNCTION_KEYWORDS}:
        kept[key] = parse_value(str(kept[key]))
    if isinstance(capacities := kept.get("capacities"), list):
        kept["capacities"] = ",".join(map(str, capacities))
    if kept.pop("agents", None) is not None:
        kept["flat"] = True
    return {**options, **kept}


def _restated(saved: Mapping[str, object], options: Mapping[str, Any]) -> set[str]:
    """Which of `space` and `facilities` only say what the saved setting says."""
    same = set()
    if str(options.get("facilities")) == str(saved.get("facilities", 1)):
        same.add("facilities")
    if (space := options.get("space")) is not None:
        with contextlib.suppress(InputError):  # what is wrong is reported where it is read
            if geometry_of({"norm": saved.get("norm"), "space": space}) == geometry_of(saved):
                same.add("space")
    return same


@contextlib.contextmanager
def refusing_no_answer() -> Iterator[None]:
    """On the user's own instance, that no answer is allowed is a fault of the input."""
    try:
        yield
    except MechanismError as error:
        if error.kind != NO_ANSWER:
            raise
        advice = "; change its candidates or agents, or --feasible" * (";" not in error.cause)
        raise InputError(error.cause + advice) from None


def with_marks_for(instance: Instance, objective: Objective, guess: bool = False) -> Instance:
    """The instance with just the candidates and the prediction that the objective's setting needs.

    Fixed ones come from the setting, and others from the instance. With `guess`, missing candidates
    are put on agents, and a missing prediction on an optimum.
    """
    setting, agents = objective.setting, instance.without_marks
    marked = agents
    if setting.has_candidates:
        sites = setting.candidates_at or instance.candidates
        if not sites and not guess:
            raise InputError("the instance has no candidates; give them with --candidates-at")
        if setting.candidates and len(sites) > setting.candidates:
            raise InputError(f"the instance has {len(sites)} candidates, not {setting.candidates}")
        marked = marked.with_candidates(sites or sites_of(agents)[: setting.candidates])
    with refusing_no_answer():
        check_has_answer(setting, marked)
    if setting.has_prediction:
        predicted = setting.prediction_at or instance.prediction
        if not predicted and (guess or setting.prediction == 0):
            predicted = facilities_of(objective.optimum(marked)[0])
            if list(predicted) != sorted(predicted):  # sorted, it may be no optimum
                guessed = marked.with_prediction(predicted)
                predicted = with_allowed_prediction(objective, guessed).prediction
        if len(predicted) != setting.count:
            raise InputError(
                f"the prediction needs one position for each facility: {setting.count}, not "
                f"{len(predicted)}; give it with --prediction-at"
            )
        marked = marked.with_prediction(setting.predicted(predicted))
        _check_prediction_error(objective, marked)
    return marked


def _check_prediction_error(objective: Objective, instance: Instance) -> None:
    setting, allowed = objective.setting, objective.setting.prediction
    if allowed is not None and setting.limits_error:
        error = prediction_error(objective, instance)
        # An irrational error is rounded up to ten digits, which can take it past the limit.
        limit = allowed if objective.rational else allowed * (1 + Fraction(2, 10**9))
        loose = not (objective.exact_optimum or setting.answers.most_sites)
        if error > limit + LOOSE_PREDICTION * loose:
            with_allowed_prediction(objective, instance)  # which refuses if none would do
            if setting.measure.maximised:
                raise InputError(
                    "the instance's prediction is on no optimum found; --prediction any allows all"
                )
            size = with_decimal(error)
            if not is_least_error(error, objective.name, setting, instance):
                size = f"at most {size}, measured to the nearest optimum found"
            order = ", in ascending order," * (
                setting.answers.keeps_order and setting.sorts_prediction
            )
            raise InputError(
                f"the instance's prediction{order} has error {size}, and the setting "
                f"allows {allowed}; --prediction any allows all"
            )
