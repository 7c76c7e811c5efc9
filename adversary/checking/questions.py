"""Which properties have a meaning in a setting, with the test of each, and why others have none."""

from fractions import Fraction
from typing import NamedTuple

from adversary.results.formats import is_model
from mechanisms.calling.keywords import wants
from mechanisms.geometries.geometry import Motion
from mechanisms.mechanism import Mechanism
from mechanisms.parts.agent_costs import NEAREST
from mechanisms.setting import Setting
from mechanisms.two_step import TwoStep
from searches.properties import symmetries
from searches.properties.examiner import Examiner
from searches.properties.lies import BOTH, LIE_KEYS, TYPE
from searches.properties.manipulation import find_manipulation
from searches.properties.same_answers import model_follows


class PropertyTest(NamedTuple):
    find: symmetries.Test
    effort: float = 0.08  # its calls at one size, as a share of the budget of one search


Questions = dict[str, PropertyTest | str]  # by their keys in check.json: a test, or why none

STRATEGYPROOF = PropertyTest(find_manipulation, 3.0)
_SHIFTS: list[Motion] = [lambda x: x + Fraction(1, 3), lambda x: x - 10, lambda x: x + 1000]
_SCALINGS: list[Motion] = [lambda x: x * 2, lambda x: x * 10**6, lambda x: x / 1000]
_NO_COORDINATES = "a metric has no coordinates"
_NO_SYMMETRY = "the model itself has no such symmetry"


def questions_for(mechanism: Mechanism, examiner: Examiner, maximise: bool = False) -> Questions:
    """It may run the user's cost and feasibility functions, but not the mechanism."""
    setting, function = examiner.setting, mechanism.function
    asked = _lies(examiner) | {
        "unanimous": _unanimity(setting, maximise),
        "order_independent": PropertyTest(symmetries.order),
        **_motions(examiner),
    }
    if setting.is_papers and isinstance(function, TwoStep) and "rng" not in wants(function.within):
        asked["winner_is_representative"] = PropertyTest(symmetries.representative, 0.04)
    if not (is_model(setting) or setting.geometry.opaque):
        return {key: test for key, test in asked.items() if not isinstance(test, str)}
    return asked if setting.flat else asked | {"games": "they are for the paper's model alone"}


def tells_lies_apart(examiner: Examiner) -> bool:
    """Whether a false type can change the answer, so that there are three kinds of lie."""
    return len(examiner.setting.types.labels) > 1 and examiner.runner.takes("types")


def _lies(examiner: Examiner) -> Questions:
    asked: Questions = {"strategyproof": STRATEGYPROOF}
    if len(examiner.setting.types.labels) > 1 and not tells_lies_apart(examiner):
        unread = "the mechanism is not told the types, so a false one changes nothing"
        return asked | {LIE_KEYS[TYPE]: unread, LIE_KEYS[BOTH]: unread}
    return asked


def _unanimity(setting: Setting, maximise: bool) -> PropertyTest | str:
    answers = setting.answers
    if maximise or setting.agent_cost != NEAREST:
        return "it is for agents who pay their distance to the nearest facility"
    if answers.build or answers.capacities or answers.feasible:
        return "the constraints may keep a facility from agents who agree"
    return PropertyTest(symmetries.unanimity, 0.02)


def _motions(examiner: Examiner) -> Questions:
    """Those that the space has, and that keep any fixed sites."""
    tests: dict[str, tuple[symmetries.Test, list[Motion]]] = {}
    if not examiner.region.pinned:
        tests = {"shift": (symmetries.shift, _SHIFTS), "scale": (symmetries.scale, _SCALINGS)}
    for kind, find in (("reflection", symmetries.reflection), ("rotation", symmetries.rotation)):
        if found := symmetries.motions(examiner, kind):
            tests[kind] = find, [symmetry.move for symmetry in found]
    asked: Questions = {}
    if examiner.geometry.opaque:
        tests = {"scale": tests["scale"]}
        asked = {f"{kind}_invariant": _NO_COORDINATES for kind in ("shift", "reflection")}
    for kind, (find, moves) in tests.items():
        key = f"{kind}_invariant"
        if kind in ("shift", "scale") and examiner.setting.answers.domain:
            asked[key] = "the domain binds the facilities"
        else:
            asked[key] = PropertyTest(find) if model_follows(examiner, moves) else _NO_SYMMETRY
    return asked
