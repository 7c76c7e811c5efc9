"""Finds the column, if any, that gives the number of agents in each row of a table."""

import math
from collections import Counter
from collections.abc import Sequence

from adversary.reading.cells import Cells, holds_numbers, is_missing, read_count
from adversary.reading.messages import warn
from adversary.reading.tables.columns import (
    COUNT,
    DEMAND,
    POSITION,
    WEIGHT,
    columns_matching,
    columns_named,
    names_coordinates,
)
from mechanisms.errors import InputError, check_agents

_PERHAPS_COUNT = f"{WEIGHT}|agents|0"  # pandas calls a group's size 0


def count_column(
    names: Sequence[str], columns: Sequence[Cells], position: tuple[int, ...], district: int | None
) -> int | None:
    """The column of counts, with a warning unless its name leaves no other reading.

    A count or a weight is taken even if its numbers will be refused. A demand is not.
    """
    sure, weights, demands = (
        [i for i in columns_matching(names, pattern) if i not in position]
        for pattern in (COUNT, _PERHAPS_COUNT, DEMAND)
    )
    found = sure or [i for i in weights if not _are_words(columns[i])]
    if len(found) > 1:
        first, second = names[found[0]], names[found[1]]
        raise InputError(f"both {first!r} and {second!r} may count the agents; rename one")
    if not found:
        labels = None if district is None else columns[district]
        found = [i for i in demands if holds_counts(columns[i], labels)]
    if not (found or columns_named(names, POSITION) or names_coordinates(names)):
        found = [i for i in demands if are_shares(names[i], columns[i])]  # to be refused
    if len(found) != 1:
        return None
    if not sure:
        warn_of_counts(f"the column {names[found[0]]!r}")
    return found[0]


def warn_of_counts(column: str) -> None:
    warn(
        f"{column} was read as the number of agents at each position",
        "call it count to confirm that, or note for one agent a row",
    )


def holds_counts(cells: Cells, districts: Cells | None = None) -> bool:
    """Whether they are numbers of agents that keep the limit and leave no district empty."""
    totals: Counter[str] = Counter()
    try:
        counts = {text: read_count(text, ";") for text in set(map(str, cells))}
        for cell, district in zip(cells, districts or [""] * len(cells)):
            totals[str(district)] += counts[str(cell)]
        check_agents(totals.total())
    except InputError:
        return False
    return min(totals.values(), default=0) > 0


def are_shares(name: str, cells: Cells) -> bool:
    """Whether it is the column that pandas' `value_counts(normalize=True)` gives."""
    if name != "proportion":
        return False
    try:
        shares = [float(str(cell).replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    return math.isclose(sum(shares), 1, rel_tol=1e-3) and shares == sorted(shares, reverse=True)


def _are_words(cells: Cells) -> bool:
    return not holds_numbers(cells) and any(str(cell) and not is_missing(cell) for cell in cells)
