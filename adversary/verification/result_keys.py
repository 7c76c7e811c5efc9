"""Checks a result about one instance, with one function for each key of result.json.

Each function is given the replay, the `result` as recomputed from the instance, and the JSON that
is `stated` under its key, which may have any shape. A key that has no check is named as unchecked.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from adversary.problem.bounds import bound_for
from adversary.problem.claims import point_of
from adversary.result import Result
from adversary.results.facts import UNSURE_PREDICTION
from adversary.results.formats import PROOF_FORMAT, format_for, is_model, is_plain, mechanism_name
from adversary.results.result_file import domain_from, number, ratio, representative_from
from adversary.verification.formulas import check_claimed_value
from adversary.verification.limits import check_approached, check_family, check_limit
from adversary.verification.proofs import check_proof
from adversary.verification.replay import Replay
from adversary.verification.report import reporting_errors, skip, skip_unknown
from adversary.verification.rounded import check_rounded
from adversary.words.text import approximate
from mechanisms.calling.decision import FLOAT_TOLERANCE, representatives_of
from mechanisms.digits import shown
from mechanisms.instance import sizes_of
from mechanisms.points import facilities_of, numbered_facilities
from mechanisms.radicals import parse_surd
from objectives.outcome import is_numerical
from objectives.predictions import prediction_error
from searches.metrics.survey import Survey
from searches.region import Region

# These are checked as the code is looked up.
_PROBLEM_KEYS = ("format", "mechanism", "params", "objective", "maximise")
_ON_THE_OPTIMUM = ("optimum_method", "prediction_error")
_RECORD_KEYS = ("seed", "calls", "search")


def check_result(replay: Replay) -> None:
    """Recompute the document's result, and check every key against it."""
    document, report, result = replay.document, replay.report, None
    with reporting_errors(report, "instance, winner or limit"):
        result = _recomputed(replay)
    if result is None:
        return
    report.needs = replay.needs
    report.checked.append(_figures_checked(replay, result))
    if replay.mechanism:
        report.checked.append(f"the winner, by running {replay.mechanism.name} again")
    for key, check in _CHECKS.items():
        if key in document and replay.lacks_optimum and key in _ON_THE_OPTIMUM:
            skip(report, [key], "it rests on the optimum, which was not recomputed")
        elif key in document:
            with reporting_errors(report, key):
                check(replay, result, document[key])
    needed = format_for(result.setting, result.outcome.enclosed, replay.answers, result.mechanism)
    report.compare("format", document["format"], PROOF_FORMAT if result.is_later_proof else needed)
    if result.outcome.doubted and "doubted" not in document:
        skip(report, ["winner"], "that it is the answer on paper; run again, it is doubted")
    if replay.searched:
        skip(report, [key for key in _RECORD_KEYS if key in document], "the record of the search")
        with reporting_errors(report, "search.supremum"):
            _supremum(replay, result)
    skip_unknown(report, document, {*_CHECKS, *replay.outcome_keys, *_PROBLEM_KEYS, *_RECORD_KEYS})


def _figures_checked(replay: Replay, result: Result) -> str:
    word = result.setting.measure.word
    if replay.lacks_costs:
        return f"the form of the answers, and that the distortion follows from the stated {word}s"
    if replay.lacks_optimum:
        return f"the {word}s of the winner and of the stated optimum, and how they compare"
    method = "numerically" if result.numerical_optimum else "in fractions"
    if result.outcome.enclosed:
        method = f"its {word} bounded by interval arithmetic at the file's point"
    return f"the {word}s, the optimum ({method}) and the distortion"


def _recomputed(replay: Replay) -> Result:
    document, mechanism, objective = replay.document, replay.mechanism, replay.objective
    outcome, limit = replay.outcome(document), document.get("limit")
    sizes = sizes_of(outcome.instance)
    return Result(
        mechanism_name(document["mechanism"], document["format"], objective.setting),
        objective.name,
        outcome,
        representatives_of(mechanism.runner(), outcome.instance) if mechanism else None,
        bound=bound_for(mechanism, objective.name, sizes) if mechanism else None,
        numerical_optimum=is_numerical(objective, outcome.instance) or outcome.improved,
        limit=None if limit is None else ratio(limit),
        domain=domain_from(document) if replay.proved else None,
        certificate=document.get("certificate"),
        setting=objective.setting,
    )


def _supremum(replay: Replay, result: Result) -> None:
    """A search that went through every profile leaves no certificate."""
    log = replay.document.get("search")
    if not (isinstance(log, Mapping) and "supremum" in log):
        return
    if not result.distances:
        raise ValueError("the setting is not a metric")
    if not Survey(0, supremum := number(log["supremum"])).is_met_by(result.outcome):
        replay.report.problems.append(
            f"search.supremum: the instance should lie at or just below {shown(supremum)}, but has "
            f"{shown(result.outcome.distortion)}"
        )
    skip(replay.report, ["search.supremum"], "that it is the worst there is; search again for that")


