"""Searches in three and more dimensions, and for several facilities off the line."""

import json
import math
from pathlib import Path

import pytest

import adversary
from tests.reference import dimensions

LINES = Path(dimensions.__file__).with_suffix(".jsonl").read_text().splitlines()


@pytest.mark.parametrize("row", list(map(json.loads, LINES)), ids=lambda row: row["function"])
def test_the_reference_cases_are_reached_in_few_calls(row):
    target = row["witness_value"] * (1 - 1e-4)

    def stop(calls, value):
        if value >= target or calls > 2_000:
            raise KeyboardInterrupt

    function = getattr(dimensions, row["function"])
    result = adversary.worst_case(function, row["objective"], progress=stop, **row["setting"])
    assert result.distortion >= target


@pytest.mark.parametrize("norm", [2, 1, "inf"])
def test_a_worst_case_of_the_line_is_shown_on_one_axis_of_fifty(norm):
    """A random dictator has 2 − 2/n in every metric space, and already on the line."""

    def dictator(agents):
        return [(x, 1 / len(agents)) for x in agents]

    result = adversary.worst_case(dictator, "sum", agents=4, dimension=50, norm=norm, budget=300)
    assert result.distortion == pytest.approx(1.5)
    assert not any(a for x in result.outcome.instance.positions for a in x[1:])


def test_a_worst_case_may_use_every_axis():
    """With an agent on each of D axes, the box's centre costs √D / 2, and the best √(1 − 1/D)."""
    result = adversary.worst_case(
        dimensions.centre_of_box, "max", agents=16, dimension=16, budget=400
    )
    assert result.distortion >= 2 / math.sqrt(15 / 16) * (1 - 1e-9)


def test_a_linear_program_finishes_a_vote_under_the_maximum_norm():
    """Plurality reaches 2m − 1 in the limit, and never more."""

    def plurality(agents, candidates):
        tops = [
            min(candidates, key=lambda c: max(abs(a - b) for a, b in zip(x, c))) for x in agents
        ]
        return max(candidates, key=tops.count)

    options = {"agents": 6, "candidates": 3, "dimension": 12, "norm": "inf", "budget": 1500}
    assert 4.999 < adversary.worst_case(plurality, "sum", **options).distortion <= 5


def outermost(agents, candidates):
    return candidates[0], candidates[-1]


@pytest.mark.parametrize("space", ["plane", "circle", "4d"])
def test_several_facilities_off_the_line_need_listed_sites(space):
    options = {"agents": 4, "facilities": 2, "space": space, "budget": 300}
    assert adversary.worst_case(outermost, "sum", candidates=3, **options).distortion == math.inf
    with pytest.raises(adversary.InputError, match="give --candidates M"):
        adversary.worst_case(lambda agents: agents[:2], "sum", **options)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda sites: sites[0], "1 facility, where 2"),
        (lambda sites: [sites[0]] * 3, "3 facilities, where 2"),
        (lambda sites: (sites[0], sites[0][:2]), "neither a point of 3 numbers"),
        (lambda sites: (None, sites[0]), "has a None"),
    ],
)
def test_a_wrong_shape_of_several_points_is_named(answer, message):
    options = {"agents": 3, "facilities": 2, "candidates": 3, "dimension": 3, "budget": 50}
    with pytest.raises(adversary.MechanismError, match=message):
        adversary.worst_case(lambda agents, candidates: answer(candidates), "sum", **options)
