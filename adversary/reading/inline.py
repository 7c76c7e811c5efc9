"""Reads instances typed on one line: ``0 0 1 | 1 1 1``, or with counts, ``(0×4 1×4)×2 | 1×8``.

A point has its coordinates in brackets: ``(0,0) (1,2)×3 | (4,4)``. A type follows a colon, as in
``1/2:a×3``. This is also the form in which `mechanisms.instance.describe` prints an instance.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from adversary.reading.coordinates import axes_text
from adversary.reading.instances import from_kinds
from adversary.reading.positions import coordinates_in, has_ambiguous_comma, need_of_points
from adversary.reading.printed_floats import shortest_decimals
from mechanisms.errors import InputError, Located
from mechanisms.instance import Cluster, Instance, Kind
from mechanisms.numbers import parse_number
from mechanisms.points import Point
from mechanisms.setting import Setting

_COPIES = re.compile(r"\((.*)\)\s*(?:[×x*]\s*(\d{1,12}))?", re.DOTALL)
_COUNT = re.compile(r"(.+)[×x*](\d{1,12})")
_POINT = re.compile(
    r"[\s,]*+([(\[][^()\[\]]*+[)\]]|[^\s()\[\]×x*:]++)(?::(\d++))?(?:\s*+[×x*]\s*+(\d{1,12}))?"
)
_BARE = re.compile(r"\s*+[^\s,()\[\]]++(\s++[^\s,()\[\]]++)++\s*+")
_MARK = re.compile(r",? ?\b(?:with|and) (candidates?|prediction) at\b", re.IGNORECASE)
_DISTANCES = re.compile(r"(?<=[\w)\]\"]),? (?:with|and) distances (?=\d)")

_Parse = Callable[[str], Fraction]


def split_distances(text: str) -> tuple[str, str | None]:
    """The instance, and the table of a metric if one follows ``, with distances``."""
    listed = " distances " in text and re.match(r"[\s(\[]*\d", text)
    found = _DISTANCES.search(text) if listed else None
    return (text[: found.start()], text[found.end() :]) if found else (text, None)


def split_marks(text: str) -> tuple[str, dict[str, str]]:
    """The agents, and what follows ``, with candidates at`` and ``, with prediction at``."""
    if " at " not in text or '"' in text or "#" in text:
        return text, {}
    agents, *rest = _MARK.split(text)
    if not re.search(r"[\d)\]]\s*$", agents[-100:]):  # a title
        return text, {}
    names = ("prediction" if word.lower() == "prediction" else "candidates" for word in rest[::2])
    return agents, dict(zip(names, rest[1::2]))


def is_inline(text: str) -> bool:
    """Whether text that opens like a Python list has what only this form has."""
    return bool(
        not re.search(r"""["'{#A-DF-Za-df-wyz]""", text)
        and re.search(r"\||[)\]]\s*[×x]\s*\d|\)\s+\(", text)
    )


def read_inline(text: str, setting: Setting, types: Sequence[str] = ()) -> Instance:
    """Bars, semicolons and line ends part districts. A flat list may have one position a line.

    `text` and `types` are as `split_types` leaves them.
    """
    dimension, one_list = setting.geometry.dimension, setting.flat and "|" not in text
    parts = re.split(r"[|\n;]", re.sub(r"\|\s*\n|\n\s*\||\n\s*\n", "|", text.strip()))
    short = shortest_decimals(dict.fromkeys(re.split(r"[\s|;,()\[\]×x*:]+", text)))
    if one_list:
        parts = [part for part in parts if part.strip()]
        if dimension > 1:  # here a part may be one point, with only spaces between its coordinates
            parts = [f"({','.join(p.split())})" if _BARE.fullmatch(p) else p for p in parts]
    kinds, written = [], {"": ""} | {str(i): word for i, word in enumerate(types)}
    for number, part in enumerate(parts, 1):
        try:
            kind = _read_kind(part, dimension, lambda x: parse_number(short.get(x, x)))
            kinds.append(_with_types(kind, written))
        except InputError as error:
            raise Located(f"district {number}: {error}") from None
    if one_list and kinds and all(kind.copies == len(kind.clusters) == 1 for kind in kinds):
        kinds = [Kind(1, tuple(kind.clusters[0] for kind in kinds))]
    return from_kinds(kinds)


def _with_types(kind: Kind, written: Mapping[str, str]) -> Kind:
    if any(cluster.type not in written for cluster in kind.clusters):
        raise InputError("a colon stands between a position and its type, as in 0:a 1/2:b×3")
    return Kind(kind.copies, tuple(c.of_type(written[c.type]) for c in kind.clusters))


def _read_kind(text: str, dimension: int, parse: _Parse) -> Kind:
    """One district, perhaps in brackets that are followed by its number of copies."""
    if dimension == 1 and len(re.findall(r"\([^()]*,[^()]*\)", text)) > 1:
        raise InputError(f"it holds points, which need {need_of_points(text)}")
    copies, bracketed = 1, _COPIES.fullmatch(text.strip())
    # Where points have brackets of their own, a district's are the outer of two.
    if bracketed and (dimension == 1 or re.match(r"\s*\(\s*[(\[]", text)):
        text, copies = bracketed[1], int(bracketed[2] or 1)
    clusters = _numbers_in(text, parse) if dimension == 1 else _points_in(text, dimension, parse)
    kind = Kind(copies, tuple(clusters))
    if not (kind.copies and kind.size):
        raise InputError("it has no agents")
    return kind


def _numbers_in(text: str, parse: _Parse) -> list[Cluster]:
    if has_ambiguous_comma(text):
        raise InputError(
            f"in {text.strip()[:40]!r} a comma may be a decimal mark or a separator; "
            "write decimals with a point"
        )
    clusters = []
    for token in text.replace(",", " ").split():
        counted = _COUNT.fullmatch(token)
        number, count = (counted[1], int(counted[2])) if counted else (token, 1)
        position, _, label = number.partition(":") if number[-1] != ":" else (number, "", "")
        clusters.append(Cluster(parse(position), count, label))
    return clusters


def _points_in(text: str, dimension: int, parse: _Parse) -> list[Cluster]:
    text, clusters, end = re.sub(r" ?, +", ",", text).rstrip(", \t"), [], 0
    while end < len(text):
        if not (found := _POINT.match(text, end)):
            example = f"({axes_text(dimension)})"
            raise InputError(
                f"{text[end:].strip()[:40]!r} is not a point; write {example}, or for three agents "
                f"there, {example}x3"
            )
        bracketed = f"({found[1]})" if "," in found[1] and found[1][0] not in "([" else found[1]
        point = Point(map(parse, coordinates_in(bracketed, dimension)))
        clusters.append(Cluster(point, int(found[3] or 1), found[2] or ""))
        end = found.end()
    return clusters
