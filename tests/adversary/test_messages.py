"""Advice on a function of the wrong shape, what a saved result brings, and each command's help."""

import json
import re
import statistics
from fractions import Fraction

import numpy as np
import pytest

import adversary
from adversary import InputError, MechanismError, evaluate

SMALL = {"search": "moves", "budget": 30}


def three(agents):
    left, middle, right = sorted(agents)
    return (left + middle + right) / 3


def failure(function, *sizes, **options):
    with pytest.raises(MechanismError) as caught:
        adversary.worst_case(function, "sum", *sizes, **SMALL, **options)
    return caught.value


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (lambda xs: sum(xs) / len(xs), {}),
        (statistics.median, {}),
        (statistics.mean, {}),
        (lambda xs: np.sort(xs)[len(xs) // 2], {}),
        (lambda xs: np.average(xs, weights=range(1, len(xs) + 1)), {}),
        (lambda xs: min(xs, key=lambda x: sum(abs(x - y) for y in xs)), {}),
        (lambda xs: sorted(xs)[len(xs) // 2], {}),
        (lambda xs: sorted(xs)[6], {}),
        (min, {}),
        (three, {}),
        (lambda xs, rng: rng.choice(xs), {}),
        (lambda xs: (min(xs), max(xs)), {"facilities": 2}),
        (lambda xs, candidates: min(candidates, key=lambda c: abs(c - xs[0])), {"candidates": 2}),
        (lambda xs, prediction: max(min(xs), prediction), {"prediction": "correct"}),
        (min, {"space": "plane"}),
        (min, {"space": "circle", "skip_errors": True}),
    ],
)
def test_a_flat_function_is_told_to_ask_for_agents(function, options):
    cause = failure(function, 2, 3, **options).cause
    assert cause.endswith("give --agents N (in Python, agents=N)") and "\n" not in cause


@pytest.mark.parametrize(
    ("function", "flag"),
    [
        (lambda xs: (min(xs), max(xs)), "--facilities 2"),
        (lambda xs: tuple(np.mean(np.array(xs, float), axis=0)), "--space plane"),
    ],
)
def test_a_second_forgotten_flag_is_named_too(function, flag):
    cause = failure(function, 2, 3).cause
    assert cause.endswith(f"agents=N), and {flag}") and "for 3 facilities" not in cause


def test_a_function_that_fails_only_now_and_then_is_not_put_down_to_shape():
    def circular_mean(xs):  # it lacks a final % 1, and NumPy takes either shape
        return np.angle(np.exp(2j * np.pi * np.array(xs, float)).sum()) / (2 * np.pi)

    assert "It was given" not in failure(circular_mean, agents=5, space="circle").cause


@pytest.mark.parametrize(
    "function",
    [
        lambda districts: districts[9][0],
        lambda districts: sum(districts[0]) / districts[1],
        lambda districts: [min(district) for district in districts],
        lambda districts: np.ravel(districts)[7],  # either shape will do, if it is long enough
        lambda districts: "left",
        lambda districts: (min(map(min, districts)), max(map(max, districts))),
        lambda districts: tuple(np.vstack(districts).mean(axis=0)),
        adversary.two_step(sorted, min),
    ],
)
def test_a_fault_of_its_own_is_not_put_down_to_shape(function):
    assert "It was given" not in str(failure(function, 2, 3))


def test_a_function_of_districts_is_told_to_leave_agents_out():
    assert "leave out --agents" in failure(lambda ds: min(map(min, ds)), agents=3).cause
    assert "It was given" not in failure(lambda xs: xs[0] + "1", agents=3).cause


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["search", "--budget", 30], "give --agents N"),
        (["check", "--jobs", 2], "give --agents N"),
        (["sweep", "--budget", 30, "--jobs", 1], "give --agents N"),
        (["tune", "--param", "shift=0,1"], "give --agents N"),
        (["evaluate", "0 1 5"], "give --flat"),
    ],
)
def test_each_command_names_its_flag(cli, tmp_path, words, advice):
    (tmp_path / "idea.py").write_text("def mean(xs, shift=0):\n    return sum(xs) / len(xs)\n")
    done = cli(*words, "--mech", "idea.py:mean", "--no-plot")
    assert done.status == 3 and advice in done.out + done.err
    assert words[0] == "sweep" or 'idea.py", line 2, in mean' in done.err


