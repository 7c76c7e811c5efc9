import base64
import json
import re
from fractions import Fraction as F
from random import Random

import pytest

import adversary
from adversary.checking.ladder import LADDER
from mechanisms.calling.runner import Runner
from mechanisms.mechanism import resolve
from searches.properties import symmetries
from searches.properties.examiner import Examiner, Violation
from searches.properties.games import GAMES
from searches.properties.manipulation import find_manipulation
from tests.reference import ideas, opaque
from tests.support import clamped_mean, left_median


def examiner(mechanism):
    return Examiner(Runner(resolve(mechanism).function), None, False)


def mostly_median(districts):
    agents = sorted(ideas.everyone(districts))
    return 0.99 * left_median(agents) + 0.01 * sum(agents) / len(agents)


def assert_profitable(mechanism, lie):
    districts, details = [list(d) for d in lie.scenes[0].districts], lie.details
    truth = districts[details["district"]][details["agent"]]
    honest = mechanism([list(d) for d in districts])
    districts[details["district"]][details["agent"]] = details["report"]
    assert abs(mechanism(districts) - truth) < abs(honest - truth)


@pytest.mark.parametrize(
    "mechanism",
    [
        *map(opaque, ("median-of-truncated-avg", "median-of-midpoints", "leftmost-of-avg")),
        mostly_median,
    ],
)
def test_a_profitable_lie_is_found_and_is_small(mechanism):
    lie = find_manipulation(examiner(mechanism), Random(0), (4, 4), 600)
    assert_profitable(mechanism, lie)
    assert all(x.denominator == 1 and abs(x) < 20 for d in lie.scenes[0].districts for x in d)


@pytest.mark.parametrize(
    "mechanism",
    [
        *(f"statistic({p})-of-statistic({q})" for p in (1, 2, 3) for q in (1, 2, 4)),
        ideas.left_right_middle,
        ideas.random_dictator,
        lambda ds: float(min(ds[0])) * 0.1 * 10,
    ],
)
def test_no_lie_is_reported_for_a_strategyproof_mechanism(mechanism):
    assert find_manipulation(examiner(mechanism), Random(0), (4, 4, 4), 600) is None


@pytest.mark.parametrize(
    ("test", "violator"),
    [
        (symmetries.unanimity, ideas.nearest_whole_number),
        (symmetries.order, ideas.forgot_to_sort),
        (symmetries.shift, lambda ds: min(ds[0], key=abs)),
        (symmetries.scale, ideas.leftmost_when_far_apart),
        (symmetries.reflection, "leftmost-of-leftmost"),
        (symmetries.representative, "avg-of-median"),
    ],
)
def test_each_property_fires_only_on_a_violator(test, violator):
    assert test(examiner(violator), Random(0), (3, 3, 3), 200)
    floats = adversary.two_step(lambda xs: sum(0.1 * x for x in xs) / 0.3, left_median)
    for sound in ("median-of-avg", floats):
        assert test(examiner(sound), Random(0), (3, 3, 3), 200) is None


RANKS = ["leftmost", "rightmost", "median", "quantile", "quantile(0.71)", "statistic(3)"]


@pytest.mark.parametrize("across", RANKS)
@pytest.mark.parametrize("within", RANKS)
def test_a_strategyproof_mechanism_is_forced_to_the_lower_bounds(across, within):
    mechanism = resolve(f"{across}-of-{within}")
    ends = [game.play(examiner(mechanism), *mechanism.smallest) for game in GAMES]
    assert all(end.distortion >= least for end, least in zip(ends, (2, F(70, 29), F(70, 29))))


@pytest.mark.parametrize("name", ["median-of-midpoints", "leftmost-of-avg", "rightmost-of-avg"])
def test_the_proofs_catch_the_others_in_a_lie(name):
    for game in GAMES[1:]:
        lie = game.play(examiner(name))
        assert isinstance(lie, Violation)
        assert_profitable(resolve(name).function, lie)


def test_the_ladder_covers_parities_and_residues():
    assert {k % 2 for k, _ in LADDER} == {0, 1} and {n % 4 for _, n in LADDER} == {0, 1, 2, 3}


def test_the_default_check_of_a_flawed_idea(cli, tmp_path):
    done = cli(
        "check",
        "--mech",
        f"{ideas.__file__}:whole_agent_trim",
        "--claim",
        2,
        "--json",
        "--no-plot",
        "--out",
        "o",
    )
    report = json.loads(done.out)
    assert done.status == 1 and report["claim"]["smallest"] == {"districts": 2, "district_size": 3}
    assert report["claim"]["counterexample"]["distortion"] == "7/3"
    assert report["properties"]["strategyproof"]["witness"].keys() >= {
        "instance",
        "district",
        "agent",
        "report",
    }
    assert report["properties"]["unanimous"].items() >= {"violated": False, "witness": None}.items()
    assert report["objectives"]["max"]["trend"] == {"k": "levels off", "lambda": "levels off"}
    assert "need not bind" in (tmp_path / "o/report.html").read_text()
    assert adversary.verify(tmp_path / "o/result.json").ok


def test_growth_is_noticed():
    report = adversary.check("leftmost-of-median", None, "2,4,8", "2,4,8", budget=200).to_json()
    assert report["objectives"]["sum"]["trend"] == {"k": "grows", "lambda": "levels off"}


def test_check_adds_the_proved_values_and_the_papers_best():
    checkup = adversary.check(adversary.two_step(clamped_mean, left_median), None, 4, 8, budget=200)
    assert [entries[0].proof.distortion for entries in checkup.ladder.values()] == [
        F(9, 4),
        2,
        3,
        F(7, 3),
    ]
    assert checkup.ladder["sum"][0].best == (2, 3) and not checkup.outside_model
    assert all(not isinstance(played.end, str) for played in checkup.games)


@pytest.mark.parametrize(
    ("mechanism", "reason"),
    [(ideas.random_dictator, "lottery"), ("avg-of-avg", "need not be a representative")],
)
def test_leaving_the_model_is_said(mechanism, reason):
    assert reason in " ".join(adversary.check(mechanism, None, 2, 2, budget=100).notes())


def test_a_true_claim_is_only_not_refuted():
    checkup = adversary.check("median-of-medians", "sum", 2, "2,3", claim=3, budget=200)
    assert not checkup.claim_broken and "no counterexample found in" in checkup.claim.verdict


def test_the_report_stands_alone_and_keeps_names_as_text(tmp_path):
    def idea(districts):
        return ideas.left_right_middle(districts)

    idea.__name__ = "<b>$x_1$ [red]"
    page = adversary.check(idea, None, 2, 2, budget=60).save(tmp_path)[0].read_text()
    assert "<b>" not in page and "&lt;b&gt;$x_1$ [red]" in page
    assert all(
        link.startswith(("#", "data:")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    pictures = [base64.b64decode(data).decode() for data in re.findall(r'base64,([^"]*)', page)]
    assert len(pictures) >= 8 and "&lt;b&gt;$x_1$ [red]" in pictures[0]
