"""Instances as pandas, R, NumPy and Python write them. An unexpected warning fails a test."""

import json
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adversary
from adversary import InputError
from adversary.reading.messages import ReadingWarning
from adversary.reading.sources import read_instance
from mechanisms.instance import expand

SQUARE = [[5, 6], [6, 6]]
RAGGED = [[5, 6, 7], [6]]
COUNTED = [[5, 6, 6, 6], [6, 6, 6, 6]]
SAVETXT = (
    "1.000000000000000056e-01 2.500000000000000000e-01 9.000000000000000222e-01\n"
    "5.000000000000000000e-01 7.500000000000000000e-01 1.000000000000000000e+00\n"
)
PASTED = "[[0, 1], (2, Fraction(1,3))]"


def short(value):
    return repr(value)[:40]


def read(folder, content):
    (folder / "instance.csv").write_text(content, encoding="utf-8")
    return expand(read_instance(folder / "instance.csv"))


def cases(expected, *contents):
    return [(content, expected) for content in contents]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        *cases(
            SQUARE,
            ",agent1,agent2\n0,5,6\n1,6,6\n",
            ",0,1\n0,5,6\n1,6,6\n",
            ",0,1\n7,5,6\n7,6,6\n",
            ",0,1\nA,5,6\nB,6,6\n",
            ",0.00,1.00\n0.00,5.00,6.00\n1.00,6.00,6.00\n",
            "\t0\t1\n0\t5\t6\n1\t6\t6\n",
            ";0;1\n0;5,0;6,0\n1;6,0;6,0\n",
            ",Unnamed: 0,0,1\n0,0,5,6\n1,1,6,6\n",
            "Unnamed: 0,a1,a2\n0,5,6\n1,6,6\n",
            "          a1  a2\ndistrict\n0  5  6\n1  6  6\n",
            '"district" "V1" "V2"\n"1" 3 5 6\n"2" 4 6 6\n',
            "district,0,1\n1,5,6\n2,6,6\n",
            '"","V1","V2"\n"1",5,6\n"2",6,6\n',
            '"","X","V1","V2"\n"1",1,5,6\n"2",2,6,6\n',
            '"V1" "V2"\n"1" 5 6\n"2" 6 6\n',
            '"V1","V2"\n"1",5,6\n"2",6,6\n',
            '"V1" "V2"\n5 6\n6 6\n',
            '"district" "position"\n"1" 1 5\n"2" 1 6\n"3" 2 6\n"4" 2 6\n',
            '"district","position"\n"1",1,5\n"2",1,6\n"3",2,6\n"4",2,6\n',
            "  district  position\n0  A  5\n1  A  6\n2  B  6\n3  B  6\n",
            "# district,position\n1.0e+00,5.0e+00\n1.0e+00,6\n2.0e+00,6\n2.0e+00,6\n",
            "# seed 0\n# district,position\n1 5\n1 6\n2 6\n2 6\n",
            "# columns: district,position,\n1,5,\n1,6,\n2,6,\n2,6,\n",
            "#district position\n1\t5\n1\t6\n2\t6\n2\t6\n",
            "# district,agent1,agent2\n1,5,6\n2,6,6\n",
            "#,district,position\n1,A,5\n2,A,6\n3,B,6\n4,B,6\n",
            "district,position\n#1,5\n#1,6\n#2,6\n#2,6\n",
            "#1,5,6\n#2,6,6\n",
            "# positions, seed 0\n5 6\n6 6\n",
            "# 2×2 | seed 3\n5 6  # the left one\n# 1 2\n6 6\n",
            "# seed 3\n5 6 | 6 6\n",
            "# seed 3\ndistricts = [\n    (5, 6),  # it's 1, 2\n    (6, 6),\n]\n",
            "array([[5., 6.],\n       [6., 6.]], dtype=float32)",
            "Out[3]: [np.array([5, 6]), (np.int64(6), Decimal('6'))]",
            "[[5. 6.]\n [6. 6.]]",
            "((5, 6), (6,) * 2)",
            '{"district":{"0":"A","1":"A","2":"B","3":"B"},"position":{"0":5,"1":6,"2":6,"3":6}}',
            '{"columns":[0,1],"index":[0,1],"data":[[5,6],[6,6]]}',
        ),
        *cases(
            RAGGED,
            ",0,1,2\n0,5,6.0,7.0\n1,6,,\n",
            '"","V1","V2","V3"\n"1",5,6,7\n"2",6,NA,NA\n',
            '"V1" "V2" "V3"\n"1" 5 6 7\n"2" 6 NA NA\n',
            "5 6 7\n6 nan nan\n",
            "[[5, 6, 7], [6, NaN, null]]",
            "[[ 5.  6.  7.]\n [ 6. nan nan]]",
            "[list([5, 6, 7]) list([6])]",
        ),
        *cases(
            COUNTED,
            "district,position,count\nA,5,1\nA,6,3\nB,6,4\n",
            "Multiplicity;district;position\n1,0;A;5\n3,0;A;6\n4,0;B;6\n",
            '"","district","position","Freq"\n"1","A",5,1\n"2","B",5,0\n"3","A",6,3\n"4","B",6,4\n',
            "# district position count\n1 5 1.000\n1 6 3.0e+00\n2 6 4.0e+00\n",
            "[{'district': 1, 'position': 5, 'count': 1}, {'district': 1, 'position': 6,"
            " 'count': 3}, {'district': 2, 'position': 6, 'count': 4}]",
        ),
        *cases(
            [[F(1, 10), F(-1, 3)]],
            "0.10000000000000001,-1/3",
            '[[0.10000000000000001, "-1/3"]]',
            "[[np.float64(0.1), -Fraction(1, 3)]]",
            "[[1.000000000000000056e-01, -1/3,],]",
            "[[Fraction(1, 10) Fraction(-1, 3)]]",
        ),
        ("[[1 -2]\n [3 -4]]", [[1, -2], [3, -4]]),
        ("[[0] * 2 + [1]] * 2", [[0, 0, 1], [0, 0, 1]]),
        ("0,0,1\n1,1,1\n", [[0, 0, 1], [1, 1, 1]]),
        ("agent1,agent2\n0,1\n5,6\n", [[0, 1], [5, 6]]),
        ("0.1000000000000000001 0.1", [[F(10**18 + 1, 10**19), F(1, 10)]]),
        (f"{2**60} 0", [[2**60, 0]]),
        ("5.009765625000000000e-01 1.00000095367431640625", [[F(513, 1024), 1 + F(1, 2**20)]]),
        ('{"format": 1, "instance": [["0.10000000000000001"]]}', [[F(10**16 + 1, 10**17)]]),
    ],
    ids=short,
)
def test_an_export_reads_like_a_clean_file(tmp_path, content, expected):
    assert read(tmp_path, content) == expected


