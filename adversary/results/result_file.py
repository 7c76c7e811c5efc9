"""Reads result.json back, whole or one key at a time, as `verify` and sweeps need it.

The file is data: nothing that it names is loaded or run, and nothing here checks that it is true.
"""

import contextlib
import functools
import math
import re
from collections.abc import Mapping
from dataclasses import fields, replace
from fractions import Fraction
from itertools import accumulate, chain, groupby
from typing import Any, cast

from adversary.problem.bounds import Bound
from adversary.problem.claims import claim_from, point_of
from adversary.problem.settings import read_setting, setting_keywords, with_domain
from adversary.problem.values import parse_value, read_switch
from adversary.reading.instances import from_kinds, from_lists
from adversary.results.facts import LOG_KEYS, Facts, SearchLog
from adversary.results.family import SITE_KEYS
from adversary.results.formats import FORMATS, mechanism_name
from mechanisms.calling.answers import Lottery
from mechanisms.calling.decision import FLOAT_TOLERANCE
from mechanisms.digits import MAX_FILE_DIGITS, read_exact
from mechanisms.errors import InputError
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.line import LINE
from mechanisms.geometries.metric import Metric, check_table
from mechanisms.instance import Instance, compress, expand, relocate, sizes_of, with_marks
from mechanisms.numbers import parse_number
from mechanisms.points import (
    Location,
    Placement,
    Point,
    Position,
    as_position,
    each_facility,
    facilities_of,
    location_of,
)
from mechanisms.radicals import parse_real, parse_surd
from mechanisms.setting import PAPER, Setting
from objectives.in_setting import in_setting
from objectives.lookup import built_in_objective
from objectives.outcome import Outcome, Ratio
from searches.metrics.survey import Survey
from searches.moves.explaining import ClimbStep
from searches.settling import Settling
from searches.witness.family import Family, Term

Document = Mapping[str, Any]

_FRACTION = re.compile(r"-?([0-9]+)(?:/([1-9][0-9]*))?")
_REQUIRED = ("mechanism", "objective", "instance", "winner", "optimum", "distortion")


def check_format(document: object, name: str) -> None:
    if not isinstance(document, Mapping) or "format" not in document:
        raise InputError(f'{name} is not a result file: it has no "format" key')
    if document["format"] not in FORMATS or document["format"] is True:
        raise InputError(
            f"{name} has format {document['format']!r:.20}, and this version reads format "
            f"{FORMATS[0]} to {FORMATS[-1]}"
        )


def checked(document: object, name: str) -> Document:
    """The parsed file, if it has a known format and the keys of a result."""
    check_format(document, name)
    stored = cast(Document, document)
    for key in _REQUIRED:
        if key not in stored:
            raise InputError(f'{name} is not a result file: it has no "{key}" key')
    return stored


def number(text: object) -> Fraction:
    """A stored number. As a plain fraction, it may be far longer than one that is typed."""
    match = _FRACTION.fullmatch(str(text))
    if not match:
        return parse_number(str(text), max_digits=600)
    if max(map(len, match.groups(""))) > MAX_FILE_DIGITS:
        raise InputError(f"a number is too long: the limit is {MAX_FILE_DIGITS:,} digits")
    return read_exact(match[0])


def ratio(text: object) -> Ratio:
    return math.inf if text == "inf" else number(text)


def setting_from(document: Document) -> Setting:
    stored, keys = document.get("setting", {}), setting_keywords()
    if not isinstance(stored, Mapping) or not stored.keys() <= set(keys):
        raise InputError(f"a setting is an object whose keys are among {', '.join(keys)}")
    sites = {key: _numbers(stored[key]) for key in stored if key.endswith("_at")}
    setting = read_setting({**stored, **sites})
    return with_table_from(document, setting) if "instance" in document else setting


