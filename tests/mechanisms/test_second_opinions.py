"""Each second opinion fires, on its own, where a stand-in differs from the real thing."""

import functools
import math
import random
import statistics
from fractions import Fraction as F

import numpy as np
import pytest

import adversary
from mechanisms.calling import exact, keywords
from mechanisms.calling.chance import picking
from mechanisms.calling.chance.rng import BranchingRandom
from mechanisms.opinions.exact_constants.comparison import ConstantsCheck
from tests.reference import idioms


def evaluate(instance, idea, **options):
    return adversary.evaluate(instance, idea, flat=True, **options)


def by_iteration(self, seq):
    """Takes a dict's keys for its options, and each row of an array for the last one."""
    return seq[len(seq) - 1] if np.ndim(seq) > 1 else self.choices(seq, [*seq.values()])[0]


def in_place(self, x):
    for i, item in enumerate(self.sample(list(x), len(x))):
        x[i] = item


PLANE = {"space": "plane"}
MISTAKES = [
    (idioms.array_dictator, "(0,0)x3 (1,0)", PLANE, (BranchingRandom, "_element", by_iteration)),
    (idioms.dict_dictator, "1 1 1 9", {}, (BranchingRandom, "_element", by_iteration)),
    (idioms.shuffled_rows, "(0,0)x3 (1,0)", PLANE, (BranchingRandom, "shuffle", in_place)),
    (idioms.sample_median, "0 1 1", {}, (picking, "_key", repr)),
]


@pytest.mark.parametrize(("idea", "instance", "options", "mistake"), MISTAKES)
def test_a_wrong_lottery_is_caught_by_sampling(idea, instance, options, mistake, monkeypatch):
    monkeypatch.setattr(*mistake)
    with pytest.raises(adversary.MechanismError, match="with a real random generator") as caught:
        evaluate(instance, idea, **options)
    assert "idioms.py, line" in str(caught.value) and "rng." in str(caught.value)


def test_every_command_holds_a_lottery_against_a_sample(monkeypatch, tmp_path):
    monkeypatch.setattr(picking, "_key", repr)
    idea, options = idioms.sample_median, {"agents": 3, "budget": 60}
    for command in (adversary.worst_case, adversary.check):
        with pytest.raises(adversary.MechanismError, match="with a real random generator"):
            command(idea, **options)
    (row,) = adversary.sweep(idea, out=tmp_path, **options).rows()
    assert row["distortion"] is None and "with a real random generator" in row["error"]


def test_a_draw_told_apart_by_identity_is_caught():
    def another(agents, rng):
        first = rng.choice(agents)
        return rng.choice([x for x in agents if x is not first])

    with pytest.raises(adversary.MechanismError, match="with a real random generator"):
        evaluate("0x9 1", another)


@pytest.fixture
def plain_fractions(monkeypatch):
    """Parameters arrive as plain Fractions, which 3 / 10 falls short of."""
    monkeypatch.setattr(keywords, "converted", lambda parameters, _: parameters)
    monkeypatch.setattr(ConstantsCheck, "slip", lambda *_: None)  # it would catch this first
    return {"params": {"share": F(3, 10)}, "claim": 2}


def test_a_wrong_proof_is_caught_by_a_search(plain_fractions):
    with pytest.raises(adversary.InputError, match=r"(?s)WITHDRAWN.*found 7/3 on 0 0 0 1×7"):
        adversary.prove(idioms.first_past, "sum", 1, 10, **plain_fractions)
    report = adversary.check(idioms.first_past, "sum", 1, 10, budget=100, **plain_fractions)
    assert not any(entry.proof for entries in report.ladder.values() for entry in entries)
    assert not report.to_json()["properties"]["strategyproof"]["proved"]


def test_a_lookup_among_floats_is_not_proved():
    idea = adversary.two_step(lambda a: a[-1] if a[0] in {0.1} else a[1], max)
    with pytest.raises(adversary.InputError, match="answers symbols and numbers differently"):
        adversary.prove(idea, "sum", 1, 3)


def test_a_doubted_violation_is_not_reported():
    mean = adversary.check(lambda a: sum(a) / 3 + (type(a[0]) is not float), agents=3, budget=60)
    unanimous = mean.properties["unanimous"]
    assert not unanimous.violated and unanimous.verdict.startswith("undecided")
    assert any(note.startswith("Doubted") for note in mean.notes())


def test_a_doubted_cell_is_labelled(tmp_path):
    done = adversary.sweep(
        lambda a: min(a) + (type(a[0]) is not float),
        agents=2,
        budget=30,
        claim=1,
        out=tmp_path,
        plot=False,
    )
    (row,) = done.rows()
    assert (row["arithmetic"], row["broken"]) == ("doubted", False)
    assert "(doubted)" in (tmp_path / "sweep.tex").read_text()


