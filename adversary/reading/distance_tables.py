"""Reads a table of distances, which makes the points of a metric instance."""

from adversary.reading.forms import is_list
from adversary.reading.positions import read_number
from mechanisms.errors import InputError
from mechanisms.geometries.metric import Table, check_table


def read_table(given: object) -> Table:
    """A square table that obeys the triangle inequality."""
    if isinstance(given, str):
        given = [row.replace(",", " ").split() for row in given.split(";")]
    if not is_list(given) or not all(map(is_list, rows := list(given))):
        raise InputError("the distances are a square table, with a row for each point")
    table = tuple(tuple(map(read_number, row)) for row in rows)  # type: ignore[call-overload]
    check_table(table)
    return table
