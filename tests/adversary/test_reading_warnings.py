"""Columns that only look like counts, summary rows, and marks that may group thousands."""

import warnings
from fractions import Fraction as F

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adversary import InputError
from adversary.problem.settings import read_setting
from adversary.reading.sources import read_instance
from mechanisms.instance import expand

LINE, FLAT = read_setting({}), read_setting({"flat": True})
HOMES = pd.DataFrame({"district": list("AAB"), "position": [0, 1, 5]})


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Gives the agents and the joined warnings of an object, or of a text that it saves first."""
    path = tmp_path_factory.mktemp("doubts") / "in.csv"

    def agents_and_warnings(table, setting):
        if isinstance(table, str):
            path.write_text(table, encoding="utf-8")
            table = path
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            agents = expand(read_instance(table, setting))
        return agents, "\n".join(str(warning.message) for warning in caught)

    return agents_and_warnings


@pytest.mark.parametrize("name", ["demand", "proportion", "weight", "size"])
def test_a_column_of_words_is_left_out(read, name):
    frame = HOMES.assign(**{name: ["high", "low", "high"]})
    assert read(frame, LINE) == read(frame.to_csv(), LINE) == ([[0, 1], [5]], "")


@pytest.mark.parametrize("name", ["demand", "proportion"])
@pytest.mark.parametrize(
    "cells", [[0.5, 0.3, 0.2], [1, None, 2], [-1, 2, 3], [1, 1, 0], [10**7, 1, 1], [2, "low", 1]]
)
def test_a_demand_that_is_no_count_is_left_out(read, name, cells):
    frame = HOMES.assign(**{name: cells})
    for table in (frame, frame.to_csv()):
        agents, warned = read(table, LINE)
        assert agents == [[0, 1], [5]] and f"'{name}' was ignored" in warned


def test_a_demand_is_judged_by_all_its_rows(read):
    frame = pd.DataFrame({"position": range(1200), "demand": [2] * 1199 + [0.5]})
    assert read(frame, FLAT)[0] == read(frame.to_csv(), FLAT)[0] == [list(range(1200))]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from([None, "size", "weight", "demand", "proportion", "n", "freq", "id"]),
    st.lists(st.sampled_from([1, 3, 5, 5.5]), min_size=2, max_size=4),
    st.sampled_from([None, "row_number"]),
)
def test_row_numbers_in_any_order_are_no_positions(read, name, values, index):
    series = pd.Series(values, name=name).rename_axis(index).sort_values()
    assert read(series, FLAT)[0] == [sorted(values)]
    if name not in ("freq", "id"):
        assert read(series.to_frame(), FLAT)[0] == [sorted(values)]


def test_a_sorted_or_filtered_series(read):
    series = pd.Series([5, 1, 3], name="size")
    assert read(series.sort_values(), FLAT) == ([[1, 3, 5]], "")
    assert read(series.sort_values().to_csv(), FLAT)[0] == [[1, 3, 5]]
    agents, warned = read(series[series > 1], FLAT)
    assert agents == [[5, 3]] and "the index, 0, 2" in warned
    assert "index was read as positions" in read(series[series > 1].rename("freq"), FLAT)[1]


@pytest.mark.parametrize(
    ("text", "setting"),
    [
        ("name,position\na,1\nb,3\nc,8\nGrand Total,12", FLAT),
        ("district,position\nA,1\nA,3\nA Total,4\nB,16\nB Total,16\nGrand Total,20", LINE),
        ("district,a1,a2\nA,5,6\nSubtotal,5,6", LINE),
    ],
)
def test_a_grand_total_is_refused(read, text, setting):
    with pytest.raises(InputError, match="summary row"):
        read(text, setting)


@pytest.mark.parametrize("name", ["All", "A Total", "Total Wine", "Allentown", "ClimbEnd", "Mall"])
def test_a_name_that_may_be_a_summary_is_read_with_a_warning(read, name):
    for columns, setting, expected in (
        ({"district": ["A", name], "position": [2, 7]}, LINE, [[2], [7]]),
        ({"position": [2, 7], "name": ["A", name]}, FLAT, [[2, 7]]),
        ({"district": ["A", name], "a1": [2, 7], "a2": [3, 8]}, LINE, [[2, 3], [7, 8]]),
    ):
        frame = pd.DataFrame(columns)
        for table in (frame, frame.to_csv(index=False)):
            agents, warned = read(table, setting)
            assert agents == expected
            assert ("summary row" in warned) == (name in ("All", "A Total", "Total Wine"))


@pytest.mark.parametrize(("index", "setting"), [("district", LINE), ("street", FLAT)])
def test_the_margins_of_a_pivot_table(read, index, setting):
    frame = HOMES.rename(columns={"district": index})
    pivot = frame.pivot_table(index=index, values="position", margins=True)
    for table in (pivot, pivot.position, pivot.reset_index(), pivot.to_csv()):
        assert "summary row" in read(table, setting)[1]


@pytest.mark.parametrize("rows", ["a;1.500\nb;2,5", "a;1,500\nb;2.5"])
def test_thousands_known_only_from_another_number_get_a_warning(read, rows):
    agents, warned = read(f"name;position\n{rows}", FLAT)
    assert agents == [[1500, F(5, 2)]] and "on line 2 was read as 1500" in warned


def test_a_number_with_both_marks_settles_it(read):
    assert read("name;position\na;1.500\nb;1.234,5", FLAT) == ([[1500, F(2469, 2)]], "")


@pytest.mark.parametrize(
    ("text", "setting"), [("position\n3 1/2\n2 1/4\n", FLAT), ("3 1/2,2 1/4\n4 1/2,5\n", LINE)]
)
def test_a_mixed_fraction_is_not_taken_apart_in_silence(read, text, setting):
    assert "3 1/2 was read as two cells" in read(text, setting)[1]


def test_fractions_in_a_row_are_no_mixed_fractions(read):
    assert read("0 1/2\n5 1/2 7\n", LINE) == ([[0, F(1, 2)], [5, F(1, 2), 7]], "")


def test_a_pivot_has_a_column_for_each_district(read):
    frame = HOMES.assign(agent=[1, 2, 1]).pivot(
        index="agent", columns="district", values="position"
    )
    assert read(frame, LINE) == ([[0, 1], [5]], "")


def test_a_decimal_with_a_count_is_no_file_name():
    assert expand(read_instance(".5x3", FLAT)) == [[F(1, 2)] * 3]
