"""A result that was saved with --optimum, verified without it; and a claim that cannot be read."""

import pytest

import adversary


def squares(agents, z):
    return sum((x - z) ** 2 for x in agents)


def saved():
    options = {"flat": True, "optimum": lambda a: sum(a) / len(a)}
    return adversary.evaluate("0 1 5", "leftmost", squares, **options).to_json()


def test_the_method_is_named_as_not_checked():
    report = adversary.verify(saved(), objective=squares)
    assert report.ok
    assert any(x.startswith("optimum_method") and "--optimum" in x for x in report.unchecked)


def test_a_wrong_optimum_still_fails():
    wrong = {"optimum": "1", "optimal_cost": "17", "distortion": "26/17"}
    report = adversary.verify(saved() | wrong | {"distortion_float": 26 / 17}, objective=squares)
    assert any(line.startswith("optimum_method") for line in report.problems)


@pytest.mark.parametrize("claim", ["2^(2/3)", "2**(1/3)", "cbrt(2)", "∛2"])
def test_a_claim_with_another_root_is_told_what_is_read(claim):
    with pytest.raises(adversary.InputError, match="Only square roots are read"):
        adversary.evaluate("0 1 5", "leftmost", "sum", flat=True, claim=claim)
