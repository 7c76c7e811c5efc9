"""No column, title or comma changes an instance in silence. An unexpected warning fails a test."""

import warnings
from fractions import Fraction as F

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from adversary import InputError, ReadingWarning
from adversary.problem.settings import read_setting
from adversary.reading.sources import read_instance
from mechanisms.instance import expand

LINE, FLAT = read_setting({}), read_setting({"flat": True})
PLANE, POINTS = (read_setting({"space": "plane", "flat": flat}) for flat in (False, True))
HOMES, DECIMALS = [[0, 1, 5]], [[F(1, 2), F(3, 2), F(21, 4)]]
WEIGHTED, PAIRS = [[0, 0, 0, 1, 1, 5]], [[(0, 0), (1, 0), (5, 0)]]
SQUARE = [[5, 6], [6, 6]]


def short(value):
    return repr(value)[:40] if isinstance(value, str) else ""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Gives the agents and the warnings of an object, or of a text that it saves first."""
    path = tmp_path_factory.mktemp("columns") / "in.csv"

    def agents_and_warnings(given, setting):
        if isinstance(given, str):
            path.write_text(given, encoding="utf-8")
            given = path
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            agents = expand(read_instance(given, setting))
        return agents, [str(warning.message) for warning in caught]

    return agents_and_warnings


@pytest.mark.parametrize(
    ("text", "options", "value", "warning"),
    [
        (",0\n2,3\n3,2\n7,1\n", {}, F(3, 2), "index, 2, 3, 7.*call that column count"),
        (",count\n2,3\n3,2\n7,1\n", {}, F(23, 7), None),
        ("position,demand\n0,3\n1,2\n5,1\n", {}, F(23, 7), "'demand' was read as the number"),
        ("x,y,demand\n0,0,3\n1,0,2\n5,0,1\n", {"space": "plane", "norm": 1}, F(23, 7), "'demand'"),
        ("km\n0,5\n1,5\n5,25\n", {}, F(34, 19), None),
        ("Homes along the road, 2024\nkm\n0\n1\n5\n", {}, F(9, 5), None),
        ("1 0 0\n2 1 0\n3 5 0\n", {"space": "plane", "norm": 1}, F(9, 5), "row numbers"),
    ],
    ids=short,
)
def test_the_distortion_of_a_file(tmp_path, text, options, value, warning):
    (tmp_path / "in.csv").write_text(text)
    with pytest.warns(ReadingWarning, match=warning) if warning else warnings.catch_warnings():
        result = adversary.evaluate(tmp_path / "in.csv", "rightmost", flat=True, **options)
    assert result.distortion == value


@pytest.mark.parametrize(
    ("text", "setting", "expected"),
    [
        ("Distance (km)\n0,5\n1,5\n5,25", FLAT, DECIMALS),
        ("Homes, 2024\nkm\n0,5\n1,5\n5,25\n,\n", FLAT, DECIMALS),
        ("road km\n-0,5\n2\n1 234,5", FLAT, [[F(-1, 2), 2, F(2469, 2)]]),
        ("east north\n0,5 1\n2 1,5", POINTS, [[(F(1, 2), 1), (2, F(3, 2))]]),
        ("2024, homes\n\nkm\n0\n1\n5", FLAT, HOMES),
        ("Homes, roads, 3, 4\nSource: census, 2020\nkm\n0\n1\n5", FLAT, HOMES),
        ("Location, Main Street\nkm\n0\n1\n5", FLAT, HOMES),
        ('Homes\n""\nkm\n0\n1\n5', FLAT, HOMES),
        ("Homes along the road, 2024\n5\n1", FLAT, [[5, 1]]),
        ("Homes, 2024\nname,km\nann,0\nbob,1\ncy,5", FLAT, HOMES),
        ("Homes, 2024\nkm,count\n0,3\n1,2\n5,1", FLAT, WEIGHTED),
        ("Homes, 2024\n0,0\n1,0\n5,0", POINTS, PAIRS),
        ("Homes, 2024\neast,north\n0,0\n1,0\n5,0", POINTS, PAIRS),
        ("Homes, 2023, 2024\ndistrict,a1,a2\nA,5,6\nB,6,6", LINE, SQUARE),
        ("km,street\n0,Main\n1,High\n5,Low", FLAT, HOMES),
        ("name,km\nann,0\nname,km\nbob,1\ncy,5", FLAT, HOMES),
        ("node,km\n7,0\n3,1\n4,5", FLAT, HOMES),
        ("customer_id,position,note_height\n7,0,3\n3,1,3\n4,5,2", FLAT, HOMES),
        ("id,0\n2,3\n3,2\n7,1", FLAT, [[3, 2, 1]]),
        (",0\n0,0\n1,1\n2,5", FLAT, HOMES),
        (",position\n4,0.5\n7,1.5\n9,5.25", FLAT, DECIMALS),
        (",x,y\n4,0,0\n7,1,0\n9,5,0", POINTS, PAIRS),
        (",count,remark\n0,3,a\n1,2,b\n5,1,c", FLAT, WEIGHTED),
        ("km,count\n2,3", FLAT, [[2, 2, 2]]),
        ('{"agents": [0, 1, 5], "ids": [7, 8, 9], "seed": 3}', FLAT, HOMES),
    ],
    ids=short,
)
def test_what_has_one_reading_gets_no_warning(read, text, setting, expected):
    assert read(text, setting) == (expected, [])


@pytest.mark.parametrize(
    ("text", "setting", "expected", "message"),
    [
        ("position,height\n0,1\n1,2\n5,3", FLAT, HOMES, "'height' was ignored"),
        ("position,share\n0,\n1,\n5,50%", FLAT, HOMES, "'share' was ignored"),
        ("position,x,y\n5,1,3", FLAT, [[5]], "'x', 'y' were ignored"),
        ("district,group,position\nA,u,0\nA,v,1", LINE, [[0, 1]], "'group' was ignored"),
        ("km,demand\n0,3\n1,2\n5,1", FLAT, WEIGHTED, "'demand' was read as the number"),
        (",0\n0,3\n1,2\n2,1", FLAT, [[3, 2, 1]], "index, 0, 1, 2"),
        ("id,population\n0,3\n1,2\n5,1", FLAT, [[3, 2, 1]], "'population' was read as positions"),
        (",weight\n0,3\n1,2\n2,1", FLAT, [[3, 2, 1]], "'weight' was read as positions"),
        ("node,0\n0,3\n1,2\n5,1", FLAT, [[3, 2, 1]], "'0' was read as positions"),
        ("0\n1\nposition\n5", FLAT, [[5]], "above the header"),
        ("km\nabout 2\n1\n5", FLAT, [[1, 5]], "'about 2', was read as a title"),
        ("Homes, 2024\nann,0\nbob,1", FLAT, [[2024, 0, 1]], "if it is a title"),
        ("Homes, 2024\nA,5,6\nB,6,6", LINE, [[2024], *SQUARE], "if it is a title"),
        ("Homes, 2024\n5,6\n6,6", LINE, SQUARE, "read as a title"),
        ("region km\n5 6\n6 6", LINE, SQUARE, "read as a title"),
        ("district,weight,agents\nA,1,5,6", LINE, [[1, 5, 6]], "read as a title"),
        ("km\n0,5\n1,5", FLAT, [[F(1, 2), F(3, 2)]], "read as decimal marks"),
        ("My data\n0,5\n1,5\n5,25", FLAT, DECIMALS, "read as decimal marks"),
        ("km\n5,6\n6,6", LINE, SQUARE, "5,6 was read as two agents"),
        ("position\n1 300\n2 200", FLAT, [[300, 200]], "remove its space"),
        ("101,0\n102,1\n103,5", FLAT, HOMES, "read as row numbers"),
        ("0;0;0\n1;1;0\n2;5;0", POINTS, PAIRS, "read as row numbers"),
        ("1 5 6\n2 7 8", LINE, [[1, 5, 6], [2, 7, 8]], "first column.*read as agents"),
        ("km,weight\n0,0\n1,0\n5,0", POINTS, PAIRS, "'weight' were read as x and y"),
        ("lat,lon\n0,0\n1,0\n5,0", POINTS, PAIRS, "globe"),
        ("district,2,7\nA,5,6\nB,6,6", LINE, SQUARE, "under 2, 7 were read as positions"),
        ('{"agents": [0, 1, 5], "weights": [3, 2, 1]}', FLAT, HOMES, "'weights' was ignored"),
        ('{"instance": [[5], [6]], "w": [[3], [2]]}', LINE, [[5], [6]], "'w' was ignored"),
        ('[{"position": 5, "w": 3}]', FLAT, [[5]], "'w' was ignored"),
        ('{"columns": [0], "index": [2, 7], "data": [[3], [1]]}', FLAT, [[3, 1]], "index, 2, 7"),
    ],
    ids=short,
)
def test_what_has_two_readings_gets_one_warning(tmp_path, text, setting, expected, message):
    (tmp_path / "in.csv").write_text(text)
    with pytest.warns(ReadingWarning, match=message) as caught:
        assert expand(read_instance(tmp_path / "in.csv", setting)) == expected
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("text", "setting", "message"),
    [
        ("position,weight\n0,0.5", FLAT, "0.5 is not a whole number"),
        ("km,height\n0,3\n1,2", FLAT, "does not say where"),
        ("node,demand\n0,3\n1,2\n5,1", FLAT, "does not say where"),
        ("city,population\na,3\nb,2", FLAT, "does not say where"),
        ("km,count\n0,\n1,", FLAT, "line 2 has no count"),
        ("km\n1,500\n2,250", FLAT, "1,500 is ambiguous"),
        ("0,5\n1,5\n5,25", FLAT, "for decimal commas"),
        ("ann,n/a\nbob,3\ncy,4", FLAT, "line 1: n/a is a missing position"),
        ("Ann Lee,2\nBob Ray,3\n7,4", FLAT, "one row or one column"),
        ("agent,position\n1,0\n2,5", LINE, "does not name both"),
        ("position,0\n2,3\n3,2", LINE, "does not name both"),
        ("district,a1,a2\nA,5,6\nTotal,5,6", LINE, "line 3.*summary row"),
        ('"(2, 0)",3\n"(3, 1)",2', POINTS, "not a number"),
        ("1 0 0 3\n2 1 0 2", POINTS, "header such as x,y"),
        ('[[{"district": 1, "x": 0}, {"district": 2, "x": 1}]]', LINE, 'differ in "district"'),
    ],
    ids=short,
)
def test_refusals(read, text, setting, message):
    with pytest.raises(InputError, match=message):
        read(text, setting)


def tables_of_counts(frame):
    """pandas' ways to count the rows that are alike."""
    names = list(frame.columns)
    counts, sizes = frame.value_counts(), frame.groupby(names).size()
    yield from (counts, counts.to_frame(), counts.reset_index(), sizes, sizes.reset_index())
    yield frame.groupby(names, as_index=False).size()