def _sizes(replay: Replay, result: Result, stated: object) -> None:
    replay.report.compare("sizes", str(stated), str(list(result.sizes)))


def _setting(replay: Replay, result: Result, stated: Any) -> None:
    """The costs were recomputed in this setting, so little of it is left to check."""
    if "agents" in stated:
        replay.report.compare("setting.agents", stated["agents"], sum(result.sizes))
    if stated and not is_plain(result.certificate):  # whose cases follow from the setting
        reason = "that it was the one searched; the instance belongs to it"
        skip(replay.report, ["setting"], reason)


def _distances(replay: Replay, result: Result, stated: object) -> None:
    """The setting was read with them, which checks them."""
    if not result.distances:
        raise ValueError("the setting is not a metric")
    count = len(result.outcome.instance.candidates)
    replay.report.compare("setting.candidates", result.setting.candidates or 0, count)
    replay.report.checked.append("that the distances obey the triangle inequality, in fractions")


def _prediction_error(replay: Replay, result: Result, stated: Any) -> None:
    if not result.setting.has_prediction:
        raise ValueError("there is no prediction")
    actual = prediction_error(replay.objective, result.outcome.instance)
    if not replay.objective.exact_optimum and math.isclose(ratio(stated), actual, abs_tol=1e-5):
        return
    # Where optima are hard to list, an error may have been measured to one that is not the nearest.
    shared = result.setting.answers.most_sites and result.setting.count > 1
    if ratio(stated) > actual and (shared or not replay.objective.rational):
        skip(replay.report, ["prediction_error"], f"it is overstated; {shown(actual)} is enough")
    else:
        replay.report.compare("prediction_error", ratio(stated), actual)


def _domain(replay: Replay, result: Result, stated: object) -> None:
    if stated is None:
        return
    if not isinstance(stated, list) or len(stated) != 2:
        raise ValueError("it is not a pair of ends")
    if not Region(result.sizes, (number(stated[0]), number(stated[1]))).holds(
        result.outcome.instance.without_marks
    ):
        replay.report.problems.append("domain: the instance has agents outside it")
    if not is_plain(result.certificate):
        skip(replay.report, ["domain"], "that it was the one searched; the instance lies in it")


def _distortion(replay: Replay, result: Result, stated: object) -> None:
    replay.report.compare("distortion", ratio(stated), result.distortion)


def _distortion_float(replay: Replay, result: Result, stated: object) -> None:
    replay.report.compare("distortion_float", stated, approximate(result.distortion))


def _arithmetic(replay: Replay, result: Result, stated: object) -> None:
    if replay.may_have_rounded and result.arithmetic != "float":
        skip(replay.report, ["arithmetic"], "that floats took part; run again, it is exact")
    else:
        replay.report.compare("arithmetic", stated, result.arithmetic)


def _doubted(replay: Replay, result: Result, stated: object) -> None:
    if stated is True and replay.may_have_rounded and not result.doubted:
        skip(replay.report, ["doubted"], "the search's own tests of the rounding")
    elif stated is True and not replay.mechanism and not result.doubted:
        skip(replay.report, ["doubted"], "the runs of your mechanism that raised the doubt")
    elif stated is True and replay.lacking and not result.doubted:
        skip(replay.report, ["doubted"], "the runs of your functions that raised the doubt")
    else:
        replay.report.compare("doubted", stated, result.doubted)


def _second_opinion(replay: Replay, result: Result, stated: object) -> None:
    skip(replay.report, ["second_opinion"], "its wording")


def _optimum_method(replay: Replay, result: Result, stated: object) -> None:
    actual = "numerical" if result.numerical_optimum else "exact"
    if (stated, actual) == ("exact", "numerical") and is_numerical(
        replay.objective, result.outcome.instance
    ):
        if result.setting.answers.most_sites and replay.lost_order:
            skip(replay.report, ["optimum_method"], "the ordered answers are too many to compare")
            return
        report, on_sites = replay.report, result.setting.answers.most_sites
        beaten = result.outcome.improved or any(x.startswith("optimum:") for x in report.unchecked)
        if replay.own_objective and not (on_sites or beaten or report.problems):
            reason = "that the optimum is exact; name your function for it with --optimum"
            skip(report, ["optimum_method"], reason)
            return
        actual += " (name your function for it with --optimum)" * replay.own_objective
    replay.report.compare("optimum_method", stated, actual)


def _proved(replay: Replay, result: Result, stated: object) -> None:
    replay.report.compare("proved", stated, result.proved)


def _rounded(replay: Replay, result: Result, stated: object) -> None:
    check_rounded(replay, result, check_result)


