"""Ordinary code that can tell exact numbers, or an `rng` that branches, from the real thing."""

import math
import random
from statistics import median_low

import numpy as np

from adversary import two_step

# Numbers


def _first_past(agents, share):
    return next(x for i, x in enumerate(agents, 1) if i / len(agents) >= share)


first_past = two_step(_first_past, median_low)


def in_a_set(agents):
    return min(agents) if min(agents) in {0.1, 0.2} else max(agents)


def from_a_dict(agents):
    return {0.1: min(agents)}.get(min(agents), max(agents))


def _arc(a, b):
    gap = abs(float(a) - float(b))
    return min(gap, 1 - gap)


def nearest_on_circle(agents, candidates):
    return min(candidates, key=lambda site: _arc(site, min(agents)))


# Chance


def array_dictator(agents, rng):
    return rng.choice(np.array(agents))


def dict_dictator(agents, rng):
    return rng.choice(dict(enumerate(agents)))


def shuffled_rows(agents, rng):
    rows = np.array(agents)
    rng.shuffle(rows)
    return rows[-1]


def sample_median(agents, rng):
    sample, rest = [], []
    for x in sorted(agents):
        rng.choice([sample, rest]).append(x)
    return median_low(sample or rest)


def global_coin(agents):
    return median_low(agents) if random.random() < 0.9 else max(agents)


def with_counts(agents, rng, first):
    return rng.sample(sorted(agents), 1, counts=[first, 1, 1])[0]


def too_few_counts(agents, rng):
    return rng.sample(sorted(agents), 1, counts=[1, 1])[0]


def by_integers(agents, rng):
    return agents[rng.integers(len(agents))]


def by_permutation(agents, rng):
    return agents[rng.permutation(len(agents))[0]]


def by_p(agents, rng):
    return rng.choice([min(agents), max(agents)], p=[0.75, 0.25])


def by_ceil(agents, rng):
    return sorted(agents)[math.ceil(rng.random() * len(agents)) - 1]


def by_round(agents, rng):
    return sorted(agents)[round(rng.uniform(0, len(agents) - 1))]


def random_tie(agents, rng):
    return min(agents, key=lambda x: (sum(abs(x - y) for y in agents), rng.random()))


def default_rng(agents, rng=random):
    return rng.choice(agents)


def many_bits(agents, rng):
    return agents[rng.getrandbits(64) % len(agents)]


def two_tickets(agents, rng):
    a, b = rng.sample(range(10**9), 2)
    return min(agents) if a < b else max(agents)


def first_in_line(agents, rng):
    rng.shuffle(agents)
    return agents[0]


def dictator(agents, rng):
    return rng.choice(agents)
