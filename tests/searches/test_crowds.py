"""Worst cases on two scales go in with needless sites and long steps, and come out as on paper.

The limits are worked out by hand. With m candidates, plurality elects one at 0 by the votes of a
share 1/m of the agents at 1, while the rest split theirs in a crowd at 2. That costs 2m − 1 times
what the crowd does.
"""

from fractions import Fraction
from random import Random

import pytest

import adversary
from adversary.plots.instance import plot_of
from adversary.results.family import family_text

EPSILON = Fraction(1, 10**6)


def on_the_line(a, b):
    return abs(a - b)


def on_the_circle(a, b):
    return min(abs(a - b), 1 - abs(a - b))


def in_the_plane(a, b):
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2


def plurality_by(distance):
    def plurality(agents, candidates):
        votes = [min(candidates, key=lambda c: distance(x, c)) for x in agents]
        return max(candidates, key=votes.count)

    return plurality


def borda(agents, candidates):
    rankings = [sorted(candidates, key=lambda c: abs(c - x)) for x in agents]
    return min(candidates, key=lambda c: sum(ranking.index(c) for ranking in rankings))


def split_vote(m):
    """Two agents near each candidate of the crowd, whose gaps are on two scales."""
    rng = Random(m)
    fine = sorted(Fraction(rng.randrange(10**9), 10**9) for _ in range(m - 2))
    crowd = [2 + EPSILON * x for x in (*fine, fine[-1] + 37 * EPSILON)]
    near = [c + EPSILON**2 * rng.randint(-9, 9) for c in crowd for _ in range(2)]
    return [1 - EPSILON / 3, 1 - EPSILON / 7, *near], [EPSILON / 11, *crowd]


def finished(rule, districts, candidates, place=lambda x: x, **setting):
    start = {
        "instance": [list(map(place, district)) for district in districts],
        "candidates": list(map(place, candidates)),
    }
    setting |= {"flat": len(districts) == 1, "candidates": len(candidates)}
    result = adversary.worst_case(rule, "sum", start=start, budget=900, search="random", **setting)
    assert 0 < result.limit - result.distortion <= Fraction(1, 10**5)
    assert adversary.verify(result, rule).ok
    return result, family_text(result.family, result.outcome.instance)


def texts_of(result):
    labels = plot_of(result).canvas(6.5).labels
    for i, a in enumerate(label.box for label in labels):
        for b in (label.box for label in labels[:i]):
            across = min(a.right, b.right) - max(a.left, b.left)
            assert min(across, min(a.bottom, b.bottom) - max(a.top, b.top)) < 0.01
    return " ".join(label.text for label in labels)


def test_plurality_on_the_line():
    agents, candidates = split_vote(5)
    result, text = finished(
        plurality_by(on_the_line), [agents], candidates, lambda x: x * 413 / 977 + Fraction(5, 3)
    )
    assert result.limit == 9
    assert text == "1 1 2 2 2+ε 2+ε 2+2ε 2+2ε 2+3ε 2+3ε, with candidates at 0 2 2+ε 2+2ε 2+3ε"
    assert {"2", "2+ε", "2+2ε", "2+3ε"} <= set(texts_of(result).split())


def test_borda_from_a_climber_s_witness():
    """The winner at 2 costs 7·2 + 2·1, and the candidate at 0 costs 2·1."""
    agents = [395518588] * 7 + [398309027] * 2
    result, text = finished(borda, [agents], [395518588, *range(401099461, 401099465)])
    assert result.limit == 8
    assert text == "0×7 1+2ε 1+2ε, with candidates at 0 2 2+ε 2+2ε 2+3ε"


def test_a_slanted_crowd_in_the_plane_is_put_on_an_axis():
    def slanted(x):
        aside = EPSILON**2 * (x.numerator % 5) / 9
        return (20 * x - 21 * aside) / 29, (21 * x + 20 * aside) / 29

    agents, candidates = split_vote(6)
    rule = plurality_by(in_the_plane)
    result, text = finished(rule, [agents], candidates, slanted, space="plane")
    assert result.limit == 11 and result.rounded is None
    assert text.endswith("at (0, 0) (2, 0) (2+ε, 0) (2+2ε, 0) (2+3ε, 0) (2+4ε, 0)")
    written = texts_of(result)
    assert all(point in written for point in ("crowd 1", "(2,0)", "(2+ε,0)", "(2+4ε,0)"))


@pytest.mark.parametrize(
    ("turn", "sense"), [(Fraction(1123457, 10**7 + 19), -1), (Fraction(3, 5) - EPSILON / 5, 1)]
)
def test_on_the_circle_the_instance_may_lie_across_zero_or_end_at_it(turn, sense):
    """The winner's coordinate is the lowest in both, so it still wins the tie."""
    agents, candidates = split_vote(4)
    rule = plurality_by(on_the_circle)
    result, _ = finished(
        rule, [agents], candidates, lambda x: (turn + sense * x / 5) % 1, space="circle"
    )
    assert result.limit == 7 and len(result.family.terms) == 5
    for limit, step in result.family.terms.values():
        assert limit.denominator <= 4 and abs(step) <= 3


def test_districts():
    """One district elects 0, and wins the tie with the other. That costs 2·1 + 14·2 against 2·1."""

    def of_winners(districts, candidates):
        plurality = plurality_by(on_the_line)
        return plurality([plurality(d, candidates) for d in districts], candidates)

    agents, candidates = split_vote(4)
    result, text = finished(of_winners, [agents, agents[2:] + agents[2:4]], candidates)
    assert result.limit == 15
    assert text == "1 1 2 2 2+ε 2+ε 2+2ε 2+2ε | 2×8, with candidates at 0 2 2+ε 2+2ε"


def test_far_clusters_do_not_hide_a_family():
    """Reverse greedy closes the middle one of 0, 1, 2 − ε, and then costs 3 where 2 is enough."""

    def reverse_greedy(agents, facilities):
        def cost(sites):
            return sum(min(abs(x - site) for site in sites) for x in agents)

        sites = sorted(set(agents))
        while len(sites) > facilities:
            sites = min((sites[:i] + sites[i + 1 :] for i in range(len(sites))), key=cost)
        return (*sites, *sites[:1] * (facilities - len(sites)))

    start = "0 50000000000 99999999999 19630859374999x2 5019630859374999"
    options = {"flat": True, "facilities": 3, "budget": 900, "search": "random"}
    result = adversary.worst_case(reverse_greedy, start=start, **options)
    assert result.limit == Fraction(3, 2)
    assert all(abs(n) <= 20 for term in result.family.terms.values() for n in term)
