"""The built-in published mechanisms, against the reference functions and their cited bounds."""

import json
import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from adversary.problem.citations import CITATIONS, GOLDEN_QUANTILE
from mechanisms.builtin.published import PUBLISHED
from tests.mechanisms.test_published_models import MODELS
from tests.reference import PUBLISHED as ROWS
from tests.reference import ideas, metric, published, published_label, target


def _veto_from_the_last(agents, candidates, rankings):
    return metric.plurality_veto(agents[::-1], candidates, rankings[::-1])


TWO, SITES = {"facilities": 2}, {"candidates_at": [0, 2, 6, 7]}
PLANE, CIRCLE = {"space": "plane"}, {"space": "circle"}
SAME = [
    ("two-extremes", published.two_extremes, TWO),
    ("proportional", published.proportional, TWO),
    ("left-right-middle", lambda agents: ideas.left_right_middle([agents]), {}),
    ("random-dictator", published.random_dictator, {}),
    ("random-dictator", published.random_dictator, PLANE),
    ("random-dictator", published.random_dictator, CIRCLE),
    ("spike", published.spike, SITES),
    ("median", published.nearest_to_median, SITES),
    ("nearest-to-extremes", published.nearest_to_extremes, SITES | TWO),
    ("clamped-prediction", published.clamped_prediction, {"prediction_at": 3}),
    ("bounding-box", published.bounding_box, PLANE | {"prediction_at": [(3, 5)]}),
    ("median", published.coordinate_median, PLANE),
    ("opposite-arc", published.opposite_arc, CIRCLE),
    ("plurality", metric.plurality, SITES),
    ("borda", metric.borda, SITES),
    ("copeland", metric.copeland, SITES),
    # The reference is given the agents backwards, and this rule goes by their order.
    ("plurality-veto", _veto_from_the_last, SITES),
    ("random-dictatorship", metric.random_favourite, SITES),
    ("random-dictator", metric.random_favourite, SITES),
]
NAMES = {function.__name__: name for name, function, _ in SAME} | {
    "median_of_favourites": "median-of-medians",
    "quantile_of_rightmost_favourites": GOLDEN_QUANTILE,
    "median_of_dictators": "median-of-random-dictator",
    "dictator_of_medians": "random-dictator-of-median",
}
pairs = st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), min_size=1, max_size=6)


def lottery(result):
    chances = {}
    for location, chance in result.outcome.lottery:
        chances[location] = chances.get(location, 0) + chance
    return {location: chance for location, chance in chances.items() if chance}


def test_every_entry_is_held_against_a_reference_and_those_on_distances_have_a_bound():
    bounded = {name for name, _, _ in SAME} & {c.mechanism for c in CITATIONS}
    assert set(PUBLISHED) <= bounded | set(MODELS)


@pytest.mark.parametrize(("name", "reference", "setting"), SAME)
@settings(max_examples=15)
@given(pairs)
def test_it_gives_the_references_lottery_exactly_in_any_order(name, reference, setting, points):
    scale = Fraction(1, 9) if setting == CIRCLE else 1
    agents = points if setting.get("space") == "plane" else [x * scale for x, _ in points]
    ours = adversary.evaluate([agents], name, "max", flat=True, **setting)
    theirs = adversary.evaluate([agents[::-1]], reference, "max", flat=True, **setting)
    assert lottery(ours) == lottery(theirs) and ours.arithmetic != "float"


@pytest.mark.parametrize("row", [r for r in ROWS if r["function"] in NAMES], ids=published_label)
def test_the_reference_witnesses_have_their_values_within_the_bound(row):
    witness, setting = row["witness"], row["setting"]
    options = {key: setting[key] for key in ("facilities", "space", "norm") if key in setting}
    predicted = witness.get("prediction")
    result = adversary.evaluate(
        witness["instance"],
        NAMES[row["function"]],
        row["objective"],
        flat="agents" in setting,
        candidates_at=witness.get("candidates"),
        prediction_at=predicted and [predicted],
        **options,
    )
    assert float(result.distortion) == pytest.approx(row["witness_value"], rel=1e-8)
    assert not result.bound or target(row) <= float(result.bound.value) + 1e-8


def problems(citation):
    entry = PUBLISHED.get(citation.mechanism)
    options = {"space": citation.space, "norm": citation.norm}
    options["facilities"] = entry and entry.facilities
    options["candidates"] = 3 if citation.candidates else None
    if citation.utility:
        options |= MODELS[citation.mechanism][1]
    if "-of-" in citation.mechanism:
        return [options | {"districts": k, "district_size": n} for k, n in [(1, 1), (2, 2), (5, 2)]]
    if entry and "prediction" in entry.needs:
        errors = [(1, "any"), (2, "correct"), (3, "1/2"), (3, "5/4"), (3, "any")]
        return [options | {"agents": n, "prediction": error} for n, error in errors]
    return [options | {"agents": n} for n in (1, 2, 3, 4)]


@pytest.mark.parametrize("c", CITATIONS, ids=lambda c: f"{c.mechanism}/{c.objective}/{c.flags}")
def test_no_short_search_breaks_a_bound(c):
    results = [
        adversary.worst_case(c.mechanism, c.objective, search="moves", budget=60, **options)
        for options in problems(c)
    ]
    assert not any(result.bound_broken for result in results)
    assert any(r.bound and (r.bound.source, r.bound.caveat) == (c.cited, c.caveat) for r in results)


