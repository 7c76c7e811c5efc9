"""The properties that a check tests, and which of them have a meaning in a setting."""

from typing import NamedTuple

from mechanisms.calling.keywords import wants
from mechanisms.mechanism import Mechanism
from mechanisms.two_step import TwoStep
from searches.properties import symmetries
from searches.properties.examiner import Examiner
from searches.properties.manipulation import find_manipulation


class Question(NamedTuple):
    title: str
    test: symmetries.Test
    share: float  # its calls at one size, as a share of the budget of one search


def questions_for(mechanism: Mechanism, examiner: Examiner) -> dict[str, Question]:
    """By their keys in check.json."""
    papers, function = mechanism.setting.is_papers, mechanism.function
    questions = {
        "strategyproof": Question("strategyproof", find_manipulation, 3.0),
        "unanimous": Question("unanimous" + " (Lemma 2.1)" * papers, symmetries.unanimity, 0.02),
        "order_independent": Question("independent of order", symmetries.order, 0.08),
    }
    if symmetries.can_shift(examiner):
        questions["shift_invariant"] = Question("follows a shift", symmetries.shift, 0.08)
        questions["scale_invariant"] = Question("follows a scaling", symmetries.scale, 0.08)
    for kind, test in (("reflection", symmetries.reflection), ("rotation", symmetries.rotation)):
        if symmetries.motions(examiner, kind):
            questions[f"{kind}_invariant"] = Question(f"follows a {kind}", test, 0.08)
    if papers and isinstance(function, TwoStep) and "rng" not in wants(function.within):
        questions["winner_is_representative"] = Question(
            "picks a representative", symmetries.representative, 0.04
        )
    return questions
