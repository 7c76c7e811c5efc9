"""Decides in exact arithmetic whether one lie pays, by the liar's true position and type."""

import json
from fractions import Fraction

from mechanisms.calling.decision import Decision
from mechanisms.calling.distances import Ranker
from mechanisms.digits import shown
from mechanisms.intervals import rounded
from mechanisms.points import Position
from mechanisms.setting import Setting
from searches.properties.examiner import (
    AgentIndex,
    Examiner,
    ListedInstance,
    Scene,
    Violation,
    slack,
)
from searches.properties.expected_costs import cost_between, cost_rounding, cost_word, sign_of
from searches.properties.lies import Lie


def profitable_lie(
    examiner: Examiner,
    listed: ListedInstance,
    who: AgentIndex,
    report: Position,
    label: str | None = None,
) -> Violation | None:
    """The violation, if the agent `who` gains by reporting this position, and type if given."""
    lie = Lie(listed, who, report, listed.agent(who).type if label is None else label)
    honest, lied = examiner.ask(listed), examiner.ask(lie.told)
    if not honest or not lied or honest.lottery == lied.lottery:
        return None
    return examiner.attempt(lambda: _violation(lie, honest, lied))


def _violation(lie: Lie, honest: Decision, lied: Decision) -> Violation | None:
    if not (costs := certain_gain(lie, honest, lied)):
        return None
    setting, (before, after) = honest.setting, costs
    word, gains = cost_word(setting), sign_of(setting) < 0
    change = f"from {shown(before)} to {shown(after)}"
    if any(len(set(cost_between(one, lie.listed, lie.who))) > 1 for one in (honest, lied)):
        first, second = ("most", "least") if gains else ("least", "most")
        change = f"from at {first} {float(before)!r} to at {second} {float(after)!r}"
    cost = "expected " * (max(len(honest.lottery), len(lied.lottery)) > 1) + word
    return Violation(
        f"{_in_words(setting, lie)}, and its {cost} {'rises' if gains else 'falls'} {change}",
        (
            Scene("the truth", lie.listed, honest, lie.who),
            Scene("the lie", lie.told, lied, lie.who),
        ),
        lie_details(setting, lie, before, after),
    )


def lie_details(setting: Setting, lie: Lie, before: Fraction, after: Fraction) -> dict[str, object]:
    """The facts of a lie, under their keys in check.json."""
    word, (district, agent) = cost_word(setting), lie.who
    details: dict[str, object] = {"district": district, "agent": agent, "report": lie.report}
    if setting.types:
        details["reported_type"] = lie.label
    return details | {word: before, f"{word}_after": after}


def certain_gain(lie: Lie, honest: Decision, lied: Decision) -> tuple[Fraction, Fraction] | None:
    """The liar's cost before and after, if it gains by more than rounding can account for.

    Costs that are not rational are given as short bounds that understate the gain.
    """
    listed, who, sign = lie.listed, lie.who, sign_of(honest.setting)
    bounds = [cost_between(one, listed, who) for one in (honest, lied)]
    (larger, above), (below, smaller) = bounds[::sign]
    if larger != above or below != smaller:
        pairs = [(rounded(larger, digits), rounded(smaller, digits, up=True)) for digits in (6, 14)]
        larger, smaller = pairs[0] if pairs[0][1] < pairs[0][0] else pairs[1]
    if larger <= smaller:
        return None
    step = max(slack(listed, honest, lied), slack(lie.told, honest, lied))
    if larger - smaller <= max(cost_rounding(one, listed, who, step) for one in (honest, lied)):
        return None
    return (larger, smaller) if sign > 0 else (smaller, larger)


def _in_words(setting: Setting, lie: Lie) -> str:
    """Who lies, and what it says."""

    def named(label: str) -> str:
        text = isinstance(setting.types.by_label[label], str)
        return f"type {json.dumps(label, ensure_ascii=False) if text else label}"

    def place(x: Position) -> str:
        """In a metric a number says little, so its ranking is added."""
        if not (setting.geometry.opaque and (sites := lie.listed.candidates)):
            return shown(x)
        (order,) = Ranker(setting.geometry).rankings([x], sites)
        return f"{shown(x)} (ranking {' > '.join(shown(sites[j]) for j in order)})"

    (d, a), said = lie.who, [place(lie.report)]
    # Under capacities, agents who are alike may have different facilities.
    liar = f"agent {a + 1}" if setting.answers.capacities else "the agent"
    if setting.types:
        liar += f" of {named(lie.true_label)}"
        said = [f"position {place(lie.report)}"] * (lie.report != lie.truth)
        said += [named(lie.label)] * (lie.label != lie.true_label)
    district = f" in district {d + 1}" * (not setting.flat)
    return f"{liar} at {place(lie.truth)}{district} reports {' and '.join(said)}"
