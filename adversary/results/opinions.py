"""Asks for the second opinions on an outcome that is about to be reported.

One is on the mechanism's answer, and one on the costs. Both run the user's code again in another
way, and an outcome that either disagrees with is doubted. See docs/second-opinions.md.
"""

from dataclasses import replace

from mechanisms.calling.decision import Decision
from mechanisms.mechanism import Mechanism
from mechanisms.opinions.opinion import Opinion, second_opinion
from objectives.cost_opinion import opinion_on_costs
from objectives.objective import Objective
from objectives.outcome import Outcome


def opinion_on(mechanism: Mechanism, outcome: Outcome, repeat: bool = False) -> Opinion:
    """The opinion on the answer. A tie in a built-in mechanism is worth no remark."""
    decision = Decision(outcome.lottery, outcome.tolerance, 0.0, outcome.doubted, mechanism.setting)
    opinion = second_opinion(mechanism.function, outcome.instance, decision, repeat)
    return opinion._replace(remark="") if mechanism.built_in and not opinion.doubted else opinion


def with_opinions(
    objective: Objective, outcome: Outcome, on_answer: Opinion
) -> tuple[Outcome, str]:
    """The outcome, doubted if its answer or its costs are, and the remarks on both."""
    opinions = on_answer, opinion_on_costs(objective, outcome)
    doubted = outcome.doubted or any(opinion.doubted for opinion in opinions)
    remark = "; ".join(opinion.remark for opinion in opinions if opinion.remark)
    return replace(outcome, doubted=doubted), remark