@pytest.mark.parametrize(
    ("name", "agents", "options", "bound"),
    [
        ("two-extremes", "0×8 1", TWO, ("7", "reported")),
        ("two-extremes", "0 1", TWO, ("1", "reported")),
        ("two-extremes", "0 1", TWO | SITES, None),
        ("nearest-to-extremes", "0×4 1", TWO | SITES, ("7", "published")),
        ("random-dictator", "0×4 1/2", CIRCLE, ("8/5", "published")),
        ("random-dictator", "0×4 1", SITES, None),
        ("clamped-prediction", "0 1", {"prediction_at": 9}, ("2", "published")),
        ("opposite-arc", "0×2 1/2", CIRCLE, ("5/4", "reported")),
        ("opposite-arc", "0×4 1/2", CIRCLE, None),
        ("median", [[(0, 0)] * 3], PLANE, ("√5/2", "published")),
        ("median", [[(0, 0)] * 7], PLANE, ("5/4", "published")),
        ("median", [[(0, 0)] * 4], PLANE, ("√2", "reported")),
        ("median", [[(0, 0)] * 3], PLANE | {"norm": 1}, None),
        ("median", "0 1/2", CIRCLE, None),
        ("median-of-medians", "0 1 | 2 3", SITES, ("7", "published")),
        ("median-of-medians", "0 | 1 2 3", SITES, None),
        ("median-of-random-dictator", "0 1 | 2 3", {}, None),
        (published.proportional, "0 1 2", TWO, None),
    ],
)
def test_a_bound_is_shown_only_where_it_applies(name, agents, options, bound):
    found = adversary.evaluate(agents, name, flat="|" not in agents, **options).bound
    assert (found and (found.value.pretty(), found.status)) == bound


@pytest.mark.parametrize(("error", "value"), [("correct", 1), ("1/2", 1.5), ("3", 2), ("any", 2)])
def test_the_bound_follows_the_predictions_error(error, value):
    options = {"agents": 3, "prediction": error, "search": "moves", "budget": 300}
    result = adversary.worst_case("clamped-prediction", **options)
    assert (result.objective, float(result.bound.value), result.distortion) == ("max", value, value)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("search two-extremes", "give --agents N (or --flat) and --facilities 2"),
        ("search two-extremes --agents 3 --facilities 3", "give --facilities 2"),
        ("search two-extremes-of-median", "give --facilities 2"),
        ("search median-of-two-extremes --facilities 2", "as in two-extremes-of-median"),
        ("search median-of-spike", "give --candidates M"),
        ("search spike(2) --agents 3", "takes no argument"),
        ("search spike --agents 3 --candidates 2 --param x=1", "no free parameter 'x'"),
        ("search random-dictator --agents 3 --facilities 2", "leave out --facilities"),
        ("search median --agents 3 --facilities 2", "such as two-extremes"),
        ("search bounding-box --agents 3", "--prediction correct|any|ERROR and --space plane"),
        ("search left-right-middle --agents 3 --space plane", "leave out --space"),
        ("search opposite-arc --agents 3", "give --space circle"),
        ("search two-extreme --agents 3", "two-extremes"),
        ("search two-extremes-of-clamped-prediction --facilities 2 --prediction any", "not 2"),
        ("prove two-extremes --agents 3", "--facilities 2"),
        ("prove median-of-random-dictator --district-size all", "cannot handle random-dictator"),
        ("prove left-right-middle-of-avg --districts all", "cannot handle left-right-middle"),
    ],
)
def test_a_wrong_setting_is_refused_with_what_to_type(cli, words, message):
    command, name, *rest = words.split()
    done = cli(command, "--mech", name, *rest)
    assert done.status == 2 and message in " ".join(done.err.split())


def test_two_step_takes_them_by_name():
    result = adversary.evaluate("0 1 | 3 4 | 8 9", adversary.two_step(max, "two-extremes"), **TWO)
    assert result.winner == (1, 9) and result.bound is None
    drawing = adversary.two_step("random-dictator", "median")
    with pytest.raises(adversary.InputError, match="prove cannot handle random-dictator"):
        adversary.prove(drawing, "sum", "all", 2)
    assert adversary.prove(drawing, "sum", 1, 3).distortion == Fraction(4, 3)  # 2 − 2/n


def test_verify_checks_the_bound(cli, tmp_path):
    words = "--mech", "two-extremes", "--flat", "--facilities", 2, "--no-plot", "--out", "o"
    assert "reported bound  3," in cli("evaluate", "0 1×3 2", *words).out
    path = tmp_path / "o" / "result.json"
    stored = json.loads(path.read_text())
    assert cli("verify", path).status == 0
    for change in ({"exact": "4", "value": 4}, {"caveat": None}, {"source": "Theorem 1"}):
        path.write_text(json.dumps(stored | {"bound": stored["bound"] | change}))
        assert cli("verify", path).status == 1


def test_a_function_of_the_same_name_is_not_taken_for_the_built_in_one():
    result = adversary.evaluate("0 1 | 2 3", ideas.random_dictator)
    assert result.mechanism == "random_dictator" and not adversary.verify(result.to_json()).problems
    assert not adversary.verify(result.to_json() | {"mechanism": "spike"}).problems
    own = adversary.evaluate("0 1 2", published.proportional, flat=True, **TWO)
    assert own.mechanism == "own proportional"


def test_a_thousand_agents_reach_the_bound():
    options = {"agents": 1001, "search": "moves", "budget": 400}
    assert adversary.worst_case("two-extremes", **options, **TWO).distortion == 999
    assert 2.9 < adversary.worst_case("proportional", **options, **TWO).distortion <= 4
    found = adversary.worst_case("random-dictator", **options, **CIRCLE)
    assert math.isclose(found.distortion, 2 - 2 / 1001) and found.gap == 0
