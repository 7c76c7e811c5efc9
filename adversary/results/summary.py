"""A result in words, for the terminal, a notebook and the report of `check`.

Each line is a label and its text, and a line without a label goes on from the one above. A value
is called "proved" only if it has a certificate.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from adversary.problem.claims import claim_text
from adversary.results.answer_lines import answer_text, facility_lines
from adversary.results.distances import distance_rows
from adversary.results.facts import ROUNDING, SORTED_ONLY, UNSURE_PREDICTION, Facts, SearchLog
from adversary.results.family import family_text, member_text
from adversary.results.formats import is_model, is_plain
from adversary.results.guesses import perhaps
from adversary.results.rounded import decimal_text
from adversary.words.page import Elements, Heading, Note, Table
from adversary.words.text import brief, long_decimal, plural, with_decimal
from mechanisms.digits import shown
from mechanisms.instance import describe, describe_district
from mechanisms.points import Location
from objectives.least_error import is_least_error
from objectives.lookup import built_in_objective, standard_in
from objectives.minimising import MAXIMISE_HINT
from searches.metrics.survey import Survey
from searches.proofs.plain.model import EVERY, SORTED, UNSEEN
from searches.settling import Settling, vast_level

Writer = Callable[[Location], str]

Line = tuple[str, str]  # a label and its text

_MOST_KINDS, _MOST_SITES = 20, 40
_LARGE = 100  # a lower value without a limit is no sign of an unbounded one
_BETTER_OPTIMUM = (
    "a lower bound: the built-in optimum was beaten here, and a still better one may exist"
)
_FINDERS = {
    "probes": "the opening probes",
    "start": "the start",
    "survey": "going through the profiles",
    "finish": "simplifying",
}
_ORDERS = {
    UNSEEN: "every order of the agents is covered, since the code cannot see it",
    EVERY: "every order of the agents is covered, since each was traced",
    SORTED: "the code may see the order of the agents, and there are too many orders to trace. "
    "Another order may be worse. To cover all, give fewer agents, or try sorting them first",
}
_ENDINGS = {
    "time": "; stopped by the time limit",
    "interrupt": "; interrupted",
    "settled": "; stopped once it looked settled",
}


def result_elements(result: Facts, in_python: bool = False) -> Elements:
    yield Heading(result.title)
    steps = [
        [str(i), lemma, move, brief(after.distortion), describe(after.instance, 200)]
        for i, (move, lemma, after) in enumerate(result.path)
    ]
    yield Table(steps, ["step", "lemma", "move", "distortion", "instance"])
    place = "point" if result.setting.geometry.opaque else "position"
    columns = ["districts", f"agents ({place}{':type' * bool(result.setting.types)}×count)"]
    columns += ["representative"] * bool(result.kind_representatives)
    first = int(result.setting.flat)
    rows = district_rows(result.rounded, decimal_text) if result.rounded else district_rows(result)
    yield Table([row[first:] for row in rows], columns[first:])
    if (geometry := result.setting.geometry).opaque:
        yield Table(*distance_rows(geometry, result.outcome.instance, result.family))
    yield Table(facts(result))
    log = result.log
    if log and log.harder and log.settling and not (log.settling.settled or log.survey):
        command, call = log.harder
        yield Note(f"To search harder: {call if in_python or not command else command}", apart=True)


def district_rows(result: Facts, text: Writer = shown) -> list[list[str]]:
    """Copies, agents and, if known, the representative, for each kind of district."""
    kinds, chosen = result.outcome.instance.kinds, result.kind_representatives
    rows = []
    for i, kind in enumerate(kinds[:_MOST_KINDS]):
        agents = describe_district(kind.clusters[:_MOST_SITES], text)
        agents += " …" * (len(kind.clusters) > _MOST_SITES)
        rows.append([f"{kind.copies:,}", agents, *([text(chosen[i])] if chosen else [])])
    if len(kinds) > _MOST_KINDS:
        rows.append(
            [f"{sum(kind.copies for kind in kinds[_MOST_KINDS:]):,}", "more, in result.json"]
        )
    return rows


def facts(result: Facts) -> list[Line]:
    """The lines on the instance that is shown, and then those on the result as a whole."""
    lines = _instance_lines(result.rounded or result, decimal_text if result.rounded else shown)
    if result.rounded:
        best = f"distortion {_value_text(result)} (found), on an instance in longer numbers"
        lines.append(("best", best))
        lines.append(("", "result.json has both; the one above is rounded, and loses at most 0.1%"))
        if result.second_opinion:
            lines.append(("", f"its second opinion: {result.second_opinion}"))
    return lines + _guess_lines(result) + _verdict_lines(result)


def _guess_lines(result: Facts) -> list[Line]:
    if not (guess := perhaps(result)):
        return []
    value = brief(result.limit or result.distortion, room=0).removeprefix("≈")
    return [("guess", f"≈ {value}{guess}; the digits match, which proves nothing")]


def _value_text(result: Facts) -> str:
    if result.outcome.enclosed and result.distortion < math.inf:
        return f"at least {long_decimal(result.distortion)}"
    return with_decimal(result.distortion)


def _figure_word(result: Facts) -> str:
    """What the objective's figure is called."""
    gains = "utility" in result.setting.agent_cost.keywords and built_in_objective(result.objective)
    return "utility" if gains else result.outcome.measure.word


