"""All that a check found: as data, as the summary that is printed, and as check.json.

The stages of a check add to it as they go, so that it can be reported at any point.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from adversary.checking.entries import LadderEntry
from adversary.checking.findings import ClaimAttack, Played, Property, not_asked_note
from adversary.checking.growth import Trend, additive_trend, trend
from adversary.checking.guessing import ladder_guess
from adversary.checking.ladder_tasks import ladder_title
from adversary.checking.proved_sizes import proof_notes, proved_sizes
from adversary.checking.sizes import size_format
from adversary.problem.bounds import BEST, PaperTheorem
from adversary.problem.meaning import capacity_of
from adversary.problem.settings import describe_setting, setting_json
from adversary.proofs.refusals import disputed
from adversary.result import Result
from adversary.results.facts import UNSURE_PREDICTION
from adversary.results.formats import (
    FORMAT,
    MODEL_FORMAT,
    OWN_OBJECTIVE_FORMAT,
    PROOF_FORMAT,
    SETTING_FORMAT,
    SPACE_FORMAT,
    is_model,
)
from adversary.results.guesses import perhaps
from adversary.results.size_guesses import Guess
from adversary.words.page import Elements, Heading, Note, Shown, Table
from adversary.words.text import brief, plural
from mechanisms.calling.chance.branches import MOST_BRANCHES
from mechanisms.instance import describe
from mechanisms.setting import PAPER, Setting
from objectives.lookup import built_in_objective


def _how_found(result: Result) -> str:
    whose = result.objective if built_in_objective(result.objective) else "your objective"
    how = result.setting.measure.aim
    return f"The optimum of {whose} was {how} numerically."


@dataclass(repr=False)
class Verdicts(Shown):
    """`ladder` holds the entries of each ladder under its name, which `ladder_tasks` gives."""

    mechanism: str
    seed: int
    ladder: dict[str, list[LadderEntry]] = field(default_factory=dict)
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
    not_asked: dict[str, str] = field(default_factory=dict)  # why, by the property's key
    left_out: dict[str, str] = field(default_factory=dict)  # how the mechanism fails, by size
    loaded: bool = False  # from check.json, which holds less than a check finds out
    stored_guesses: dict[str, Guess] = field(default_factory=dict)  # those of a loaded check

    @property
    def entries(self) -> list[LadderEntry]:
        """Those of every ladder in turn."""
        return [entry for entries in self.ladder.values() for entry in entries]

    @property
    def counterexample_off_ladder(self) -> Result | None:
        """The claim is also attacked at sizes between those of the ladder."""
        if not self.claim or not (broken := self.claim.counterexample):
            return None
        entries = self.ladder.get(self.claim.objective, ())
        return None if any(entry.found.sizes == broken.sizes for entry in entries) else broken

    def note_doubts(self, results: Iterable[Result]) -> None:
        for result in filter(disputed, results):
            self.doubts.append(
                f"on {describe(result.outcome.instance, 200)}, {result.second_opinion}"
            )

    def withdraw_unsafe_proofs(self) -> None:
        """Withdraw every proof, if one was beaten or a second opinion doubts any answer."""
        entries = self.entries
        decided = [found.decided for found in self.properties.values() if found.decided]
        beaten = any(e.is_withdrawn for e in entries) or any(one.refuted for one in decided)
        if not (beaten or self.doubts):
            return
        self.lost_proofs |= any(e.proof for e in entries) or any(one.proved for one in decided)
        for one in decided:
            one.withdraw()
        for ladder in self.ladder.values():
            ladder[:] = [replace(entry, proof=None) for entry in ladder]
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
        return any(entry.worst.bound_broken for entry in self.entries)

    @property
    def doubted(self) -> list[Result]:
        return [entry.found for entry in self.entries if entry.found.doubted]

    def worst(self, objective: str) -> LadderEntry:
        """The entry with the highest value. A doubted one is the worst only if all are doubted."""
        entries = self.ladder[objective]
        return max(entries, key=lambda entry: (not entry.worst.doubted, entry.worst.distortion))

    def name(self, objective: str) -> str:
        """The title of a ladder, which says how good the prediction is if there is one."""
        found = self.ladder[objective][0].found
        return ladder_title(found.objective, found.setting)

    def best(self, objective: str) -> tuple[PaperTheorem, ...]:
        """The paper's best mechanisms, where they apply."""
        return BEST.get(objective, ()) if self.setting.is_papers else ()

    def own_bound(self, entry: LadderEntry) -> str:
        """A built-in mechanism's bound at this size. The paper's stand among its best ones."""
        bound = entry.worst.bound
        if not bound or self.setting.is_papers:
            return ""
        return f"{bound.text} ({'; '.join(filter(None, (bound.source, bound.caveat)))})"

    def remarks(self, objective: str) -> list[str]:
        """The lines beside a ladder's name: its proved sizes, if any, and then its `trends`."""
        return [*filter(None, [proved_sizes(self.ladder[objective])]), *self.trends(objective)]

    def trends(self, objective: str) -> list[str]:
        """A sentence for each variable of the size, on whether the distortion grows with it.

        Any guess at a formula comes last.
        """
        written = size_format(self.setting)
        sentences = (
            self._trend(objective, variable.axis).sentence(variable.symbol, written.label)
            for variable in written.variables
        )
        guess = self._guess(objective)
        return [*dict.fromkeys(sentences), *([str(guess)] if guess else [])]

    def _guess(self, objective: str) -> Guess | None:
        """It must also fit a counterexample between the ladder's sizes."""
        if self.loaded:  # the file does not say which values are exact
            return self.stored_guesses.get(objective)
        results = [entry.proof or entry.found for entry in self.ladder[objective]]
        own = self.claim and self.claim.objective == objective
        aside = self.counterexample_off_ladder if own else None
        return ladder_guess(results, aside, trust_surveys=not self.doubts)

    def _trend(self, objective: str, axis: int) -> Trend:
        entries = [entry for entry in self.ladder[objective] if not entry.worst.doubted]
        values = {entry.size: entry.worst.distortion for entry in entries}
        if self.setting.measure.additive:
            return additive_trend(values, axis, self.ladder[objective][0].found.domain)
        return trend(values, axis)

    def notes(self) -> list[str]:
        """What a reader must know beside the verdicts, the gravest first."""
        return [*self._warnings(), *self._caveats()]

    def _warnings(self) -> Iterator[str]:
        """What stopped the check, broke a bound, or was doubted."""
        entries = self.entries
        if self.stopped:
            cause = "the time limit" if self.stopped == "time" else "an interruption"
            yield f"Incomplete: stopped by {cause}."
        if self.bound_broken:
            whose = "paper's" if self.setting.is_papers else "cited"
            yield f"An instance BREAKS the {whose} bound for this mechanism."
        if self.out_of_reach:
            many = "too many" if self.loaded else f"more than {self.most_branches:,}"
            yield (
                f"The ladder ends before {self.out_of_reach}, where the mechanism has {many} "
                "random branches on one instance."
                + " Give --agents to go further."
                * (self.most_branches < MOST_BRANCHES)
            )
        if self.left_out:
            yield (
                f"The ladder leaves out {', '.join(self.left_out)}, where the mechanism failed on "
                f"every instance tried: {next(iter(self.left_out.values())):.200}"
            )
        if self.counterexample_off_ladder:
            yield "The size that breaks the claim is not on the ladder, so the tables leave it out."
        if self.claim and self.claim.curve and (note := self.claim.curve.note()):
            yield f"The claim {note}."
        if beaten := next((entry for entry in entries if entry.is_withdrawn), None):
            name = ladder_title(beaten.found.objective, beaten.found.setting)
            value = brief(beaten.beaten_by) if beaten.beaten_by else "a value"
            yield (
                f"Every proof is WITHDRAWN: on {name} at {beaten.label} the "
                f"search found {value}, above the traced "
                f"{brief(beaten.withdrawn or 0)}. The code treats symbols and numbers differently."
            )
        elif self.lost_proofs and self.doubts:
            yield f"Every proof is WITHDRAWN, since an answer is doubted: {self.doubts[0]}."
        if doubted := self.doubted:
            usual = "no reason is saved" if self.loaded else "rounding may have decided the answer"
            why = doubted[0].second_opinion or usual
            yield (
                f"Doubted, and so left out of every verdict: {plural(len(doubted), 'value')}. For "
                f"the first, {doubted[0].title}, {why}."
            )
        remarks = (entry.found for entry in entries if not entry.found.doubted)
        if remarked := next((result for result in remarks if result.second_opinion), None):
            where = describe(remarked.outcome.instance, 200)
            yield f"The second opinion on {where}: {remarked.second_opinion}."

    def _caveats(self) -> Iterator[str]:
        """What the values and the proofs cover, and what they do not."""
        entries = self.entries
        for found in self.properties.values():
            yield from found.decided.notes() if found.decided else ()
        if self.outside_model:
            reasons = "; ".join(self.outside_model)
            yield f"Outside the paper's model ({reasons}): the lower bounds need not bind it."
        yield from proof_notes(entries)
        if surveyed := "; ".join(filter(None, map(self._surveyed, self.ladder))):
            yield f"Where every profile was tried, this is the worst there is: {surveyed}."
        if any(entry.found.prediction_unsure for entry in entries):
            yield f"A value with a limited prediction error may be too high: {UNSURE_PREDICTION}."
        if self.setting.limits_error and self.properties:
            yield "Lies and symmetries are tested with any prediction, right or wrong."
        if any(entry.found.approached and not entry.proof for entry in entries):
            yield "Some values look approached rather than attained."
        if any(entry.found.arithmetic == "float" for entry in entries):
            yield "Floats were involved, so differences within their rounding are ignored."
        if any(entry.found.arithmetic == "interval" for entry in entries):
            yield "Irrational values are rounded down, by interval arithmetic."
        yield from dict.fromkeys(_how_found(e.found) for e in entries if e.found.numerical_optimum)
        maximised = any(entry.found.setting.measure.maximised for entry in entries)
        if maximised and not self.setting.measure.maximised:
            yield "Lies are tested for agents who want a facility near them."
        if most := capacity_of(self.setting):
            yield (
                f"The capacities hold at most {plural(most, 'agent')}. They are the same at every "
                "size, so no trend says what happens if they grow too."
            )
        if self.not_asked:
            yield not_asked_note(self.not_asked)
        if self.errors:
            yield f"Skipped {plural(self.errors, 'error')}."
        if self.loaded:
            yield (
                "Loaded, and not verified. The file holds an instance only at each objective's "
                "worst size, and not why a size has no proof."
            )

    def _surveyed(self, objective: str) -> str:
        """The suprema on one ladder. A doubt of any answer is a doubt of these too."""
        suprema = [
            f"{brief(entry.found.supremum)} at {entry.label}"
            for entry in self.ladder[objective]
            if entry.found.supremum and not self.doubts
        ]
        return f"on {self.name(objective)}, {', '.join(suprema)}" * bool(suprema)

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
                        variable.key: self._trend(name, variable.axis).verdict
                        for variable in size_format(self.setting).variables
                    },
                    **({"guess": guess.to_json()} if (guess := self._guess(name)) else {}),
                    "ladder": [entry.to_json() for entry in entries],
                    "worst": self.worst(name).worst.to_json(),
                }
                for name, entries in self.ladder.items()
            },
        }
        if self.out_of_reach:
            stored["out_of_reach"] = self.out_of_reach
        results = [self.worst(name).worst for name in self.ladder]
        results += [found] if self.claim and (found := self.claim.counterexample) else []
        if not self.setting.is_papers:
            keywords = {k: v for k, v in setting_json(self.setting, 0).items() if k != "agents"}
            flat = {"flat": True} if self.setting.flat else {}
            stored |= {"format": SETTING_FORMAT, "setting": flat | keywords}
        formats = {result.to_json()["format"] for result in results}
        if OWN_OBJECTIVE_FORMAT in formats:
            stored["format"] = OWN_OBJECTIVE_FORMAT
        if is_model(self.setting) or self.not_asked:
            stored |= {
                "format": MODEL_FORMAT,
                "not_asked": self.not_asked,
                "left_out": self.left_out,
            }
        if later := formats & {SPACE_FORMAT, PROOF_FORMAT}:
            stored["format"] = max(later)
        return stored

    def _elements(self) -> Elements:
        alarms = "; the claim is BROKEN" * self.claim_broken + "; incomplete" * bool(self.stopped)
        yield Heading(self.title + alarms)
        yield from self.details()

    def _worst_values(self) -> Elements:
        rows, papers = [], self.setting.is_papers
        for name in self.ladder:
            entry = self.worst(name)
            status = "proved" if entry.proof else entry.found.status
            worst = f"{brief(entry.worst.distortion)} ({status}){perhaps(entry.worst)}"
            bounds = ", ".join(theorem.bound.pretty() for theorem in self.best(name))
            beside = (
                [", ".join(map(brief, entry.best)), bounds] if papers else [self.own_bound(entry)]
            )
            rows.append([self.name(name), worst, entry.label, *beside])
        if papers:
            yield Table(rows, ["objective", "worst", "at", "paper's best there*", "lower bound*"])
            yield Note("* unrestricted, then strategyproof; the lower bounds are over all sizes")
        else:
            width = 3 + any(row[3] for row in rows)
            header = ["objective", "worst", "at", "its bound there"]
            yield Table([row[:width] for row in rows], header[:width])

    def details(self) -> Elements:
        if self.ladder:
            yield from self._worst_values()
        yield Table([[self.name(name), "\n".join(self.remarks(name))] for name in self.ladder])
        verdicts = [(found.title, found.verdict) for found in self.properties.values()]
        verdicts += [(f"proof of {played.game.theorem}", played.verdict) for played in self.games]
        yield Table(verdicts + ([("claim", self.claim.verdict)] if self.claim else []))
        yield from (Note(note, apart=not i) for i, note in enumerate(self.notes()))
