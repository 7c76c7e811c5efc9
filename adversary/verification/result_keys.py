"""One check for each key of result.json. A key that has none is named as not checked."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adversary.problem.bounds import bound_for
from adversary.problem.surd import parse_surd
from adversary.result import Result
from adversary.results.facts import format_for
from adversary.results.family import SITE_KEYS, member_text
from adversary.results.outcome_json import cost_word
from adversary.results.result_file import family_from, location_from, number, ratio
from adversary.verification.proofs import check_proof
from adversary.verification.replay import Replay
from adversary.verification.report import reporting_errors, skip, skip_unknown
from adversary.verification.rounded import check_rounded
from adversary.words.text import approximate
from mechanisms.calling.decision import FLOAT_TOLERANCE, representatives_of
from mechanisms.digits import shown
from mechanisms.instance import sites_of, sizes_of
from objectives.predictions import prediction_error
from searches.region import Region

# These are checked as the code is looked up.
_PROBLEM_KEYS = ("format", "mechanism", "params", "objective", "maximise")
_RECORD_KEYS = ("seed", "calls", "search")
_WITNESS_SHARE = Fraction(999, 1000)  # of a supremum, which a proof's instance must reach


def check_statements(replay: Replay) -> None:
    document, report, true = replay.document, replay.report, None
    with reporting_errors(report, "instance, winner or limit"):
        true = _true_result(replay)
    if true is None:
        return
    method = "numerically" if true.numerical_optimum else "in fractions"
    if true.outcome.enclosed:
        method = "its cost bounded by interval arithmetic at the file's point"
    word = cost_word(true.setting.maximise)
    report.checked.append(f"the {word}s, the optimum ({method}) and the distortion")
    if replay.mechanism:
        report.checked.append(f"the winner, by running {replay.mechanism.name} again")
    for key, check in CHECKS.items():
        if key in document:
            with reporting_errors(report, key):
                check(replay, true, document[key])
    needed = format_for(true.setting, true.outcome.enclosed, replay.answers)
    report.compare("format", document["format"], needed)
    if true.outcome.doubted and "doubted" not in document:
        skip(report, ["winner"], "that it is the answer on paper; run again, it is doubted")
    if _searched(replay):
        skip(report, [key for key in _RECORD_KEYS if key in document], "the record of the search")
    skip_unknown(report, document, {*CHECKS, *replay.outcome_keys, *_PROBLEM_KEYS, *_RECORD_KEYS})


def _true_result(replay: Replay) -> Result:
    document, mechanism, objective = replay.document, replay.mechanism, replay.objective
    outcome, limit = replay.outcome(document), document.get("limit")
    return Result(
        document["mechanism"],
        objective.name,
        outcome,
        representatives_of(mechanism.runner(), outcome.instance) if mechanism else None,
        bound=bound_for(mechanism, objective.name, sizes_of(outcome.instance))
        if mechanism
        else None,
        numerical_optimum=objective.numerical or outcome.improved,
        limit=None if limit is None else number(limit),
        certificate=document.get("certificate"),
        setting=objective.setting,
    )


def _searched(replay: Replay) -> bool:
    """Whether the record says more than that one instance was evaluated."""
    document, calls = replay.document, replay.document.get("calls", 1)
    return "search" in document or document.get("seed") is not None or calls != 1 or calls is True


def _sizes(replay: Replay, true: Result, stated: Any) -> None:
    replay.report.compare("sizes", str(stated), str(list(true.sizes)))


def _setting(replay: Replay, true: Result, stated: Any) -> None:
    """The figures were recomputed in it, and the marks held against it."""
    if "agents" in stated:
        replay.report.compare("setting.agents", stated["agents"], sum(true.sizes))
    if true.proved and not true.setting.is_papers:
        replay.report.problems.append("setting: a certificate is about the paper's setting")
    if stated:
        reason = "that it was the one searched; the instance belongs to it"
        skip(replay.report, ["setting"], reason)


def _prediction_error(replay: Replay, true: Result, stated: Any) -> None:
    if not true.setting.has_prediction:
        raise ValueError("there is no prediction")
    actual = prediction_error(replay.objective, true.outcome.instance)
    if not replay.objective.exact_optimum and math.isclose(ratio(stated), actual, abs_tol=1e-5):
        return
    # Where optima are hard to list, an error may have been measured to one that is not the nearest.
    shared = true.setting.has_candidates and true.setting.count > 1
    if ratio(stated) > actual and (shared or not replay.objective.rational):
        skip(replay.report, ["prediction_error"], f"it is overstated; {shown(actual)} is enough")
    else:
        replay.report.compare("prediction_error", ratio(stated), actual)


def _domain(replay: Replay, true: Result, stated: Any) -> None:
    if stated is None:
        return
    if not isinstance(stated, list) or len(stated) != 2:
        raise ValueError("it is not a pair of ends")
    if true.proved:
        replay.report.problems.append("domain: a certificate is about the whole line")
    elif not Region(true.sizes, (number(stated[0]), number(stated[1]))).holds(
        true.outcome.instance.without_marks
    ):
        replay.report.problems.append("domain: the instance has agents outside it")
    skip(replay.report, ["domain"], "that it was the one searched; the instance lies in it")


def _distortion(replay: Replay, true: Result, stated: Any) -> None:
    replay.report.compare("distortion", ratio(stated), true.distortion)


def _distortion_float(replay: Replay, true: Result, stated: Any) -> None:
    replay.report.compare("distortion_float", stated, approximate(true.distortion))


def _arithmetic(replay: Replay, true: Result, stated: Any) -> None:
    if replay.may_have_rounded and true.arithmetic != "float":
        skip(replay.report, ["arithmetic"], "that floats took part; run again, it is exact")
    else:
        replay.report.compare("arithmetic", stated, true.arithmetic)


def _doubted(replay: Replay, true: Result, stated: Any) -> None:
    if stated is True and replay.may_have_rounded and not true.doubted:
        skip(replay.report, ["doubted"], "the search's own tests of the rounding")
    elif stated is True and not replay.mechanism and not true.doubted:
        skip(replay.report, ["doubted"], "the runs of your mechanism that raised the doubt")
    else:
        replay.report.compare("doubted", stated, true.doubted)


def _second_opinion(replay: Replay, true: Result, stated: Any) -> None:
    skip(replay.report, ["second_opinion"], "its wording")


def _optimum_method(replay: Replay, true: Result, stated: Any) -> None:
    actual = "numerical" if true.numerical_optimum else "exact"
    if (stated, actual) == ("exact", "numerical") and replay.objective.numerical:
        if true.setting.has_candidates and replay.lost_order:
            skip(replay.report, ["optimum_method"], "the ordered answers are too many to compare")
            return
        report = replay.report
        beaten = true.outcome.improved or any(x.startswith("optimum:") for x in report.unchecked)
        if replay.own_objective and not (true.setting.has_candidates or beaten or report.problems):
            reason = "that the optimum is exact; name your function for it with --optimum"
            skip(report, ["optimum_method"], reason)
            return
        actual += " (name your function for it with --optimum)"
    replay.report.compare("optimum_method", stated, actual)


def _proved(replay: Replay, true: Result, stated: Any) -> None:
    replay.report.compare("proved", stated, true.proved)


def _approached(replay: Replay, true: Result, stated: Any) -> None:
    if not isinstance(stated, bool):
        raise ValueError("it is neither true nor false")
    if true.proved and true.outcome.distortion < true.distortion:
        reason = "whether any instance attains the value; the certificate shows the supremum"
        skip(replay.report, ["approached"], reason)
    elif true.proved:
        replay.report.compare("approached", stated, False)
    elif stated or _searched(replay):
        skip(replay.report, ["approached"], "the search's estimate")


def _limit(replay: Replay, true: Result, stated: Any) -> None:
    if true.limit is None:
        return
    own = true.outcome.distortion
    if not true.proved:
        skip(replay.report, ["limit"], f"{shown(true.limit)} is the search's estimate")
    elif not true.limit * _WITNESS_SHARE <= own < true.limit:
        replay.report.problems.append(
            f"limit: the instance should lie just below {shown(true.limit)}, but has {shown(own)}"
        )


def _family(replay: Replay, true: Result, stated: Any) -> None:
    report, geometry = replay.report, true.setting.geometry
    family = family_from(stated, geometry.dimension)
    if min(family.epsilon, family.scale) <= 0:
        raise ValueError("epsilon and scale must be positive")
    if not any(abs(term.direction) for term in family.terms.values()):
        raise ValueError("no site moves with ε")
    if replay.document.get("approached") is not True:
        report.problems.append("family: only a value that is approached has one")
    if sorted(family.terms) != sites_of(true.outcome.instance):
        report.problems.append("family: its sites are not those of the instance")
    for site, term in family.terms.items():
        report.compare("family", site, geometry.wrap(term.at(family.epsilon) * family.scale))
    report.checked.append(f"that the instance is the family at {member_text(family)}")
    skip(report, ["family"], "that its distortion tends to the limit as ε falls to 0")
    skip_unknown(report, stated, ("epsilon", "scale", "sites"), "family.")
    for row in stated["sites"]:
        skip_unknown(report, row, SITE_KEYS, "family.sites.")


def _rounded(replay: Replay, true: Result, stated: Any) -> None:
    check_rounded(replay, true, check_statements)


def _representatives(replay: Replay, true: Result, stated: Any) -> None:
    if not isinstance(stated, list | None):
        raise ValueError("it is not a list")
    dimension, instance = true.setting.geometry.dimension, true.outcome.instance.without_marks
    chosen = stated and [location_from(y, dimension) for y in stated]
    each_kind = true.kind_representatives
    actual = each_kind and [
        y for y, kind in zip(each_kind, instance.kinds) for _ in range(kind.copies)
    ]
    if chosen is not None and len(chosen) != len(true.sizes):
        raise ValueError("there is not one for each district")
    if not replay.mechanism:
        return
    if chosen is None or actual is None:
        words = ("none" if given is None else "one for each district" for given in (chosen, actual))
        replay.report.compare("representatives", *words)
    elif differing := next(((y, z) for y, z in zip(chosen, actual) if y != z), None):
        if replay.within_rounding(instance, zip(chosen, actual)):
            skip(replay.report, ["representatives"], "their last digits, which were rounded")
        else:
            replay.report.compare("representatives", *differing)


def _bound(replay: Replay, true: Result, stated: Any) -> None:
    if stated is None or true.bound is None:
        replay.report.compare("bound", stated, true.bound and true.bound.to_json())
        return
    known, actual = ("value", "exact", "source", "caveat"), true.bound.to_json()
    for key in known:
        replay.report.compare(f"bound.{key}", stated.get(key), actual.get(key))
    skip_unknown(replay.report, stated, known, "bound.")
    replay.report.checked.append(f"that the bound is that of {true.bound.source}")


def _claim(replay: Replay, true: Result, stated: Any) -> None:
    if stated is None:
        return
    true = replace(true, claim=parse_surd(stated["exact"]))
    if replay.may_have_rounded and not stated["broken"] and not true.outcome.tolerance:
        true = replace(true, outcome=replace(true.outcome, tolerance=FLOAT_TOLERANCE))
    if (replay.may_have_rounded or not replay.mechanism) and replay.document.get("doubted"):
        true = replace(true, outcome=replace(true.outcome, doubted=True))
    unmeasured = replay.may_have_rounded and not replay.mechanism
    if unmeasured and stated["broken"] is False and true.claim_broken:
        skip(replay.report, ["claim.broken"], "that rounding explains the excess; it needs --mech")
    else:
        replay.report.compare("claim.broken", stated["broken"], true.claim_broken)
        replay.report.checked.append(f"that the claim is {'not ' * (not true.claim_broken)}broken")
    skip(replay.report, ["claim.exact"], f"that {true.claim} is the claim that was made")
    skip_unknown(replay.report, stated, ("exact", "broken"), "claim.")


def _path(replay: Replay, true: Result, stated: Any) -> None:
    if not isinstance(stated, list):
        raise ValueError("it is not a list")
    for step in stated:
        after = replay.outcome(step, "path.")
        replay.report.compare("path.distortion", ratio(step["distortion"]), after.distortion)
        replay.report.compare("path sizes", sorted(sizes_of(after.instance)), sorted(true.sizes))
        known = {*replay.outcome_keys, "distortion", "move", "lemma"}
        skip_unknown(replay.report, step, known, "path.")
    replay.report.checked.append("the figures of each step of the path")
    reason = "that these moves lead from each instance to the next"
    skip(replay.report, ["path.move", "path.lemma", "path.instance"], reason)


CHECKS: dict[str, Callable[[Replay, Result, Any], None]] = {
    "sizes": _sizes,
    "setting": _setting,
    "prediction_error": _prediction_error,
    "domain": _domain,
    "distortion": _distortion,
    "distortion_float": _distortion_float,
    "arithmetic": _arithmetic,
    "doubted": _doubted,
    "second_opinion": _second_opinion,
    "optimum_method": _optimum_method,
    "proved": _proved,
    "approached": _approached,
    "limit": _limit,
    "family": _family,
    "rounded": _rounded,
    "representatives": _representatives,
    "bound": _bound,
    "claim": _claim,
    "path": _path,
    "certificate": check_proof,
}
