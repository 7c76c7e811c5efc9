"""Code that draws from `rng` has the lottery that `random.Random` samples from."""

import bisect
import itertools
import random
from collections import Counter
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from mechanisms.calling.chance.rng import BranchingRandom
from tests.support import left_median

AGENTS = [0, 1, 1, 4, 9]


def lottery(idea, agents=AGENTS):
    result = adversary.evaluate([agents], idea, flat=True)
    assert result.arithmetic == "exact"
    return dict(result.outcome.lottery)


def shuffled(agents, rng):
    rng.shuffle(agents)
    return (agents[0] + 2 * agents[-1]) / 3


def by_remainder(agents, rng):
    left = rng.random() * sum(agents)
    for x in agents:
        left -= x
        if left < 0:
            return x


def one_draw_twice(agents, rng):
    draw = rng.random()
    return agents[0] if draw < 0.25 else agents[-1] if draw >= 0.9 else agents[1]


@pytest.mark.parametrize(
    "idea",
    [
        lambda agents, rng: rng.choice(agents),
        lambda agents, rng: agents[rng.randrange(len(agents))],
        lambda agents, rng: agents[rng.randint(1, 3)],
        lambda agents, rng: agents[int(rng.random() * len(agents))],
        lambda agents, rng: max(rng.choices(agents, k=2)),
        lambda agents, rng: rng.choices(agents, [0.1, 0.2, 0, 0.3, 0.4])[0],
        lambda agents, rng: rng.choices(agents, cum_weights=[1, 2, 3, 5, 8])[0],
        lambda agents, rng: left_median(rng.sample(agents, 3)),
        lambda agents, rng: min(rng.sample(agents[3:], 2, counts=[1, 3])),
        lambda agents, rng: min(rng.choice([agents[:2], agents[2:], agents[2:]])),
        lambda agents, rng: agents[bisect.bisect([0.2, 0.5], rng.random())],
        lambda agents, rng: agents[0] if rng.uniform(agents[0], agents[-1]) < 2 else agents[-1],
        shuffled,
        by_remainder,
        one_draw_twice,
    ],
)
def test_the_lottery_is_what_sampling_gives(idea):
    rng, exact = random.Random(0), lottery(idea)
    seen = Counter(idea(list(map(F, AGENTS)), rng) for _ in range(3000))
    assert seen.keys() == exact.keys()
    assert all(abs(seen[x] / 3000 - chance) < 0.03 for x, chance in exact.items())


def test_exact_probabilities():
    assert lottery(one_draw_twice) == {0: F(1, 4), 1: F(13, 20), 9: F(1, 10)}
    assert lottery(by_remainder) == {1: F(2, 15), 4: F(4, 15), 9: F(9, 15)}


def test_equal_options_are_one_branch():
    runs = []

    def dictator(agents, rng):
        runs.append(isinstance(rng, BranchingRandom))  # a second opinion has a real generator
        return rng.choice(agents)

    adversary.evaluate([[0] * 600 + [1] * 9401], dictator, flat=True)
    assert sum(runs) == 2 * 2  # two branches, and the instance is asked twice


@given(st.lists(st.lists(st.integers(0, 2), min_size=1, max_size=2), min_size=1, max_size=4))
@settings(max_examples=20)
def test_districts_draw_independently(districts):
    ways = list(itertools.product(*districts))
    expected = {
        x: F(n, len(ways)) for x, n in Counter(left_median(sorted(w)) for w in ways).items()
    }
    for within in (lambda a, rng: rng.choice(a), lambda a: [(x, 1 / len(a)) for x in a]):
        result = adversary.evaluate(districts, adversary.two_step(within, left_median))
        assert dict(result.outcome.lottery) == expected


def rejection(agents, rng):
    while (x := rng.choice(agents)) == agents[0]:
        pass
    return x


def swallowing(agents, rng):
    try:
        return rng.gauss(0, 1)
    except Exception:
        return 0


@pytest.mark.parametrize(
    ("idea", "cause"),
    [
        (lambda agents, rng: rng.gauss(0, 1), "rng.gauss, which is no method with finitely many"),
        (swallowing, "rng.gauss"),
        (lambda agents, rng: rng.uniform(agents[0], agents[-1]), "infinitely many outcomes"),
        (lambda agents, rng: rng.random() ** 2, "infinitely many outcomes"),
        (lambda agents, rng: int(rng.random() + rng.random() < 1), "infinitely many outcomes"),
        (rejection, "endless loop of draws"),
        (lambda agents, rng: rng.randrange(10**12), "more than 50,000 random branches"),
    ],
)
def test_what_has_no_finite_lottery_is_named_with_its_instance(idea, cause):
    with pytest.raises(adversary.MechanismError, match=cause) as caught:
        lottery(idea)
    assert "instance: 0 1 1 4 9" in str(caught.value)


def test_an_rng_with_a_default_is_left_alone():
    assert lottery(lambda agents, rng=None: agents[rng is None]) == {1: 1}
