"""Instances typed on one line: ``0 0 1 | 1 1 1``, or with counts, ``(0×4 1×4)×2 | 1×8``.

In the plane a position is a pair: ``(0,0) (1,2)×3 | (4,4)``.
"""

import re

from adversary.reading.positions import coordinates_in
from adversary.reading.printed_floats import shortest_decimals
from mechanisms.errors import InputError, Located
from mechanisms.instance import District, Kind, district_of, size_of
from mechanisms.numbers import parse_number
from mechanisms.points import Point
from mechanisms.setting import Setting

_COPIES = re.compile(r"\((.*)\)\s*(?:[×x*]\s*(\d{1,12}))?", re.DOTALL)
_COUNT = re.compile(r"(.+)[×x*](\d{1,12})")
_PAIR = re.compile(r"[\s,]*+([(\[][^()\[\]]*+[)\]]|[^\s()\[\]×x*]++)(?:\s*+[×x*]\s*+(\d{1,12}))?")
_MARK = re.compile(r",? ?\b(?:with|and) (candidates?|prediction) at\b", re.IGNORECASE)


def split_marks(text: str) -> tuple[str, dict[str, str]]:
    """The agents, and what follows ``, with candidates at`` and ``, with prediction at``."""
    if " at " not in text or '"' in text or "#" in text:
        return text, {}
    agents, *rest = _MARK.split(text)
    if not re.search(r"[\d)\]]\s*$", agents[-100:]):  # a title
        return text, {}
    roles = ("prediction" if word.lower() == "prediction" else "candidates" for word in rest[::2])
    return agents, dict(zip(roles, rest[1::2]))


def is_inline(text: str) -> bool:
    """Whether text that opens like a Python list has what only this form has."""
    return bool(
        not re.search(r"""["'{#A-DF-Za-df-wyz]""", text)
        and re.search(r"\||[)\]]\s*[×x]\s*\d|\)\s+\(", text)
    )


def parse_inline(text: str, setting: Setting) -> list[Kind]:
    parts = re.split(r"[|\n;]", re.sub(r"\|\s*\n|\n\s*\||\n\s*\n", "|", text.strip()))
    short = shortest_decimals(dict.fromkeys(re.split(r"[\s|;,()\[\]×x*]+", text)))
    if not setting.flat or "|" in text:
        return _kinds(parts, short, setting.geometry.dimension)
    if setting.geometry.dimension > 1:  # here a part may be a bare pair
        parts = [re.sub(r"^\s*([^\s,()]+)\s+([^\s,()]+)\s*$", r"(\1,\2)", part) for part in parts]
    kinds = _kinds([part for part in parts if part.strip()], short, setting.geometry.dimension)
    if all(copies == len(runs) == 1 for copies, runs in kinds):  # one position a line
        return [Kind(1, tuple(runs[0] for _, runs in kinds))] if kinds else []
    return kinds


def _kinds(parts: list[str], short: dict[str, str], dimension: int) -> list[Kind]:
    kinds = []
    for number, part in enumerate(parts, 1):
        group = _COPIES.fullmatch(part.strip())
        if dimension > 1 and not re.match(r"\s*\(\s*[(\[]", part):
            group = None
        try:
            if dimension == 1 and len(re.findall(r"\([^()]*,[^()]*\)", part)) > 1:
                raise InputError("it holds points, which need --space plane")
            runs = (_runs if dimension == 1 else _pairs)(group[1] if group else part, short)
            copies = int(group[2] or 1) if group else 1
            if not copies or not size_of(runs):
                raise InputError("it has no agents")
        except InputError as error:
            raise Located(f"district {number}: {error}") from None
        kinds.append(Kind(copies, runs))
    return kinds


def _pairs(text: str, short: dict[str, str]) -> District:
    text, runs, end = re.sub(r" ?, +", ",", text).rstrip(", \t"), [], 0
    while end < len(text):
        if not (found := _PAIR.match(text, end)):
            raise InputError(f"{text[end:].strip()[:40]!r} is not a point; write (0,0) (1,2)x3")
        pair = f"({found[1]})" if "," in found[1] and found[1][0] not in "([" else found[1]
        point = Point(parse_number(short.get(x, x)) for x in coordinates_in(pair, 2))
        runs.append((point, int(found[2] or 1)))
        end = found.end()
    return district_of(runs)


def _runs(text: str, short: dict[str, str]) -> District:
    if re.search(r"\d,\d", text) and re.search(r"[^,\s]\s+[^,\s]", text):
        raise InputError(
            f"in {text.strip()[:40]!r} a comma may be a decimal mark or a separator; "
            "write decimals with a point"
        )
    runs = []
    for token in text.replace(",", " ").split():
        counted = _COUNT.fullmatch(token)
        number, count = (counted[1], int(counted[2])) if counted else (token, 1)
        runs.append((parse_number(short.get(number, number)), count))
    return district_of(runs)