@pytest.mark.parametrize("objective", ["max", "sum-of-max", "lp(3/2)"])
def test_a_result_keeps_its_objective_and_domain(tmp_path, objective):
    first = evaluate("0 0 1 | 1 1 3", "median-of-medians", objective, domain="0:4")
    tuned = {"format": 1, "result": first.to_json()}
    for saved in (first, first.save(tmp_path / "result.json"), tuned):
        assert evaluate(saved, "median-of-medians").to_json() == first.to_json()
        other = evaluate(saved, "median-of-medians", "sum", domain="0:3")
        assert (other.distortion, other.domain) == (Fraction(6, 4), (0, 3))


def test_a_theorem_brings_its_example_and_objective():
    theorem = adversary.prove("median-of-medians", "max", "all", "all")
    again = evaluate(json.dumps(theorem.to_json()), "median-of-medians")
    assert (again.objective, again.instance, again.distortion) == ("max", theorem.instance, 2)


def test_an_objective_of_ones_own_is_asked_for_and_never_loaded(cli, tmp_path):
    code = "open('ran', 'w').close()\ndef far(xs, z):\n    return sum(abs(x - z) for x in xs)\n"
    (tmp_path / "own.py").write_text(code)
    flags = ["--mech", "median", "--no-plot", "--json"]
    own = ["--objective", "own.py:far"]
    cli("evaluate", "1 1 2", "--flat", *flags, *own, "--maximise", "--domain", "0:4", "--out", "o")
    (tmp_path / "ran").unlink()
    done = cli("evaluate", "o/result.json", *flags)
    assert done.status == 2 and "own.py:far" in done.err and "--objective" in done.err
    assert not (tmp_path / "ran").exists()
    # The winner 1 is at distance 1 in all, and the end 4 at distance 8.
    assert json.loads(cli("evaluate", "o/result.json", *flags, *own).out)["distortion"] == "8"
    done = cli("evaluate", "o/result.json", *flags, "--objective", "sum")
    assert json.loads(done.out)["distortion"] == "1"


def test_a_result_in_memory_is_maximised_again():
    def far(xs, z):
        return sum(abs(x - z) for x in xs)

    first = evaluate("1 1 2", "median", far, flat=True, maximise=True, domain=(0, 4))
    assert evaluate(first, "median", far).distortion == 8
    with pytest.raises(InputError, match="your own objective, 'far'"):
        evaluate(first, "median")


def test_one_lambda_is_not_taken_for_another():
    options = {"flat": True, "maximise": True, "domain": (0, 4)}
    first = evaluate("1 1 2", "median", lambda xs, z: sum(abs(x - z) for x in xs), **options)
    assert evaluate(first, "median", lambda xs, z: max(abs(x - z) for x in xs)).distortion == 2


def test_help_leaves_out_the_flags_that_are_refused(cli):
    def listed(command):
        return set(re.findall(r"(?m)^  (--[\w-]+)", cli(command, "--help").out))

    refused = {"--space": "plane", "--dimension": 3}
    for flag, value in refused.items():
        assert "prove cannot handle" in cli("prove", "--mech", "median-of-avg", flag, value).err
    assert {*refused, "--norm"} <= listed("search") - listed("prove")
    assert {"--agents", "--candidates", "--domain", "--cost", "--jobs"} <= listed("prove")
    assert "--flat" in listed("check") & listed("evaluate") - listed("sweep") - listed("tune")


def test_an_array_with_no_axes_is_a_number():
    one, tenth = np.array(1.0), np.array(0.1, "float32")
    assert evaluate([[one], [tenth]], "median-of-medians").instance == [[1], [Fraction(1, 10)]]
    assert evaluate([one, 2], "median", flat=True, candidates_at=one).winner == 1
    assert evaluate([(one, 2)], "median", flat=True, space="plane").winner == (1, 2)
    for wrong in (np.array(True), np.ma.masked):
        with pytest.raises(InputError, match="is not a number"):
            evaluate([[wrong]], "median-of-medians")


@pytest.mark.parametrize("command", ["worst_case", "check", "sweep", "tune"])
def test_params_that_are_no_dict_are_refused(command):
    with pytest.raises(adversary.InputError, match="params is a dict"):
        getattr(adversary, command)("median", params=3, agents=3)
