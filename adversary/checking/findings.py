"""The findings of a check beside its ladders: a property, a played proof, and the claim.

Each gives its verdict in words for the summary, and its facts for check.json.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from adversary.checking.incentives import Incentives, lie_sizes
from adversary.checking.ladder_tasks import ladder_title
from adversary.checking.sizes import Size, point_at, size_format
from adversary.problem.claims import ClaimCurve, claim_curve
from adversary.problem.formulas import Formula
from adversary.result import Result
from adversary.results.distances import table_in
from adversary.results.facts import UNSURE_PREDICTION
from adversary.words.text import brief, exact, location_json, lottery_json, plural
from mechanisms.geometries.metric import Table
from mechanisms.instance import describe, describe_sizes
from mechanisms.points import location_of
from mechanisms.radicals import Surd
from mechanisms.setting import PAPER, Setting
from searches.properties.examiner import Scene, Violation
from searches.properties.games import Game
from searches.properties.lies import LIE_KEYS

_LIES = {key: f"lies about {kind}" for kind, key in LIE_KEYS.items()}
_QUESTIONS = _LIES | {
    "unanimous": "unanimity",
    "shift_invariant": "shifts",
    "scale_invariant": "scalings",
    "reflection_invariant": "reflections",
    "rotation_invariant": "rotations",
    "games": "the paper's proofs and bounds",
}
_TITLES = {
    **{key: f"against {lies}" for key, lies in _LIES.items()},
    "order_independent": "independent of order",
    "shift_invariant": "follows a shift",
    "scale_invariant": "follows a scaling",
    "reflection_invariant": "follows a reflection",
    "rotation_invariant": "follows a rotation",
    "winner_is_representative": "picks a representative",
}


def property_title(key: str, setting: Setting, maximise: bool) -> str:
    """The words for a property, by its key in check.json."""
    if key == "strategyproof":  # a maximised objective does not say what one agent wants
        return key + ", if near is better" * (maximise and not setting.measure.maximised)
    return key + " (Lemma 2.1)" * setting.is_papers if key == "unanimous" else _TITLES[key]


def not_asked_note(reasons: Mapping[str, str]) -> str:
    """One sentence on the questions, by their keys in check.json, that have no meaning here."""
    by_reason: dict[str, list[str]] = {}
    for key, reason in reasons.items():
        by_reason.setdefault(reason, []).append(_QUESTIONS[key])
    parts = (f"{' and '.join(names)}, since {reason}" for reason, names in by_reason.items())
    return f"Not tested: {'; '.join(parts)}."


def scene_text(scene: Scene) -> str:
    return describe(scene.case.instance, 200, _table_of(scene))


def _table_of(scene: Scene) -> Table:
    return table_in(scene.decision.setting.geometry, scene.case.instance)


def _size_of(result: Result) -> Size:
    return len(result.sizes), result.sizes[0]


def _witness_json(violation: Violation) -> dict[str, Any]:
    def stored(scene: Scene) -> dict[str, Any]:
        districts = [list(map(location_json, district)) for district in scene.districts]
        facts = {"instance": districts, "winner": lottery_json(scene.decision.lottery)}
        if scene.case.types:
            facts["types"] = list(map(list, scene.case.types))
        if table := _table_of(scene):
            facts["distances"] = [list(map(exact, row)) for row in table]
        if scene.decision.setting.is_papers:
            return facts
        candidates, predicted = scene.case.candidates, scene.case.prediction
        return facts | {
            "candidates": list(map(location_json, candidates)) or None,
            "prediction": location_json(location_of(predicted, keep_order=True))
            if predicted
            else None,
        }

    first, *rest = violation.scenes
    details = {
        key: location_json(value) if isinstance(value, Fraction | tuple) else value
        for key, value in violation.details.items()
    }
    changed = {"changed": stored(rest[0])} if rest else {}
    return {**stored(first), **details, **changed, "explanation": violation.explanation}


@dataclass(frozen=True)
class Property:
    """The outcome of testing one property. With no `witness`, no violation was found."""

    title: str
    calls: int
    witness: Violation | None
    decided: Incentives | None = None  # strategyproofness alone can be proved
    doubt: str = ""  # why what looked like a violation is not reported as one
    stands_for: tuple[str, ...] = ()  # the keys of other properties, if it only sums their lies up

    @property
    def violated(self) -> bool:
        return self.witness is not None

    @property
    def verdict(self) -> str:
        said = f"no violation found in {plural(self.calls, 'call')}"
        if self.doubt:
            said = f"undecided, since what looks like a violation is doubted: {self.doubt}"
        if self.stands_for:
            said = f"VIOLATED by {', '.join(_LIES[key] for key in self.stands_for)}"
        elif self.witness:
            said = f"VIOLATED: on {scene_text(self.witness.scenes[0])}, {self.witness.explanation}"
        return self.decided.verdict(said) if self.decided else said

    def to_json(self) -> dict[str, Any]:
        witness = self.witness and _witness_json(self.witness)
        more = self.decided.to_json() if self.decided else {}
        more |= {"doubted": self.doubt} if self.doubt and not self.witness else {}
        return {"violated": self.violated, "calls": self.calls, "witness": witness, **more}


def any_lie(title: str, properties: Mapping[str, Property]) -> Property:
    """Strategyproofness as a whole, from the kinds of lie among `properties`."""
    kinds = {key: properties[key] for key in _LIES if key in properties}
    violated = tuple(key for key in kinds if kinds[key].violated)
    witness = kinds[violated[0]].witness if violated else None
    doubt = max((found.doubt for found in kinds.values()), key=bool)
    calls = max(found.calls for found in kinds.values())
    return Property(title, calls, witness, Incentives([]), doubt, violated)


@dataclass(frozen=True)
class Played:
    """A proof's end: a bad instance, a lie, or the reason why it could not be played.

    A proof picks its own sizes. Its lie is `elsewhere` if the user gave sizes, and not that one.
    """

    game: Game
    end: Result | Violation | str
    elsewhere: bool = False

    @property
    def verdict(self) -> str:
        if isinstance(self.end, str):
            return f"not played: {self.end}"
        if isinstance(self.end, Violation):
            where = scene_text(self.end.scenes[0])
            size = describe_sizes(lie_sizes(self.end))
            aside = f" at {size}, outside the sizes of this check" * self.elsewhere
            return f"ends in a profitable lie{aside}: on {where}, {self.end.explanation}"
        value, size = brief(self.end.distortion), describe_sizes(self.end.sizes)
        if self.end.doubted:
            return f"ends in a doubted answer at {size}, and so shows nothing"
        if self.end.distortion >= self.game.forces:
            return f"forces distortion {value} on {self.game.objective}, at {size}"
        return f"reaches only {value} at {size}: the mechanism leaves the paper's model"

    def to_json(self) -> dict[str, Any]:
        stored: dict[str, Any] = {"theorem": self.game.theorem, "objective": self.game.objective}
        if isinstance(self.end, str):
            return stored | {"not_played": self.end}
        if isinstance(self.end, Violation):
            return stored | {"lie": _witness_json(self.end)}
        return stored | {"distortion": exact(self.end.distortion), "result": self.end.to_json()}


@dataclass
class ClaimAttack:
    """How far the attack on a claim has got. A `counterexample` is at the first size with one."""

    claim: Surd | Formula
    objective: str
    sizes_tried: int = 0  # check.json does not hold it
    calls: int = 0
    counterexample: Result | None = None
    setting: Setting = PAPER
    undecided: bool = False  # none was found, but a result has `claim_undecided`
    sizes: Sequence[Size] = ()  # those to attack. check.json holds them only for a formula

    @cached_property
    def curve(self) -> ClaimCurve | None:
        """None if the claim is a number."""
        if not isinstance(self.claim, Formula):
            return None
        points = [point_at(size, self.setting.flat) for size in self.sizes]
        return claim_curve(self.claim, points, self.setting)

    def at(self, size: Size) -> Surd | None:
        """The claim at a size, or None if its formula leaves that size out."""
        if isinstance(self.claim, Surd):
            return self.claim
        assert self.curve
        return self.curve.at(point_at(size, self.setting.flat))

    @property
    def verdict(self) -> str:
        title = ladder_title(self.objective, self.setting)
        what = f"distortion at most {self.claim.pretty()} on {title}"
        if found := self.counterexample:
            size = size_format(self.setting).label(_size_of(found))
            if self.curve and found.claim:
                size += f", where it is {found.claim.pretty()}"
            outcome = found.outcome
            limit = f". The proved supremum there is {brief(found.distortion)}"
            return (
                f"{what} is BROKEN. The smallest size found to break it is {size}, with "
                f"{brief(outcome.distortion)} on {describe(outcome.instance, 200)}"
            ) + limit * (found.distortion != outcome.distortion)
        if self.undecided:
            return f"{what} is undecided: a value is above it, but {UNSURE_PREDICTION}"
        sizes = f" at {plural(self.sizes_tried, 'size')}" * bool(self.sizes_tried)
        return f"{what}: no counterexample found in {plural(self.calls, 'call')}{sizes}"

    def to_json(self) -> dict[str, Any]:
        found = self.counterexample
        return {
            **self._claim_json(),
            "objective": self.objective,
            "broken": found is not None,
            **({"undecided": True} if self.undecided else {}),
            "calls": self.calls,
            "smallest": found and size_format(self.setting).to_json(_size_of(found)),
            "counterexample": found and found.to_json(),
        }

    def _claim_json(self) -> dict[str, object]:
        """For a formula, `exact` is a number of which `broken` is true too, for earlier readers."""
        if not self.curve:
            return {"exact": str(self.claim)}
        written, found = size_format(self.setting).to_json, self.counterexample
        values = filter(None, map(self.at, [_size_of(found)] if found else self.sizes))
        highest = max(values, key=lambda value: value.number, default=None)
        return {
            "exact": highest and str(highest),
            "formula": str(self.claim),
            "sizes": list(map(written, self.sizes)),
            "left_out": [written(size) for size in self.sizes if not self.at(size)],
        }
