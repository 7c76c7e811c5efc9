"""`verify` rejects each edit of a plain function's proof that makes a statement false."""

import copy
import json
from fractions import Fraction as F
from functools import cache
from random import Random

import pytest

import adversary
from searches.proofs.plain.scope import Limits
from tests.reference import models
from tests.searches.plain_support import bare_proof


def second(agents):
    return agents[1]


def leftmost_if_all_differ(agents):
    return min(agents) if len(set(agents)) == len(agents) else sorted(agents)[1]


def clamped(agents, prediction):
    return min(max(prediction, min(agents)), max(agents))


def nearest(agents, candidates):
    return min(candidates, key=lambda site: abs(site - max(agents)))


def coin(agents):
    return [(min(agents), F(1, 4)), (max(agents), F(3, 4))]


def off_the_middle(y):
    return not 0.25 < y < 0.75


def to_an_end(agents):
    return min(min(agents), 0.25)


def left_alone(agents):
    """One facility serves the leftmost agent, and the other stands on the rightmost."""
    first = agents.index(min(agents))
    return (min(agents), max(agents)), [int(i != first) for i in range(len(agents))]


def spread_and_total(agents, y):
    return max(abs(x - y) for x in agents) + sum(abs(x - y) for x in agents)


OWN = {"cost": models.weighted_distance, "feasible": off_the_middle}
PROBLEMS = {
    "every": (second, "sum", {"agents": 3}),
    "sorted": (second, "sum", {"agents": 3, "limits": Limits(traces=5)}),
    "approached": (leftmost_if_all_differ, "sum", {"agents": 3}),
    "prediction": (clamped, "max", {"agents": 2, "prediction": F(1, 2)}),
    "candidates": (nearest, "sum", {"agents": 2, "candidates": 2}),
    "model": (
        to_an_end,
        "sum",
        {"agents": 2, "domain": (0, 1), "types": [1, 2], "additive": True, **OWN},
    ),
    "objective": (coin, spread_and_total, {"agents": 2, "domain": (0, 1)}),
    "capacities": (
        left_alone,
        "max",
        {"agents": 3, "capacities": [1, 2], "domain": (0, 1), "additive": True},
    ),
    "utility": (
        models.far_from_majority,
        "sum",
        {"agents": 2, "domain": (0, 1), "utility": "obnoxious"},
    ),
}
DROP = object()
GARBAGE = None, [], {}, "x", "1/0", -1, 0.5, True, "9" * 20_000


@cache
def _saved(name):
    function, objective, options = PROBLEMS[name]
    return json.dumps(bare_proof(function, objective, **options).to_json())


def saved(name):
    return json.loads(_saved(name))


def report_on(name, document, with_mechanism=True):
    function, objective, options = PROBLEMS[name]
    own = {key: options[key] for key in OWN if key in options}
    given = function if with_mechanism else None, objective if callable(objective) else None
    return adversary.verify(document, *given, **own)


def is_rejected(name, document, with_mechanism=True):
    try:
        return not report_on(name, document, with_mechanism).ok
    except adversary.InputError:
        return True


def edited(name, changes):
    """Each key of `changes` is a path, as a tuple or with dots."""
    document = saved(name)
    for path, new in changes.items():
        *steps, last = path.split(".") if isinstance(path, str) else path
        holder = document
        for step in steps:
            holder = holder[step]
        if new is DROP:
            del holder[last]
        else:
            holder[last] = copy.deepcopy(new)
    return document


def entries(value, path):
    """Each path below this one, with what it holds."""
    keys = value if isinstance(value, dict) else range(len(value)) if type(value) is list else ()
    for key in keys:
        yield (*path, key), value[key]
        yield from entries(value[key], (*path, key))


def some_entries(name, key, most):
    found = list(entries(saved(name)["certificate"][key], ("certificate", key)))
    return Random(0).sample(found, min(most, len(found)))


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_verifies_as_it_was_saved_and_says_what_rests_on_the_code(name):
    report = report_on(name, saved(name))
    assert report.ok and not [line for line in report.unchecked if "certificate" in line]
    report = report_on(name, saved(name), with_mechanism=False)
    assert report.ok and [line for line in report.unchecked if "certificate.trees" in line]


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_value_and_its_attainment_cannot_be_changed(name):
    document = saved(name)
    value, attained = F(document["certificate"]["value"]), document["certificate"]["attained"]
    flipped = {"certificate.attained": not attained}
    edits = [flipped, {"approached": attained}, flipped | {"approached": attained}]
    for other in (str(value + F(1, 10**4)), str(value - F(1, 10**8)), "inf"):
        stated = {"certificate.value": other}
        whole = stated | {"distortion": other, "limit": other}
        edits += [stated, whole, whole | flipped | {"approached": attained}]
    for changes in edits:
        assert is_rejected(name, edited(name, changes), with_mechanism=False), changes


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("key", ["cases", "empty"])
def test_no_case_and_no_empty_cell_can_be_dropped_altered_or_added(name, key):
    held = saved(name)["certificate"]
    edits = [{("certificate", key, "0/0>>>>>>>>"): {}}]
    for path, old in some_entries(name, key, 5):
        is_cell = isinstance(old, dict)
        others = ({},) * bool(old) if is_cell else (str(F(old) + 1), f"-{old}")
        edits += [{path: new} for new in (DROP, *others)]
    other = "empty" if key == "cases" else "cases"
    for cell in list(held[key])[:2]:
        edits.append({("certificate", key, cell): DROP, ("certificate", other, cell): {}})
    for changes in edits:
        assert is_rejected(name, edited(name, changes), with_mechanism=False), changes


