"""TSPLIB's files. An unexpected warning fails a test."""

import gzip
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from adversary import InputError, ReadingWarning
from adversary.problem.settings import read_setting
from adversary.reading.sources import read_instance
from mechanisms.instance import expand

THREE = """NAME : three
TYPE : TSP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 0
3 5 0
EOF
"""
PAIRS = [[(0, 0), (1, 0), (5, 0)]]
DEMANDS = THREE.replace("EOF", "DEMAND_SECTION\n3 1\n1 0\n2 2\nDEPOT_SECTION\n 1\n -1\nEOF")


def read(folder, text, **options):
    (folder / "in.tsp").write_text(text, encoding="utf-8")
    setting = read_setting({"space": "plane", "flat": True} | options)
    return expand(read_instance(folder / "in.tsp", setting))


def test_the_distortion_of_a_file(tmp_path):
    (tmp_path / "three.tsp").write_text(THREE)
    result = adversary.evaluate(
        tmp_path / "three.tsp", "rightmost", flat=True, space="plane", norm=1
    )
    assert result.distortion == F(9, 5)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" : ", ": "),
        (" : ", ":"),
        (" : ", " "),
        (" ", "\t"),
        ("\n", " \r\n\n  "),
        ("EOF\n", ""),
        ("SECTION", "section :"),
        ("EUC_2D", "CEIL_2D"),
        ("EDGE_WEIGHT_TYPE : EUC_2D\n", ""),
        ("3 5 0", "003 5.00000e+00 0.00000e+00"),
        ("TYPE : TSP", "COMMENT : x, y | 2×3 (position, district)\nCOMMENT : 7\nTYPE : TSP"),
    ],
)
def test_layouts_that_mean_the_same(tmp_path, old, new):
    assert read(tmp_path, THREE.replace(old, new)) == PAIRS


@pytest.mark.parametrize(("kind", "norm"), [("MAN_2D", "1"), ("MAX_2D", "inf")])
def test_other_norms_must_be_asked_for(tmp_path, kind, norm):
    text = THREE.replace("EUC_2D", kind)
    assert read(tmp_path, text, norm=norm) == PAIRS
    with pytest.warns(ReadingWarning, match=f"add --norm {norm}"):
        assert read(tmp_path, text) == PAIRS


@pytest.mark.parametrize(
    ("text", "options", "expected", "message"),
    [
        (DEMANDS, {}, [[(1, 0), (1, 0), (5, 0)]], "each demand was read as that many agents"),
        (THREE.replace("2 1 0", "2 1 1"), {}, [[(0, 0), (1, 1), (5, 0)]], "not rounded"),
        (THREE.replace("EUC_2D", "ATT"), {}, PAIRS, "√10"),
        (THREE.replace("EOF", "DEPOT_SECTION\n1\n-1"), {}, PAIRS, "DEPOT_SECTION was ignored"),
        (THREE, {"flat": False}, PAIRS, "one district"),
    ],
    ids=["demands", "rounding", "att", "section", "districts"],
)
def test_what_differs_from_tsplib_gets_one_warning(tmp_path, text, options, expected, message):
    with pytest.warns(ReadingWarning, match=message) as caught:
        assert read(tmp_path, text, **options) == expected
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("EUC_2D", "GEO", "on a sphere"),
        ("EUC_2D", "EXPLICIT", "table of distances"),
        ("EDGE_WEIGHT_TYPE : EUC_2D", "EDGE_WEIGHT_SECTION\n1 5 4", "table of distances"),
        ("EUC_2D", "EUC_3D", "three dimensions"),
        ("EUC_2D", "XRAY1", "XRAY1, means distances that are not known"),
        ("EUC_2D", "EUC_2D\nEDGE_WEIGHT_TYPE : GEO", "line 5.*second"),
        ("NODE_COORD", "TOUR", "lists no points"),
        ("NODE_COORD_SECTION\n", "", "line 5 is in no section"),
        ("3 5 0\n", "", "DIMENSION is 3, but NODE_COORD_SECTION lists 2"),
        ("3 5 0", "3 5 0 7", "line 8: NODE_COORD_SECTION needs"),
        ("3 5 0", "2 5 0", "line 8: node 2 is listed twice"),
        ("3 5 0", "3 five 0", "line 8: 'five' is not a number"),
        ("3 1\n", "", "node 3 is in only one"),
        ("3 1\n", "3 0.5\n", "line 10: the demand 0.5"),
        ("3 1\n", "3 1e30\n", "too many"),
        ("DEPOT", "DEMAND", "second DEMAND_SECTION"),
        ("EOF", "EOF\n4 1 1", "goes on after EOF"),
    ],
)
def test_refusals(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, DEMANDS.replace(old, new))


def test_the_line_and_a_packed_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="need --space plane"):
        read(tmp_path, THREE, space="line")
    (tmp_path / "three.tsp.gz").write_bytes(gzip.compress(THREE.encode()))
    with pytest.raises(InputError, match="gunzip"):
        read_instance(tmp_path / "three.tsp.gz")


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(DEMANDS.splitlines()), max_size=4), st.integers(0, 16), st.data())
@pytest.mark.filterwarnings("ignore::adversary.reading.messages.ReadingWarning")
def test_a_damaged_file_is_read_or_refused_cleanly(tmp_path_factory, added, start, data):
    lines = DEMANDS.splitlines()
    lines[start : start + data.draw(st.integers(0, 3))] = added
    try:
        (agents,) = read(tmp_path_factory.getbasetemp(), "\n".join(lines))
    except InputError:
        return
    assert agents and set(agents) <= set(PAIRS[0])
