from fractions import Fraction as F
from random import Random

from hypothesis import given
from hypothesis import strategies as st

import adversary
from mechanisms.instance import compress, sites_of, sizes_of
from mechanisms.mechanism import resolve
from mechanisms.parts.allowed_answers import OnCandidates
from mechanisms.setting import Setting
from objectives.in_setting import in_setting
from objectives.standard import OBJECTIVES
from searches.region import Region
from searches.scorer import Problem
from searches.warm_starts import carried, search_from, try_warm_starts
from tests.reference import opaque

districts = st.lists(st.lists(st.integers(0, 3), min_size=4, max_size=4), min_size=1, max_size=5)


@given(districts, st.integers(1, 9), st.integers(1, 9))
def test_a_carried_instance_has_the_new_size_and_the_old_sites(given, k, size):
    instance = compress(given).with_prediction([7])
    drafts = list(carried(instance, k, size))
    assert drafts
    for draft in drafts:
        assert sizes_of(draft) == (size,) * k and draft.prediction == instance.prediction
        assert set(sites_of(draft)) <= set(sites_of(instance))


def test_a_small_witness_gives_the_worst_case_of_a_larger_size():
    rule = opaque("median-of-medians")
    small = adversary.evaluate("0 0 1 | 0 0 1 | 1 1 1", rule, "sum").outcome.instance
    own = adversary.evaluate([[0] * 9] * 7, rule, "sum").outcome
    problem, region = Problem(rule, OBJECTIVES["sum"]), Region((9,) * 7)
    worse = search_from(problem, region, own, [small], 0, Random(0))
    assert worse.distortion == F(63 - 4 * 5, 4 * 5)  # (n − a)/a, with a = ⌈k/2⌉⌈λ/2⌉
    assert search_from(problem, region, worse, [small], 0, Random(0)) is None


def test_sizes_share_witnesses_whatever_the_number_of_jobs():
    def idea(agents):
        agents = sorted(agents)
        return agents[0] if agents[1] == agents[-1] else agents[len(agents) // 2]

    ladders = [
        adversary.check(idea, agents="3,40,41", budget=40, jobs=jobs).to_json() for jobs in (1, 2)
    ]
    assert ladders[0] == ladders[1]
    assert [entry["found"] for entry in ladders[0]["objectives"]["sum"]["ladder"]] == [
        "2",
        "39",
        "40",
    ]


def tried(function, instance, sizes, setting, domain=None, calls=50):
    problem = Problem(
        resolve(function, None, 10, setting).function, in_setting(OBJECTIVES["sum"], setting)
    )
    return try_warm_starts(
        problem, Region(sizes, domain, setting=setting), [instance], F(1), calls
    ).worse


LONER = compress([[F(0), F(8), F(8)]])


def test_a_lent_instance_is_fitted_to_unequal_districts_and_to_the_domain():
    def leftmost(districts):
        return min(map(min, districts))

    worst, *_ = tried(leftmost, LONER, (2, 5), Setting(), (F(0), F(1)))
    assert sizes_of(worst.outcome.instance) == (2, 5) and not worst.unchanged
    assert sites_of(worst.outcome.instance) == [0, 1]
    assert not tried(leftmost, LONER, (3,), Setting(), (F(0), F(1)), calls=0)


def test_fewer_candidates_are_allowed_and_more_are_left_out():
    def first(agents, candidates):
        return candidates[0]

    instance = LONER.with_candidates(map(F, (0, 4, 8)))
    [same] = tried(first, instance, (3,), Setting(flat=True, answers=OnCandidates(placed=4)))
    assert same.unchanged and same.outcome.instance == instance
    worst, *_ = tried(first, instance, (3,), Setting(flat=True, answers=OnCandidates(placed=2)))
    assert worst.outcome.instance.candidates == (0, 8) and worst.outcome.distortion == 2


def test_a_prediction_that_is_too_far_off_is_drawn_in():
    def trusting(agents, prediction):
        return prediction

    instance = LONER.with_prediction([F(16)])  # one optimal cost from the optimum
    for error, predicted in ((F(2), 16), (F(1, 2), 12)):
        [found] = tried(trusting, instance, (3,), Setting(flat=True, prediction=error))
        assert found.outcome.instance.prediction == (predicted,)
        assert found.outcome.distortion == F(3 * predicted - 16, 8)
        assert found.unchanged == (predicted == 16)
