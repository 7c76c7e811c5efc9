"""Tables of distances in the forms that people have them, beside an instance or as one."""

import json
import math
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import adversary
from mechanisms.geometries.metric import check_table
from mechanisms.instance import describe
from tests.reference.metric import plurality

pytestmark = pytest.mark.filterwarnings("error::adversary.ReadingWarning")

TABLE = [[0, 4, 3, 2.5], [4, 0, 5, 2], [3, 5, 0, 4.5], [2.5, 2, 4.5, 0]]
NAMES = ["Oslo", "New York", "Rome", "Bern"]
TSPLIB = (
    "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n"
)
FRAME = pd.DataFrame(TABLE, NAMES, NAMES)


def first(agents):
    return agents[0]


def table_read(distances):
    return adversary.evaluate(
        [0, 1], first, flat=True, sites="agents", distances=distances
    ).distances


def as_instance(given, **options):
    return adversary.evaluate(given, plurality, space="metric", **options)


@pytest.mark.parametrize(
    "given",
    [
        TABLE,
        np.array(TABLE),
        np.array(TABLE, dtype=np.float32),
        FRAME,
        FRAME.reset_index(),
        FRAME.to_dict(),
        FRAME.where(np.tri(4, dtype=bool)),
        pd.DataFrame(TABLE),
        {"distances": TABLE},
        str(TABLE),
        str(np.array(TABLE)),
        "0 4 3 5/2; 4 0 5 2; 3 5 0 9/2; 5/2 2 9/2 0",
        "4; 3 5; 2.5 2 4.5",
        [[4, 3, 2.5], [5, 2], [4.5]],
    ],
)
def test_a_table_is_read_from_python_and_from_text(given):
    assert table_read(given) == TABLE


@pytest.mark.parametrize(
    "text",
    [
        FRAME.to_csv(),
        "\ufeff" + FRAME.to_csv(sep=";", decimal=",", lineterminator="\r\n"),
        FRAME.to_csv(sep="\t", index_label="city"),
        FRAME.to_csv(index=False),
        FRAME.to_csv(header=False),
        FRAME.to_csv(header=False, index=False, sep=" "),
        "Distances in km\n\n" + FRAME.to_csv(),
        FRAME.where(np.tri(4, dtype=bool)).to_csv(),
        FRAME.where(np.tri(4, k=-1, dtype=bool)).to_csv(),
        FRAME.where(~np.tri(4, dtype=bool)).to_csv(),
        FRAME.where(~np.tri(4, dtype=bool)).to_csv(header=False, index=False),
        FRAME.where(~np.eye(4, dtype=bool)).to_csv(na_rep="-"),
        FRAME.to_string(),
        FRAME.to_json(),
        pd.DataFrame(TABLE).to_csv(),
        pd.DataFrame(TABLE).to_csv(index=False),
        pd.DataFrame(TABLE).to_csv(header=False),
        pd.DataFrame(TABLE).to_string(),
        json.dumps({"distances": TABLE}),
        "4\nA\nB 4\nC 3 5\nD 2.5 2 4.5\n",
        "0\n4 0\n3 5 0\n2.5 2 4.5 0\n",
        "0 4 3 2.5; 4 0 5 2; 3 5 0 4.5; 2.5 2 4.5 0\n",
        TSPLIB.format("FULL_MATRIX", "0 4 3 2.5 4 0\n5 2 3 5 0 4.5 2.5 2 4.5 0"),
        TSPLIB.format("UPPER_ROW", "4 3 2.5 5 2 4.5"),
        TSPLIB.format("LOWER_DIAG_ROW", "0 4 0 3 5 0 2.5 2 4.5 0\nEOF"),
        TSPLIB.format("UPPER_COL", "4 3 5 2.5 2 4.5"),
    ],
)
def test_a_table_is_read_from_a_file(text, tmp_path):
    (path := tmp_path / "table.txt").write_bytes(text.encode())
    assert table_read(path) == TABLE
    result = as_instance(path, candidates=2)
    assert (result.distances, result.instance, result.candidates) == (TABLE, [[2, 3]], [0, 1])