@pytest.mark.parametrize(
    ("content", "expected", "message"),
    [
        ("0,1\n5,6\n6,6\n", [[0, 1], *SQUARE], "read as a district.*header=False"),
        ("0,1\n0,5,6\n1,6,6\n", [[0, 1], [0, 5, 6], [1, 6, 6]], "read as a district"),
        (' "Unnamed: 0" 0 1\n0 0 5 6\n1 1 6 6\n', SQUARE, "read as row numbers"),
        ("0,5,6\n1,6,6\n", [[0, 5, 6], [1, 6, 6]], "first column.*read as agents"),
        ('"1" 5 6\n"2" 6 6\n', SQUARE, "read as row numbers"),
        ("V1 V2\n1 5 6\n2 6 6\n", SQUARE, "read as row numbers"),
        ("   0  1\n0  5  6\n1  6  6\n", SQUARE, "read as row numbers"),
        ("district,position,n\nA,5,1\nA,6,3\nB,6,4\n", COUNTED, "'n' was read as the number"),
        ("district,position,weight\nA,5,1\nA,6,3\nB,6,4\n", COUNTED, "'weight' was read"),
        ("district,position,n,count\nA,5,9,1\n", [[5]], "'n' was ignored"),
        ("# district and position\n5 6\n6 6\n", SQUARE, "read as a comment"),
        ("district,position\n#1,5\n2,6\n", [[6]], "skipped as a comment"),
        ("1.000000014901161194e-01 2.5e-01\n", [[F(1, 10), F(1, 4)]], "float32"),
        ("[[0.10000000149011612, 0.25]]", [[F(1, 10), F(1, 4)]], "float32"),
    ],
    ids=short,
)
def test_of_two_readings_the_one_taken_is_named(tmp_path, content, expected, message):
    with pytest.warns(ReadingWarning, match=message) as caught:
        assert read(tmp_path, content) == expected
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("district,position,weight\nA,5,0.5\n", "line 2: .*0.5 is not a whole number"),
        ("district,position,count\nA,5,-1\n", "line 2: .*-1 is not a whole number"),
        ("district;position;count\nA;5;1.000\n", "line 2: the count 1.000 is ambiguous"),
        ("district,position,count\nA,5,\n", "line 2 has no count"),
        ("district,position,count\nA,5,1\nB,5,0\n", "district 2 has no agents"),
        ("district,position,count\nA,5,1e30\n", "too many"),
        ("district,position,count,copies\nA,5,1,2\n", "both 'count' and 'copies'"),
        ("district,position\nA,5\nA,NA\n", "line 3: NA is a missing position"),
        ("5,NA,7\n6,6,6\n", "line 1: NA is a missing position"),
        (",region,km\n0,1,5\n1,2,6\n", "line 1: the header"),
        (",position\n0,5\n1,6\n", "no district column"),
        ("[[0 1 ... 8 9]]", "left out"),
        ("[[1, 2 3]]", "not valid JSON, nor a Python list"),
        ("[[1, 3 -2]]", "not a number or a list"),
        ("[array([1, 2]) * 2]", "code is not run"),
        ("[[[[0] * 999] * 999] * 999]", "too many"),
        ("[[1/0]]", "divides by zero"),
        ("[[0] * 3000] * 3000", "too many"),
        ("[[" + "0," * 250_001 + "]]", "at most 250,000"),
    ],
    ids=short,
)
def test_what_cannot_be_read_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_pasted_list_is_never_run(tmp_path):
    with pytest.raises(InputError, match="code is not run"):
        read(tmp_path, f"[[open({str(tmp_path / 'made')!r}, 'w').write('x')]]")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize(
    ("content", "value"),
    [
        (",0,1\n0,5,6\n1,6,6\n", 3),
        ("district,position,count\nA,5,1\nA,6,3\nB,6,4\n", 1),
        (SAVETXT, F(23, 18)),
        (PASTED, F(5, 4)),
    ],
    ids=short,
)
def test_the_distortion_of_an_export(tmp_path, content, value):
    (tmp_path / "in.txt").write_text(content)
    assert adversary.evaluate(tmp_path / "in.txt", "median-of-medians").distortion == value


