"""Hard cases that are held back: tune nothing on them, or on their witnesses."""

from fractions import Fraction

from benchmarks.hard.common import (
    around,
    baldwin,
    ballots,
    best,
    case,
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
    taxicab,
    total_cost,
)


def _carey(votes):
    """Drop all who have fewer first places than the average, until the rest are level."""
    running = everyone(votes)
    while True:
        firsts = scores(votes, [1], running)
        kept = [c for c in running if firsts[c] * len(running) >= votes.total()]
        if kept == running:
            return running[0]
        running = kept


def _three_two_one(votes):
    return best(scores(votes, [3, 2, 1]))


def _supplementary(votes):
    """Of the top two, whoever is higher on more ballots, cut off after two names."""
    score = dict.fromkeys(sorted(leaders(scores(votes, [1]), 2)), 0)
    for ballot, count in votes.items():
        for c in [c for c in ballot[:2] if c in score][:1]:
            score[c] += count
    return best(score)


def formula_one(agents, candidates):
    return candidates[best(scores(ballots(agents, candidates), [25, 18, 15, 12, 10, 8, 6, 4]))]


def halving_points(agents, candidates):
    return candidates[best(scores(ballots(agents, candidates), [64, 32, 16, 8, 4, 2, 1]))]


def carey(agents, candidates):
    return candidates[_carey(ballots(agents, candidates))]


def supplementary_vote(agents, candidates):
    return candidates[_supplementary(ballots(agents, candidates))]


def primary_of_three(agents, candidates):
    votes = ballots(agents, candidates)
    return candidates[best(positional(votes, leaders(scores(votes, [1]), 3)))]