def test_labels_that_count_from_1_get_a_warning(tmp_path):
    pd.DataFrame(TABLE, range(1, 5), range(1, 5)).to_csv(path := tmp_path / "table.csv")
    with pytest.warns(adversary.ReadingWarning, match="labelled 1 was read as point 0"):
        assert table_read(path) == TABLE


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([1, 2, 3], "squareform"),
        ("0 1; 1 0 2; 2 1 0", "row 0 .counting from 0. has 2"),
        ("0 1 2; 1 0 one; 2 1 0", "'one' in row 1"),
        ("0; 1 0; 2 1 1", "whether this triangle has the diagonal"),
        ("0 0,5; 0,5 0", "decimal mark"),
        ([[0, None, 1], [None, 0, 1], [1, 1, 0]], r"d\(0, 1\) is missing"),
        (np.triu(TABLE), "give one triangle alone"),
        ([[0, 0.33, 0.67], [0.33, 0, 0.33], [0.67, 0.33, 0]], "round them all up"),
        (FRAME[NAMES[::-1]], "different orders"),
        (np.zeros((501, 501)), "at most 500"),
        (np.zeros((2000, 2000)), "at most 500"),
        ([[0, math.inf], [math.inf, 0]], "inf"),
        (TSPLIB.format("UPPER_ROW", "4 3 2.5 5 2"), "needs 6"),
        ([], "no distances"),
        (FRAME.assign(Total=FRAME.sum()), "may be a point or a summary"),
    ],
)
def test_what_is_no_table_is_refused(given, cause):
    with pytest.raises(adversary.InputError, match=cause):
        table_read(given)


def test_the_last_digits_of_floats_are_mended_with_a_warning_and_the_order_kept():
    points = np.random.default_rng(0).random((12, 1)) * [3, 4]
    table = cdist(points, points)
    with pytest.warns(adversary.ReadingWarning, match="rounding of floats"):
        result = as_instance(table, candidates=4)
    assert np.allclose(np.array(result.distances, float), table, rtol=0, atol=1e-12)
    assert result.rankings == [table[4:, :4].argsort().tolist()]
    assert adversary.verify(result, plurality).ok
    with pytest.warns(adversary.ReadingWarning, match="rounding of floats"):
        assert as_instance(table[4:, :4], flat=True).rankings == result.rankings
    table[0, 1] = table[1, 0] = table[0, 1] * (1 + 1e-9)
    with pytest.raises(adversary.InputError, match="triangle inequality"):
        as_instance(table, candidates=4)


def test_long_numbers_are_held_to_the_triangle_inequality_as_fractions_are():
    rng = Random(0)
    for _ in range(300):
        a, b = (rng.getrandbits(rng.choice((5, 55, 56, 112, 200))) for _ in range(2))
        c = max(0, a + b + rng.choice((-1, 0, 1)) * 2 ** rng.choice((0, 56, 100)))
        table = [[Fraction(x) for x in row] for row in ((0, a, c), (a, 0, b), (c, b, 0))]
        if 2 * max(a, b, c) <= a + b + c:
            check_table(table)
        else:
            with pytest.raises(adversary.InputError):
                check_table(table)


def test_the_points_that_are_no_candidates_are_the_agents():
    result = as_instance(TABLE, candidates_at="1 3")
    assert (result.instance, result.winner, result.distortion) == ([[0, 2]], 3, 1)
    result = adversary.evaluate(TABLE, first, space="metric", sites="agents")
    assert (result.instance, result.distortion) == ([[0, 1, 2, 3]], Fraction(19, 18))


