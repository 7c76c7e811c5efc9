"""Reads a table of distances as a metric, which gives the points of an instance.

A table that is no metric is refused, unless only the last digits of floats keep it from being one.
"""

import math
from fractions import Fraction

import numpy as np

from adversary.reading.distance_cells import TOO_MANY, cells_in
from adversary.reading.distance_layouts import (
    Labelled,
    is_numbering,
    rectangle_of,
    shape_of,
    square_of,
    without_labels,
)
from adversary.reading.messages import warn
from adversary.reading.positions import FARTHEST
from adversary.reading.tables.summaries import SUMMARIES
from adversary.words.text import plural
from mechanisms.digits import shown
from mechanisms.errors import InputError
from mechanisms.geometries.metric import (
    MAX_POINTS,
    Metric,
    Table,
    check_table,
    completed,
    in_fractions,
    in_whole_numbers,
)

_NOISE_DIGITS = 13  # below the first of the largest distance
_LONGEST_DENOMINATOR = 10**300
_OTHER_COLUMNS = {
    *("x", "y", "z", "x1", "x2", "lat", "lon", "latitude", "longitude", "position"),
    *("district", "count", "weight", "type", "from", "to", "source", "target", "distance"),
}
_ADVICE = {
    "symmetric": "; give one triangle alone, or make them so, as with numpy.maximum(d, d.T)",
    "triangle": (
        ". If they were rounded, give more digits or round them all up, which keeps it; or give "
        "the lengths of the shortest paths"
    ),
}


def open_table(given: object, is_file: bool = False) -> Labelled:
    table = without_labels(cells_in(given, is_file))
    for label in (*table.header, *table.names):
        if _plain(label) in SUMMARIES:
            raise InputError(f"{_plain(label)!r} may be a point or a summary; rename or remove it")
    return table


def _plain(label: object) -> str:
    return str(label).strip("':").lower()


def read_square(table: Labelled) -> Metric:
    """Call it within `reading`, as the other readers here."""
    if not (found := square_of(table)):
        raise InputError(f"the table of distances is not square: {shape_of(table.rows)}")
    square, labels = found
    _check_size(square, len(square))
    texts = list(map(_plain, labels))
    if all(map(str.isdecimal, texts)) and texts != [str(i) for i in range(len(texts))]:
        warn(
            f"the point labelled {texts[0]:.40} was read as point 0, and so on in order",
            "to confirm that, label the points from 0, or remove the labels",
        )
    try:
        check_table(square)
    except InputError as error:
        advice = next((text for word, text in _ADVICE.items() if word in str(error)), "")
        return _without_noise(square, InputError(f"{error}{advice}"))
    return Metric(square)


def _check_size(rows: Table, points: int) -> None:
    if points > MAX_POINTS:
        raise InputError(f"{TOO_MANY}, agents and candidates together, and this has {points}")
    common = 1
    for denominator in {d.denominator for row in rows for d in row}:
        if (common := math.lcm(common, denominator)) > _LONGEST_DENOMINATOR:
            raise InputError("the distances have a common denominator of over 300 digits")
    if any(abs(d.numerator) > FARTHEST * d.denominator for row in rows for d in row):
        raise InputError("a distance is beyond 1e100")


def _noise_in(rows: Table) -> Fraction:
    """A length that is more than the rounding of these floats, or 0 if they are not all floats."""
    floats = {float(d): d for row in rows for d in row}
    largest, least = max(floats), min((x for x in floats if x > 0), default=0)
    if not least or all(float(f"{x:.14e}") == x for x in floats):
        return Fraction(0)
    exact = {x: Fraction(repr(x)) for x in floats}
    if any(exact[float(d)] != d for row in rows for d in row):
        return Fraction(0)
    return Fraction(10) ** (math.floor(math.log10(largest)) - _NOISE_DIGITS)


def _without_noise(square: Table, refusal: InputError) -> Metric:
    """Adding one length to all distances keeps their order, and makes room in every triangle."""
    if not (noise := _noise_in(square)):
        raise refusal
    (*rows, (hair, *_)), unit = in_whole_numbers([*square, [noise] * len(square)])
    whole = np.array(rows)
    if (abs(whole - whole.T) > hair).any() or (whole < -hair).any():
        raise refusal
    whole = np.maximum(whole, whole.T)
    mended = in_fractions(np.where(whole > hair, whole + hair, 0), unit)
    try:
        check_table(mended)
    except InputError:
        raise refusal from None
    _warn_of_noise(refusal, noise)
    return Metric(mended)


def _warn_of_noise(refusal: InputError, noise: Fraction) -> None:
    cause = str(refusal).partition(";")[0].partition(". ")[0]
    warn(
        f"{cause}. That is the rounding of floats, so distances were moved by about "
        f"{float(noise):g} to make a metric",
        "to avoid this, give exact distances",
    )


def read_rectangle(table: Labelled, candidates: int | None) -> tuple[Metric, int]:
    """From each agent's distances to the candidates, and the number of those. They come first."""
    rows, header, names = table
    if other := next((x for x in map(_plain, header) if x in _OTHER_COLUMNS), None):
        raise InputError(
            f"its column {other!r} does not look like a candidate; in a metric, give a row for "
            "each agent with its distance to each candidate, or a square table"
        )
    counts = not names and len(rows) > 2 and is_numbering([row[0] for row in rows])
    if counts and candidates == len(rows[0]) - 1:
        rows, counts = [row[1:] for row in rows], False
    if not (rectangle := rectangle_of(rows)):
        raise InputError(f"it is no table of distances: {shape_of(rows)}")
    if (width := len(rectangle[0])) != (candidates or width):
        raise InputError(
            f"{shape_of(rows)}, so it is neither square, nor has it a row for each agent with its "
            f"distances to {plural(candidates or 0, 'candidate')}"
        )
    if counts and not candidates:
        warn(
            "its first column was read as distances", f"if it is not, add --candidates {width - 1}"
        )
    _check_size(rectangle, len(rectangle) + width)
    if not (refusal := _objection(rectangle)):
        return _completed(rectangle), width
    noise = _noise_in(rectangle)
    further = tuple(tuple(d + noise for d in row) for row in rectangle)
    if not noise or _objection(further):
        raise refusal
    _warn_of_noise(refusal, noise)
    return _completed(further), width


def _completed(rectangle: Table) -> Metric:
    whole, unit = in_whole_numbers(rectangle)
    return Metric(in_fractions(completed(whole), unit))


def _objection(rectangle: Table) -> InputError | None:
    """Some metric has these distances unless a way by another candidate and agent is shorter."""

    def entry(i: int, a: int) -> str:
        return f"agent {i} is {shown(rectangle[i][a]):.40} from candidate {a}"

    whole, _ = in_whole_numbers(rectangle)
    for i, a in np.argwhere(whole < 0)[:1]:
        return InputError(f"{entry(i, a)}, but no distance is negative")
    for b in range(whole.shape[1]):
        through = whole + whole[:, b, None]
        for i, a in np.argwhere(whole > whole[:, b, None] + through.min(axis=0))[:1]:
            j = int(through[:, a].argmin())
            return InputError(
                f"no metric has these distances: counting from 0, {entry(i, a)}, but "
                f"{entry(i, b)}, {entry(j, b)}, and {entry(j, a)}{_ADVICE['triangle']}"
            )
    return None
