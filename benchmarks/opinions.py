"""The share of a default search's time that its second opinions take."""

import gc
import statistics
import time
from fractions import Fraction
from unittest import mock

import numpy as np

import adversary
from adversary import reported_witness, result
from tests.reference import opaque


def dictator(agents, rng):
    return rng.choice(agents)


def weighted_ends(agents, rng, weight):
    return rng.choice([min(agents), max(agents)], p=[weight, 1 - weight])


def numpy_mean(districts):
    return np.array(districts, dtype=float).mean()


def squares(districts, z):
    return sum((x - z) ** 2 for district in districts for x in district)


def mean(districts):
    return statistics.mean(x for district in districts for x in district)


CASES = {
    "`median-of-truncated-avg`, 4×8": ("median-of-truncated-avg", {}),
    "the same, 1000×1000": ("median-of-truncated-avg", {"districts": 1000, "district_size": 1000}),
    "plain `median-of-medians`, 17×17": (
        opaque("median-of-medians"),
        {"districts": 17, "district_size": 17},
    ),
    "a mean in NumPy's floats, 4×8": (numpy_mean, {}),
    "your own objective, 4×8": ("median-of-medians", {"objective": squares, "optimum": mean}),
    "a random dictator, 8 agents": (dictator, {"agents": 8}),
    "NumPy's `choice` with a parameter, 8 agents": (
        weighted_ends,
        {"agents": 8, "params": {"weight": Fraction(3, 10)}},
    ),
    "a random step 1, 4×8": (adversary.two_step(dictator, "median"), {}),
    "`median` in the plane, 7 agents": ("median", {"agents": 7, "space": "plane"}),
}


def _seconds(mechanism, options):
    """Of the opinions, and of the whole search."""
    inside = 0.0

    def timed(module, name):
        function = getattr(module, name)

        def call(*args):
            nonlocal inside
            gc.disable()  # or the search's garbage could be collected on the opinion's time
            began = time.perf_counter()
            answer = function(*args)
            inside += time.perf_counter() - began
            gc.enable()
            return answer

        return mock.patch.object(module, name, call)

    with (
        timed(reported_witness, "opinion_on"),
        timed(reported_witness, "with_opinions"),
        timed(result, "opinion_on"),
        timed(result, "with_opinions"),
        timed(result, "with_checked_optimum"),
    ):
        began = time.perf_counter()
        adversary.worst_case(mechanism, **options)
        return inside, time.perf_counter() - began


def opinions(full):
    adversary.worst_case("median-of-medians", budget=500)  # so that imports are not counted
    table = [["a default search of", "seconds", "in second opinions", "share"]]
    for name, case in list(CASES.items())[:: 1 if full else 5]:
        inside, total = _seconds(*case)
        table.append([name, f"{total:.2f}", f"{inside:.3f}", f"{inside / total:.2%}"])
    return table