def test_a_rectangle_is_accepted_just_if_no_four_entries_forbid_it():
    rng = Random(1)
    for _ in range(25):
        rows = [[rng.randint(0, 6) for _ in range(3)] for _ in range(rng.randint(2, 4))]
        ways = product(rows, rows, range(3), range(3))
        if any(x[a] > x[b] + y[b] + y[a] for x, y, a, b in ways):
            with pytest.raises(
                adversary.InputError, match=r"no metric has(.*agent . is . from){4}"
            ):
                as_instance(rows, candidates=3)
            continue
        result = as_instance(rows, candidates=3)
        assert [row[:3] for row in result.distances[3:]] == rows
        assert adversary.verify(result, plurality).ok


@pytest.mark.parametrize("options", [{}, {"index": False}, {"header": False}])
def test_a_rectangle_is_read_from_a_file(options, tmp_path):
    rows = [[1, 3], [2, 2], [3, 1]]
    pd.DataFrame(rows, columns=["a", "b"]).to_csv(path := tmp_path / "votes.csv", **options)
    assert [row[:2] for row in as_instance(path, candidates=2).distances[2:]] == rows


@pytest.mark.parametrize(
    ("given", "options", "cause"),
    [
        (TABLE, {}, "say which points"),
        ([0, 1, 2], {"candidates": 2}, "give it with --distances"),
        ("0 1 2", {"flat": True}, "give it with --distances"),
        ("0 1 | 2 3", {"candidates": 2}, "give it with --distances"),
        ([[1, 2, 3], [3, 2, 1]], {"candidates": 2}, "neither square"),
        (TABLE, {"candidates_at": range(4)}, "leaves no agents"),
        (TABLE, {"candidates_at": [0, 4]}, "numbered from 0 to 3"),
        (pd.DataFrame({"x": [0, 1, 2], "y": [1, 1, 1]}), {}, "does not look like a candidate"),
    ],
)
def test_an_unclear_instance_is_refused(given, options, cause):
    with pytest.raises(adversary.InputError, match=cause):
        as_instance(given, **options)


def test_rows_that_could_be_districts_get_a_warning():
    with pytest.warns(adversary.ReadingWarning, match="one agent's distances"):
        as_instance([[1, 1, 2], [1, 2, 2]])


def test_a_dict_and_the_printed_line_bring_their_table(tmp_path):
    given = {"instance": [2, 2, 2, 2, 3], "candidates": [0, 1], "distances": TABLE}
    result = adversary.evaluate(given, plurality, flat=True)
    assert (result.winner, result.cost) == (0, 14.5)
    (path := tmp_path / "given.json").write_text(json.dumps(given))
    line = describe(result.outcome.instance)
    assert line.startswith("2×4 3, with candidates at 0 1, with distances 0 4 3 5/2; ")
    for again in (path, line, result):
        assert adversary.evaluate(again, plurality, flat=True).to_json() == result.to_json()


def test_a_result_stays_in_its_kind_of_space():
    in_metric = as_instance(TABLE, candidates=2)
    on_line = adversary.evaluate([0, 1], plurality, flat=True, candidates_at=[0, 1])
    with pytest.raises(adversary.InputError, match="not for the line"):
        adversary.evaluate(in_metric, plurality, space="line", flat=True)
    with pytest.raises(adversary.InputError, match="not for the plane"):
        adversary.worst_case(plurality, start=in_metric, space="plane", flat=True)
    with pytest.raises(adversary.InputError, match="not in a metric"):
        adversary.worst_case(plurality, start=on_line, space="metric", flat=True)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("0 inf inf; inf 0 1; inf 1 0", "every distance in a metric is finite"),
        ("Inf; Inf 1", "every distance in a metric is finite"),
        ("0 ? ?; ? 0 1; ? 1 0", "stands for distances of point 0"),
        (pd.DataFrame(index=[0]), "no distances"),
    ],
)
def test_a_point_without_distances_is_not_taken_for_labels(given, cause):
    with pytest.raises(adversary.InputError, match=cause):
        table_read(given)
