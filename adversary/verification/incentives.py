"""The checks of what check.json says of strategyproofness: its certificates and its lies."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from adversary.results.result_file import (
    Document,
    instance_from,
    lottery_from,
    marks_from,
    number,
    position_from,
)
from adversary.verification.proofs import check_trace
from adversary.verification.replay import checked_lottery
from adversary.verification.report import Verification, reporting_errors, skip, skip_unknown
from adversary.words.text import lottery_text
from mechanisms.calling.decision import Decision
from mechanisms.errors import check_agents
from mechanisms.mechanism import Mechanism
from mechanisms.setting import Setting
from mechanisms.two_step import TwoStep
from searches.incentives.checker import check
from searches.proofs.certificates import NOTE_KEYS, Invalid, require
from searches.proofs.checker import Statement
from searches.proofs.tracing import MOST_PIECES
from searches.properties.examiner import Districts, Examiner, ListedInstance, cost_between
from searches.properties.manipulation import profitable_lie

PLACE = "properties.strategyproof"
_SCENE = ("instance", "winner", "candidates", "prediction")
_LIE = (*_SCENE, "district", "agent", "report", "cost", "cost_after", "changed", "explanation")


def places_checked(document: Document) -> list[tuple[str, ...]]:
    """The parts of a check.json that `IncentiveVerifier.check` answers for."""
    properties = document.get("properties")
    stored = properties.get("strategyproof") if isinstance(properties, Mapping) else None
    if not isinstance(stored, Mapping):
        return []
    own = [(*PLACE.split("."), key) for key in ("violated", "witness", "proved")]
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
        stored, report = document["properties"]["strategyproof"], self.report
        lies = {f"games.{i}.lie": lie for i, lie in _games_with_lies(document)}
        if stored["witness"] is not None:
            lies = {f"{PLACE}.witness": stored["witness"]} | lies
        report.compare(f"{PLACE}.violated", stored["violated"], stored["witness"] is not None)
        refuted = []
        for place, lie in lies.items():
            with reporting_errors(report, place):
                refuted.append(self._check_lie(lie, place))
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

    def _check_lie(self, lie: Document, place: str) -> list[int]:
        """Check that one false report lowers the liar's cost. Returns the districts' sizes."""
        report, changed, who = self.report, lie["changed"], (lie["district"], lie["agent"])
        if not all(type(i) is int and i >= 0 for i in who):
            raise ValueError("the liar's district and number are not whole numbers from 0")
        districts, told = self._districts(lie), self._districts(lie)
        said = position_from(lie["report"], self.setting.geometry.dimension)
        truth, told[who[0]][who[1]] = districts[who[0]][who[1]], said
        marks = marks_from(lie, self.setting)
        if (self._districts(changed), marks_from(changed, self.setting)) != (told, marks):
            raise Invalid("the changed instance is not the first with that one report")
        honest, lied = self._decision(lie), self._decision(changed)
        before, after = number(lie["cost"]), number(lie["cost_after"])
        (low, high), (least, most) = cost_between(honest, truth), cost_between(lied, truth)
        if low == high and least == most:
            report.compare(f"{place}.cost", before, low)
            report.compare(f"{place}.cost_after", after, most)
        if not most <= after < before <= low:
            raise Invalid("the liar's cost does not fall as stated")
        skip(report, [f"{place}.explanation"], "it repeats the figures in words")
        skip_unknown(report, lie, _LIE, f"{place}.")
        skip_unknown(report, changed, _SCENE, f"{place}.changed.")
        if self.mechanism:
            self.mechanism.check_sizes(list(map(len, districts)))
            examiner = Examiner(self.mechanism.runner(), self.domain, False)
            found = profitable_lie(examiner, ListedInstance(districts).with_marks(marks), who, said)
            if not found:
                raise Invalid(f"the lie does not pay against {self.mechanism.name}")
            for key, stated, scene in zip(
                ("winner", "changed.winner"), (honest, lied), found.scenes
            ):
                texts = (lottery_text(one.lottery) for one in (stated, scene.decision))
                if stated.lottery != scene.decision.lottery:
                    raise Invalid("its {} is {:.200}, but should be {:.200}".format(key, *texts))
        else:
            keys = [f"{place}.winner", f"{place}.changed.winner"]
            skip(report, keys, "your mechanism is not built in, and runs only with --mech")
        replayed = ", and the mechanism gives both winners" * bool(self.mechanism)
        report.checked.append(f"{place}: one false report lowers that agent's cost{replayed}")
        return list(map(len, districts))

    def _districts(self, scene: Document) -> Districts:
        stored, dimension = scene["instance"], self.setting.geometry.dimension
        if not all(isinstance(part, list) and part for part in (stored, *stored)):
            raise ValueError("an instance is a list of districts, each a list of positions")
        return [[position_from(x, dimension) for x in district] for district in stored]

    def _decision(self, scene: Document) -> Decision:
        lottery = checked_lottery(lottery_from(scene["winner"], self.setting))
        return Decision(lottery, Fraction(0), setting=self.setting)


def _has_size(sizes: Sequence[int], districts: int, size: int) -> bool:
    return len(sizes) == districts and set(sizes) == {size}
