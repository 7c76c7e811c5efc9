"""Says what the columns of a table hold, judging by their names alone.

The constants are the names that are understood. Those that are not tuples are patterns for
`columns_matching`.
"""

import functools
import re
from collections.abc import Sequence

from adversary.reading.cells import is_numeric, whole_numbers
from adversary.reading.messages import warn
from adversary.reading.tables.numbering import are_consecutive
from mechanisms.errors import InputError
from mechanisms.setting import PAPER, Setting

DISTRICT = ("district", "group")
POSITION = ("position", "location", "pos", "x")
TYPE = ("type",)
COUNT = "counts?|multiplicity|copies|freq(uency)?|agent ?count|(n|num|no|number)( of)? ?agents"
WEIGHT = "n|weights?|size|population"
DEMAND = "demands?|proportion"
_AMOUNT = f"{WEIGHT}|{DEMAND}|loads?|supply|people|residents|inhabitants|households|customers"
IDENTIFIER = "agent( ?(id|name|no|number))?|node|name|label|(.* )?id"
NOTE = "(notes?|comments?)( .*)?"
_AGENT = re.compile(
    r"(agent|position|pos|location|col|column|[xavp])?[\s_#.-]*\d+|agents?|positions?", re.I
)
_NUMBERED_AXIS = re.compile(r"(?:x|coord(?:inate)?|dim(?:ension)?|axis) (\d{1,9})")
_UNNAMED = re.compile(r"|#|unnamed: \d+(\.\d+)?|\.\.\.1|index|level_\d", re.I)
_LABEL = re.compile("id|row(name)?|name|label", re.I)


def columns_named(names: Sequence[str], wanted: tuple[str, ...]) -> list[int]:
    """The columns with the most fitting name, such as Position, position (km) or district_id."""
    for name in wanted:
        for ending in ("", " ?(id|name|no|number)"):
            if found := columns_matching(names, f"(agent ?)?{name}s?{ending}"):
                return found
    return []


def axis_columns(names: Sequence[str], axis: str) -> list[int]:
    """The columns that name one coordinate, such as "x", "X (km)" or "coord_x"."""
    word = "(coord(inate)?|pos(ition)?|loc(ation)?|agent|point)"
    return columns_matching(names, f"({word} ?)?{axis}s?( ?{word})?")


def numbered_axes(names: Sequence[str]) -> list[tuple[int, int]]:
    """For names such as "x1", "X_2" and "dim 3", each number with its column, in order.

    One such name alone is none.
    """
    found = ((_NUMBERED_AXIS.fullmatch(_normalised(name)), i) for i, name in enumerate(names))
    axes = sorted((int(match[1]), i) for match, i in found if match)
    return axes if axes[1:] else []


def type_column(names: Sequence[str], setting: Setting) -> tuple[int | None, list[str]]:
    """The column of types, if the setting has any, and names under which no other role takes it."""
    found = columns_named(names, TYPE) if setting.types else []
    if found[1:]:
        raise InputError(f"two columns are called {names[found[0]]!r}; keep one")
    renamed = ["note" if i in found else name for i, name in enumerate(names)]
    return next(iter(found), None), renamed


def names_coordinates(names: Sequence[str]) -> bool:
    return bool(axis_columns(names, "x") and axis_columns(names, "y"))


def may_omit_district(setting: Setting) -> bool:
    return setting.flat or setting.geometry.dimension > 1


def is_agent_header(names: Sequence[str], setting: Setting = PAPER) -> bool:
    """Whether the names are those of a table of one agent a row."""
    placed = may_omit_district(setting) or columns_named(names, DISTRICT)
    if setting.geometry.dimension > 2 and numbered_axes(names):  # on a line, these name agents
        return True
    return names_coordinates(names) or bool(placed and columns_named(names, POSITION))


def is_column_name(line: str) -> bool:
    """Whether a line looks like the name of one column, such as "km", and not like a title."""
    return " " not in _normalised(line) and not columns_matching(
        [line], "points|coord(inate)?s|districts"
    )


def is_unnamed_index(name: str) -> bool:
    """Whether it is what pandas and R call an index that has no name of its own."""
    return _UNNAMED.fullmatch(name) is not None


def label_count(names: Sequence[str]) -> int:
    """How many columns at the left hold an index or a name, in a table of one district a row."""
    for i, name in enumerate(names):
        reread_by_r = name == "X" and i + 1 < len(names) and names[i + 1][:1] in ("V", "X")
        is_label = is_unnamed_index(name) or _LABEL.fullmatch(name) or reread_by_r
        if not (is_label or columns_named([name], DISTRICT)):
            return i
    return len(names)


def without_labels(names: Sequence[str]) -> Sequence[str]:
    return names[label_count(names) :]


def are_agent_names(names: Sequence[str]) -> bool:
    """Whether they are agent1, agent2, … or the like. Columns of two kinds are not."""
    given = [name for name in names if name]
    kinds = {re.sub("[^a-z]", "", name.lower()) for name in given}
    return len(kinds) < 2 and all(map(_AGENT.fullmatch, given))


def warn_of_numbered_columns(names: Sequence[str], are_positions: bool = False) -> None:
    """Columns named by numbers may hold counts, as in pandas' crosstab and group sizes."""
    numbers = whole_numbers(names)
    may_be_counts = are_positions or not are_consecutive(numbers) or numbers == [0]
    if names and all(map(is_numeric, names)) and may_be_counts:
        warn(
            f"the numbers under {', '.join(names)[:40]} were read as positions",
            "if they count agents, write the columns district,position,count; to confirm this "
            "reading, write the header agent1,agent2,…",
        )


def is_amount(name: str) -> bool:
    """Whether it suggests how much there is at a place, and not where the place is."""
    return bool(columns_matching([name], f"(total )?({_AMOUNT})"))


def warn_of_amount(name: str) -> None:
    warn(
        f"the column {name[:40]!r} was read as positions",
        "if it counts agents, call it count and their places position; to confirm this reading, "
        "call it position",
    )


def unknown_columns(names: Sequence[str]) -> InputError:
    return InputError(
        f"the header {', '.join(names)[:80]!r} does not name both a district and a position "
        "column; rename them, or call them agent1, agent2, … for one district a row; "
        "without districts, add --flat"
    )


@functools.lru_cache(maxsize=4096)
def _normalised(name: str) -> str:
    return " ".join(re.findall(r"[a-z]+|\d+", re.split(r"[(\[]", name.lower())[0]))


def columns_matching(names: Sequence[str], pattern: str) -> list[int]:
    """The columns whose name fits, apart from letter case, punctuation and a unit in brackets."""
    return [i for i, name in enumerate(names) if re.fullmatch(pattern, _normalised(name))]
