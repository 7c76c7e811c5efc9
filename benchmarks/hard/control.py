"""Hard cases that no move or start was tuned on. Remove none, whatever the search finds."""

from fractions import Fraction

from benchmarks.hard.common import (
    around,
    ballots,
    best,
    case,
    chessboard,
    clusters,
    everyone,
    leaders,
    median,
    nearest,
    positional,
    scores,
    squared,
    support,
    taxicab,
    total_cost,
)


def _black(votes):
    """The Condorcet winner if there is one, and otherwise Borda's."""
    table, field = support(votes), everyone(votes)
    unbeaten = [a for a in field if all(table[a][b] > table[b][a] for b in field if b != a)]
    return unbeaten[0] if unbeaten else best(positional(votes, field))


def _two_rounds(votes):
    return best(scores(votes, [1], leaders(scores(votes, [2, 1]), 2)))


def _four_two_one(votes):
    return best(scores(votes, [4, 2, 1]))


def squared_points(agents, candidates):
    points = [place**2 for place in range(len(candidates) - 1, 0, -1)]
    return candidates[best(scores(ballots(agents, candidates), points))]


def firsts_less_lasts(agents, candidates):
    points = [2, *[0] * (len(candidates) - 2), -1]
    return candidates[best(scores(ballots(agents, candidates), points))]


def median_of_those_above_a_fifth(agents, candidates):
    firsts = scores(ballots(agents, candidates), [1])
    strong = [c for c, count in firsts.items() if 5 * count >= len(agents)]
    return candidates[median(strong or [best(firsts)])]


def lottery_by_two_rounds(agents, candidates):
    votes = ballots(agents, candidates)
    winners = _two_rounds(votes), _four_two_one(votes)
    return [(candidates[c], Fraction(winners.count(c), 2)) for c in set(winners)]


def recentred_from_the_ends(agents, candidates):
    """Two rounds of Lloyd's method on the candidates, from the outermost two."""
    centres = [candidates[0], candidates[-1]]
    for _ in range(2):
        groups = [group or agents for group in clusters(agents, centres)]
        centres = [min(candidates, key=lambda c: total_cost(group, [c])) for group in groups]
    return tuple(centres)


def two_rounds_in_each_district(districts, candidates):
    delegates = [candidates[_two_rounds(ballots(district, candidates))] for district in districts]
    return candidates[_four_two_one(ballots(delegates, candidates))]


def prediction_joins_the_final(agents, candidates, prediction):
    votes = ballots(agents, candidates)
    finalists = {_four_two_one(votes), candidates.index(nearest(prediction, candidates))}
    return candidates[best(scores(votes, [1], finalists))]


def two_rounds_in_plane(agents, candidates):
    return candidates[_two_rounds(ballots(agents, candidates, squared))]


def black_in_taxicab_plane(agents, candidates):
    return candidates[_black(ballots(agents, candidates, taxicab))]


def four_two_one_in_chessboard_plane(agents, candidates):
    return candidates[_four_two_one(ballots(agents, candidates, chessboard))]


def black_on_circle(agents, candidates):
    return candidates[_black(ballots(agents, candidates, around))]


def two_rounds_on_circle(agents, candidates):
    return candidates[_two_rounds(ballots(agents, candidates, around))]


def _bottom_two_runoff(votes):
    """Of the two with the fewest first places, drop whoever loses to the other."""
    table, running = support(votes), everyone(votes)
    while len(running) > 1:
        *_, a, b = leaders(scores(votes, [1], running), len(running))
        running.remove(b if table[a][b] >= table[b][a] else a)
    return running[0]


def _least_losses(votes):
    """The smallest total of the margins by which a candidate loses."""
    table, field = support(votes), everyone(votes)
    return min(field, key=lambda a: sum(max(0, table[b][a] - table[a][b]) for b in field))


def _borda_among_three(votes):
    return best(positional(votes, leaders(scores(votes, [1]), 3)))


def bottom_two_runoff(agents, candidates):
    return candidates[_bottom_two_runoff(ballots(agents, candidates))]


