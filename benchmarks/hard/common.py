"""What the rules of all three groups are made of.

A candidate is known by its index, and every tie goes to the lowest. No rule depends on the order
of the agents.
"""

from collections import Counter
from collections.abc import Callable
from itertools import groupby, pairwise
from typing import NamedTuple


class Case(NamedTuple):
    """One call of ``adversary.worst_case(function, objective, **setting)``."""

    name: str
    function: Callable
    objective: str
    setting: dict


def case(function, objective="sum", **setting):
    return Case(function.__name__, function, objective, setting)


def along(a, b):
    return abs(a - b)


def around(a, b):
    return min(abs(a - b), 1 - abs(a - b))


def squared(a, b):
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2


def taxicab(a, b):
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def chessboard(a, b):
    return max(abs(a[0] - b[0]), abs(a[1] - b[1]))


def median(points):
    return sorted(points)[(len(points) - 1) // 2]


def nearest(x, sites, distance=along):
    return min(sites, key=lambda site: distance(x, site))


def total_cost(agents, sites):
    return sum(map(min, zip(*[[abs(x - site) for x in agents] for site in sites])))


def clusters(agents, centres):
    """The agents that each centre serves."""
    groups = [[] for _ in centres]
    for x in agents:
        gaps = [abs(x - centre) for centre in centres]
        groups[gaps.index(min(gaps))].append(x)
    return groups


def cut(ordered, places):
    return [ordered[a:b] for a, b in pairwise([0, *sorted(places), len(ordered)])]


def ranking(x, candidates, distance=along):
    gaps = [distance(x, site) for site in candidates]
    return tuple(sorted(range(len(gaps)), key=gaps.__getitem__))


def ballots(agents, candidates, distance=along):
    """How many agents hold each ranking."""
    votes = Counter()
    for x, same in groupby(sorted(agents)):
        votes[ranking(x, candidates, distance)] += len(list(same))
    return votes


def everyone(votes):
    return sorted(next(iter(votes)))


def scores(votes, points, running=None):
    """Each running candidate's total, if a ballot gives them `points` from the top down."""
    total = dict.fromkeys(everyone(votes) if running is None else sorted(running), 0)
    for ballot, count in votes.items():
        for c, worth in zip(filter(total.__contains__, ballot), points):
            total[c] += count * worth
    return total


def positional(votes, running):
    return scores(votes, range(len(running) - 1, 0, -1), running)


def best(score):
    return max(score, key=score.get)


def leaders(score, count):
    return sorted(score, key=score.get, reverse=True)[:count]


def baldwin(votes):
    """Drop the candidate with the lowest Borda score, until one is left."""
    running = everyone(votes)
    while len(running) > 1:
        running = leaders(positional(votes, running), len(running) - 1)
    return running[0]


def support(votes):
    """At [a][b], the number of agents who prefer a to b."""
    size = len(everyone(votes))
    table = [[0] * size for _ in range(size)]
    for ballot, count in votes.items():
        for place, a in enumerate(ballot):
            for b in ballot[place + 1 :]:
                table[a][b] += count
    return table
