"""Counts the orders of independent draws that agree with the comparisons made so far.

Draws from one interval are equally likely to stand in any order. So the probability that one more
comparison comes out a given way is a ratio of two such counts.
"""

import functools
import math

Pairs = frozenset[tuple[int, int]]  # (a, b) says that draw a is below draw b


@functools.lru_cache(maxsize=1 << 16)
def count_orders(draws: frozenset[int], pairs: Pairs) -> int:
    """The orders of `draws` that keep all `pairs`, which must be among those draws."""
    if not pairs:
        return math.factorial(len(draws))
    part = linked(min(draws), pairs)
    if part != draws:  # unrelated parts interleave freely
        counts = (count_orders(side, among(side, pairs)) for side in (part, draws - part))
        return math.comb(len(draws), len(part)) * math.prod(counts)
    lowest, highest = (draws - {pair[i] for pair in pairs} for i in (1, 0))
    rests = (draws - {end} for end in min(lowest, highest, key=len))
    return sum(count_orders(rest, among(rest, pairs)) for rest in rests)


def among(draws: frozenset[int], pairs: Pairs) -> Pairs:
    """The pairs that lie wholly among these draws."""
    return frozenset(pair for pair in pairs if draws.issuperset(pair))


def linked(draw: int, pairs: Pairs) -> frozenset[int]:
    """The draws that a chain of comparisons joins to this one, and itself."""
    found = {draw}
    while more := {x for pair in pairs if not found.isdisjoint(pair) for x in pair} - found:
        found |= more
    return frozenset(found)


def lower_sets(draws: frozenset[int], pairs: Pairs) -> list[frozenset[int]]:
    """Each set of draws that can be the ones below some threshold."""
    found = dict.fromkeys([frozenset[int]()])
    waiting = list(found)
    for lower in waiting:
        for draw in sorted(draws - lower - {b for a, b in pairs if a not in lower}):
            if (grown := lower | {draw}) not in found:
                found[grown] = None
                waiting.append(grown)
    return waiting
