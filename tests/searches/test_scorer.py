"""What the scorer remembers, and what it refuses."""

from fractions import Fraction

import pytest

from mechanisms.instance import compress, lone_agents
from mechanisms.mechanism import resolve
from mechanisms.parts.allowed_answers import OnCandidates
from mechanisms.setting import Setting
from objectives.in_setting import in_setting
from objectives.standard import OBJECTIVES
from searches import scorer as scoring
from searches.region import Region


def first(agents, candidates):
    return candidates[0]


@pytest.mark.parametrize(("room", "further_calls"), [(12, 0), (11, 1)])
def test_marks_take_up_room_in_the_cache(monkeypatch, room, further_calls):
    monkeypatch.setattr(scoring, "_CACHED_CLUSTERS", room)
    setting = Setting(flat=True, answers=OnCandidates(placed=2))
    function = resolve(first, setting=setting).function
    problem = scoring.Problem(function, in_setting(OBJECTIVES["sum"], setting))
    scorer = scoring.Scorer(problem, Region((3,), setting=setting), 100)
    instances = [lone_agents([0.0, x, 1.0]).with_candidates([0.0, 1.0]) for x in (0.25, 0.75)]
    for instance in instances:
        scorer.score(instance)
    calls = scorer.calls
    scorer.score(instances[0])
    assert scorer.calls - calls == further_calls


@pytest.mark.parametrize(("sizes", "candidates"), [([2], 2), ([4], 2), ([3, 3], 2), ([3], 3)])
def test_an_instance_of_another_size_never_becomes_an_outcome(sizes, candidates):
    setting = Setting(answers=OnCandidates(placed=2))
    function = resolve(first, setting=setting).function
    problem = scoring.Problem(function, in_setting(OBJECTIVES["sum"], setting))
    instance = compress([[Fraction(1)] * size for size in sizes])
    scorer = scoring.Scorer(problem, Region((3,), setting=setting), 100)
    with pytest.raises(AssertionError, match="another size"):
        scorer.confirm(instance.with_candidates(list(map(Fraction, range(candidates)))))