def test_the_costs_of_an_own_objective_are_held_against_floats():
    def weighted(agents, z):  # on paper the first two count thrice, and 0.9 costs 6 times the least
        return sum((3 if str(x) == "0.1" else 1) * abs(x - z) for x in agents)

    result = adversary.evaluate("0.1 0.1 0.9", max, weighted, flat=True, claim=1)
    assert result.doubted and "on plain floats the objective gives 4.8" in result.second_opinion


@pytest.mark.parametrize("idea", [idioms.in_a_set, idioms.from_a_dict])
def test_a_missed_key_is_caught_by_floats(idea, monkeypatch):
    monkeypatch.setattr(exact, "hash_of", lambda _, value: hash(value))
    result = evaluate("0.1 0.1 0.9", idea, claim=1)
    assert result.doubted and not result.claim_broken


def covered(agents, z):
    return sum(math.dist(x, z) <= 0.1 for x in agents)


def test_a_threshold_that_rounding_decides_in_the_objective_is_doubted():
    """On paper 0.7 covers three agents and is optimal. In floats 0.8 is too far from it."""
    options = {"space": "plane", "maximise": True, "candidates_at": "(0.1,0) (0.7,0)", "claim": 1}
    on = evaluate("(0.7,0) (0.8,0)x2 (0.1,0) (0.2,0)", "rightmost", objective=covered, **options)
    off = evaluate("(0.7,0) (0.81,0)x2 (0.1,0) (0.19,0)", "rightmost", objective=covered, **options)
    assert on.doubted and not on.claim_broken
    assert off.distortion == 2 and off.claim_broken


def test_a_doubted_witness_gives_way_to_one_that_stands():
    def leftmost(agents):  # but for the simplest witness, on floats
        return max(agents) if str(max(agents)) in ("1.0", "2.0") else min(agents)

    found = adversary.worst_case(leftmost, agents=3, budget=300, claim="1.5")
    assert found.claim_broken and not found.doubted


def test_a_wrong_answer_is_caught_by_floats(plain_fractions):
    result = adversary.evaluate("0x3 1x7", idioms.first_past, **plain_fractions)
    assert result.doubted and "on plain floats the mechanism gives 0" in result.second_opinion


@pytest.mark.parametrize(
    "idea",
    [
        lambda a: a[0] if isinstance(a[0], float) else a[-1],
        lambda a: a[0] if str(a[0]) == "0.1" else a[-1],
        lambda a: a[0] if a[0] is not a[1] else a[-1],
        lambda a: np.mean(np.array(a[:2] if type(a[0]) is float else a[2:], float)),
        lambda a, rng: a[0] if str(rng.choice(a[:2])) == "0.1" else a[-1],
    ],
)
def test_what_python_cannot_do_on_paper_is_doubted(idea, tmp_path):
    """On paper each takes 0.1, which is optimal."""
    result = evaluate("0.1 0.1 0.9", idea, claim=1)
    assert result.doubted and not result.claim_broken and "doubted" in repr(result)
    assert "0.1" in result.second_opinion or "1/10" in result.second_opinion
    saved = result.save(tmp_path / "result.json")
    assert adversary.verify(saved, idea).ok and adversary.verify(saved).ok


def by_text(a):
    return a[0] if str(a[0]) == "0.1" else a[-1]


def by_identity(a):
    return min(x for x in a if x is not a[0])


@pytest.mark.parametrize("rule", [by_text, by_identity])
@pytest.mark.parametrize(
    "true",
    [
        lambda a: statistics.pstdev(a) < 5,
        lambda a: math.sqrt(a[-1] - a[0]) > 0,
        lambda a: (a[-1] + a[0] / 3) ** 0.5 > 0,
        lambda a: 1 / (a[0] - 0.099999) > 0,
    ],
)
def test_floats_that_decide_nothing_excuse_nothing(rule, true):
    result = evaluate("0.1 0.1 0.9", lambda a: rule(a) if true(a) else a[0], claim=1)
    assert result.doubted and not result.claim_broken and "no tie" in result.second_opinion


def test_floats_that_decide_nothing_excuse_no_lottery_and_no_cost():
    def drawn(a, rng):
        return rng.choice([a[0], by_text(a)]) if statistics.stdev(a) < 5 else a[0]

    def cost(a, z):
        return abs(z - by_text(a)) + 1 if statistics.stdev(a) < 5 else 0

    assert evaluate("0.1 0.1 0.9", drawn).doubted
    assert evaluate("0.1 0.1 0.9", max, objective=cost).doubted


def test_a_tie_does_not_excuse_what_differs_without_rounding():
    result = evaluate("0.1 0.1 0.2 0.3", lambda a: by_identity(a) if a[0] + a[2] >= a[3] else 0)
    assert result.doubted


