"""Flat lists, points and marks, in each form in which people have them."""

import json
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adversary
from adversary import InputError, ReadingWarning
from adversary.problem.settings import read_setting
from adversary.reading.sources import read_instance
from mechanisms.instance import compress, describe, expand, with_marks
from mechanisms.points import Point
from tests.reference import PUBLISHED, published

LINE, FLAT = read_setting({}), read_setting({"flat": True})
PLANE, POINTS = (read_setting({"space": "plane", "flat": flat}) for flat in (False, True))
CIRCLE = read_setting({"space": "circle", "flat": True})
AGENTS = [[2, F(1, 2), F(1, 2)]]
PAIRS = [[(3, 0), (1, F(5, 2)), (1, F(5, 2))]]
DISTRICTS = [*PAIRS, [(4, 4)]]


def from_file(folder, text, setting):
    (folder / "in.csv").write_text(text, encoding="utf-8")
    return expand(read_instance(folder / "in.csv", setting))


FLAT_TEXTS = ["2 0.5 1/2", "2, 0.5, 0.5", "[2, 0.5, 0.5]", "[[2, 0.5, 0.5]]", "2\n0.5\n0.5\n"]
FLAT_TEXTS += ["2 0.5×2", "[2.  0.5 0.5]", '{"agents": [2, 0.5, 0.5]}', "2;0.5;0.5"]
POINT_TEXTS = ["(3,0) (1,2.5)x2", "(3, 0), (1, 5/2), (1, 2.5)", "3 0\n1 2.5\n1 2.5"]
POINT_TEXTS += ["(3,0)\n(1,2.5)\n(1,2.5)", "[[3,0],[1,2.5],[1,2.5]]", "((3,0),(1,2.5),(1,2.5))"]
POINT_TEXTS += [
    '[{"x":3,"y":0,"count":1},{"y":2.5,"x":1,"count":2}]',
    '{"x":[3,1,1],"y":[0,2.5,2.5]}',
]
DISTRICT_TEXTS = ["(3,0) (1,2.5)x2 | (4,4)", "3,0 1,2.5 1,2.5 | 4,4"]
DISTRICT_TEXTS += ["[[[3,0],[1,2.5],[1,2.5]],[[4,4]]]"]
DISTRICT_TEXTS += ['[[{"x":3,"y":0},{"x":1,"y":2.5},{"x":1,"y":2.5}],[{"x":4,"y":4}]]']


@pytest.mark.parametrize(
    ("texts", "setting", "expected"),
    [(FLAT_TEXTS, FLAT, AGENTS), (POINT_TEXTS, POINTS, PAIRS), (DISTRICT_TEXTS, PLANE, DISTRICTS)],
)
def test_text_means_the_same_typed_or_saved(tmp_path, texts, setting, expected):
    for text in texts:
        assert expand(read_instance(text, setting)) == expected, text
        assert from_file(tmp_path, text, setting) == expected, text


@pytest.mark.parametrize(
    "text",
    [
        "position\n2\n0.5\n0.5",
        "agents\n2\n0.5\n0.5",
        "x\n2\n0,5\n0,5",
        ",0\n0,2\n1,0.5\n2,0.5",
        ",value\n0,2\n1,0.5\n2,0.5",
        '"","x"\n"1",2\n"2",0.5\n"3",0.5',
        '"x"\n"1" 2\n"2" 0.5\n"3" 0.5',
        "Agent positions\n\nposition (km),count\n2,1\n0.5,2",
        "count;x\n1;2\n2;0,5",
        "ann,2\nbob,0.5\ncy,0.5",
        "# position\n2\n0.5\n0.5",
        "district,position\nA,2\nA,0.5\nA,0.5",
        "agent1,agent2,agent3\n2,0.5,0.5",
        ",0,1,2\n0,2,0.5,0.5",
    ],
)
def test_flat_tables(tmp_path, text):
    assert from_file(tmp_path, text, FLAT) == AGENTS


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n3,0\n1,2.5\n1,2.5",
        "Y (km);X (km);count\n0;3;1\n2,5;1;2",
        ",x,y,note\n0,3,0,a\n1,1,2.5,b\n2,1,2.5,c",
        ",0,1\n0,3,0\n1,1,2.5\n2,1,2.5",
        '"V1" "V2"\n"1" 3 0\n"2" 1 2.5\n"3" 1 2.5',
        "# x y\n3 0\n1 2.5\n1 2.5",
        "3,0\n1,2.5\n1,2.5",
        'position,count\n"(3, 0)",1\n"(1, 2.5)",2',
    ],
)
def test_tables_of_points(tmp_path, text):
    assert from_file(tmp_path, text, POINTS) == PAIRS