def _answer_lines(result: Facts, text: Writer) -> list[Line]:
    """The lines on the winner and the optimum."""
    outcome, word = result.outcome, _figure_word(result)
    figure, signs = (long_decimal, ("≥ ", "≤ ")) if outcome.enclosed else (shown, ("", ""))
    own, best = outcome.measure.terms(*signs)
    expected = "expected " * (len(outcome.lottery) > 1)
    shown_best = result.proved and not result.limit  # a better one would beat the proof
    how = f" ({outcome.measure.aim} numerically)" * (result.numerical_optimum and not shown_best)
    lines = []
    for label, lottery, amount in (
        ("winner", outcome.lottery, f"{expected}{word} {own}{figure(outcome.cost)}"),
        ("optimum", ((outcome.optimum, 1),), f"{word} {best}{figure(outcome.optimal_cost)}{how}"),
    ):
        lines.append((label, f"{answer_text(lottery, text)}, {amount}"))
        lines += [("", x) for x in facility_lines(lottery, outcome.instance, result.setting, text)]
    return lines


def _distortion_notes(result: Facts) -> list[str]:
    """What the distortion compares, and how far the optimum can be relied on."""
    measure, word, model = result.outcome.measure, _figure_word(result), is_model(result.setting)
    own, notes = not built_in_objective(result.objective), []
    larger, smaller = measure.terms("winner's", "optimum's")
    if measure.additive:
        notes.append(f"a difference: the {larger} {word} minus the {smaller}")
    elif measure.maximised:
        lower = result.numerical_optimum and not model
        more = "; a lower bound, since a better optimum may exist" * lower
        notes.append(f"the {larger} {word} over the {smaller}{more}")
    elif own and result.distortion == math.inf:
        notes.append(f"your objective was taken as a cost. {MAXIMISE_HINT}")
    if result.proved:  # its cases cover every allowed answer
        return notes
    if result.numerical_optimum and standard_in(result.objective, result.setting):
        notes.append(_BETTER_OPTIMUM)
    elif model and result.numerical_optimum:
        notes.append("a lower bound: the optimum is only the best allowed answer that was found")
    elif model and own:
        listed = "the best of all allowed answers, or else " * bool(
            result.setting.answers.most_sites
        )
        notes.append(f"the optimum is {listed}what your optimum function gave")
    elif model and not result.outcome.enclosed:
        notes.append("the optimum is exact: no allowed answer is better")
    return notes


def scope_text(result: Facts) -> str:
    """What a proof covers."""
    return "at this size" + f", {SORTED_ONLY}" * result.sorted_only


def _order_lines(result: Facts) -> list[Line]:
    if not (result.certificate and is_plain(result.certificate)):
        return []
    lines = [("orders", _ORDERS[result.certificate["orders"]])] * (max(result.sizes) > 1)
    return [("attained", "yes, by this instance")] * (not result.limit) + lines


