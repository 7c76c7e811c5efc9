"""The reference rows, and the paper's mechanisms written again as plain functions."""

import json
import math
from fractions import Fraction
from pathlib import Path

from tests.reference import models
from tests.support import left_median


def _rows(name):
    return [json.loads(line) for line in Path(__file__).with_name(name).read_text().splitlines()]


ROWS = _rows("exact_distortion.jsonl")
HARD_ROWS = [
    row
    for row in ROWS
    if row["districts"] == 17 and row["objective"] != "max" and row["distortion"] != "1"
]


def label(row):
    return f"{row['mechanism']}/{row['objective']}/{row['districts']}x{row['district_size']}"


def problem(row):
    return row["objective"], row["districts"], row["district_size"]


def witness(row):
    return [
        [Fraction(x) for x, count in kind["agents"] for _ in range(count)]
        for kind in row["witness"]
        for _ in range(kind["copies"])
    ]


def _quantile(xs):
    return xs[math.ceil((1 - 1 / math.sqrt(2)) * len(xs)) - 1]


def _middle_half(xs):
    quarters = [x for x in xs for _ in range(4)]
    return sum(quarters[len(xs) : 3 * len(xs)]) / (2 * len(xs))


_STEPS = {
    "median-of-truncated-avg": (left_median, _middle_half),
    "median-of-medians": (left_median, left_median),
    "leftmost-of-leftmost": (min, min),
    "median-of-midpoints": (left_median, lambda xs: (xs[0] + xs[-1]) / 2),
    "quantile-of-rightmost": (_quantile, max),
    "leftmost-of-avg": (min, lambda xs: sum(xs) / len(xs)),
    "rightmost-of-quantile": (max, _quantile),
}


def opaque(name):
    across, within = _STEPS[name]
    return lambda districts: across(sorted(within(sorted(d)) for d in districts))


PUBLISHED = _rows("published.jsonl")
SUPREMA = _rows("suprema.jsonl")
VOTING = _rows("voting.jsonl")
METRIC = _rows("metric.jsonl")
DIMENSIONS = _rows("dimensions.jsonl")


def target(row):
    """The larger of the published value and the witness's."""
    return max(float(value) for value in (row.get("published"), row["witness_value"]) if value)


def published_label(row):
    return "/".join([row["function"], row["objective"], *map(str, row["setting"].values())])


LARGER = [
    {
        "function": name,
        "objective": objective,
        "setting": setting,
        "published": None,
        "witness_value": value,
    }
    for name, objective, setting, value in (
        ("two_extremes", "sum", {"agents": 1001, "facilities": 2}, 999),
        ("global_pair", "sum", {"agents": 15, "facilities": 2}, 48 / 17),
        ("nearest_to_median", "sum", {"agents": 101, "candidates": 2}, 151 / 51),
        ("nearest_to_extremes", "sum", {"agents": 51, "facilities": 2, "candidates": 4}, 99),
        (
            "median_of_favourites",
            "sum",
            {"districts": 100, "district_size": 100, "candidates": 2},
            7,
        ),
        (
            "quantile_of_rightmost_favourites",
            "sum-of-max",
            {"districts": 89, "district_size": 2, "candidates": 2},
            72 / 17,
        ),
        ("coordinate_median", "sum", {"agents": 101, "space": "plane"}, 1.4004173),
        ("coordinate_median", "sum", {"agents": 101, "space": "plane", "norm": "inf"}, 101 / 51),
        ("random_dictator", "sum", {"agents": 101, "space": "circle"}, 200 / 101),
    )
]


MODELS = _rows("models.jsonl")
LARGER_MODELS = [
    MODELS[row] | {"setting": MODELS[row]["setting"] | larger, "witness_value": value}
    for row, larger, value in (
        (0, {"agents": 1000}, 3),
        (20, {"agents": 101}, 101 / 100),
        (23, {"agents": 100, "capacities": [50, 50]}, 49),
    )
]


def model_problem(row):
    """The mechanism, the objective and the keywords of a row of models.jsonl."""
    code = {key: row["setting"].get(key) for key in ("cost", "utility", "feasible")}
    setting = row["setting"] | {key: getattr(models, name) for key, name in code.items() if name}
    objective = getattr(models, row["objective"], row["objective"])
    return getattr(models, row["function"]), objective, setting
