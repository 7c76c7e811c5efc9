from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adversary import InputError
from adversary.problem.settings import read_setting
from adversary.reading.sources import read_instance
from mechanisms.instance import compress, describe, expand

EXPECTED = [[0, F(1, 10), F(-5, 4)], [F(3001, 2), 3]]
CLEAN = "district,position\nSüd,0\nSüd,0.1\nB,1500.5\nSüd,-1.25\nB,3\n"
WIDE = "0,0.1,-1.25\n1500.5,3\n"


def read(tmp_path, content):
    path = tmp_path / "instance.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return expand(read_instance(str(path)))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(
            CLEAN.encode(e)
            for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")
        ),
        CLEAN.replace("\n", "\r"),
        CLEAN.upper().replace("\n", "\r\n\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1500", "1.500"),
        CLEAN.replace("1500.5", '"1,500.5"').replace("-", "−").replace("0.1", "1e-1"),
        CLEAN.replace("Süd", "su\u0308d. ", 1).replace("0.1", "1/10"),
        CLEAN.encode().replace("ü".encode(), b"\xfc", 1),
        "Position of each district, 2024\n,,\n" + CLEAN,
        "".join(f"x{i},{line},note\n" for i, line in enumerate(CLEAN.splitlines())),
        CLEAN.replace("district,position", '"District ID","Position (km)"'),
        f"```csv\n{CLEAN}```\n",
        WIDE,
        "My instance\n\n" + WIDE,
        "Instance 3, 2024\n" + WIDE,
        "agent 1,agent 2,agent 3\n" + WIDE,
        "district,a1,a2,a3\n1,0,0.1,-1.25\n2,1500.5,3,\n",
        "North,0,0.1,-1.25\nSouth,1500.5,3\n",
        WIDE.replace(",", ";").replace(".", ","),
        WIDE.replace(",", " "),
        "0 0.1 -5/4 | 1500.5 3\n",
        '[[0, 0.1, "-5/4"], [1500.5, 3]]'.encode("utf-16"),
        '{"format": 1, "instance": [["0", "1/10", "-5/4"], ["3001/2", "3"]]}',
    ],
)
def test_a_file_as_people_save_it(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('district,position\nA,1\nA,"1,500"\n', "line 3: 1,500 is ambiguous"),
        ("district;position\nA;1\nA;1.500\n", "line 3: 1.500 is ambiguous"),
        ("district;position\nA;0,5\nA;0.5\n", "line 2 has a decimal comma"),
        ("district,position\nA,0,5\n", "line 2 has 3 cells"),
        ("district,position\nA,\n", "line 2 has no position"),
        ("district,position\nA,1\nTotal,1\n", "line 3: 'Total'"),
        ("district,position,Position\nA,1,2\n", "line 1: two columns"),
        ("region,km\n1,0\n2,5\n", "line 1: the header"),
        ("position\n0\n5\n", "line 1: there is no district column"),
        ("1,0\n1,5\n2,5\n2,7\n", "line 1: these rows may be agents"),
        ("A,0\nA,5\n", "line 2: district 'A' has a second row"),
        ("0,,1\n", "line 1 has an empty cell"),
        ("abc,0,1\n1,1\n", "line 1: 'abc' is not a number"),
        ("0,1\n1,1e999999999\n", "line 2: '1e999999999' is out of range"),
        ("[[0, 1e999999999]]", "out of range"),
        ("[[0, NaN]]", "not a number"),
        ("[[0, true]]", "not a number"),
        ("[[1, true]]", "not a number"),
        ("[[0, [1]]]", "not a number"),
        ("[[0], []]", "district 2 has no agents"),
        ("[0, 1]", "district 1 is not a list"),
        ("[[0,\n1/]]", "line 2: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("0×9999999 | 1", "4,000,000"),
        ("", "no agents"),
        (b"PK\x03\x04", "save the sheet as CSV"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(10**10)
    with pytest.raises(InputError, match="too large"):
        read_instance(tmp_path / "big.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [("0,5 1,5 | 2 3", "decimal mark"), ("0 1 | | 2", "district 2"), ("gone.csv", "no such file")],
)
def test_bad_inline_text(text, message):
    with pytest.raises(InputError, match=message):
        read_instance(text)


def test_python_numbers_mean_their_decimals():
    assert expand(read_instance(np.array([[0.1, 2]]))) == [[F(1, 10), 2]]


@given(
    st.lists(
        st.lists(st.sampled_from([F(0), F(-1, 3)]), min_size=1, max_size=9), min_size=1, max_size=6
    )
)
def test_a_printed_instance_reads_back(districts):
    districts += districts[-1:] * 3
    assert expand(read_instance(describe(compress(districts)))) == districts


@given(st.text('01,;\t\n ."-/|[]{}()×edistrctpon', max_size=40))
@pytest.mark.filterwarnings("ignore::adversary.reading.messages.ReadingWarning")
def test_any_text_is_read_or_refused_cleanly(tmp_path_factory, text):
    try:
        districts = read(tmp_path_factory.getbasetemp(), text)
    except InputError:
        return
    assert districts and all(districts)


@pytest.mark.parametrize(
    ("given", "space", "message"),
    [
        ([[1, True]], "line", "district 1: True is not a number"),
        ("[[1], [True]]", "line", "district 2: True is not a number"),
        ([[0, np.False_]], "line", "False_? is not a number"),
        ([[0], [1], [2, pd.NA, 3]], "line", "district 3: <NA> is not a number"),
        ({"district": [1, 1], "position": [1, True], "count": [1, 1]}, "line", "True is not a"),
        ([[(1, 0), (2, 0), (True, 0)]], "plane", "district 1: True is not a number"),
        ([[(0, 0), (1, [1])]], "plane", r"\[1\] is not a number$"),
    ],
)
def test_what_is_no_number_is_refused_whatever_stands_before_it(given, space, message):
    with pytest.raises(InputError, match=message):
        read_instance(given, read_setting({"space": space}))


def test_too_many_positions_are_blamed_on_no_one_district():
    with pytest.raises(InputError, match=r"^more than 200,000 positions"):
        read_instance([[0], [0, 1] * 100_000])
