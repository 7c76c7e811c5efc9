"""Decides which columns of a table of one agent a row hold the district, position and count.

Their names decide where they can. Otherwise the position is found by ruling out other columns,
from their names and a sample of their cells.
"""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from adversary.reading.cells import Cells, are_counts, holds_numbers, holds_pairs
from adversary.reading.coordinates import advice_for, axes_text, flag_for
from adversary.reading.messages import warn
from adversary.reading.tables.columns import (
    COUNT,
    DEMAND,
    DISTRICT,
    IDENTIFIER,
    NOTE,
    POSITION,
    WEIGHT,
    axis_columns,
    columns_matching,
    columns_named,
    is_agent_header,
    is_amount,
    is_unnamed_index,
    label_count,
    names_coordinates,
    numbered_axes,
    warn_of_amount,
)
from adversary.reading.tables.counts import are_shares, count_column, holds_counts, warn_of_counts
from adversary.reading.tables.numbering import are_consecutive, is_shuffled_numbering
from mechanisms.errors import InputError
from mechanisms.setting import Setting

_DEGREES = "lat(itude)?|lon(g(itude)?)?|lng"


class ColumnRoles(NamedTuple):
    """The numbers of the columns that are read."""

    district: int | None
    position: tuple[int, ...]  # a column for each coordinate, or one that holds whole points
    counts: int | None

    @property
    def used(self) -> set[int]:
        return {i for i in (self.district, *self.position, self.counts) if i is not None}


def sample_size(names: Sequence[str]) -> int | None:
    """How many rows `roles_of` needs. None is all, since any cell can show a demand is no count."""
    return None if columns_matching(names, DEMAND) else 1000


def roles_of(
    names: Sequence[str], columns: Sequence[Cells], setting: Setting, index: int = 0
) -> ColumnRoles:
    """The first `index` of the `columns` are a DataFrame's index."""
    dimension, district = setting.geometry.dimension, _only(names, columns_named(names, DISTRICT))
    if district is None and not setting.flat:
        warn_of_one_district()
    if dimension == 1 and _are_group_sizes(names, columns):
        warn_of_counts(f"the second column {names[1]!r}")
        return ColumnRoles(None, (0,), 1)
    if is_agent_header(names, setting):
        position = _named_position(names, dimension)
    else:
        position = _implied_position(names, columns, dimension, index)
    return ColumnRoles(district, position, count_column(names, columns, position, district))


def warn_of_one_district() -> None:
    warn(
        "there is no district column, so all agents were read as one district",
        "if the mechanism takes one list of agents, add --flat",
    )


def _only(names: Sequence[str], found: list[int]) -> int | None:
    if len(found) > 1:
        raise InputError(f"two columns are called {names[found[0]]!r}; keep one")
    return found[0] if found else None


def _are_group_sizes(names: Sequence[str], columns: Sequence[Cells]) -> bool:
    """pandas gives the name of `s` to both the index and the values of `s.groupby(s).size()`."""
    return len(names) == 2 and names[0] == names[1] != "" and are_counts(columns[1])


def _named_position(names: Sequence[str], dimension: int) -> tuple[int, ...]:
    whole = columns_named(names, POSITION[:-1])
    if names_coordinates(names) and not (dimension == 1 and whole):
        axes = _lettered_axes(names, dimension)
    elif dimension > 2 and numbered_axes(names) and not whole:
        return _numbered_position(names, dimension)
    else:
        axes = [columns_named(names, POSITION)]
    return tuple(i for found in axes if (i := _only(names, found)) is not None)


def _lettered_axes(names: Sequence[str], dimension: int) -> list[list[int]]:
    """A column w may hold weights, so it is a coordinate only where a fourth is wanted."""
    letters = "xyzw" if dimension == 4 else "xyz"
    axes = list(takewhile(bool, (axis_columns(names, letter) for letter in letters)))
    if len(axes) == dimension:
        return axes
    if dimension == 1:
        otherwise = "to read x alone, call it position"
    elif dimension < len(axes):
        otherwise = "for the plane, remove the column z, or rename it"
    else:
        otherwise = f"for {dimension} dimensions, write the columns {axes_text(dimension)}"
    listed = f"{', '.join(letters[: len(axes) - 1])} and {letters[len(axes) - 1]}"
    raise InputError(
        f"the columns {listed} hold points, which need {flag_for(len(axes))}; {otherwise}"
    )


def _numbered_position(names: Sequence[str], dimension: int) -> tuple[int, ...]:
    numbers, axes = zip(*numbered_axes(names))
    listed = f"the columns {names[axes[0]][:40]!r} to {names[axes[-1]][:40]!r}"
    if not are_consecutive(numbers):
        raise InputError(f"{listed} leave out a number or repeat one; write {axes_text(dimension)}")
    if len(axes) != dimension:
        raise InputError(
            f"{listed} hold points of {len(axes):,} coordinates and not {dimension}, which need "
            f"{flag_for(len(axes))}"
        )
    return axes


