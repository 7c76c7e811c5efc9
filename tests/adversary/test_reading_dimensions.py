import json
import warnings
from fractions import Fraction as F
from random import Random

import numpy as np
import pytest

from adversary import InputError, ReadingWarning
from adversary.problem.settings import read_setting
from adversary.reading.sources import read_instance
from mechanisms.instance import expand

POINTS = [(F(1, 2), 2, -3), (4, 0, 7), (4, 0, 7)]
NODES = "NODE_COORD_SECTION\n1 0 0 0\n2 3 4 0\n3 3 4 12\nEOF"


def read(tmp_path, given, dimension=3, **options):
    if isinstance(given, str) and "\n" in given:
        (tmp_path / "points.csv").write_text(given)
        given = tmp_path / "points.csv"
    setting = read_setting({"dimension": dimension, "flat": True, **options})
    with warnings.catch_warnings(action="error", category=ReadingWarning):
        return expand(read_instance(given, setting))


@pytest.mark.parametrize(
    "given",
    [
        "(1/2,2,-3) (4,0,7)x2",
        "0.5 2 -3; 4 0 7; 4 0 7",
        "0.5,2,-3 4,0,7×2",
        "(0.5, 2, -3)\n(4, 0, 7)\n(4, 0, 7)\n",
        "0.5 2 -3\n4 0 7\n4 0 7\n",
        "z;y;x;count\n-3;2;0,5;1\n7;0;4;2\n",
        "id,X3,X1,X2\na,-3,0.5,2\nb,7,4,0\nc,7,4,0\n",
        "# dim_0 dim_1 dim_2 count\n0.5 2 -3 1\n4 0 7 2\n",
        'position,count\n"(0.5,2,-3)",1\n"(4,0,7)",2\n',
        json.dumps([dict(zip("xyz", map(float, x))) for x in POINTS]),
        [{"position": dict(zip(("x1", "x2", "x3"), x))} for x in POINTS],
        {"x1": [0.5, 4, 4], "x2": [2, 0, 0], "x3": [-3, 7, 7]},
        np.array(POINTS, float),
    ],
)
def test_forms_of_three_dimensions(tmp_path, given):
    assert read(tmp_path, given) == [POINTS]


@pytest.mark.parametrize("dimension", [4, 12, 100])
def test_numbered_columns_are_read_by_their_numbers(tmp_path, dimension):
    rng = Random(dimension)
    points = [tuple(rng.randrange(-99, 99) for _ in range(dimension)) for _ in range(4)]
    rows = [
        {"district": "ab"[i // 2], **{f"x{j + 1}": a for j, a in enumerate(x)}}
        for i, x in enumerate(points)
    ]
    names = rng.sample(list(rows[0]), dimension + 1)
    lines = [names, *([str(row[name]) for name in names] for row in rows)]
    for given in ("\n".join(map(",".join, lines)), rows):
        assert read(tmp_path, given, dimension, flat=False) == [points[:2], points[2:]]


@pytest.mark.parametrize(
    ("given", "dimension", "wanted"),
    [
        *(("x,y,z\n1,2,3\n", d, 3) for d in (1, 2, 4)),
        *(("x1,x2,x3,x4\n1,2,3,4\n5,6,7,8\n", d, 4) for d in (1, 2, 3, 5)),
        *(("5,2,3,4\n1,6,7,8\n", d, 4) for d in (1, 2, 3, 5)),
        *(("(1,2,3) (4,5,6)", d, 3) for d in (1, 2, 4)),
        *(([[1, 2, 3], [4, 5, 6]], d, 3) for d in (1, 2, 4)),
        *((f"EDGE_WEIGHT_TYPE: EUC_3D\n{NODES}", d, 3) for d in (1, 2, 4)),
        ("x,y,count\n1,2,3\n", 3, 2),
        ("a,b,c,d\n1,2,3,4\n", 3, 4),
        ("(1,2,3) (4,5)", 3, 2),
    ],
)
def test_another_number_of_columns_names_its_dimension(tmp_path, given, dimension, wanted):
    with pytest.raises(InputError, match=f"--dimension {wanted}"):
        read(tmp_path, given, dimension)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z,w\n1,2,3,4\n", "'w' was ignored"),
        ("0,5,5,5\n1,7,7,2\n2,3,3,9\n", "row numbers.*--dimension 4"),
        ("lat,lon,alt\n1,2,3\n", "'lat', 'lon' and 'alt' were read as x, y, z"),
    ],
)
def test_a_doubtful_column_is_warned_of(tmp_path, text, message):
    with pytest.raises(ReadingWarning, match=message):
        read(tmp_path, text)


def test_a_gap_among_numbered_columns_is_refused(tmp_path):
    with pytest.raises(InputError, match="leave out a number"):
        read(tmp_path, "x1,x2,x4\n1,2,3\n")


@pytest.mark.parametrize(("kind", "norm"), [("EUC", 2), ("MAN", 1), ("MAX", "inf")])
def test_tsplib_in_three_dimensions(tmp_path, kind, norm):
    text = f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {kind}_3D\n{NODES}"
    assert read(tmp_path, text, norm=norm) == [[(0, 0, 0), (3, 4, 0), (3, 4, 12)]]


def test_fixed_sites():
    for given in ("(0,1,2) (3,4,5)", "0 1 2; 3 4 5", "0,1,2 3,4,5", np.arange(6).reshape(2, 3)):
        setting = read_setting({"dimension": 3, "candidates_at": given, "prediction_at": "1,2,3"})
        assert setting.candidates_at == ((0, 1, 2), (3, 4, 5))
        assert setting.prediction_at == ((1, 2, 3),)
    with pytest.raises(InputError, match="outside its brackets"):
        read_setting({"dimension": 3, "candidates_at": "(0,1,2) 3,4,5"})


def test_too_many_coordinates_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"10,000 positions.*100 dimensions"):
        read(tmp_path, [(i,) * 100 for i in range(10_001)], 100)