def with_table_from(stored: Document, setting: Setting) -> Setting:
    """In a metric, the setting with the table of a stored instance, which must be exactly one."""
    if not setting.geometry.opaque:
        return setting
    rows = stored.get("distances")
    if not (isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
        raise InputError('an instance in a metric needs "distances", with a row for each point')
    parse = functools.cache(number)
    table = tuple(tuple(parse(str(d)) for d in row) for row in rows)
    check_table(table)
    return replace(setting, geometry=Metric(table))


def _numbers(stored: object) -> object:
    """A file writes 1e-100 out as a fraction, which is longer than what an option takes."""
    if isinstance(stored, list):
        return list(map(_numbers, stored))
    return number(stored) if isinstance(stored, str) and _FRACTION.fullmatch(stored) else stored


def objective_setting_from(document: Document) -> Setting:
    """The setting with what the result's objective adds to it."""
    setting, own = setting_from(document), not built_in_objective(document["objective"])
    maximise = read_switch("maximise", document.get("maximise", False))
    setting = with_domain(setting, domain_from(document), own, maximise)
    return setting.with_order_kept if own else setting


def domain_from(document: Document) -> tuple[Fraction, Fraction] | None:
    ends = document.get("domain")
    return (number(ends[0]), number(ends[1])) if ends else None


def answer_from(stored: object, setting: Setting) -> Location:
    """A winner or an optimum. Only its shape is checked, and not whether it is allowed."""
    answers = setting.answers
    if isinstance(metric := setting.geometry, Metric):
        return each_facility(metric.point, answer_from(stored, of_numbers(setting)))
    if not (answers.build or answers.capacities):
        return location_from(stored, setting.geometry.dimension, answers.count, answers.keeps_order)
    placement = _placement_from(stored, setting, assigned=bool(answers.capacities))
    if (built := len(placement.built)) != (wanted := answers.build or answers.count):
        raise InputError(f"{placement!s:.60} builds {built}, and not {wanted}")
    return placement


def of_numbers(setting: Setting) -> Setting:
    """A file has the points of a metric as their numbers, which are read as the line's are."""
    return replace(setting, geometry=LINE)


def _placement_from(stored: object, setting: Setting, assigned: bool = False) -> Placement:
    keys, count = ["assignment"] * assigned + ["facilities"], setting.count
    if not isinstance(stored, Mapping) or sorted(stored) != keys:
        raise InputError(f"{stored!s:.60} is not an object with just {' and '.join(keys)}")
    slots, assignment = stored["facilities"], stored.get("assignment", [])
    if not isinstance(slots, list) or len(slots) != count:
        raise InputError(f"{slots!s:.60} is not a list of {count} facilities")
    if assigned and not (assignment and all(type(j) is int and 0 <= j < count for j in assignment)):
        raise InputError(f"an assignment gives each agent a facility from 0 to {count - 1}")
    dimension = setting.geometry.dimension
    built = {j: position_from(z, dimension) for j, z in enumerate(slots) if z is not None}
    served = tuple((j, len(list(same))) for j, same in groupby(assignment))
    return Placement(tuple(built.values()), tuple(built), count, served)


def representative_from(stored: object, setting: Setting) -> Location:
    """A district's one position, or its position for each facility."""
    if isinstance(metric := setting.geometry, Metric):
        return each_facility(metric.point, representative_from(stored, of_numbers(setting)))
    if isinstance(stored, Mapping):
        return _placement_from(stored, setting)
    dimension = setting.geometry.dimension
    several = isinstance(stored, list) and (dimension == 1 or _holds_lists(stored))
    return location_from(stored, dimension, setting.count if several else 1, keep_order=True)


def location_from(
    stored: object, dimension: int = 1, facilities: int = 1, keep_order: bool = False
) -> Location:
    if dimension == facilities == 1:
        return number(stored)
    length = facilities if facilities > 1 else dimension
    if not isinstance(stored, list | tuple) or len(stored) != length:
        what = "points" if min(dimension, facilities) > 1 else "numbers"
        raise InputError(f"{stored!s:.60} is not a list of {length} {what}")
    if facilities == 1:
        return Point(map(number, stored))
    return location_of((position_from(z, dimension) for z in stored), keep_order)


def _holds_lists(stored: object) -> bool:
    return isinstance(stored, list) and any(isinstance(x, list) for x in stored)


def position_from(stored: object, dimension: int) -> Position:
    return as_position(location_from(stored, dimension))


def instance_from(districts: object, dimension: int = 1) -> Instance:
    """The agents of a stored instance. Each distinct position is parsed once."""
    if not isinstance(districts, list) or not all(isinstance(d, list) for d in districts):
        raise InputError("an instance is a list of districts, each a list of positions")
    position = functools.cache(functools.partial(position_from, dimension=dimension))

    def key(x: object) -> object:
        return tuple(map(str, x)) if isinstance(x, list) else str(x)

    return from_lists([[position(key(x)) for x in district] for district in districts], dimension)


def marks_from(stored: Document, setting: Setting) -> dict[str, list[Position]]:
    """The candidates and the prediction that the file states, even if its setting has none."""
    dimension, predicted = setting.geometry.dimension, stored.get("prediction")
    if not isinstance(sites := stored.get("candidates") or [], list):
        raise InputError("the candidates are not a list")
    candidates = sorted({position_from(x, dimension) for x in sites})
    places = () if predicted is None else location_from(predicted, dimension, setting.count, True)
    return {"candidates": candidates, "prediction": list(setting.predicted(facilities_of(places)))}


def labels_from(stored: Document, setting: Setting) -> list[list[str]] | None:
    """The label of each agent's type, if the setting has types."""
    if not setting.types:
        if "types" in stored:
            raise InputError("the agents have types, but the setting lists none")
        return None
    labels = stored["types"]
    shape = isinstance(labels, list) and [isinstance(d, list) and len(d) for d in labels]
    if shape != list(map(len, stored["instance"])):
        raise InputError("the types are not shaped like the instance, with one for each agent")
    for label in chain.from_iterable(labels):
        if not isinstance(label, str) or label not in setting.types.by_label:
            raise InputError(f"the type {label!r:.40} is not one of the setting's")
    return list(labels)


def marked_instance_from(stored: Document, setting: Setting) -> Instance:
    """The agents with their types, the candidates and the prediction."""
    if isinstance(metric := setting.geometry, Metric):
        return relocate(marked_instance_from(stored, of_numbers(setting)), metric.point)
    agents = instance_from(stored["instance"], setting.geometry.dimension)
    if labels := labels_from(stored, setting):
        agents = from_kinds(compress(expand(agents), labels).kinds)
    return with_marks(agents, marks_from(stored, setting))


def lottery_from(winner: object, setting: Setting = PAPER) -> Lottery:
    shape = 1 if setting.geometry.opaque else setting.geometry.dimension, setting.count
    # The pairs of a lottery are nested more deeply than an answer is.
    nested = min(shape) > 1 and not (setting.answers.build or setting.answers.capacities)
    parts = winner if nested and isinstance(winner, list) else [winner]
    if isinstance(winner, list) and (shape == (1, 1) or any(map(_holds_lists, parts))):
        return tuple((answer_from(x, setting), number(chance)) for x, chance in winner)
    return ((answer_from(winner, setting), Fraction(1)),)


def family_from(stored: Document, geometry: Geometry) -> Family:
    terms, dimension = {}, 1 if geometry.opaque else geometry.dimension
    for row in stored["sites"]:
        site, *term = (position_from(row[key], dimension) for key in SITE_KEYS)
        terms[site] = Term(*term)
    if len(terms) < len(stored["sites"]):
        raise InputError("the family lists a site twice")
    return Family(terms, number(stored["epsilon"]), number(stored["scale"]))


def params_from(document: Document) -> dict[str, Any]:
    stored = document.get("params", {})
    if not isinstance(stored, Mapping) or not all(isinstance(v, str) for v in stored.values()):
        raise InputError('params must give each value as text, as in {"q": "2"}')
    return {name: parse_value(text) for name, text in stored.items()}


def value_from(text: str) -> object:
    """A parameter's value that `str` writes as this text: a number if it can be, or else text."""
    for parse in (parse_value, float, parse_real):
        with contextlib.suppress(InputError, ValueError):
            if not isinstance(value := parse(text), str) and str(value) == text:
                return value
    return text


def bound_from(stored: Document | None) -> Bound | None:
    if not stored:
        return None
    return Bound(parse_surd(stored["exact"]), stored["source"], stored.get("caveat", ""))


def tolerance_from(document: Document) -> Fraction:
    return FLOAT_TOLERANCE if document.get("arithmetic") == "float" else Fraction(0)


def _is_enclosed(document: Document, setting: Setting) -> bool:
    """Whether its costs are bounds. Where floats took part too, `arithmetic` names only those."""
    if document.get("arithmetic") != "float":
        return document.get("arithmetic") == "interval"
    named = built_in_objective(document["objective"])
    return named is not None and not in_setting(named, setting).rational


def _log_from(document: Document) -> SearchLog:
    """Older files lack all the keys of `Settling`, or only `kinds_at_best`."""
    log = document["search"]
    *keys, newest = [field.name for field in fields(Settling)]
    settling = None
    if all(key in log for key in keys):
        settling = replace(Settling(*(log[key] for key in keys)), kinds_at_best=log.get(newest))
    stored = {key: log[key] for key in LOG_KEYS}
    if "profiles" in log:
        stored["survey"] = Survey(int(log["profiles"]), number(log["supremum"]))
    return SearchLog(seed=document["seed"], calls=document["calls"], settling=settling, **stored)


def facts_from(document: Document) -> Facts:
    """The result as the file states it. `verify` is what checks it."""
    setting = objective_setting_from(document)
    word = setting.measure.word

    def outcome(stored: Document) -> Outcome:
        return Outcome(
            marked_instance_from(stored, setting),
            lottery_from(stored["winner"], setting),
            answer_from(stored["optimum"], setting),
            number(stored[word]),
            number(stored[f"optimal_{word}"]),
            tolerance_from(document),
            stored.get("doubted") is True,
            _is_enclosed(document, setting),
            measure=setting.measure,
        )

    main, chosen = outcome(document), document["representatives"]
    firsts = accumulate((kind.copies for kind in main.instance.kinds[:-1]), initial=0)
    return Facts(
        mechanism=mechanism_name(document["mechanism"], document["format"], setting),
        objective=document["objective"],
        outcome=main,
        kind_representatives=tuple(representative_from(chosen[i], setting) for i in firsts)
        if chosen
        else None,
        params={name: value_from(document["params"][name]) for name in params_from(document)},
        bound=bound_from(document["bound"]),
        claim=document["claim"]
        and claim_from(document["claim"], point_of(sizes_of(main.instance), setting.flat)),
        domain=domain_from(document),
        numerical_optimum=document["optimum_method"] == "numerical",
        approached=document["approached"],
        limit=document["limit"] and ratio(document["limit"]),
        log=_log_from(document) if document.get("search") else None,
        path=[
            ClimbStep(step["move"], step["lemma"], outcome(step))
            for step in document.get("path", ())
        ],
        certificate=document.get("certificate"),
        setting=setting,
        prediction_error=ratio(error) if (error := document.get("prediction_error")) else None,
        family=family_from(document["family"], setting.geometry)
        if document.get("family")
        else None,
        second_opinion=str(document.get("second_opinion", "")),
    )
