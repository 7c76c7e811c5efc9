"""Reads check.json back as a `Checkup`. Nothing that the file names is loaded or run."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from adversary.checking.entries import LadderEntry
from adversary.checking.findings import ClaimAttack, Played, Property, any_lie, property_title
from adversary.checking.incentives import Incentives, lie_sizes
from adversary.checking.ladder import LADDER
from adversary.checking.ladder_tasks import agents_setting
from adversary.checking.report import Checkup
from adversary.checking.sizes import Size, sizes_at
from adversary.problem.formulas import parse_formula
from adversary.problem.values import whole
from adversary.result import Result
from adversary.results.result_file import (
    Document,
    bound_from,
    lottery_from,
    number,
    ratio,
    setting_from,
    with_table_from,
)
from adversary.results.scene_file import lie_from, listed_from
from adversary.results.size_guesses import guess_from
from adversary.stored_value import stored_value
from adversary.theorems.theorem_file import result_or_theorem_from
from mechanisms.calling.decision import Decision
from mechanisms.errors import check_agents
from mechanisms.radicals import parse_surd
from mechanisms.setting import Setting
from searches.properties.examiner import Scene, Violation
from searches.properties.expected_costs import cost_word
from searches.properties.games import GAMES
from searches.properties.lies import LIE_KEYS
from searches.properties.profit import lie_details

_GAMES = {game.theorem: game for game in GAMES}


def checkup_from(document: Document) -> Checkup:
    setting, ladders, maximise = setting_from(document), {}, False
    for name, stored in document["objectives"].items():
        worst = result_or_theorem_from(stored["worst"])
        ladders[name] = [_entry(entry, worst) for entry in stored["ladder"]]
        maximise |= worst.setting.measure.maximised
        setting = agents_setting(setting, worst.domain)
    checkup = Checkup(
        document["mechanism"],
        document["seed"],
        ladders,
        claim=document["claim"] and _claim(document["claim"], setting),
        outside_model=document["outside_model"],
        errors=document["errors"],
        stopped=document["stopped"],
        setting=setting,
        out_of_reach=document.get("out_of_reach"),
        not_asked=dict(document.get("not_asked", {})),
        left_out=dict(document.get("left_out", {})),
        loaded=True,
        stored_guesses={
            name: guess_from(stored["guess"])
            for name, stored in document["objectives"].items()
            if "guess" in stored
        },
    )
    sizes = dict.fromkeys(entry.size for entry in checkup.entries)
    checkup.games = [_played(stored, setting, sizes) for stored in document["games"]]
    for key, stored in document["properties"].items():
        witness = stored["witness"] and _violation(stored["witness"], setting)
        title = property_title(key, setting, maximise)
        decided = _incentives(stored, witness, sizes) if "proved" in stored else None
        found = Property(title, stored["calls"], witness, decided, stored.get("doubted", ""))
        checkup.properties[key] = found
    if checkup.properties.keys() & LIE_KEYS.values():
        title = checkup.properties["strategyproof"].title
        checkup.properties["strategyproof"] = any_lie(title, checkup.properties)
    return checkup


def _size(stored: Document) -> Size:
    keys = ["agents"] if "agents" in stored else ["districts", "district_size"]
    *_, districts, size = 1, *(whole(key, stored[key]) for key in keys)
    check_agents(districts * size)
    return districts, size


def _entry(stored: Document, worst: Result) -> LadderEntry:
    """`worst` is the one result of this ladder that the file holds in full."""
    size = _size(stored)
    bound = bound_from(stored["bound"]) if "bound" in stored else worst.bound

    def result(key: str, status: str, approached: bool) -> Result:
        value, sizes = ratio(stored[key]), sizes_at(size)
        if (sizes, value, status) == (worst.sizes, worst.distortion, worst.status):
            return worst
        return stored_value(worst, value, status, sizes, bound=bound, approached=approached)

    return LadderEntry(
        size,
        result("found", "doubted" if stored.get("doubted") else "found", stored["approached"]),
        stored["proved"] and result("proved", "proved", stored.get("proof_approached") is True),
        best=tuple(map(ratio, stored.get("paper", {}).values())),
        withdrawn=ratio(stored["withdrawn_proof"]) if "withdrawn_proof" in stored else None,
    )


def _claim(stored: Document, setting: Setting) -> ClaimAttack:
    found = stored["counterexample"] and result_or_theorem_from(stored["counterexample"])
    claim = parse_formula(stored["formula"]) if "formula" in stored else parse_surd(stored["exact"])
    undecided, sizes = stored.get("undecided") is True, list(map(_size, stored.get("sizes", ())))
    return ClaimAttack(
        claim, stored["objective"], 0, stored["calls"], found, setting, undecided, sizes
    )


def _played(stored: Document, setting: Setting, sizes: Collection[Size]) -> Played:
    game = _GAMES[stored["theorem"]]
    if "lie" in stored:
        lie, standard = _violation(stored["lie"], setting), set(sizes) == set(LADDER)
        return Played(game, lie, not standard and lie_sizes(lie) not in map(sizes_at, sizes))
    if "result" in stored:
        return Played(game, result_or_theorem_from(stored["result"]))
    return Played(game, stored["not_played"])


def _incentives(stored: Document, lie: Violation | None, sizes: Collection[Size]) -> Incentives:
    proved = {_size(entry): entry["certificate"] for entry in stored["proved"]}
    undecided = {size: "" for size in sizes if size not in proved}  # the file has no reasons
    withdrawn = list(map(_size, stored.get("withdrawn", ())))
    return Incentives([lie] if lie else [], proved, undecided, withdrawn)


def _violation(stored: Document, setting: Setting) -> Violation:
    def scene(caption: str, part: Document) -> Scene:
        own = with_table_from(part, setting)
        decision = Decision(lottery_from(part["winner"], own), Fraction(0), setting=own)
        return Scene(caption, listed_from(part, own), decision)

    explanation = stored["explanation"]
    if "changed" not in stored:
        return Violation(explanation, (scene("the instance", stored),), {})
    if "report" not in stored:
        scenes = scene("as given", stored), scene("changed", stored["changed"])
        return Violation(explanation, scenes, {})
    lie, word = lie_from(stored, with_table_from(stored, setting)), cost_word(setting)
    scenes = scene("the truth", stored), scene("the lie", stored["changed"])
    details = lie_details(setting, lie, number(stored[word]), number(stored[f"{word}_after"]))
    return Violation(explanation, tuple(replace(one, moved=lie.who) for one in scenes), details)