def _instance_lines(result: Facts, text: Writer) -> list[Line]:
    outcome = result.outcome
    status = (
        f" (proved {scope_text(result)})" if result.proved else " (found)" if result.log else ""
    )
    status = " (doubted)" if result.doubted else status
    lines = [
        *_mark_lines(result, text),
        *_answer_lines(result, text),
        ("distortion", _value_text(result) + status),
        *(("", note) for note in _distortion_notes(result)),
    ]
    if result.arithmetic == "interval":
        close = ", within 1e-9 of the value" * (not result.numerical_optimum)
        lines.append(("arithmetic", f"interval: a certain lower bound{close}"))
    if result.approached or result.limit:
        lines.append(("approached", _approach(result)))
    if (family := result.family) and result.setting.geometry.opaque:
        lines.append(
            ("family", f"the table, as ε falls to 0; this instance is at {member_text(family)}")
        )
    elif family:
        lines.append(("family", family_text(family, outcome.instance)))
        lines.append(("", f"as ε falls to 0; the instance above is at {member_text(family)}"))
    if outcome.tolerance:
        tolerance = f"{float(outcome.tolerance):.0e}"
        lines.append(
            (
                "arithmetic",
                f"float, read as simple fractions; claims get a tolerance of {tolerance}",
            )
        )
    if outcome.doubted:
        lines.append(("doubted", _doubt_text(result)))
    if result.second_opinion:
        lines.append(("second opinion", result.second_opinion))
    return lines + _order_lines(result) + reading_notes(result)


def _verdict_lines(result: Facts) -> list[Line]:
    lines = [("approached", _approach(result))] if result.rounded and result.approached else []
    if bound := result.bound:
        caveat = f" ({bound.caveat})" if bound.caveat else ""
        lines.append((f"{bound.status} bound", f"{bound.text}, {bound.source}{caveat}"))
        gap = gap_text(result) + ", from the best" * bool(result.rounded)
        broken = "none: this instance BREAKS the bound"
        lines.append(("gap", broken if result.bound_broken else gap))
    if result.claim:
        lines.append(("claim", f"{claim_text(result.claim)} {claim_verdict(result)}"))
    if log := result.log:
        lines.append(("found by", _search_text(log)))
        # Without `kinds_at_best`, a file's verdict is that of a weaker rule, which often erred.
        judged = log.settling and log.settling.kinds_at_best is not None
        if log.survey:
            lines.append(("search", _survey_text(log.survey)))
        elif log.settling and judged and result.distortion < math.inf:
            additive = result.outcome.measure.additive  # a difference is large only in its unit
            level = None if additive else vast_level(result.distortion, sum(result.sizes))
            lines.append(("search", _settling_text(log.settling, log.calls, level)))
        if log.unsurveyed and result.distortion < math.inf:
            lines.append(("profiles", f"no supremum is stated, because {log.unsurveyed}"))
        if log.errors:
            lines.append(
                ("skipped", f"{plural(log.errors, 'error')}; the first: {log.first_error}")
            )
    return lines


def _doubt_text(result: Facts) -> str:
    cause = (
        "the second opinion disagrees with"
        if result.second_opinion
        else "rounding may have decided"
    )
    return f"{cause} this answer, so it breaks no claim or bound"


def _mark_lines(result: Facts, text: Writer) -> list[Line]:
    """The lines on the candidates and the prediction."""
    lines = []
    if sites := result.candidates:
        more = " …" * (len(sites) > _MOST_SITES)
        lines.append(("candidates", " ".join(map(text, sites[:_MOST_SITES])) + more))
    error, prediction = result.prediction_error, result.prediction
    if error is not None and prediction is not None:
        least = is_least_error(error, result.objective, result.setting, result.outcome.instance)
        size = f"error {'at most ' * (not least)}{brief(error)} × the optimal cost"
        size = size if error else "on an optimum"
        size = "off the optimum, which costs 0" if error == math.inf else size
        loose = "; measured from an optimum that is only close" * result.outcome.loose
        if result.optimum_may_be_far:
            loose = "; measured from the best answer found, which may not be optimal"
        lines.append(("prediction", f"{text(prediction)}, {size}{loose}"))
    elif prediction is not None and result.setting.measure.maximised:
        lines.append(("prediction", f"{text(prediction)}, on no optimum found"))
    if prediction and result.setting.answers.keeps_order and result.setting.sorts_prediction:
        lines.append(("", "a prediction is put in ascending order, however it was given"))
    return lines