def test_tables_of_points_with_and_without_districts(tmp_path):
    text = "district,x,y,count\nA,3,0,1\nB,4,4,1\nA,1,2.5,2"
    assert from_file(tmp_path, text, PLANE) == DISTRICTS
    with pytest.warns(ReadingWarning, match="one district.*--flat"):
        assert from_file(tmp_path, "x,y\n3,0\n1,2.5\n1,2.5", PLANE) == PAIRS
    with pytest.warns(ReadingWarning, match="header that pandas writes"):
        assert from_file(tmp_path, "0,1\n3,0", POINTS) == [[(0, 1), (3, 0)]]


def test_lists_and_arrays():
    line, pairs = [2, 0.5, 0.5], [(3, 0), (1, 2.5), (1, 2.5)]
    for data in (line, tuple(line), [line], np.array(line), np.array(line)[:, None]):
        assert expand(read_instance(data, FLAT)) == AGENTS
    for data in (pairs, [pairs], np.array(pairs), np.array([pairs], "f4"), list(np.array(pairs))):
        assert expand(read_instance(data, POINTS)) == PAIRS
    assert expand(read_instance(np.array([pairs, pairs]), PLANE)) == PAIRS * 2


def test_pandas_objects():
    pd = pytest.importorskip("pandas")
    series, pairs = pd.Series([2, 0.5, 0.5]), [(3, 0), (1, 2.5), (1, 2.5)]
    for data in (series, series.to_frame(), series.value_counts(sort=False)):
        assert expand(read_instance(data, FLAT)) == AGENTS
    for data in (pd.DataFrame(pairs), pd.DataFrame(pairs, columns=["x", "y"]), pd.Series(pairs)):
        assert expand(read_instance(data, POINTS)) == PAIRS
    table = pd.DataFrame([*pairs, (4, 4)], columns=["x", "y"]).assign(district=list("aaab"))
    for data in (table, table.set_index("district")):
        assert expand(read_instance(data, PLANE)) == DISTRICTS


@pytest.mark.parametrize(
    ("text", "setting", "message"),
    [
        ("0 1 | 5", FLAT, "2 districts.*--flat"),
        ("[[0], [1]]", FLAT, "2 districts"),
        ("district,x\na,0\nb,1", FLAT, "2 districts"),
        ("name,position\nann,1\nTotal,1", FLAT, "line 3.*summary row"),
        ("position\nabout 2\n1", FLAT, "line 2: 'about 2' is not a number"),
        ("n/a\n1\n2", FLAT, "line 1: n/a is a missing position"),
        ("position\n1\n#DIV/0!\n2", FLAT, "line 3: '#DIV/0!' is not a number"),
        ('position\n1\n""\n2', FLAT, "line 3 has no position"),
        ("0,3\n1,2", FLAT, "--space plane"),
        ("[[0, 3], [1, 2]]", FLAT, "--space plane"),
        ("x,y\n0,3\n1,2", FLAT, "--space plane"),
        ("x,y\n0,3\n1,2", LINE, "--space plane"),
        ("district,x,y\na,0,3", LINE, "--space plane"),
        ('[{"district": 1, "x": 0, "y": 3}]', LINE, "--space plane"),
        ("(0,0) (1,2)x3 | (4,4)", LINE, "--space plane"),
        ("[[[0, 3], [1, 2]]]", LINE, "--space plane"),
        ("[0, 1, 5]", LINE, "--flat"),
        ("(0,0) (1,2,3)", POINTS, r"\(1, 2, 3\) is not a point \(x, y\)"),
        ("[[0, 0], [1]]", POINTS, r"\(1\) is not a point"),
        ("0 0 | 1 1", PLANE, "0 is not a point"),
        ("district,position\na,1", PLANE, "line 2: 1 is not a point"),
        ("x,y,z\n1,2,3", POINTS, "column z"),
        ("x,y\n1,2\n3,", POINTS, "line 3 has no position"),
        ("1,2,3\n4,5,6", POINTS, "header such as x,y"),
        ("0 1/2 1", CIRCLE, "1 is off the circle"),
        ("0 1/2, with prediction at -1/4", CIRCLE, "prediction: -1/4 is off the circle"),
    ],
)
def test_refusals_say_what_to_type(tmp_path, text, setting, message):
    with pytest.raises(InputError, match=message):
        from_file(tmp_path, text, setting)


