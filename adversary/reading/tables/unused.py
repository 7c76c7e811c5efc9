"""Warns of the columns that were not read, if reading them might have changed the instance."""

from collections.abc import Sequence

from adversary.reading.cells import Cells, are_counts, holds_numbers, whole_numbers
from adversary.reading.messages import warn
from adversary.reading.tables.columns import (
    DISTRICT,
    IDENTIFIER,
    NOTE,
    POSITION,
    columns_matching,
    columns_named,
    is_unnamed_index,
    label_count,
)
from adversary.reading.tables.numbering import are_consecutive
from adversary.reading.tables.roles import ColumnRoles
from adversary.reading.tables.summaries import warn_of_summaries


def warn_of_unused_columns(
    names: Sequence[str], columns: Sequence[Cells], roles: ColumnRoles
) -> None:
    """Only words, identifiers, notes and an index are left out in silence."""
    passed = roles.used | set(columns_matching(names, f"{IDENTIFIER}|{NOTE}"))
    labels, ignored = label_count(names), []
    last_index = max((i for i in range(labels) if is_unnamed_index(names[i])), default=None)
    for i, name in enumerate(names):
        if i not in roles.used and columns_named([name], DISTRICT):
            warn(
                f"the districts were read from {names[roles.district or 0]!r}, and the column "
                f"{name!r} was ignored",
                "remove the one that you do not mean, or call it note",
            )
        elif i in passed or not holds_numbers(columns[i]):
            continue
        elif i >= labels or (is_unnamed_index(name) and not are_counts(columns[i])):
            ignored.append(repr(name[:40]) if name else f"number {i + 1}")
        elif i == last_index and _may_be_positions(names, columns, i, roles):
            warn(
                f"the index, {', '.join(map(str, columns[i][:3]))[:40]}, …, was left out, and the "
                f"column {names[roles.position[0]]!r} was read as positions",
                "if the index holds the positions, as after groupby().size(), call that column "
                "count; to confirm this reading, call the index id",
            )
    if ignored:
        warn_of_ignored("column", ignored)
    naming = {0, *range(labels), *columns_matching(names, IDENTIFIER)} - roles.used
    warn_of_summaries([cell for i in sorted(naming) for cell in columns[i]])


def warn_of_ignored(kind: str, names: Sequence[str]) -> None:
    """One warning for all of them, since a table may have hundreds."""
    listed = ", ".join(names[:5]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")
    subject = f"{kind} {listed} was" if len(names) == 1 else f"{kind}s {listed} were"
    warn(
        f"the {subject} ignored",
        "numbers of agents go in a column count beside the positions; to confirm this reading, "
        f"begin {'its' if len(names) == 1 else 'each'} name with note",
    )


def _may_be_positions(
    names: Sequence[str], columns: Sequence[Cells], index: int, roles: ColumnRoles
) -> bool:
    """Whether an index of whole numbers may hold the positions, and the one column their counts."""
    if len(roles.used) > 1:
        return False
    name, values = names[roles.position[0]], whole_numbers(columns[roles.position[0]])
    labels = whole_numbers(columns[index]) or []
    if are_consecutive(labels):  # groups may stand at 0, 1, 2, …, but none of them is empty
        return name == "0" and values is not None and min(values) > 0
    if values is not None and min(values) >= 0:
        return True
    return not are_consecutive(sorted(labels)) and not columns_named([name], POSITION)