def test_a_plain_fraction_beside_a_float_is_not_called_exact():
    result = evaluate("0.3 0.3 1", lambda a: a[0] if 3 * F(a[0]) >= 0.9 else a[-1])
    assert result.arithmetic == "float"


def nearest(a, target):
    return min(a, key=lambda x: abs(x - target))


@pytest.mark.parametrize(
    ("instance", "idea", "winner"),
    [
        ("0.1 0.2", lambda a: nearest(a, (a[0] + a[1]) / 2), "0.1"),
        ("0.1 0.2", lambda a: nearest(a, statistics.mean(a)), "0.1"),
        ("0.1 0.2 0.3", lambda a: a[2] if a[0] + a[1] <= a[2] else a[0], "0.3"),
        ("0.1 0.7", lambda a: a[int((a[0] + a[1]) * 10) - 7], "0.7"),
        ("0.1 0.3", lambda a: a[a[1] % a[0] == 0], "0.3"),
        ("0.1 0.2 0.3", lambda a: a[2] if F(a[0]) + F(a[1]) == F(a[2]) else a[0], "0.3"),
        ("0.1 0.3", lambda a: a[0] if statistics.pstdev(a) < 0.1 else a[1], "0.3"),
        ("0.1 0.2", lambda a: min(a, key=lambda x: math.fabs(x - sum(a) / 2)), "0.1"),
        ("0.1 0.2", lambda a: min(a, key=lambda x: abs(x - sum(a) / 2) ** 0.5), "0.1"),
        (
            "0.1 0.2",
            lambda a: a[np.argmin(np.array([x - sum(a) / 2 for x in a], float) ** 2)],
            "0.1",
        ),
        ("0.1 0.3", lambda a, rng: rng.choice(a if statistics.pstdev(a) < 0.1 else a[1:]), "0.3"),
        ("0.1 0.2", lambda a: min(a, key=lambda x: 2 ** (abs(x - sum(a) / 2) * 99)), "0.1"),
        ("0.1 0.100000001", lambda a: (a[1] - a[0]) * 10**9, "1"),
        ("0.1 0.3", lambda a: a[a[0] in {F(1, 10)}], "0.3"),
        ("0.1 0.2 0.3", lambda a, rng: rng.choice(a[2:] if a[0] + a[1] == a[2] else a), "0.3"),
    ],
)
def test_a_tie_that_floats_miss_is_remarked_on_and_stands(instance, idea, winner):
    result = evaluate(instance, idea)
    assert result.winner == F(winner) and not result.doubted
    assert "rounding decides a tie" in result.second_opinion


def test_a_tie_between_representatives_stands():
    idea = adversary.two_step(lambda a: (a[0] + a[1]) / 2, lambda ys: ys[0] + (ys[0] != ys[1]))
    result = adversary.evaluate("0.1 0.2 | 0.15 0.15", idea)
    assert result.winner == F("0.15") and not result.doubted and result.second_opinion


def test_a_cache_in_the_code_raises_no_doubt():
    distance = functools.cache(lambda x, y: abs(x - y))
    result = evaluate("0.1 0.2", lambda a: min(a, key=lambda x: distance(x, sum(a) / 2)))
    assert result.winner == F("0.1") and not result.doubted


def test_code_that_takes_only_fractions_has_no_second_opinion_and_says_so():
    result = evaluate("1/3 1/2", lambda a: max(a, key=lambda x: x.denominator))
    assert result.winner == F(1, 3) and not result.doubted
    assert result.second_opinion.startswith("none, since on plain floats")


def test_a_tie_across_0_on_the_circle_is_doubted():
    """On paper 0.3 is as near to 0.1 as 0.9 is, and comes first."""
    options = {"space": "circle", "candidates_at": "0.3 0.5 0.9", "objective": "max", "claim": 1}
    assert not evaluate("0.1 0.5 0.6", idioms.nearest_on_circle, **options).claim_broken
    assert evaluate("0.09 0.5 0.6", idioms.nearest_on_circle, **options).claim_broken


@pytest.mark.parametrize(
    "idea",
    [
        idioms.global_coin,
        lambda a: a[1] if np.random.rand() < 0.9 else a[2],
        lambda a: a[1] if random.Random().random() < 0.9 else a[2],
        lambda a, rng: rng.choice(a) if random.random() < 0.9 else -1,
    ],
)
def test_chance_that_is_not_declared_fails_every_time(idea):
    for _ in range(20):
        with pytest.raises(adversary.MechanismError):
            evaluate("0 1 5", idea)


def test_a_global_generator_that_changes_nothing_is_remarked_on():
    found = adversary.worst_case(lambda a: min(random.sample(a, len(a))), agents=3, budget=100)
    assert found.distortion == 2 and "global generator" in found.second_opinion
    assert not found.doubted