def halving_the_field(agents, candidates):
    votes = ballots(agents, candidates)
    running = everyone(votes)
    while len(running) > 1:
        running = leaders(scores(votes, [1], running), (len(running) + 1) // 2)
    return candidates[running[0]]


def approval_within_double(agents, candidates):
    """An agent approves of whoever is at most twice as far as their favourite."""
    score = [0] * len(candidates)
    for x in agents:
        gaps = [abs(x - site) for site in candidates]
        bar = 2 * min(gaps)
        score = [s + (gap <= bar) for s, gap in zip(score, gaps)]
    return candidates[score.index(max(score))]


def lottery_of_top_three(agents, candidates):
    firsts = scores(ballots(agents, candidates), [1])
    top = [c for c in leaders(firsts, 3) if firsts[c]]
    return [(candidates[c], Fraction(firsts[c], sum(firsts[d] for d in top))) for c in top]


def lottery_between_finalists(agents, candidates):
    """A random agent chooses between the two with most first places."""
    votes = ballots(agents, candidates)
    final = scores(votes, [1], leaders(scores(votes, [1]), 2))
    return [(candidates[c], Fraction(count, len(agents))) for c, count in final.items() if count]


def chamberlin_courant_greedily(agents, candidates, facilities):
    votes, chosen = ballots(agents, candidates), []

    def regret(c):
        return sum(count * min(map(b.index, [*chosen, c])) for b, count in votes.items())

    for _ in range(facilities):
        chosen.append(min(everyone(votes), key=regret))
    return tuple(candidates[c] for c in chosen)


def winner_in_each_wing(agents, candidates):
    """Split the agents halfway between the outermost favourites, and elect one on each side."""
    ends = nearest(min(agents), candidates), nearest(max(agents), candidates)
    wings = [wing or agents for wing in clusters(agents, ends)]
    return tuple(candidates[best(scores(ballots(wing, candidates), [1]))] for wing in wings)


def swaps_among_candidates(agents, candidates, facilities):
    """From the leftmost candidates, make the best single swap for as long as one helps."""
    chosen = [candidates[i % len(candidates)] for i in range(facilities)]
    while True:
        swaps = [[*chosen[:i], c, *chosen[i + 1 :]] for i in range(facilities) for c in candidates]
        better = min(swaps, key=lambda sites: total_cost(agents, sites))
        if total_cost(agents, better) >= total_cost(agents, chosen):
            return tuple(chosen)
        chosen = better


def complete_linkage(agents, facilities):
    groups = [[x] for x in sorted(agents)]
    while len(groups) > facilities:
        i = min(range(len(groups) - 1), key=lambda i: groups[i + 1][-1] - groups[i][0])
        groups[i : i + 2] = [groups[i] + groups[i + 1]]
    return tuple(map(median, groups))


def bisecting_the_widest(agents, facilities):
    groups = [sorted(agents)]
    while len(groups) < facilities:
        widest = groups.pop(max(range(len(groups)), key=lambda i: groups[i][-1] - groups[i][0]))
        groups += [half or widest for half in clusters(widest, (widest[0], widest[-1]))]
    return tuple(map(median, groups))


def merging_medians(agents, facilities):
    """Merge the two neighbouring groups whose medians are closest."""
    groups = cut(sorted(agents), range(1, len(agents)))
    while len(groups) > facilities:
        centres = [median(group) for group in groups]
        i = min(range(len(groups) - 1), key=lambda i: centres[i + 1] - centres[i])
        groups[i : i + 2] = [groups[i] + groups[i + 1]]
    return tuple(map(median, groups))


def most_neighbours(agents):
    """The agent with the most others within an eighth of the spread."""
    spread = max(agents) - min(agents)
    return max(sorted(set(agents)), key=lambda z: sum(8 * abs(x - z) <= spread for x in agents))


def electoral_college(districts, candidates):
    seats = [_three_two_one(ballots(district, candidates)) for district in districts]
    return candidates[max(sorted(seats), key=seats.count)]


def random_district_by_carey(districts, candidates):
    seats = [_carey(ballots(district, candidates)) for district in districts]
    return [(candidates[c], Fraction(seats.count(c), len(seats))) for c in sorted(set(seats))]


def delegates_by_supplementary_vote(districts, candidates):
    delegates = [supplementary_vote(district, candidates) for district in districts]
    return candidates[_three_two_one(ballots(delegates, candidates))]


def two_delegates_each(districts, candidates):
    """A district's runner-up takes a seat with over half the leader's votes. The median wins."""
    delegates = []
    for district in districts:
        firsts = scores(ballots(district, candidates), [1])
        top = [c for c in leaders(firsts, 2) if 2 * firsts[c] > max(firsts.values())]
        delegates += [top[0], top[-1]]
    return candidates[median(delegates)]


def three_two_one_in_plane(agents, candidates):
    return candidates[_three_two_one(ballots(agents, candidates, squared))]


def tightest_majority_in_taxicab_plane(agents):
    """The agent with the smallest ball around it that holds a majority."""
    return min(
        sorted(agents), key=lambda z: sorted(taxicab(x, z) for x in agents)[len(agents) // 2]
    )


def baldwin_on_circle(agents, candidates):
    return candidates[baldwin(ballots(agents, candidates, around))]


def carey_on_circle(agents, candidates):
    return candidates[_carey(ballots(agents, candidates, around))]


def supplementary_vote_on_circle(agents, candidates):
    return candidates[_supplementary(ballots(agents, candidates, around))]


def head_start_for_prediction(agents, candidates, prediction):
    firsts = scores(ballots(agents, candidates), [1])
    firsts[ranking(prediction, candidates)[0]] += len(agents) // 5
    return candidates[best(firsts)]


def prediction_picks_a_finalist(agents, candidates, prediction):
    firsts = scores(ballots(agents, candidates), [1])
    finalists = [c for c in leaders(firsts, 3) if 2 * firsts[c] >= max(firsts.values())]
    return nearest(prediction, [candidates[c] for c in sorted(finalists)])


CASES = [
    case(formula_one, agents=100, candidates=8),
    case(halving_points, agents=23, candidates=7),
    case(carey, agents=26, candidates=7),
    case(supplementary_vote, agents=64, candidates=6),
    case(primary_of_three, agents=19, candidates=7),
    case(halving_the_field, agents=21, candidates=8),
    case(approval_within_double, agents=14, candidates=5),
    case(lottery_of_top_three, agents=16, candidates=7),
    case(lottery_between_finalists, agents=22, candidates=7),
    case(chamberlin_courant_greedily, agents=10, candidates=5, facilities=2),
    case(winner_in_each_wing, agents=13, candidates=6, facilities=2),
    case(swaps_among_candidates, agents=8, candidates=5, facilities=2),
    case(complete_linkage, agents=12, facilities=3),
    case(bisecting_the_widest, agents=15, facilities=3),
    case(merging_medians, "max", agents=10, facilities=2),
    case(most_neighbours, agents=25),
    case(electoral_college, districts=5, district_size=6, candidates=5),
    case(random_district_by_carey, districts=3, district_size=9, candidates=6),
    case(delegates_by_supplementary_vote, districts=3, district_size=9, candidates=5),
    case(two_delegates_each, "max-of-sum", districts=3, district_size=8, candidates=6),
    case(three_two_one_in_plane, agents=13, candidates=6, space="plane"),
    case(tightest_majority_in_taxicab_plane, agents=9, space="plane", norm=1),
    case(baldwin_on_circle, agents=11, candidates=5, space="circle"),
    case(carey_on_circle, agents=18, candidates=6, space="circle"),
    case(supplementary_vote_on_circle, agents=15, candidates=6, space="circle"),
    case(head_start_for_prediction, agents=20, candidates=6, prediction="correct"),
    case(prediction_picks_a_finalist, agents=17, candidates=7, prediction="any"),
]
