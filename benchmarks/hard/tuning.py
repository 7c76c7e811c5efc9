"""The hard cases that the search may be tuned on."""

from fractions import Fraction

from benchmarks.hard.common import (
    around,
    baldwin,
    ballots,
    best,
    case,
    chessboard,
    clusters,
    cut,
    everyone,
    leaders,
    median,
    nearest,
    positional,
    ranking,
    scores,
    squared,
    support,
    taxicab,
    total_cost,
)


def _plurality(votes):
    return best(scores(votes, [1]))


def _borda(votes):
    return best(scores(votes, range(len(everyone(votes)), 0, -1)))


def _runoff(votes):
    return best(scores(votes, [1], leaders(scores(votes, [1]), 2)))


def _stv(votes):
    running = everyone(votes)
    while len(running) > 1:
        running = leaders(scores(votes, [1], running), len(running) - 1)
    return running[0]


def _closed_down(agents, sites, facilities):
    while len(sites) > facilities:
        options = [sites[:i] + sites[i + 1 :] for i in range(len(sites))]
        sites = min(options, key=lambda rest: total_cost(agents, rest))
    return (*sites, *sites[:1] * (facilities - len(sites)))


def borda(agents, candidates):
    return candidates[_borda(ballots(agents, candidates))]


def runoff(agents, candidates):
    return candidates[_runoff(ballots(agents, candidates))]


def stv(agents, candidates):
    return candidates[_stv(ballots(agents, candidates))]


def bucklin(agents, candidates):
    votes = ballots(agents, candidates)
    for depth in range(1, len(candidates) + 1):
        score = scores(votes, [1] * depth)
        if 2 * max(score.values()) > len(agents):
            return candidates[best(score)]


