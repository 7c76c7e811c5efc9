"""A sample of the random functions of the benchmark, and the brute force that judges them."""

from fractions import Fraction

import pytest

from benchmarks.brute_force import BruteForce
from benchmarks.piecewise import Problem
from benchmarks.random_proofs import trial


@pytest.mark.parametrize(
    ("body", "objective", "options", "value"),
    [
        ("agents[1]", "sum", {"agents": 3}, 2),
        ("(min(agents), max(agents))", "max", {"agents": 3, "facilities": 2}, 2),
        ("candidates[0]", "sum", {"agents": 2, "candidates_at": [0, 1], "additive": True}, 2),
        ("min(max(prediction, min(agents)), max(agents))", "max", {"agents": 2}, 1.5),
    ],
)
def test_the_brute_force_finds_known_values(body, objective, options, value):
    told = [keyword for keyword in ("candidates", "prediction") if keyword in body]
    options = options | ({"prediction": Fraction(1, 2)} if "prediction" in told else {})
    source = f"def mechanism({', '.join(['agents', *told])}):\n    return {body}\n"
    source = "from fractions import Fraction\n" + source
    assert BruteForce(Problem(source, objective, options)).worst(200) == pytest.approx(value)


@pytest.mark.parametrize("seed", [5, 7, 8, 12, 13, 14, 20, 24, 29])
def test_no_search_and_no_grid_beats_the_proof_of_a_random_function(seed, tmp_path):
    outcome = trial(seed, tmp_path, search_calls=100, grid_calls=300)
    assert outcome.verified and not outcome.beaten