def _representatives(replay: Replay, result: Result, stated: object) -> None:
    if not isinstance(stated, list | None):
        raise ValueError("it is not a list")
    chosen = stated and [representative_from(y, result.setting) for y in stated]
    actual = result.district_representatives()
    if chosen is not None and len(chosen) != len(result.sizes):
        raise ValueError("there is not one for each district")
    if not replay.mechanism:
        return
    if chosen is None or actual is None:
        words = ("none" if given is None else "one for each district" for given in (chosen, actual))
        replay.report.compare("representatives", *words)
    elif differing := next(((y, z) for y, z in zip(chosen, actual) if y != z), None):
        places = ([x for y in each for x in facilities_of(y)] for each in (chosen, actual))
        alike = all(
            numbered_facilities(y).keys() == numbered_facilities(z).keys()
            for y, z in zip(chosen, actual)
        )
        if alike and replay.within_rounding(result.outcome.instance.without_marks, zip(*places)):
            skip(replay.report, ["representatives"], "their last digits, which were rounded")
        else:
            replay.report.compare("representatives", *differing)


def _bound(replay: Replay, result: Result, stated: Any) -> None:
    if stated is None or result.bound is None:
        replay.report.compare("bound", stated, result.bound and result.bound.to_json())
        return
    known, actual = ("value", "exact", "source", "caveat"), result.bound.to_json()
    for key in known:
        replay.report.compare(f"bound.{key}", stated.get(key), actual.get(key))
    skip_unknown(replay.report, stated, known, "bound.")
    replay.report.checked.append(f"that the bound is that of {result.bound.source}")


def _claim(replay: Replay, result: Result, stated: Any) -> None:
    if stated is None:
        return
    result = replace(result, claim=parse_surd(stated["exact"]))
    if replay.may_have_rounded and not stated["broken"] and not result.outcome.tolerance:
        result = replace(result, outcome=replace(result.outcome, tolerance=FLOAT_TOLERANCE))
    unseen = replay.lacking or not replay.mechanism  # some of the user's code was not run
    if (replay.may_have_rounded or unseen) and replay.document.get("doubted"):
        result = replace(result, outcome=replace(result.outcome, doubted=True))
    unmeasured = replay.may_have_rounded and unseen
    if unmeasured and stated["broken"] is False and result.claim_broken:
        flag = replay.lacking[0] if replay.mechanism else "mech"
        skip(
            replay.report, ["claim.broken"], f"that rounding explains the excess; it needs --{flag}"
        )
    elif stated["broken"] is True and result.claim_undecided and not is_model(result.setting):
        skip(replay.report, ["claim.broken"], f"the value is above it, but {UNSURE_PREDICTION}")
    else:
        replay.report.compare("claim.broken", stated["broken"], result.claim_broken)
        undecided = result.claim_undecided
        replay.report.compare("claim.undecided", stated.get("undecided", False), undecided)
        verdict = "undecided" if undecided else "broken" if result.claim_broken else "not broken"
        if replay.lacks_optimum:
            skip(replay.report, ["claim.broken"], "it rests on the distortion")
        else:
            replay.report.checked.append(f"that the claim is {verdict}")
    check_claimed_value(replay.report, stated, point_of(result.sizes, result.setting.flat))
    skip_unknown(replay.report, stated, ("exact", "formula", "broken", "undecided"), "claim.")


def _path(replay: Replay, result: Result, stated: object) -> None:
    if not isinstance(stated, list):
        raise ValueError("it is not a list")
    for step in stated:
        after = replay.outcome(step, "path.")
        replay.report.compare("path.distortion", ratio(step["distortion"]), after.distortion)
        replay.report.compare("path sizes", sorted(sizes_of(after.instance)), sorted(result.sizes))
        known = {*replay.outcome_keys, "distortion", "move", "lemma"}
        skip_unknown(replay.report, step, known, "path.")
    if not replay.lacks_optimum:
        replay.report.checked.append("the figures of each step of the path")
    reason = "that these moves lead from each instance to the next"
    skip(replay.report, ["path.move", "path.lemma", "path.instance"], reason)


_CHECKS: dict[str, Callable[[Replay, Result, Any], None]] = {
    "sizes": _sizes,
    "setting": _setting,
    "distances": _distances,
    "prediction_error": _prediction_error,
    "domain": _domain,
    "distortion": _distortion,
    "distortion_float": _distortion_float,
    "arithmetic": _arithmetic,
    "doubted": _doubted,
    "second_opinion": _second_opinion,
    "optimum_method": _optimum_method,
    "proved": _proved,
    "approached": check_approached,
    "limit": check_limit,
    "family": check_family,
    "rounded": _rounded,
    "representatives": _representatives,
    "bound": _bound,
    "claim": _claim,
    "path": _path,
    "certificate": check_proof,
}
