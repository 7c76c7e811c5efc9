"""Recognises the numbers 0, 1, 2, … or 1, 2, 3, … that programs give to rows and columns.

Such numbers could also be positions, so the tests differ in how much they let pass. Where `start`
is None, a numbering may begin at 0, as in pandas, or at 1, as in R.
"""

from collections.abc import Sequence

from adversary.reading.cells import Cells, whole_numbers


def is_numbering(cells: Sequence[str], start: int | None = None) -> bool:
    """Whether the cells are a numbering in plain digits."""
    starts = (0, 1) if start is None else (start,)
    return any(all(cell == str(n) for n, cell in enumerate(cells, first)) for first in starts)


def is_formatted_numbering(cells: Sequence[str]) -> bool:
    """Whether they are a numbering, which a spreadsheet may have formatted as 0.00 or 0,00."""
    try:
        return are_consecutive([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return False


def is_shuffled_numbering(cells: Cells) -> bool:
    """Whether they are 0, 1, 2, … in any order, as pandas' index is after sorting."""
    return are_consecutive(sorted(whole_numbers(cells) or [-1]), start=0)


def are_consecutive(numbers: Sequence[float] | None, start: int | None = None) -> bool:
    """Whether numbers that have been read are a numbering. None stands for unreadable ones."""
    starts = (0, 1) if start is None else (start,)
    return numbers is not None and any(
        list(numbers) == list(range(first, first + len(numbers))) for first in starts
    )
