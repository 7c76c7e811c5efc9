"""All that a check found, as data and in words."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from adversary.checking.findings import ClaimAttack, Played, Property
from adversary.checking.growth import Trend, trend
from adversary.checking.ladder import Rung
from adversary.checking.ladder_tasks import course_title
from adversary.problem.bounds import BEST, Theorem
from adversary.problem.settings import describe_setting, setting_json
from adversary.proving import disputed
from adversary.result import Result
from adversary.results.facts import FORMAT, OWN_OBJECTIVE_FORMAT, SETTING_FORMAT
from adversary.words.page import Heading, Note, Parts, Shown, Table
from adversary.words.text import brief, plural
from mechanisms.calling.chance.branches import MOST_BRANCHES
from mechanisms.instance import describe
from mechanisms.setting import PAPER, Setting
from objectives.lookup import built_in_objective


def _how_found(result: Result) -> str:
    whose = result.objective if built_in_objective(result.objective) else "your objective"
    how = "maximised" if result.setting.maximise else "minimised"
    return f"The optimum of {whose} was {how} numerically."


@dataclass(repr=False)
class Verdicts(Shown):
    """`ladder` has a list of rungs for each objective, and for each further prediction."""

    mechanism: str
    seed: int
    ladder: dict[str, list[Rung]] = field(default_factory=dict)
    properties: dict[str, Property] = field(default_factory=dict)
    games: list[Played] = field(default_factory=list)
    claim: ClaimAttack | None = None
    outside_model: list[str] = field(default_factory=list)
    errors: int = 0
    stopped: str | None = None  # "interrupt" or "time", if the check is incomplete
    setting: Setting = PAPER
    out_of_reach: str | None = None  # the size at which a mechanism's branches became too many
    most_branches: int = MOST_BRANCHES
    doubts: list[str] = field(default_factory=list)  # second opinions that doubt some answer
    lost_proofs: bool = False  # some were withdrawn

    def note_doubts(self, results: Iterable[Result]) -> None:
        for result in filter(disputed, results):
            self.doubts.append(
                f"on {describe(result.outcome.instance, 200)}, {result.second_opinion}"
            )

    def withdraw_unsafe_proofs(self) -> None:
        """Withdraw every proof, if one was beaten or a second opinion doubts any answer."""
        rungs = [rung for rungs in self.ladder.values() for rung in rungs]
        decided = [found.decided for found in self.properties.values() if found.decided]
        beaten = any(rung.withdrawn for rung in rungs) or any(one.refuted for one in decided)
        if not (beaten or self.doubts):
            return
        self.lost_proofs |= any(r.proof for r in rungs) or any(one.proved for one in decided)
        for one in decided:
            one.withdraw()
        for ladder in self.ladder.values():
            ladder[:] = [replace(rung, proof=None) for rung in ladder]
        if self.claim and (found := self.claim.counterexample) and found.proved:
            bare = replace(found, certificate=None, approached=False, limit=None, family=None)
            self.claim.counterexample = bare if bare.claim_broken else None

    @property
    def title(self) -> str:
        where = ["no districts"] * self.setting.flat + describe_setting(self.setting)
        return f"Check of {self.mechanism}" + f" ({', '.join(where)})" * bool(where)

    @property
    def claim_broken(self) -> bool:
        return bool(self.claim and self.claim.counterexample)

    @property
    def bound_broken(self) -> bool:
        return any(rung.worst.bound_broken for rungs in self.ladder.values() for rung in rungs)

    @property
    def doubted(self) -> list[Result]:
        return [
            rung.found for rungs in self.ladder.values() for rung in rungs if rung.found.doubted
        ]

    def worst(self, objective: str) -> Rung:
        """A doubted value is the worst only if all are doubted."""
        rungs = self.ladder[objective]
        return max(rungs, key=lambda rung: (not rung.worst.doubted, rung.worst.distortion))

    def name(self, objective: str) -> str:
        found = self.ladder[objective][0].found
        return course_title(found.objective, found.setting)

    def best(self, objective: str) -> tuple[Theorem, ...]:
        """The paper's best mechanisms, where they apply."""
        return BEST.get(objective, ()) if self.setting.is_papers else ()

    def own_bound(self, rung: Rung) -> str:
        """A built-in mechanism's bound at this size. The paper's stand among its best ones."""
        bound = rung.worst.bound
        if not bound or self.setting.is_papers:
            return ""
        return f"{bound.value.pretty()} ({'; '.join(filter(None, (bound.source, bound.caveat)))})"

    def trends(self, objective: str) -> list[str]:
        sentences = (
            self._trend(objective, axis).sentence(symbol, self.setting.flat)
            for axis, (symbol, _) in self._variables.items()
        )
        return list(dict.fromkeys(sentences))

    def _trend(self, objective: str, axis: int) -> Trend:
        rungs = [rung for rung in self.ladder[objective] if not rung.worst.doubted]
        return trend({rung.size: rung.worst.distortion for rung in rungs}, axis)

    @property
    def _variables(self) -> dict[int, tuple[str, str]]:
        """For each axis of a size that can grow, its symbol and its key in check.json."""
        return {1: ("n", "n")} if self.setting.flat else {0: ("k", "k"), 1: ("λ", "lambda")}

    def notes(self) -> list[str]:
        notes = []
        rungs = [rung for rungs in self.ladder.values() for rung in rungs]
        if self.stopped:
            cause = "the time limit" if self.stopped == "time" else "an interruption"
            notes.append(f"Incomplete: stopped by {cause}.")
        if self.bound_broken:
            whose = "paper's" if self.setting.is_papers else "cited"
            notes.append(f"An instance BREAKS the {whose} bound for this mechanism.")
        if self.out_of_reach:
            notes.append(
                f"The ladder ends before {self.out_of_reach}, where the mechanism has more than "
                f"{self.most_branches:,} random branches on one instance."
                + " Give --agents to go further."
                * (self.most_branches < MOST_BRANCHES)
            )
        if beaten := next((rung for rung in rungs if rung.withdrawn), None):
            notes.append(
                f"Every proof is WITHDRAWN: on {beaten.found.objective} at {beaten.label} the "
                f"search found {brief(beaten.beaten_by or 0)}, above the traced "
                f"{brief(beaten.withdrawn or 0)}. The code treats symbols and numbers differently."
            )
        elif self.lost_proofs and self.doubts:
            notes.append(f"Every proof is WITHDRAWN, since an answer is doubted: {self.doubts[0]}.")
        if doubted := self.doubted:
            why = doubted[0].second_opinion or "rounding may have decided the answer"
            notes.append(
                f"Doubted, and so left out of every verdict: {plural(len(doubted), 'value')}. For "
                f"the first, {doubted[0].title}, {why}."
            )
        remarks = (rung.found for rung in rungs if not rung.found.doubted)
        if remarked := next((result for result in remarks if result.second_opinion), None):
            where = describe(remarked.outcome.instance, 200)
            notes.append(f"The second opinion on {where}: {remarked.second_opinion}.")
        for found in self.properties.values():
            notes += found.decided.notes() if found.decided else []
        if self.outside_model:
            reasons = "; ".join(self.outside_model)
            notes.append(
                f"Outside the paper's model ({reasons}): the lower bounds need not bind it."
            )
        if reasons := "; ".join(
            dict.fromkeys(rung.why_no_proof for rung in rungs if rung.why_no_proof)
        ):
            notes.append(
                f"Values not proved are lower bounds. The prover does not cover {reasons}."
            )
        if rungs and not self.setting.is_papers:
            notes.append("Each value was found by a search, and so is a lower bound.")
        if self.setting.limits_error and self.properties:
            notes.append("Lies and symmetries are tested with any prediction, right or wrong.")
        if any(rung.found.approached for rung in rungs):
            notes.append("Some values look approached rather than attained.")
        if any(rung.found.arithmetic == "float" for rung in rungs):
            notes.append("Floats were involved, so differences within their rounding are ignored.")
        if any(rung.found.arithmetic == "interval" for rung in rungs):
            notes.append("Irrational values are rounded down, by interval arithmetic.")
        notes += dict.fromkeys(_how_found(r.found) for r in rungs if r.found.numerical_optimum)
        if any(rung.found.setting.maximise for rung in rungs):
            notes.append("Lies are tested for agents who want a facility near them.")
        if self.errors:
            notes.append(f"Skipped {plural(self.errors, 'error')}.")
        return notes

    def to_json(self) -> dict[str, Any]:
        stored = {
            "format": FORMAT,
            "mechanism": self.mechanism,
            "seed": self.seed,
            "stopped": self.stopped,
            "errors": self.errors,
            "outside_model": self.outside_model,
            "claim": self.claim and self.claim.to_json(),
            "properties": {name: found.to_json() for name, found in self.properties.items()},
            "games": [played.to_json() for played in self.games],
            "objectives": {
                name: {
                    "trend": {
                        key: self._trend(name, axis).verdict
                        for axis, (_, key) in self._variables.items()
                    },
                    "ladder": [rung.to_json() for rung in rungs],
                    "worst": self.worst(name).worst.to_json(),
                }
                for name, rungs in self.ladder.items()
            },
        }
        if self.out_of_reach:
            stored["out_of_reach"] = self.out_of_reach
        results = [self.worst(name).worst for name in self.ladder]
        results += [found] if self.claim and (found := self.claim.counterexample) else []
        if any(result.to_json()["format"] == OWN_OBJECTIVE_FORMAT for result in results):
            stored["format"] = OWN_OBJECTIVE_FORMAT
        elif not self.setting.is_papers:
            stored["format"] = SETTING_FORMAT
        if self.setting.is_papers:
            return stored
        keywords = {k: v for k, v in setting_json(self.setting, 0).items() if k != "agents"}
        flat = {"flat": True} if self.setting.flat else {}
        return stored | {"setting": flat | keywords}

    def _parts(self) -> Parts:
        alarms = "; the claim is BROKEN" * self.claim_broken + "; incomplete" * bool(self.stopped)
        yield Heading(self.title + alarms)
        yield from self.details()

    def _worst_values(self) -> Parts:
        rows, papers = [], self.setting.is_papers
        for name in self.ladder:
            rung = self.worst(name)
            worst = (
                f"{brief(rung.worst.distortion)} ({'proved' if rung.proof else rung.found.status})"
            )
            bounds = ", ".join(theorem.bound.pretty() for theorem in self.best(name))
            beside = (
                [", ".join(map(brief, rung.best)), bounds] if papers else [self.own_bound(rung)]
            )
            rows.append([self.name(name), worst, rung.label, *beside])
        if papers:
            yield Table(rows, ["objective", "worst", "at", "paper's best there*", "lower bound*"])
            yield Note("* unrestricted, then strategyproof; the lower bounds are over all sizes")
        else:
            width = 3 + any(row[3] for row in rows)
            header = ["objective", "worst", "at", "its bound there"]
            yield Table([row[:width] for row in rows], header[:width])

    def details(self) -> Parts:
        if self.ladder:
            yield from self._worst_values()
        yield Table([[self.name(name), "\n".join(self.trends(name))] for name in self.ladder])
        verdicts = [(found.title, found.verdict) for found in self.properties.values()]
        verdicts += [(f"proof of {played.game.theorem}", played.verdict) for played in self.games]
        yield Table(verdicts + ([("claim", self.claim.verdict)] if self.claim else []))
        yield from (Note(note, apart=not i) for i, note in enumerate(self.notes()))
