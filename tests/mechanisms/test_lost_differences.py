"""Steps that floats lose in a distance. The truth is the same rule on squared distances."""

import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest

import adversary


def borda_by(distance):
    def borda(agents, candidates):
        rankings = [sorted(candidates, key=lambda c: distance(x, c)) for x in agents]
        return min(candidates, key=lambda c: sum(ranking.index(c) for ranking in rankings))

    return borda


in_floats = borda_by(math.dist)
on_paper = borda_by(lambda a, b: (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)


def evaluated(rule, agents, candidates, **options):
    return adversary.evaluate(
        agents, rule, flat=True, space="plane", candidates_at=candidates, **options
    )


@pytest.mark.parametrize("digits", [8, 9, 11])
def test_a_tie_that_only_floats_see_breaks_no_claim(digits):
    step = Fraction(1, 10**digits)
    instance = [(1, 0), *[(2, 0)] * 3], [(0, 0), (0, step), (step, 0), (2, 0)]
    assert evaluated(on_paper, *instance).distortion == 1
    result = evaluated(in_floats, *instance, claim=6)
    assert result.distortion > 6 and result.doubted and not result.claim_broken


def test_a_lost_step_that_decides_nothing_raises_no_doubt():
    step = Fraction(1, 10**9)
    instance = [(1, 0), (2, step), (2, 0), (2, 0)], [(0, 0), (step, 0), (2 * step, 0), (2, 0)]
    result = evaluated(in_floats, *instance)
    assert not result.doubted and result.winner == evaluated(on_paper, *instance).winner


def test_a_grid_of_floats_raises_no_doubt():
    grid = [(x, y) for x in np.linspace(0, 1, 11) for y in np.linspace(0, 0.6, 7)]
    result = adversary.evaluate(grid, lambda a: np.median(a, axis=0), flat=True, space="plane")
    assert not result.doubted


def test_an_answer_on_crowds_that_stands_is_the_one_on_paper():
    rng, stood = Random(0), 0

    def site():
        return tuple(rng.randrange(n) + Fraction(rng.randrange(3), 10**9) for n in (3, 1))

    for _ in range(60):
        instance = [site() for _ in range(4)], sorted({site() for _ in range(4)})
        result = evaluated(in_floats, *instance)
        if not result.doubted:
            stood += 1
            assert math.dist(result.winner, evaluated(on_paper, *instance).winner) < 1e-6
    assert stood >= 30


def medoid_by_cosines(agents):
    """On paper this is the optimum of the sum, since some agent's position is one."""
    angles = 2 * np.pi * np.array(agents, float)
    return agents[np.arccos(np.clip(np.cos(angles[:, None] - angles), -1, 1)).sum(1).argmin()]


def minimax_by_cosines(agents, candidates):
    return max(candidates, key=lambda c: min(math.cos(2 * math.pi * (c - x)) for x in agents))


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("rule", "objective", "options"),
    [
        (medoid_by_cosines, "sum", {"agents": 5}),
        (minimax_by_cosines, "max", {"agents": 2, "candidates": 3}),
    ],
)
def test_arcs_that_a_cosine_loses_break_no_claim(rule, objective, options, seed):
    options |= {"space": "circle", "claim": 1, "budget": 600, "seed": seed}
    assert not adversary.worst_case(rule, objective, **options).claim_broken


def test_a_short_arc_that_decides_nothing_raises_no_doubt():
    def leftmost(agents):
        return np.array(agents, float).min()

    agents = [Fraction(1, 4), *[Fraction(1, 4) + Fraction(1, 10**7)] * 3]
    result = adversary.evaluate(agents, leftmost, flat=True, space="circle", claim=2)
    assert result.distortion == 3 and result.claim_broken


def test_lengthening_an_arc_leaves_the_other_sites_alone():
    def medoid(agents):
        apart = np.abs(np.array(agents, float)[:, None] - np.array(agents, float))
        return agents[np.minimum(apart, 1 - apart).sum(1).argmin()]

    agents = "0.348856 0.939078 0.756531 0.745738 0.348906"
    result = adversary.evaluate(agents, medoid, flat=True, space="circle")
    assert result.distortion == 1 and not result.doubted