def borda_among_three(agents, candidates):
    return candidates[_borda_among_three(ballots(agents, candidates))]


def approval_of_the_top_third(agents, candidates):
    return candidates[best(scores(ballots(agents, candidates), [1] * (len(candidates) // 3 + 1)))]


def two_by_borda_then_without_their_voters(agents, candidates):
    votes = ballots(agents, candidates)
    first = candidates[best(positional(votes, everyone(votes)))]
    rest = sorted(agents, key=lambda x: (abs(x - first), x))[len(agents) // 2 :]
    return first, min(candidates, key=lambda c: total_cost(rest, [first, c]))


def greedy_on_agents(agents):
    """Three times, open the agent's position that lowers the total cost most."""
    chosen = []
    for _ in range(3):
        chosen.append(min(sorted(set(agents)), key=lambda z: total_cost(agents, [*chosen, z])))
    return tuple(chosen)


def medians_beside_the_costliest_gap(agents):
    """Cut where the gap times the smaller side is largest."""
    xs = sorted(agents)
    i = max(range(1, len(xs)), key=lambda i: (xs[i] - xs[i - 1]) * min(i, len(xs) - i))
    return median(xs[:i]), median(xs[i:])


def bottom_two_in_each_district(districts, candidates):
    chosen = [_bottom_two_runoff(ballots(district, candidates)) for district in districts]
    return candidates[_borda_among_three(ballots([candidates[c] for c in chosen], candidates))]


def medians_then_approval(districts, candidates):
    votes = ballots([median(district) for district in districts], candidates)
    return candidates[best(scores(votes, [1, 1]))]


def prediction_breaks_close_races(agents, candidates, prediction):
    firsts = scores(ballots(agents, candidates), [1])
    close = [candidates[c] for c in firsts if firsts[c] + 2 >= max(firsts.values())]
    return nearest(prediction, close)


def bottom_two_in_plane(agents, candidates):
    return candidates[_bottom_two_runoff(ballots(agents, candidates, squared))]


def least_losses_in_taxicab_plane(agents, candidates):
    return candidates[_least_losses(ballots(agents, candidates, taxicab))]


def borda_among_three_on_circle(agents, candidates):
    return candidates[_borda_among_three(ballots(agents, candidates, around))]


CASES = [
    case(squared_points, agents=15, candidates=6),
    case(firsts_less_lasts, agents=18, candidates=6),
    case(median_of_those_above_a_fifth, agents=20, candidates=7),
    case(lottery_by_two_rounds, agents=14, candidates=6),
    case(recentred_from_the_ends, agents=10, candidates=5, facilities=2),
    case(two_rounds_in_each_district, districts=3, district_size=7, candidates=5),
    case(prediction_joins_the_final, agents=15, candidates=6, prediction="any"),
    case(two_rounds_in_plane, agents=11, candidates=5, space="plane"),
    case(black_in_taxicab_plane, agents=7, candidates=4, space="plane", norm=1),
    case(four_two_one_in_chessboard_plane, agents=9, candidates=5, space="plane", norm="inf"),
    case(black_on_circle, agents=9, candidates=5, space="circle"),
    case(two_rounds_on_circle, agents=14, candidates=5, space="circle"),
    case(bottom_two_runoff, agents=17, candidates=6),
    case(borda_among_three, agents=18, candidates=7),
    case(approval_of_the_top_third, agents=13, candidates=7),
    case(two_by_borda_then_without_their_voters, agents=10, candidates=5, facilities=2),
    case(greedy_on_agents, agents=11, facilities=3),
    case(medians_beside_the_costliest_gap, agents=12, facilities=2),
    case(bottom_two_in_each_district, districts=4, district_size=5, candidates=5),
    case(medians_then_approval, "max-of-sum", districts=5, district_size=5, candidates=5),
    case(prediction_breaks_close_races, agents=16, candidates=6, prediction="correct"),
    case(bottom_two_in_plane, agents=9, candidates=4, space="plane"),
    case(least_losses_in_taxicab_plane, agents=9, candidates=4, space="plane", norm=1),
    case(borda_among_three_on_circle, agents=13, candidates=5, space="circle"),
]
