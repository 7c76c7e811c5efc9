"""The checks of what check.json says of strategyproofness: its certificates and its lies."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from adversary.results.result_file import (
    Document,
    instance_from,
    lottery_from,
    number,
    with_table_from,
)
from adversary.results.scene_file import lie_from, listed_from
from adversary.verification.given_functions import lacking, runnable
from adversary.verification.proofs import check_trace
from adversary.verification.replay import checked_lottery
from adversary.verification.report import Verification, reporting_errors, skip, skip_unknown
from adversary.words.text import lottery_text
from mechanisms.calling.allowed import objection
from mechanisms.calling.decision import Decision
from mechanisms.calling.runner import Runner
from mechanisms.digits import shown
from mechanisms.errors import check_agents
from mechanisms.mechanism import Mechanism
from mechanisms.points import facilities_of
from mechanisms.setting import Setting
from mechanisms.two_step import TwoStep
from searches.incentives.checker import check
from searches.proofs.certificates import NOTE_KEYS, Invalid, require
from searches.proofs.checker import Statement
from searches.proofs.tracing import MOST_PIECES
from searches.properties.examiner import Examiner, ListedInstance
from searches.properties.expected_costs import cost_between, cost_word, sign_of
from searches.properties.lies import LIE_KEYS, Lie
from searches.properties.profit import certain_gain, profitable_lie
from searches.region import Region

PLACE = "properties.strategyproof"
_SCENE = ("instance", "types", "winner", "candidates", "prediction")
_LIE = (*_SCENE, "district", "agent", "report", "changed", "explanation")


def places_checked(document: Document) -> list[tuple[str, ...]]:
    """The parts of a check.json that `IncentiveVerifier.check` answers for."""
    properties = document.get("properties")
    if not isinstance(properties, Mapping) or not isinstance(
        properties.get("strategyproof"), Mapping
    ):
        return []
    own = [(*PLACE.split("."), key) for key in ("violated", "witness", "proved")]
    own += product(["properties"], properties.keys() & LIE_KEYS.values(), ("violated", "witness"))
    return own + [("games", str(i), "lie") for i, _ in _games_with_lies(document)]


def _games_with_lies(document: Document) -> Iterator[tuple[int, Any]]:
    games = document.get("games")
    for i, game in enumerate(games if isinstance(games, list) else ()):
        if isinstance(game, Mapping) and "lie" in game:
            yield i, game["lie"]


@dataclass(frozen=True)
class IncentiveVerifier:
    """Holds a check's lies and certificates against the code, if the mechanism is at hand."""

    mechanism: Mechanism | None
    setting: Setting
    domain: tuple[Fraction, Fraction] | None
    results: Sequence[Document]  # the others in the file
    report: Verification

    def check(self, document: Document) -> None:
        properties, report = document["properties"], self.report
        stored, refuted = properties["strategyproof"], []
        kinds = {kind: properties[key] for kind, key in LIE_KEYS.items() if key in properties}
        entries = {PLACE: stored} | {f"properties.{LIE_KEYS[kind]}": kinds[kind] for kind in kinds}
        for place, entry in entries.items():
            report.compare(f"{place}.violated", entry["violated"], entry["witness"] is not None)
        if kinds:
            violated = any(entry["violated"] for entry in kinds.values())
            report.compare(f"{PLACE}.violated", stored["violated"], violated)
        lies = [
            (f"{place}.witness", entry["witness"], kind)
            for (place, entry), kind in zip(entries.items(), ("", *kinds))
            if entry["witness"] is not None
        ]
        lies += [(f"games.{i}.lie", lie, "") for i, lie in _games_with_lies(document)]
        for place, lie, kind in lies:
            with reporting_errors(report, place):
                refuted.append(self._check_lie(lie, place, kind))
        with reporting_errors(report, f"{PLACE}.proved"):
            self._check_proofs(stored.get("proved", []), refuted)

    def _check_proofs(self, proved: object, refuted: list[list[int]]) -> None:
        """`refuted` has the sizes of the districts of each lie in the file."""
        if not isinstance(proved, list):
            raise ValueError("it is not a list")
        if proved and not self.setting.is_papers:
            raise Invalid("a certificate covers districts on a line, with one facility anywhere")
        labels, reason = [], None
        for i, entry in enumerate(proved):
            with reporting_errors(self.report, f"{PLACE}.proved.{i}"):
                k, n, certificate = entry["districts"], entry["district_size"], entry["certificate"]
                check(certificate, k, n)
                if any(_has_size(sizes, k, n) for sizes in refuted):
                    raise Invalid("the file also has a lie at this size")
                reason = self._check_mechanism(certificate) or reason
                known = ("districts", "district_size", "certificate")
                skip_unknown(self.report, entry, known, f"{PLACE}.proved.{i}.")
                labels.append(f"{k}×{n}")
        if not labels:
            return
        traced = (
            f"; and, by tracing it again, that they are about {self.mechanism.name}"
            if self.mechanism and not reason
            else ""
        )
        self.report.checked.append(
            f"{PLACE}.proved: the certificate at {', '.join(labels)}, in rational arithmetic: "
            f"step 1 is one order statistic on every piece, so no lie pays{traced}"
        )
        if reason:
            skip(self.report, [f"{PLACE}.proved"], f"that they are about your code: {reason}")

    def _check_mechanism(self, certificate: Document) -> str | None:
        """Hold a valid certificate against the file's results, and then as `check_trace` does."""
        k, n, rank, tree = (certificate[key] for key in ("districts", "size", "rank", "tree"))
        statement = Statement("sum", k, n, rank, tree)  # the objective plays no part
        for result in self.results:
            same = _has_size(list(map(len, result["instance"])), k, n)
            if same and result["arithmetic"] == "exact" and not certificate.keys() & set(NOTE_KEYS):
                winner = statement.winner(instance_from(result["instance"]))
                problem = "the mechanism that it describes picks another winner in a result"
                require(lottery_from(result["winner"]) == ((winner, 1),), problem)
        if self.mechanism and isinstance(self.mechanism.function, TwoStep):
            check_agents(k * n)
            self.mechanism.check_sizes([n] * k)
        notes = {key: certificate.get(key) for key in NOTE_KEYS}
        return check_trace(self.mechanism, statement, notes, MOST_PIECES * (2 * n + 4))

    def _check_lie(self, stored: Document, place: str, kind: str) -> list[int]:
        """Check that one false report, of any given `kind`, pays. Returns the districts' sizes."""
        report, changed = self.report, stored["changed"]
        setting = with_table_from(stored, self.setting)
        if setting.geometry.opaque and changed.get("distances") != stored["distances"]:
            raise Invalid("the truth and the lie do not have the same distances")
        lie, word = lie_from(stored, setting), cost_word(setting)
        if listed_from(changed, setting) != lie.told:
            raise Invalid("the changed instance is not the first with that one report")
        if kind not in ("", lie.kind):
            raise Invalid(f"it is a lie about {lie.kind}, and not about {kind}")
        decisions = self._decision(stored, lie.listed), self._decision(changed, lie.told)
        sizes, done = list(map(len, lie.listed.districts)), []
        missing = lacking(setting)
        winners = [f"{place}.winner", f"{place}.changed.winner"]
        if "feasible" in missing:
            skip(report, winners, "that they are feasible; it needs --feasible")
        if word in missing:
            reason = f"they rest on your {word} function, which runs only with --{word}"
            skip(report, [f"{place}.{word}", f"{place}.{word}_after"], reason)
        else:
            self._check_gain(lie, stored, place, *decisions)
            verb = "raises" if sign_of(setting) < 0 else "lowers"
            done.append(f"one false report {verb} that agent's {word}")
        if self.mechanism:
            self.mechanism.check_sizes(sizes)
            self._check_winners(self.mechanism, lie, decisions, judged=word not in missing)
            done.append("the mechanism gives both winners")
        else:
            skip(report, winners, "your mechanism is not built in, and runs only with --mech")
        skip(report, [f"{place}.explanation"], "it repeats the figures in words")
        table = ["distances"] * setting.geometry.opaque
        known = (*_LIE, *table, word, f"{word}_after", *["reported_type"] * bool(setting.types))
        skip_unknown(report, stored, known, f"{place}.")
        skip_unknown(report, changed, (*_SCENE, *table), f"{place}.changed.")
        if done:
            report.checked.append(f"{place}: {', and '.join(done)}")
        return sizes

    def _check_gain(
        self, lie: Lie, stored: Document, place: str, honest: Decision, lied: Decision
    ) -> None:
        word, sign = cost_word(self.setting), sign_of(self.setting)
        keys = word, f"{word}_after"
        stated = [number(stored[key]) for key in keys]
        bounds = [cost_between(decision, lie.listed, lie.who) for decision in (honest, lied)]
        if all(low == high for low, high in bounds):
            for key, value, (actual, _) in zip(keys, stated, bounds):
                self.report.compare(f"{place}.{key}", value, actual)
        (larger, smaller), ((low, _), (_, high)) = stated[::sign], bounds[::sign]
        if not (high <= smaller < larger <= low and certain_gain(lie, honest, lied)):
            raise Invalid(f"the liar's {word} does not {'fall' if sign > 0 else 'rise'} as stated")

    def _check_winners(
        self, mechanism: Mechanism, lie: Lie, stated: Sequence[Decision], judged: bool
    ) -> None:
        """If the lie can be `judged`, it must also pay beyond the mechanism's rounding."""
        examiner = Examiner(Runner(mechanism.function, runnable(self.setting)), self.domain, False)
        if judged and not profitable_lie(examiner, *lie):
            raise Invalid(f"the lie does not pay against {mechanism.name}")
        for key, listed, one in zip(("winner", "changed.winner"), (lie.listed, lie.told), stated):
            if not (actual := examiner.ask(listed)):
                raise Invalid(f"{mechanism.name} gives no certain {key}")
            if one.lottery != actual.lottery:
                texts = lottery_text(one.lottery), lottery_text(actual.lottery)
                raise Invalid("its {} is {:.200}, but should be {:.200}".format(key, *texts))

    def _decision(self, scene: Document, listed: ListedInstance) -> Decision:
        """The stated answer, which must be allowed, to an instance that must be in the domain."""
        setting, instance = with_table_from(scene, runnable(self.setting)), listed.instance
        if not Region((), self.domain, setting=setting).holds(instance):
            raise Invalid("an instance is outside the domain")
        lottery = checked_lottery(lottery_from(scene["winner"], setting))
        sites = setting.answers.sites(instance)
        for z, _ in lottery:
            placed = all(
                setting.in_domain(y) and (y in sites or not sites) for y in facilities_of(z)
            )
            if problem := objection(setting, instance, z) if placed else "where none may stand":
                raise Invalid(f"a winner is {shown(z):.200}, {problem}")
        return Decision(lottery, Fraction(0), setting=setting)


def _has_size(sizes: Sequence[int], districts: int, size: int) -> bool:
    return len(sizes) == districts and set(sizes) == {size}