def harmonic(agents, candidates):
    points = [840 // place for place in range(1, len(candidates) + 1)]
    return candidates[best(scores(ballots(agents, candidates), points))]


def proportional_to_squares(agents, candidates):
    firsts = scores(ballots(agents, candidates), [1])
    total = sum(count**2 for count in firsts.values())
    return [(candidates[c], Fraction(count**2, total)) for c, count in firsts.items() if count]


def sntv(agents, candidates):
    elected = leaders(scores(ballots(agents, candidates), [1]), 2)
    return candidates[elected[0]], candidates[elected[-1]]


def winner_and_farthest_favourite(agents, candidates):
    firsts = scores(ballots(agents, candidates), [1])
    winner = candidates[best(firsts)]
    favourites = [candidates[c] for c, count in firsts.items() if count]
    return winner, max(favourites, key=lambda site: abs(site - winner))


def greedy_committee(agents, candidates, facilities):
    chosen = []
    for _ in range(facilities):
        chosen.append(min(candidates, key=lambda site: total_cost(agents, [*chosen, site])))
    return tuple(chosen)


def reverse_greedy(agents, facilities):
    """Open every agent's position, and keep closing the one that is missed least."""
    return _closed_down(agents, sorted(agents), facilities)


def reverse_greedy_on_sites(agents, facilities):
    """The same, where agents on one point open it only once."""
    return _closed_down(agents, sorted(set(agents)), facilities)


def single_linkage(agents, facilities):
    ordered = sorted(agents)
    widest = sorted(range(1, len(ordered)), key=lambda i: ordered[i - 1] - ordered[i])
    return tuple(median(group) for group in cut(ordered, widest[: facilities - 1]))


def lloyd_from_farthest_first(agents, facilities):
    agents = sorted(agents)
    centres = [median(agents)]
    while len(centres) < facilities:
        centres.append(max(agents, key=lambda x: min(abs(x - c) for c in centres)))
    for _ in range(3):
        groups = clusters(agents, centres)
        centres = [median(group) if group else c for group, c in zip(groups, centres)]
    return tuple(centres)


def larger_half_twice(agents):
    """Twice, keep the more numerous side of the midpoint. Then take the median."""
    for _ in range(2):
        middle = min(agents) + max(agents)
        left, right = [x for x in agents if 2 * x <= middle], [x for x in agents if 2 * x > middle]
        agents = max(left, right, key=len)
    return median(agents)


def plurality_of_plurality(districts, candidates):
    winners = [candidates[_plurality(ballots(district, candidates))] for district in districts]
    return candidates[_plurality(ballots(winners, candidates))]


def median_of_borda(districts, candidates):
    return median([borda(district, candidates) for district in districts])


def stv_of_runoff(districts, candidates):
    return stv([runoff(district, candidates) for district in districts], candidates)


def copeland_in_plane(agents, candidates):
    votes = ballots(agents, candidates, squared)
    table, field = support(votes), everyone(votes)
    return candidates[best({a: sum(table[a][b] > table[b][a] for b in field) for a in field})]


def borda_in_plane(agents, candidates):
    return candidates[_borda(ballots(agents, candidates, squared))]


def plurality_veto_in_plane(agents, candidates):
    """Each agent in turn takes a first-place vote from the worst candidate who still has one."""
    rankings = [ranking(x, candidates, squared) for x in sorted(agents)]
    left = [ballot[0] for ballot in rankings]
    for ballot in rankings[:-1]:
        left.remove(max(left, key=ballot.index))
    return candidates[left[0]]


def coombs_in_plane(agents, candidates):
    votes = ballots(agents, candidates, squared)
    running = everyone(votes)
    while 2 * max((firsts := scores(votes, [1], running)).values()) <= len(agents):
        running.remove(best(scores(votes, [0] * (len(running) - 1) + [1], running)))
    return candidates[best(firsts)]


def nanson_in_plane(agents, candidates):
    votes = ballots(agents, candidates, squared)
    running = everyone(votes)
    while True:
        score = positional(votes, running)
        kept = [c for c in running if score[c] * len(running) > sum(score.values())]
        if not kept:
            return candidates[running[0]]
        running = kept


def knockout_in_taxicab_plane(agents, candidates):
    votes = ballots(agents, candidates, taxicab)
    table, queue = support(votes), everyone(votes)
    while len(queue) > 1:
        a, b, *queue = queue
        queue.append(a if table[a][b] >= table[b][a] else b)
    return candidates[queue[0]]


def stv_in_plane(agents, candidates):
    return candidates[_stv(ballots(agents, candidates, squared))]


def stv_in_taxicab_plane(agents, candidates):
    return candidates[_stv(ballots(agents, candidates, taxicab))]


def baldwin_in_taxicab_plane(agents, candidates):
    return candidates[baldwin(ballots(agents, candidates, taxicab))]


def agenda_in_chessboard_plane(agents, candidates):
    """Each candidate in turn challenges the one who has won so far."""
    table, winner = support(ballots(agents, candidates, chessboard)), 0
    for c in range(1, len(candidates)):
        winner = c if table[c][winner] > table[winner][c] else winner
    return candidates[winner]


def taxicab_medoid(agents):
    return min(sorted(agents), key=lambda z: sum(taxicab(x, z) for x in agents))


def stv_on_circle(agents, candidates):
    return candidates[_stv(ballots(agents, candidates, around))]


def maximin_on_circle(agents, candidates):
    votes = ballots(agents, candidates, around)
    table, field = support(votes), everyone(votes)
    least = {a: min((table[a][b] for b in field if b != a), default=0) for a in field}
    return candidates[best(least)]


def borda_with_predicted_voters(agents, candidates, prediction):
    return borda([*agents, *[prediction] * (len(agents) // 4)], candidates)


def prediction_unless_outvoted(agents, candidates, prediction):
    """The plurality winner needs two thirds of the votes against the predicted candidate."""
    advised = nearest(prediction, candidates)
    winner = candidates[_plurality(ballots(agents, candidates))]
    against = sum(abs(x - winner) < abs(x - advised) for x in agents)
    return winner if 3 * against >= 2 * len(agents) else advised


CASES = [
    case(borda, agents=17, candidates=7),
    case(runoff, agents=20, candidates=7),
    case(stv, agents=24, candidates=6),
    case(bucklin, agents=13, candidates=6),
    case(harmonic, agents=90, candidates=8),
    case(proportional_to_squares, agents=18, candidates=6),
    case(sntv, agents=9, candidates=5, facilities=2),
    case(winner_and_farthest_favourite, agents=10, candidates=5, facilities=2),
    case(greedy_committee, agents=12, candidates=6, facilities=3),
    case(reverse_greedy, agents=8, facilities=2),
    case(reverse_greedy_on_sites, agents=10, facilities=3),
    case(single_linkage, agents=12, facilities=3),
    case(lloyd_from_farthest_first, agents=14, facilities=3),
    case(larger_half_twice, agents=60),
    case(plurality_of_plurality, districts=5, district_size=5, candidates=5),
    case(median_of_borda, "max-of-sum", districts=3, district_size=7, candidates=5),
    case(stv_of_runoff, districts=4, district_size=6, candidates=5),
    case(copeland_in_plane, agents=9, candidates=5, space="plane"),
    case(borda_in_plane, agents=11, candidates=5, space="plane"),
    case(plurality_veto_in_plane, agents=7, candidates=4, space="plane"),
    case(coombs_in_plane, agents=9, candidates=5, space="plane"),
    case(nanson_in_plane, agents=7, candidates=4, space="plane"),
    case(knockout_in_taxicab_plane, agents=7, candidates=4, space="plane", norm=1),
    case(stv_in_plane, agents=12, candidates=5, space="plane"),
    case(stv_in_taxicab_plane, agents=12, candidates=5, space="plane", norm=1),
    case(baldwin_in_taxicab_plane, agents=9, candidates=5, space="plane", norm=1),
    case(agenda_in_chessboard_plane, agents=9, candidates=5, space="plane", norm="inf"),
    case(taxicab_medoid, "max", agents=7, space="plane", norm=1),
    case(stv_on_circle, agents=16, candidates=6, space="circle"),
    case(maximin_on_circle, agents=11, candidates=5, space="circle"),
    case(borda_with_predicted_voters, agents=16, candidates=6, prediction="correct"),
    case(prediction_unless_outvoted, agents=15, candidates=6, prediction=2),
]