def _implied_position(
    names: Sequence[str], columns: Sequence[Cells], dimension: int, index: int
) -> tuple[int, ...]:
    """The columns that are no label, district or count, if that leaves no choice.

    While too many are left, the less likely go: the index, identifiers and notes, words, weights,
    and last the column that pandas calls 0.
    """
    known = {
        *range(label_count(names)),
        *columns_named(names, DISTRICT),
        *columns_matching(names, COUNT),
    }
    rest = [i for i in range(len(names)) if i not in known]
    numeric = [i for i in rest if holds_numbers(columns[i])]
    if position := _index_as_position(names, columns, dimension, numeric):
        return position
    needed = 1 if any(holds_pairs(columns[i]) for i in rest) else dimension
    weights = columns_matching(names, f"{WEIGHT}|{DEMAND}")
    sizes = [i for i in rest[-1:] if names[i] == "0" and are_counts(columns[i])]
    plain = [i for i in numeric if i >= index and i not in weights + sizes]
    uncounted = index > 0 and needed == 1 and not _counts_index(names, columns, index)
    has_choice = sum(i >= index for i in rest) > needed
    for unlikely in (
        range(index if uncounted or len(plain) >= needed else 0),
        columns_matching(names, f"{IDENTIFIER}|{NOTE}"),
        set(rest) - set(numeric),
        weights,
        sizes,
    ):
        if len(rest) > needed:
            rest = [i for i in rest if i not in unlikely]
    if len(rest) != needed or (has_choice and needed == 1 and is_amount(names[rest[0]])):
        several = f"{dimension} of them {axes_text(dimension)}"
        wanted = {1: "one position", 2: "two of them x and y"}.get(dimension, several)
        other = ". For districts, leave out --flat" * (dimension == 1)
        raise InputError(
            f"the header {', '.join(names)[:80]!r} does not say where the agents stand; write one "
            f"agent a row, and of the columns call {wanted}{other}"
            + advice_for(len(rest), dimension)
        )
    if (
        columns_matching([names[rest[0]]], "agents|0")
        and columns_matching(names, "node( id)?")
        and needed == 1
    ):
        warn_of_amount(names[rest[0]])  # a node is a place, so these may be the agents at each
    _warn_of_position_names([names[i] for i in rest], partly_index=rest[0] < index <= rest[-1])
    return tuple(rest)


def _counts_index(names: Sequence[str], columns: Sequence[Cells], index: int) -> bool:
    """Whether some column may say how many agents stand at each value of the index."""
    if columns_matching(names, COUNT) or are_shares(names[-1], columns[-1]):
        return True
    numbers_rows = index == 1 and is_shuffled_numbering(columns[0])
    return not numbers_rows and any(map(holds_counts, columns[index:]))


def _index_as_position(
    names: Sequence[str], columns: Sequence[Cells], dimension: int, rest: list[int]
) -> tuple[int, ...]:
    """The unnamed index of pandas' `value_counts` and `size`, beside nothing but their counts."""
    unnamed = (i for i in range(label_count(names)) if is_unnamed_index(names[i]))
    levels = [i for i in unnamed if holds_numbers(columns[i])]
    if not levels or len(rest) > 1:
        return ()
    needed = 1 if holds_pairs(columns[levels[-1]]) else dimension
    if not rest:
        counted = bool(columns_matching(names, COUNT))
    elif are_shares(names[rest[0]], columns[rest[0]]):
        counted = True
    elif rest == columns_matching(names, f"{WEIGHT}|{DEMAND}|0"):
        # Such a column may also hold the positions themselves.
        numbers_rows = dimension == 1 and are_counts(columns[levels[-1]])
        counted = holds_counts(columns[rest[0]]) and not numbers_rows
    else:
        counted = False
    # The levels of one index are named alike. Those of "" and "index" were saved one after another.
    kinds = {names[i].rstrip("0123456789") for i in levels[-needed:]}
    return tuple(levels[-needed:]) if counted and len(levels) >= needed and len(kinds) == 1 else ()


def _warn_of_position_names(names: list[str], partly_index: bool) -> None:
    """Warns of columns whose names do not suggest a position."""
    if len(names) == 1:
        if is_amount(names[0]):
            warn_of_amount(names[0])
        return
    axes = "x and y" if len(names) == 2 else axes_text(len(names), ", ")
    first = repr(names[0]) + ", …" * (len(names) > 3) + f", {names[1]!r}" * (len(names) == 3)
    taken = f"{first} and {names[-1]!r} were read as {axes}"
    confirm = f"to confirm this reading, call them {axes}"
    if columns_matching(names, _DEGREES):
        warn(
            f"{taken}, so distances are not those on the globe",
            f"project the points first; {confirm}",
        )
    elif (
        partly_index
        or any(map(is_amount, names))
        or columns_matching(names, f"{IDENTIFIER}|{NOTE}")
    ):
        warn(taken, confirm)