def reading_notes(result: Facts) -> list[Line]:
    """Where a proof is of the code as meant on paper, and not as the machine runs it."""
    notes, lines = result.certificate or {}, []
    if rounded := notes.get("rounded_constants"):
        some = ", ".join(map(str, rounded[:4])) + (" …" if len(rounded) > 4 else "")
        lines.append(("rounded", f"the proof reads each rounded constant as its decimal: {some}"))
    if notes.get("floats_read_as_exact"):
        lines.append(
            ("floats", "the code turns positions into floats; the proof reads them as exact")
        )
    return lines


def gap_text(result: Facts) -> str:
    gap = result.gap
    return "" if gap is None else with_decimal(gap) if isinstance(gap, Fraction) else f"≈ {gap:.3g}"


def claim_verdict(result: Facts) -> str:
    assert result.claim
    if result.claim_broken:
        by_instance = result.claim.is_below(result.outcome.distortion)
        return "is BROKEN by " + ("this instance" if by_instance else "instances near this one")
    rounded = result.certificate and result.certificate.get("rounded_constants")
    if rounded and result.claim.is_below(result.distortion * (1 + ROUNDING)):
        return "not broken: it is within the rounding of a constant in the code"
    if result.proved:
        return f"holds {scope_text(result)} (proved)"
    if result.supremum and not result.claim.is_below(result.supremum):
        return "holds at this size: every profile was tried"
    if result.claim_undecided:
        return f"undecided: the value is above it, but {UNSURE_PREDICTION}"
    if not result.outcome.doubted and result.claim.is_below(result.distortion):
        margin = float(1 - result.outcome.assured / result.distortion)
        return f"undecided: the best value is above it, but within the tolerance of {margin:.1g}"
    if result.limit and result.claim.is_below(result.limit):
        return "not broken by this instance, but the estimated limit would break it"
    if result.log:
        return f"not broken: no counterexample found in {plural(result.calls, 'call')}"
    return "not broken by this instance"


def _approach(result: Facts) -> str:
    """Why the worst case is more than the instance's own distortion."""
    own = with_decimal(result.outcome.distortion)
    if result.proved and result.approached:
        return f"the supremum is approached, not attained; this instance has {own}"
    if result.proved:
        return f"the code's floats just miss the worst case; this instance has {own}"
    if result.limit and result.limit != math.inf:
        return f"the value looks approached rather than attained, with limit {shown(result.limit)}"
    if result.distortion < _LARGE or result.outcome.measure.additive:
        return "the value looks approached rather than attained; no limit was found for it"
    return "the value looks approached rather than attained, and may be unbounded"


def _search_text(log: SearchLog) -> str:
    finder = _FINDERS.get(log.found_by, log.found_by)
    tried = f"{plural(log.calls, 'instance')} tried"
    return f"{finder}; {tried} by {log.search}, seed {log.seed}{_ENDINGS.get(log.ended_by, '')}"


def _survey_text(survey: Survey) -> str:
    return (
        f"{with_decimal(survey.supremum)} is the worst there is at this size: every profile of "
        f"rankings was tried, {survey.profiles:,} in all, and the mechanism looked at nothing else"
    )


def _settling_text(settling: Settling, calls: int, level: int | None) -> str:
    verdict = "looks settled" if settling.settled else "unsettled"
    restarts = plural(settling.restarts, "independent restart")
    where = f"above {level:,}" if level and settling.kinds_at_best else "at this value"
    agreed = f"{settling.restarts_at_best:,} of {restarts} ended {where}"
    if settling.kinds_at_best:
        agreed += f", of {plural(settling.kinds_at_best, 'kind')}"
    rose = f"the best last rose at call {settling.last_rise:,} of {calls:,}"
    rose += f", with {plural(settling.climbs_since, 'climb')} since"
    return f"{verdict}: {agreed if settling.restarts else 'no independent restart ended'}; {rose}"