@pytest.mark.parametrize("name", PROBLEMS)
def test_no_tree_and_no_frame_can_be_changed(name):
    held = saved(name)["certificate"]
    edits = [{"certificate.mechanism": held["mechanism"][1:]}]
    for path, old in some_entries(name, "trees", 12):
        if isinstance(old, str):
            edits.append({path: str(F(old) + 1)})
        elif isinstance(old, dict) and "test" in old:
            edits += [{path: old["no"]}, {path: old | {"yes": old["no"], "no": old["yes"]}}]
    for key in ("mechanism", "objective", "functions"):
        for path, old in some_entries(name, key, 2):
            edits += [{path: new} for new in (DROP, old + 1, old - 1)]
    for changes in edits:
        assert is_rejected(name, edited(name, changes)), changes


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_tight_point_must_reach_the_value_in_its_cell(name):
    tight = saved(name)["certificate"]["tight"]
    zero, opposite = ["0"] * len(tight["point"]), [str(-F(x)) for x in tight["point"]]
    edits = [{"case": "nowhere"}, {"point": tight["point"][1:]}, {"inside": zero}]
    edits += [dict.fromkeys(("point", "inside"), point) for point in (zero, opposite)]
    if name == "approached":
        edits += [{"inside": tight["point"]}, {"point": tight["inside"]}]
    for changes in edits:
        document = edited(name, {"certificate.tight": tight | changes})
        assert is_rejected(name, document, with_mechanism=False), changes


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("sorted", {"certificate.orders": "unseen"}),
        ("sorted", {"certificate.orders": "every"}),
        ("sorted", {"certificate.orders": "every", "certificate.mechanism": [0] * 6}),
        ("every", {"certificate.orders": "unseen"}),
        ("every", {"certificate.orders": "all"}),
    ],
)
def test_it_cannot_claim_orders_that_it_does_not_cover(name, changes):
    assert is_rejected(name, edited(name, changes))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("approached", {"objective": "max"}),
        ("approached", {"objective": "lp(2)"}),
        ("approached", {"setting.agents": 4}),
        ("approached", {"setting.additive": True}),
        ("approached", {"setting.sites": "agents"}),
        ("approached", {"setting.prediction": "any"}),
        ("approached", {"domain": ["-1000000000", "1000000000"]}),
        ("approached", {"maximise": True}),
        ("approached", {"format": 2}),
        ("prediction", {"setting.prediction": "1"}),
        ("prediction", {"setting.prediction": "any"}),
        ("prediction", {"setting.prediction": "correct"}),
        ("candidates", {"setting.candidates": 3}),
        ("candidates", {"setting.candidates": DROP}),
        ("model", {"domain": ["0", "2"]}),
        ("model", {"domain": None}),
        ("model", {"setting.types": [1, 2, 5]}),
        ("model", {"setting.feasible": DROP}),
        ("model", {"setting.cost": DROP}),
        ("model", {"setting.additive": DROP}),
        ("objective", {"objective": "sum"}),
        ("capacities", {"setting.capacities": [2, 2]}),
        ("utility", {"setting.utility": "closeness"}),
        ("utility", {"domain": ["0", "2"]}),
    ],
)
def test_it_is_about_one_problem(name, changes):
    assert is_rejected(name, edited(name, changes), with_mechanism=False)


def test_it_is_about_one_size():
    """With one more agent on the winner, the median's instance still has distortion 1."""
    document = saved("sorted")
    (agents,) = document["instance"]
    changes = {"instance": [sorted([*agents, agents[1]], key=F)], "setting.agents": 4}
    sizes = {key: 4 for key in ("district_size", "agents") if key in document}
    sizes |= {"sizes": [4]} if "sizes" in document else {}
    report = report_on("sorted", edited("sorted", changes | sizes), with_mechanism=False)
    assert [line for line in report.problems if line.startswith("certificate")]


def test_a_true_certificate_of_other_code_is_not_taken_for_this_one():
    def second(agents):
        return sorted(agents)[1]

    other = bare_proof(second, agents=3).to_json()
    assert not is_rejected("every", other, with_mechanism=False)
    assert is_rejected("every", other)


def test_a_true_certificate_for_another_cost_is_not_taken_for_this_one():
    def weighted_distance(x, y, weight):
        return weight * abs(x - y) + (5 if x == 0.4 and y == 0.1 else 0)

    own = OWN | {"cost": weighted_distance}
    report = adversary.verify(saved("model"), to_an_end, **own)
    assert [line for line in report.problems if "its pieces are not those of" in line]


def test_a_test_of_feasibility_has_only_0_and_1_for_leaves():
    held = saved("model")["certificate"]
    place = "certificate", "trees", held["functions"]["feasible(0)"]
    report = report_on("model", edited("model", {place: {"form": {"0": "1"}}}), False)
    assert [line for line in report.problems if "a test gives a number" in line]


@pytest.mark.parametrize("name", ["approached", "model", "capacities"])
def test_garbage_anywhere_gives_no_traceback(name):
    rng, held = Random(0), saved(name)["certificate"]
    for key in held:
        assert is_rejected(name, edited(name, {("certificate", key): DROP}), False)
        for path in [("certificate", key), *(path for path, _ in some_entries(name, key, 4))]:
            for garbage in rng.sample(GARBAGE, 3):
                is_rejected(name, edited(name, {path: garbage}), with_mechanism=False)
