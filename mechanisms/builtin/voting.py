"""Voting rules, which see only each agent's ranking of the candidates' numbers, nearest first.

Each returns the winner's number. The table of published.py lists them, and their docstrings are
what `adversary list` prints.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import TypeAlias

Rankings: TypeAlias = Sequence[Sequence[int]]


def plurality(rankings: Rankings) -> int:
    """the candidate that most agents rank first"""
    votes = Counter([ranking[0] for ranking in rankings])
    return max(sorted(votes), key=votes.__getitem__)


def borda(rankings: Rankings) -> int:
    """the candidate with the best average place in the rankings"""
    places = [0] * len(rankings[0])
    for ranking, count in Counter(map(tuple, rankings)).items():
        for place, candidate in enumerate(ranking):
            places[candidate] += count * place
    return places.index(min(places))


def copeland(rankings: Rankings) -> int:
    """the candidate that beats the most others by a strict majority"""
    numbers = range(len(rankings[0]))
    ahead = [[0] * len(numbers) for _ in numbers]
    for ranking, count in Counter(map(tuple, rankings)).items():
        for a, b in combinations(ranking, 2):
            ahead[a][b] += count
    wins = [sum([2 * count > len(rankings) for count in row]) for row in ahead]
    return wins.index(max(wins))


def plurality_veto(rankings: Rankings) -> int:
    """the last with a first-place vote, as agents in turn take one from the furthest with any"""
    votes = Counter([ranking[0] for ranking in rankings])
    for ranking in rankings:
        vetoed = next(filter(votes.get, reversed(ranking)))
        votes[vetoed] -= 1
    return vetoed