@pytest.mark.parametrize(
    ("columns", "setting", "expected"),
    [
        ({"km": [2, 7, 2]}, FLAT, [[2, 2, 7]]),
        ({"position": [0, 1, 0]}, FLAT, [[0, 0, 1]]),
        ({"district": list("ABA"), "position": [2, 7, 2]}, LINE, [[2, 2], [7]]),
        ({"east": [2, 7, 2], "north": [0, 1, 0]}, POINTS, [[(2, 0), (2, 0), (7, 1)]]),
        ({"district": [1, 2, 1], "x": [2, 7, 2], "y": [0, 1, 0]}, PLANE, [[(2, 0)] * 2, [(7, 1)]]),
    ],
)
def test_counted_rows_are_the_same_agents(read, columns, setting, expected):
    for table in tables_of_counts(pd.DataFrame(columns)):
        for form in (table, table.to_csv()):
            assert read(form, setting)[0] == expected, form


@pytest.mark.parametrize("name", [None, "km", "position"])
@pytest.mark.parametrize("agents", [[2, 2, 7], [0, 0, 1], [-0.5, -0.5, 3]])
def test_a_counted_series_is_read_right_or_with_a_warning(read, name, agents):
    series = pd.Series(agents, name=name)
    counts, sizes = series.value_counts(), series.groupby(series).size()
    for table in (counts, counts.to_frame(), counts.reset_index()):
        assert read(table, FLAT) == read(table.to_csv(), FLAT) == ([agents], [])
    for form in (sizes, sizes.to_frame(), sizes.to_csv()):
        found, warned = read(form, FLAT)
        assert warned and (found == [agents] or (name is None and agents[0] >= 0))
    for form in (shares := series.value_counts(normalize=True), shares.to_csv()):
        if name == "position":  # a table like any other, with a column that is no count
            assert "'proportion' was ignored" in read(form, FLAT)[1][0]
            continue
        with pytest.raises(InputError, match="not a whole number"):
            read(form, FLAT)