@given(st.data(), st.sampled_from([LINE, FLAT, PLANE, POINTS]))
def test_what_is_described_reads_back(data, setting):
    number = st.sampled_from([F(0), F(-1, 3), F(7)])
    site = st.tuples(number, number).map(Point) if setting.geometry.dimension > 1 else number
    agents = st.lists(st.tuples(site, st.sampled_from([1, 5])), min_size=1, max_size=2)
    kinds = st.lists(st.tuples(agents, st.sampled_from([1, 3])), min_size=1, max_size=2)
    districts = [[x for x, n in d for _ in range(n)] for d, c in data.draw(kinds) for _ in range(c)]
    instance = compress(districts[:1] if setting.flat else districts)
    for role in ("candidates", "prediction"):
        instance = with_marks(instance, {role: data.draw(st.lists(site, max_size=2))})
    assert read_instance(describe(instance), setting) == instance


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: row["function"])
def test_a_published_witness_has_its_value_and_its_result_brings_the_setting(row, tmp_path):
    function, objective = getattr(published, row["function"]), row["objective"]
    keywords = {k: v for k, v in row["setting"].items() if not k.startswith("district")}
    result = adversary.evaluate(json.dumps(row["witness"]), function, objective, **keywords)
    assert float(result.distortion) == pytest.approx(float(row["witness_value"]), rel=1e-8)
    for saved in (result, result.save(tmp_path / "result.json")):
        assert adversary.evaluate(saved, function, objective).to_json() == result.to_json()


def nearest(agents, candidates, prediction):
    return min(candidates, key=lambda site: abs(site - prediction))


def test_marks_are_used_overridden_and_checked():
    def winner(text="0 1 5, with candidates at 0 4, with prediction at 3", **options):
        return adversary.evaluate(text, nearest, flat=True, **options).winner

    assert winner() == winner(candidates=3, prediction="any", agents=3) == 4
    assert winner(prediction_at=1) == winner(prediction_at=1, prediction="any") == 0
    assert winner(candidates_at="2 9") == winner(candidates_at="2 9", candidates=2) == 2
    for options, message in [
        ({"candidates_at": "1 2 3", "candidates": 2}, "3 candidates, not 2"),
        ({"prediction_at": 90, "prediction": "correct"}, "allows 0"),
        ({"agents": 4}, "3 agents, not 4"),
    ]:
        with pytest.raises(InputError, match=message):
            winner(**options)


def test_a_start_brings_its_setting():
    first = adversary.evaluate(
        "0 1 5", nearest, flat=True, candidates=2, candidates_at="0 4", prediction_at=3
    )
    assert adversary.evaluate(first, nearest, prediction_at=0).winner == 0
    found = adversary.worst_case(nearest, start=first, budget=50, search="moves")
    assert (found.setting, found.sizes) == (first.setting, (3,))
    assert found.distortion >= first.distortion == F(4, 3)