class Frame:
    """The part of a DataFrame that is read."""

    columns = ()

    def __init__(self, **data):
        self.columns, self.names, self.index, self.data = list(data), [None], self, data

    def reset_index(self): ...

    def items(self):
        return [(name, Column(values)) for name, values in self.data.items()]


class Column(list):
    def to_numpy(self):
        return np.array(self)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (np.float32([[0.1, 2], [0.3, np.nan]]), [[F(1, 10), 2], [F(3, 10)]]),
        (np.ma.array([[5, 6, 7], [6, 0, 0]], mask=[[0, 0, 0], [0, 1, 1]]), RAGGED),
        (np.array([(1, 5), (2, 6)], dtype=[("district", int), ("position", float)]), [[5], [6]]),
        (Frame(agent1=[5, 6], agent2=[6, np.nan], agent3=[7, np.nan]), RAGGED),
        (Frame(district=list("AAB"), position=[5, 6, 6], count=[1, 3, 4]), COUNTED),
        ("[[np.float64(0.1),Fraction(1,3)]]", [[F(1, 10), F(1, 3)]]),
    ],
)
def test_objects_passed_in_python(data, expected):
    assert expand(read_instance(data)) == expected


@given(
    st.lists(st.lists(st.integers(-99_999, 99_999), min_size=3, max_size=3), min_size=1),
    st.sampled_from([("%.18e", " "), ("%.17g", ","), ("%.20e", "\t")]),
)
def test_every_printing_of_an_array_means_its_decimals(tmp_path_factory, rows, style):
    expected = [[F(2 * x + 1, 200) for x in row] for row in rows]
    array, folder = np.array(expected, dtype=float), tmp_path_factory.getbasetemp()
    np.savetxt(folder / "array.txt", array, *style, header="seed 0, 3 agents", footer="end 1")
    assert expand(read_instance(folder / "array.txt")) == expected
    for text in (
        str(array),
        repr(array),
        repr(list(map(tuple, array))),
        json.dumps(array.tolist()),
    ):
        assert read(folder, text) == expected


@given(
    st.lists(
        st.sampled_from([*"[](){},:*+-/#'\n .01é", "array(", "F(", "nan", "1e9", "x="]),
        max_size=12,
    )
)
def test_any_pasted_text_is_read_or_refused_cleanly(pieces):
    try:
        districts = expand(read_instance("[[" + "".join(pieces) + "]]"))
    except InputError:
        return
    assert districts and all(districts)
