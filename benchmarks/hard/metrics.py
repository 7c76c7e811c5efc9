"""Functions for any metric that look beyond rankings, each with the worst value known for it.

The search was tuned on `TUNING` alone. A value is a supremum where its source gives a bound too,
and otherwise only a lower bound. There are n agents, and ties go to the first.
"""

import math
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import adversary
from benchmarks.hard.common import Case


class Known(NamedTuple):
    case: Case
    value: float
    source: str


def known(function, objective, value, source, **setting):
    name = getattr(function, "__name__", None) or f"{function.within.__name__}_in_two_steps"
    return Known(Case(name, function, objective, {"space": "metric", **setting}), value, source)


def least_maximum(agents, candidates, distance):
    return min(candidates, key=lambda c: max(distance(a, c) for a in agents))


def least_total(agents, candidates, distance):
    return min(candidates, key=lambda c: sum(distance(a, c) for a in agents))


def least_squares(agents, candidates, distance):
    return min(candidates, key=lambda c: sum(distance(a, c) ** 2 for a in agents))


def least_roots(agents, candidates, distance):
    return min(candidates, key=lambda c: sum(math.sqrt(distance(a, c)) for a in agents))


def least_median(agents, candidates, distance):
    return min(candidates, key=lambda c: sorted(distance(a, c) for a in agents)[len(agents) // 2])


def _by_inverse(totals, candidates, power):
    if min(totals) == 0:
        return candidates[totals.index(0)]
    weights = [1 / total**power for total in totals]
    return [(c, weight / sum(weights)) for c, weight in zip(candidates, weights)]


def inverse_totals(agents, candidates, distance):
    return _by_inverse([sum(distance(a, c) for a in agents) for c in candidates], candidates, 1)


def inverse_squared_totals(agents, candidates, distance):
    return _by_inverse([sum(distance(a, c) for a in agents) for c in candidates], candidates, 2)


def soft_minimum(agents, candidates, distance):
    totals = [sum(distance(a, c) for a in agents) for c in candidates]
    if min(totals) == 0:
        return candidates[totals.index(0)]
    weights = [math.exp(1 - total / min(totals)) for total in totals]
    return [(c, weight / sum(weights)) for c, weight in zip(candidates, weights)]


def proportional(agents, distance, rng):
    first = rng.choice(agents)
    weights = [distance(first, a) for a in agents]
    return first, rng.choices(agents, weights)[0] if any(weights) else first


def plurality(agents, candidates, distance):
    tops = [min(candidates, key=lambda c: distance(a, c)) for a in agents]
    return max(candidates, key=tops.count)


def borda(agents, candidates, distance):
    orders = [sorted(candidates, key=lambda c: distance(a, c)) for a in agents]
    return min(candidates, key=lambda c: sum(order.index(c) for order in orders))


def instant_runoff(agents, candidates, distance):
    running = list(candidates)
    while len(running) > 1:
        tops = [min(running, key=lambda c: distance(a, c)) for a in agents]
        running.remove(min(running[::-1], key=tops.count))
    return running[0]


def most_often(chosen, candidates):
    return max(candidates, key=chosen.count)


def cheapest_then_plurality(districts, candidates, distance):
    return most_often([least_total(d, candidates, distance) for d in districts], candidates)


def cheapest_twice(districts, candidates, distance):
    chosen = [least_total(d, candidates, distance) for d in districts]
    return least_total(chosen, candidates, distance)


def within_twice_the_nearest(agents, candidates, distance):
    nearest = [min(distance(a, c) for c in candidates) for a in agents]

    def score(c):
        approvals = sum(distance(a, c) <= 2 * d for a, d in zip(agents, nearest))
        return -approvals, sum(distance(a, c) for a in agents)

    return min(candidates, key=score)


def most_within_one(agents, candidates, distance):
    def score(c):
        return -sum(distance(a, c) <= 1 for a in agents), sum(distance(a, c) for a in agents)

    return min(candidates, key=score)


def careless_in_a_band(agents, candidates, distance):
    first = candidates[0]
    careless = all(30 <= distance(a, first) <= 40 for a in agents)
    best = least_total(agents, candidates, distance)
    return first if careless and all(distance(a, best) >= 7 for a in agents) else best


def with_a_fee(x, answer, distance):
    return 1 + distance(x, answer)


def central_agent(agents, distance):
    return least_maximum(agents, agents, distance)


def medoid(agents, distance):
    return least_total(agents, agents, distance)


def furthest_first(agents, distance):
    return agents[0], max(agents, key=lambda a: distance(a, agents[0]))


def most_stood_on(agents, candidates, distance):
    most = max(candidates, key=agents.count)
    return most if most in agents else least_total(agents, candidates, distance)


def drop_least_liked(agents, candidates, rankings):
    tops = [ranking[0] for ranking in rankings]
    dropped = min(range(len(candidates)), key=tops.count)
    return tuple(c for i, c in enumerate(candidates) if i != dropped)


def pair_of_least_maximum(agents, candidates, distance):
    def furthest(pair):
        return max(min(distance(a, c) for c in pair) for a in agents)

    return min(combinations(candidates, 2), key=furthest)


def weighted_total(agents, candidates, distance, types):
    return min(candidates, key=lambda c: sum(w * distance(a, c) for a, w in zip(agents, types)))


def furthest_from_the_nearest(agents, candidates, distance):
    return max(candidates, key=lambda c: min(distance(a, c) for a in agents))


def votes_for_the_furthest(agents, candidates, distance):
    return most_often([max(candidates, key=lambda c: distance(a, c)) for a in agents], candidates)


def sum_of_squares(agents, answer, distance):
    return sum(distance(a, answer) ** 2 for a in agents)


def random_agent(agents):
    return [(a, Fraction(1, len(agents))) for a in agents]


def last_agents_favourite(agents, candidates, distance):
    return least_total(agents[-1:], candidates, distance)


_CENTRE = "n: all but one agent are on the optimum, and every other distance is 1. It is a bound"
_ONE_FAR = "3 − 2/n: all agents are at 1 from the optimum, and one is beyond it. It is a bound"
_SPLIT = "2m − 1: the winner's voters are halfway to the others, which are together. It is a bound"
_AS_RANKED = "the row of tests/reference/metric.jsonl, for the same rule on rankings"
_SOLVED = "SLSQP from many starts, on each agent's distances to the two candidates"
_SEARCHED = "the best that this search has found, and so no independent check"
_TWO_STEPS = adversary.two_step(least_total, most_often)
_ON_AGENTS = {"sites": "agents"}

TUNING = [
    known(least_maximum, "sum", 4, _CENTRE, agents=4, candidates=3),
    known(least_maximum, "sum", 100, _CENTRE, agents=100, candidates=3),
    known(least_total, "max", 2.6, _ONE_FAR, agents=5, candidates=3),
    known(least_squares, "sum", 3**0.5, "√n, which bounds it", agents=3, candidates=3),
    known(
        least_squares,
        "sum",
        2.92,
        "3 − 4/n: on a line, the winner is at 1, one agent at n/2, and the rest at 0",
        agents=50,
        candidates=3,
    ),
    known(least_roots, "sum", 1.38327124, _SOLVED, agents=4, candidates=2),
    known(inverse_totals, "sum", 3, "m, as the others move off", agents=3, candidates=3),
    known(
        inverse_squared_totals,
        "sum",
        (1 + 3**0.5) / 2,
        "(1 + √m)/2, the maximum of (1 + (m − 1)/t)/(1 + (m − 1)/t²)",
        agents=3,
        candidates=3,
    ),
    known(
        soft_minimum,
        "sum",
        1.463055513,
        "1 + W((m − 1)/e), the maximum of 1 + (m − 1)t/(exp(t) + m − 1)",
        agents=3,
        candidates=3,
    ),
    known(proportional, "sum", 2.7, _SEARCHED, agents=5, facilities=2, **_ON_AGENTS),
    known(plurality, "sum", 9, _SPLIT, agents=20, candidates=5),
    known(borda, "sum", 5, _AS_RANKED, agents=6, candidates=3),
    known(_TWO_STEPS, "sum", 5, _SPLIT, districts=9, district_size=11, candidates=3),
    known(cheapest_twice, "sum", 5, _SEARCHED, sizes=[2, 3, 7], candidates=3),
    known(cheapest_twice, "max-of-sum", 3, _SEARCHED, districts=4, district_size=3, candidates=3),
    known(
        cheapest_twice,
        "sum-of-max",
        197 / 47,
        _SEARCHED,
        districts=5,
        district_size=6,
        candidates=4,
    ),
    known(within_twice_the_nearest, "sum", 3.2, _SEARCHED, agents=7, candidates=4),
    known(
        most_within_one,
        "sum",
        3,
        "n − 1: one agent is on the winner, and the rest far off, just over 1 from the optimum",
        agents=4,
        candidates=3,
        cost=with_a_fee,
    ),
    known(careless_in_a_band, "sum", 40 / 7, "40/7, by its terms", agents=3, candidates=2),
    known(
        central_agent,
        "sum",
        6,
        "n − 1: the first agent is alone, and the rest together. It is a bound",
        agents=7,
        **_ON_AGENTS,
    ),
    known(furthest_first, "sum", 4, _SEARCHED, agents=6, facilities=2, **_ON_AGENTS),
    known(
        most_stood_on,
        "sum",
        5,
        "n − 1: one agent is on the winner, and the rest at 0 from the optimum. It is a bound",
        agents=6,
        candidates=3,
    ),
    known(
        drop_least_liked, "sum", math.inf, "searches pass 10⁹", agents=8, candidates=4, facilities=3
    ),
    known(weighted_total, "sum", 3.8, _SEARCHED, agents=9, candidates=3, types=[1, 4]),
    known(least_total, "lp(2)", 2**0.5, _SOLVED, agents=6, candidates=2),
    known(least_total, sum_of_squares, 2, _SOLVED, agents=6, candidates=2),
    known(votes_for_the_furthest, "sum", 3, _SEARCHED, agents=6, candidates=3, utility="obnoxious"),
    known(random_agent, "sum", 1.8, "2 − 2/n, which bounds it", agents=10, **_ON_AGENTS),
    known(instant_runoff, "sum", 3.2, _SEARCHED, agents=9, candidates=4),
]
UNSEEN = [
    known(least_total, "max", 2.95, _ONE_FAR, agents=40, candidates=5),
    known(
        least_median,
        "sum",
        8 / 3,
        "three agents are on the optimum, and three at 1 from it, of whom two are beyond it",
        agents=6,
        candidates=3,
    ),
    known(pair_of_least_maximum, "sum", 8, _CENTRE, agents=8, candidates=4, facilities=2),
    known(cheapest_then_plurality, "sum", 7, _SPLIT, districts=8, district_size=5, candidates=4),
    known(medoid, "max", 2, "2, which bounds it: the ends of a path", agents=9, **_ON_AGENTS),
    known(
        last_agents_favourite,
        "sum",
        23,
        "2n − 1: the last agent is halfway to the rest. It is a bound",
        agents=12,
        candidates=3,
    ),
    known(
        inverse_squared_totals,
        "max",
        1.809017,
        _SEARCHED,
        agents=4,
        candidates=2,
    ),
]