@pytest.mark.parametrize("places", [[0, 1, 2], [0, 1, 5]])
@pytest.mark.parametrize("name", [None, "node", "id"])
def test_summed_weights_are_not_positions_in_silence(read, places, name):
    sums = pd.Series([3, 2, 1], name="weight").groupby(pd.Index(places, name=name)).sum()
    for form in (sums, sums.to_frame()):
        assert "'weight' was read as positions" in read(form, FLAT)[1][0]


def test_points_under_the_name_of_their_index(read):
    frame = pd.DataFrame({"p": [(1, 2), (3, 4)]}, index=pd.Index([5, 6], name="p"))
    found, (warning,) = read(frame, POINTS)
    assert found == [[(1, 2), (3, 4)]] and "'p' was ignored" in warning


def test_the_index_of_an_object(read):
    series = pd.Series([0.5, 1.5, 5.25])
    for plain in (series, series.set_axis(list("abc")), series.rename_axis("agent")):
        assert read(plain, FLAT) == (DECIMALS, [])
    assert read(pd.Series([3, 2, 1]), FLAT) == ([[3, 2, 1]], [])
    found, (warning,) = read(series.rename_axis("t"), FLAT)
    assert found == DECIMALS and "'t' was ignored" in warning
    frame = pd.DataFrame({"district": list("AABB"), "position": [0, 1, 1, 1]})
    assert read(frame.set_index("district", drop=False), LINE) == ([[0, 1], [1, 1]], [])
    assert read(frame.groupby("district").position.apply(list), LINE) == ([[0, 1], [1, 1]], [])
    assert "if they count agents" in read(pd.crosstab(frame.district, frame.position), LINE)[1][0]
    pairs = pd.Series([(2, 0), (2, 0), (7, 1)])
    for table in (pairs, pairs.to_csv(), pairs.value_counts(), pairs.value_counts().to_csv()):
        assert read(table, POINTS) == ([list(pairs)], [])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from([LINE, FLAT, PLANE, POINTS]),
    st.sampled_from(["w", "load", "Demand (t)", "q2", "size", "2020", "Häuser", "人口"]),
    st.lists(st.integers(1, 3), min_size=2, max_size=4),
    st.integers(0, 3),
    st.sampled_from([",", ";", "\t", "frame", "records"]),
)
def test_no_column_of_numbers_is_passed_over_in_silence(read, setting, name, cells, place, form):
    names = ["district"] * (not setting.flat) + ["x", "y"][: setting.geometry.dimension]
    frame = pd.DataFrame({column: range(5, 5 + len(cells)) for column in names})
    frame.insert(min(place, len(names)), name, cells)
    objects = {"frame": frame, "records": frame.to_dict("records")}
    _, (warning,) = read(objects[form] if form in objects else frame.to_csv(sep=form), setting)
    assert repr(name).lower() in warning.lower()
