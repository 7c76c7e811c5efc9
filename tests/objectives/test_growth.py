"""Many locations and many sites: right answers, from work that does not grow as the square."""

import itertools
from fractions import Fraction as F
from random import Random

import numpy as np
import pytest

from mechanisms.geometries import balance
from mechanisms.geometries.circle import Circle
from mechanisms.instance import compress
from mechanisms.parts.allowed_answers import AllowedAnswers
from mechanisms.points import facilities_of, location_of
from mechanisms.setting import Setting
from objectives.in_setting import in_setting
from objectives.lookup import built_in_objective
from objectives.standard import OBJECTIVES

COMBINE = {"sum": sum, "max": max, "avg": lambda values: sum(values) / len(values)}
SETTINGS = {
    "line": Setting(),
    "three": Setting(answers=AllowedAnswers(facilities=3)),
    "circle": Setting(Circle()),
}


@pytest.mark.parametrize("space", SETTINGS)
@pytest.mark.parametrize("name", [*OBJECTIVES, "lp(2)", "lp(3)"])
def test_the_costs_of_many_locations(name, space):
    rng, setting = Random(name + space), SETTINGS[space]
    districts = [[rng.randrange(40) for _ in range(size)] for size in (1, 2, 12, 12)]
    districts.append(districts[-1])
    places = [sorted(rng.randrange(40) for _ in range(setting.count)) for _ in range(22)]
    instance = compress([[F(x, 40) for x in district] for district in districts])
    locations = [location_of(F(z, 40) for z in place) for place in places]
    bounds = in_setting(built_in_objective(name), setting).costs_between(instance, locations)
    turns = (-40, 0, 40) if space == "circle" else (0,)
    for place, (low, high) in zip(places, bounds, strict=True):
        ends = [z + turn for z in place for turn in turns]
        apart = [[F(min(abs(x - z) for z in ends), 40) for x in d] for d in districts]
        if name.startswith("lp"):
            p = int(name[3])
            assert low**p <= sum(x**p for d in apart for x in d) <= high**p
            assert high - low <= high / 10**24
        else:
            across, _, within = name.partition("-of-")
            assert low == high == COMBINE[across]([COMBINE[within or across](d) for d in apart])


class Counted(F):
    """A position that counts the differences, products and comparisons that it takes part in."""

    uses = 0

    def _counting(method):
        def counted(self, other):
            Counted.uses += 1
            return method(self, other)

        return counted

    __sub__, __rsub__, __mul__, __lt__ = map(
        _counting, (F.__sub__, F.__rsub__, F.__mul__, F.__lt__)
    )


def growth(work):
    """How much more the positions are used by four times the agents."""
    uses = []
    for n in (64, 256):
        Counted.uses = 0
        work([Counted(i, n) for i in range(n)])
        uses.append(Counted.uses)
    return uses[1] / uses[0]


@pytest.mark.parametrize(
    ("name", "space"),
    [
        *itertools.product(["sum", "max", "lp(3)"], ["line", "circle"]),
        ("max-of-sum", "line"),
        ("sum-of-max", "line"),
    ],
)
def test_a_location_takes_no_pass_over_the_agents(name, space):
    objective = in_setting(built_in_objective(name), SETTINGS[space])
    pairs = lambda agents: compress(zip(agents[::2], agents[1::2]))  # noqa: E731
    assert growth(lambda agents: objective.costs_between(pairs(agents), agents)) < 7


def test_a_group_takes_no_pass_over_the_agents_under_lp_2():
    objective = in_setting(
        built_in_objective("lp(2)"), Setting(answers=AllowedAnswers(facilities=2))
    )
    assert growth(lambda agents: objective.optimum(compress([agents]))) < 7


@pytest.mark.parametrize("count", [2, 3])
def test_few_groups_are_solved_under_other_powers(count, monkeypatch):
    solved, root = [], balance._root
    monkeypatch.setattr(balance, "_root", lambda *given: solved.append(1) or root(*given))
    objective = in_setting(
        built_in_objective("lp(7/2)"), Setting(answers=AllowedAnswers(facilities=count))
    )
    z, _ = objective.optimum(compress([[*map(F, range(300))]]))
    size = 300 // count
    assert z == tuple(F(size - 1, 2) + size * i for i in range(count))
    assert len(solved) < 200


@pytest.mark.parametrize(("p", "count"), [(1.5, 2), (3, 2), (20, 2), (2, 3), (3, 3), (1.5, 4)])
def test_narrowed_cuts_keep_the_optimum(p, count):
    """Against a plain dynamic program over every group, on agents in uneven clusters."""
    rng = Random(p * count)
    agents = sorted({rng.choice([0, 300, 700, 1000]) + rng.randrange(150) for _ in range(40)})
    n, x = len(agents), np.array(agents, float)
    starts, stops = np.triu_indices(n + 1, 1)
    inside = (starts[:, None] <= np.arange(n)) & (np.arange(n) < stops[:, None])
    low, high = x[starts], x[stops - 1]
    for _ in range(45):
        middle = (low + high) / 2
        apart = (middle[:, None] - x) * inside
        rising = (np.sign(apart) * abs(apart) ** (p - 1)).sum(axis=1) > 0
        low, high = np.where(rising, low, middle), np.where(rising, middle, high)
    groups = np.full((n + 1, n + 1), np.inf)
    groups[starts, stops] = (abs(apart) ** p).sum(axis=1)
    best = groups[0]
    for _ in range(count - 1):
        best = (best[:, None] + groups).min(axis=0)
    objective = in_setting(
        built_in_objective(f"lp({p})"), Setting(answers=AllowedAnswers(facilities=count))
    )
    for number in (F, float):
        z, lowest = objective.optimum(compress([[*map(number, agents)]]))
        assert len(facilities_of(z)) == count
        assert lowest == pytest.approx(best[n] ** (1 / p), rel=1e-10)
