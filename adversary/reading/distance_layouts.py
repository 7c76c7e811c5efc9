"""Works out how the cells of a table of distances are laid out: its labels, and any triangle."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import dropwhile
from typing import NamedTuple, cast

from adversary.reading.distance_cells import Cell, Grid, is_name
from adversary.words.text import plural
from mechanisms.errors import InputError
from mechanisms.geometries.metric import Table

_ZERO = Fraction(0)


class Labelled(NamedTuple):
    """The rows of a table, apart from the labels above and beside them."""

    rows: Grid
    header: Sequence[Cell] = ()
    names: Sequence[Cell] = ()


def without_labels(grid: Grid) -> Labelled:
    """Takes off titles, and the labels that cannot be distances."""
    if len({len(row) for row in grid}) == 1 < len(grid):
        filled = (column for column in zip(*grid) if any(cell != "" for cell in column))
        grid = list(map(list, zip(*filled)))
    if not any(isinstance(cell, Fraction) for row in grid for cell in row):
        raise InputError("the table has no distances in it")
    header: Sequence[Cell] = ()
    while _is_heading(grid):
        header, *grid = grid
    first, *body = grid
    widths = {len(row) for row in body}
    named = bool(body) and all(is_name(row[0]) for row in body)
    if named and first[0] == 0 and len({*first[1:], *(row[0] for row in body)}) == 1:
        raise InputError(f"{body[0][0]!r:.40} stands for distances of point 0; give their numbers")
    if first == [len(body)] and (named or (widths == {len(body)} and len(body) > 2)):
        grid = body  # the number of points
    elif named and not is_name(first[0]):
        header, grid = first, body
    elif _has_numbers_as_labels(first, body):
        return Labelled([row[1:] for row in body], first, [row[0] for row in body])
    if not all(is_name(row[0]) for row in grid):
        labels = [row[0] for row in grid]
        cornered = header and (header[0] == "" or str(header[0]).lower() in ("id", "point", "node"))
        if cornered or (len(header) == len(grid[0]) - 1 == len(grid) and is_numbering(labels)):
            return Labelled([row[1:] for row in grid], header, labels)
        return Labelled(grid, header)
    return Labelled([row[1:] for row in grid], header, [row[0] for row in grid])


def _is_heading(grid: Grid) -> bool:
    """Whether the first row is a title or a header. A lone name may begin a lower triangle."""
    first, *body = grid
    if len(first) == 1 and [len(row) for row in body] == list(range(2, len(body) + 2)):
        return not is_name(body[0][0]) and is_name(first[0]) if body else False
    return bool(body) and is_name(first[-1]) and not any(isinstance(c, Fraction) for c in first)


def _has_numbers_as_labels(first: list[Cell], body: Grid) -> bool:
    """Whether numbers label both the columns and the rows, as the corner shows."""
    if not body or len(body[0]) < 2 or "" in (body[0][1], *(row[0] for row in body)):
        return False
    if isinstance(first[0], str):
        return not any(is_name(row[0]) for row in body)
    labels = [row[0] for row in body]
    counted = is_numbering(first) and is_numbering(labels) and first[0] == labels[0]
    return counted and {len(row) for row in body} == {len(first) + 1}


def is_numbering(cells: Sequence[Cell]) -> bool:
    """Whether they count up from 0 or from 1."""
    return len(cells) > 1 and any(list(cells) == list(range(n, n + len(cells))) for n in (0, 1))


def square_of(table: Labelled) -> tuple[Table, Sequence[Cell]] | None:
    """The square table and its points' labels, if it is one, or one of its triangles."""
    rows, header, names = table
    _check_numbers(rows)
    if not any(rows):
        raise InputError("the table has no distances in it")
    widths = {len(row) for row in rows}
    if widths == {len(rows) - 1} and not header and is_numbering(rows[0]):
        header, *rows = rows
    elif widths == {len(rows) + 1} and not names and is_numbering([row[0] for row in rows]):
        names, rows = [row[0] for row in rows], [row[1:] for row in rows]
    square = _of_triangle(rows) or _mirrored(rows)
    if not square:
        return None
    above, beside = ([str(x).strip("'").lower() for x in one] for one in (header, names))
    above = above[-len(square) :]
    if above != beside and sorted(above) == sorted(beside):
        raise InputError("its rows and its columns are in different orders; put them in one")
    return square, names or header[-len(square) :]


def _check_numbers(rows: Grid) -> None:
    for i, row in enumerate(rows):
        for cell in filter(is_name, row):
            raise InputError(
                f"{cell!r:.40} in row {i} (counting from 0) is not a number"
                "; only the first row and the first column may hold names"
            )


def _of_triangle(rows: Grid) -> Table | None:
    """A triangle has the diagonal if all of its rows meet it at a 0."""
    trimmed = [list(dropwhile(lambda cell: cell == "", row)) for row in rows if row]
    lengths, rising = list(map(len, trimmed)), list(range(1, len(trimmed) + 1))
    if lengths not in (rising, rising[::-1]) or any("" in row for row in trimmed):
        return None
    upper = lengths != rising
    lower = [row[::-1] for row in trimmed[::-1]] if upper else trimmed
    zeros = [row[-1] == 0 for row in lower]
    if zeros[0] and not all(zeros) and len(trimmed) == len(rows):
        raise InputError(
            "it is not clear whether this triangle has the diagonal, as only some rows have a 0 "
            "there; give the whole square"
        )
    if not all(zeros) or len(trimmed) < len(rows):
        lower = [[_ZERO], *([*row, _ZERO] for row in lower)]
    order = range(len(lower))[:: -1 if upper else 1]
    return cast(Table, tuple(tuple(lower[max(i, j)][min(i, j)] for j in order) for i in order))


def _mirrored(rows: Grid) -> Table | None:
    """A square, in which a blank stands for its mirror image, or for 0 on the diagonal."""
    size = len(rows)
    if any(len(row) != size for row in rows[:-1]) or len(rows[-1]) not in (size - 1, size):
        return None
    if len(rows[-1]) < size and rows[0][:1] != [""]:
        return None
    full = [[*row, ""][:size] for row in rows]
    for i, row in enumerate(full):
        for j in (j for j, cell in enumerate(row) if isinstance(cell, str)):
            row[j] = _ZERO if i == j else full[j][i]
            if row[j] == "":
                raise InputError(f"d({i}, {j}) is missing; fill it in")
    return cast(Table, tuple(map(tuple, full)))


def rectangle_of(rows: Grid) -> Table | None:
    """The rows, if they are all full and of one length."""
    full = len({len(row) for row in rows}) == 1 and all(row and "" not in row for row in rows)
    return cast(Table, tuple(map(tuple, rows))) if full else None


def shape_of(rows: Grid) -> str:
    """In words, for an error."""
    for i, row in enumerate(rows):
        if "" in row:
            return f"row {i} has no number in column {row.index('')} (counting from 0)"
    lengths = list(map(len, rows))
    usual = max(lengths, key=lengths.count)
    odd = (f", but row {i} (counting from 0) has {n}" for i, n in enumerate(lengths) if n != usual)
    return f"it has {plural(len(rows), 'row')} of {plural(usual, 'number')}{next(odd, '')}"
