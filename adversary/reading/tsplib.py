"""Reads TSPLIB's files: points in two or three dimensions with their demands, or distances.

Such a file has lines ``KEYWORD : value``, and then sections with one node a line.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice

from adversary.reading.cells import read_count
from adversary.reading.coordinates import axis_names, flag_for
from adversary.reading.instances import from_cells
from adversary.reading.messages import warn
from adversary.reading.tables.roles import warn_of_one_district
from adversary.reading.tables.rows import TextRow
from mechanisms.errors import InputError, Located
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.metric import MAX_POINTS
from mechanisms.instance import Instance
from mechanisms.points import Position
from mechanisms.setting import Setting

_SIGN = re.compile(
    r"(?im)^[ \t]*+(?:(?:NODE_COORD|EDGE_WEIGHT|EDGE_DATA|TOUR)_SECTION|EDGE_WEIGHT_TYPE)\b"
)
_SECTION = re.compile(r"(\w+_SECTION)[\s:]*", re.IGNORECASE)
_KEYWORD = re.compile(r"([A-Z]\w*+(?=\s*:)|DIMENSION|EDGE_WEIGHT_TYPE)[\s:=]*(.*)", re.IGNORECASE)
# The edge weight types that are a norm, before TSPLIB rounds them.
_NORMS = {
    **dict.fromkeys(("EUC_2D", "CEIL_2D", "ATT", "EUC_3D"), "2"),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), "1"),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), "inf"),
}
_NOT_NORMS = {
    "GEO": "latitudes and longitudes, with distances on a sphere",
    "EXPLICIT": "a table of distances, which need not be those between any points",
}
_MAX_COMPARED = 50  # more points than this are taken to have a distance that is not whole


@dataclass
class _TsplibFile:
    """A file's keywords and sections, under their names in capitals."""

    keywords: dict[str, str] = field(default_factory=dict)
    sections: dict[str, list[TextRow]] = field(default_factory=dict)

    @property
    def weight_type(self) -> str:
        """Empty if the file does not say how its distances are measured."""
        implied = "EXPLICIT" if "EDGE_WEIGHT_SECTION" in self.sections else ""
        return self.keywords.get("EDGE_WEIGHT_TYPE", "").upper() or implied

    @property
    def dimension(self) -> int:
        """As its distances have it, or else as its first node does. DIMENSION counts the nodes."""
        if self.weight_type:
            return 3 if self.weight_type.endswith("3D") else 2
        return 3 if len(self.sections["NODE_COORD_SECTION"][0].cells) == 4 else 2


def is_tsplib(text: str) -> bool:
    return _SIGN.search(text, 0, 20_000) is not None


def read_tsplib(text: str, setting: Setting) -> Instance:
    """One district, with an agent at each node, or as many as the node's demand."""
    file = _parse(text)
    _check_has_points(file, setting)
    nodes = _by_node(file, "NODE_COORD_SECTION", *axis_names(file.dimension))
    if (stated := file.keywords.get("DIMENSION")) and stated.lstrip("0") != str(len(nodes)):
        raise InputError(
            f"DIMENSION is {stated[:40]}, but NODE_COORD_SECTION lists {len(nodes):,}; if the file "
            "is complete, correct DIMENSION"
        )
    if not setting.flat:
        warn_of_one_district()
    used = {"NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"}
    counts = None
    if "DEMAND_SECTION" in file.sections:
        counts = [_demands(file, nodes)]
        used |= {"DEMAND_SECTION", "DEPOT_SECTION"}
    if ignored := [name for name in file.sections if name not in used]:
        warn(f"{', '.join(ignored)[:200]} was ignored", "remove it to confirm that")
    lines = {cell: row.line for row in reversed(nodes.values()) for cell in row.cells}
    instance = from_cells([[tuple(row.cells) for row in nodes.values()]], lines, " ", counts)
    _warn_of_distances(file.weight_type, instance.positions, setting.geometry)
    return instance


def explicit_rows(text: str) -> list[TextRow]:
    """The rows of a file's table of distances, or of one of its triangles with the diagonal."""
    file = _parse(text)
    stated, form = (file.keywords.get(key, "") for key in ("DIMENSION", "EDGE_WEIGHT_FORMAT"))
    if not (rows := file.sections.get("EDGE_WEIGHT_SECTION")):
        raise InputError("it has no EDGE_WEIGHT_SECTION; for its points, give --space plane")
    if not (re.fullmatch("[0-9]{1,9}", stated) and 0 < (size := int(stated)) <= MAX_POINTS):
        raise InputError(f"a table's DIMENSION is from 1 to {MAX_POINTS}, not {stated!r:.40}")
    if not (shape := re.fullmatch("FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)", form.upper())):
        raise InputError(f"the EDGE_WEIGHT_FORMAT {form!r:.40} is not known here")
    lower = (shape[1] == "LOWER") == (shape[3] == "ROW")
    zero = ["0"] * bool(shape[1] and not shape[2])
    lengths = [
        (i + 1 if lower else size - i) - len(zero) if shape[1] else size for i in range(size)
    ]
    cells = [cell for row in rows for cell in row.cells]
    if len(cells) != sum(lengths):
        raise InputError(
            f"EDGE_WEIGHT_SECTION has {len(cells):,} numbers, but {form} with DIMENSION {size} "
            f"needs {sum(lengths):,}"
        )
    rest = iter(cells)
    parts = (list(islice(rest, length)) for length in lengths)
    return [TextRow(rows[0].line, part + zero if lower else zero + part) for part in parts]


def _parse(text: str) -> _TsplibFile:
    file, ended = _TsplibFile(), False
    rows: list[TextRow] | None = None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line:
            continue
        if line.upper() == "EOF":
            ended = True
        elif ended:
            raise Located(f"line {number}: the file goes on after EOF; keep one instance in it")
        elif section := _SECTION.fullmatch(line):
            if section[1].upper() in file.sections:
                raise Located(f"line {number}: there is a second {section[1]}; keep one")
            rows = file.sections[section[1].upper()] = []
        elif keyword := _KEYWORD.fullmatch(line):
            name, value = keyword[1].upper(), keyword[2]
            if file.keywords.setdefault(name, value) != value and name == "EDGE_WEIGHT_TYPE":
                raise Located(f"line {number}: there is a second {name}; keep one")
            rows = None
        elif rows is not None:
            rows.append(TextRow(number, line.split()))
        elif not re.search(r"[^\W\d]{2}", line):
            raise Located(f"line {number} is in no section; put NODE_COORD_SECTION above the nodes")
    return file


def _check_has_points(file: _TsplibFile, setting: Setting) -> None:
    weights = file.weight_type
    if weights and weights not in _NORMS:
        meaning = _NOT_NORMS.get(weights, "distances that are not known here")
        raise InputError(
            f"its EDGE_WEIGHT_TYPE, {weights[:40]}, means {meaning}; give points "
            f"in a NODE_COORD_SECTION, under one of {', '.join(_NORMS)}"
            + ", or add --space metric"
            * (weights == "EXPLICIT")
        )
    if not file.sections.get("NODE_COORD_SECTION"):
        raise InputError("it lists no points; a TSPLIB file needs them in a NODE_COORD_SECTION")
    if setting.geometry.dimension != file.dimension:
        where = "three dimensions" if file.dimension == 3 else "the plane"
        raise InputError(f"it holds points in {where}, which need {flag_for(file.dimension)}")


def _by_node(file: _TsplibFile, section: str, *columns: str) -> dict[str, TextRow]:
    """The cells that follow each node's number in a section."""
    nodes: dict[str, TextRow] = {}
    for line, (node, *cells) in file.sections[section]:
        if len(cells) != len(columns) or not node.isdecimal():
            raise Located(
                f"line {line}: {section} needs a node's number and its {' and '.join(columns)}, "
                "with spaces between them and nothing else"
            )
        if nodes.setdefault(node.lstrip("0") or "0", TextRow(line, cells)).line != line:
            raise Located(f"line {line}: node {node[:40]} is listed twice in {section}; keep one")
    return nodes


def _demands(file: _TsplibFile, nodes: dict[str, TextRow]) -> list[int]:
    demands = _by_node(file, "DEMAND_SECTION", "demand")
    if odd := demands.keys() ^ nodes.keys():
        raise InputError(
            f"node {min(odd)[:40]} is in only one of NODE_COORD_SECTION and DEMAND_SECTION; list "
            "every node in both"
        )
    counts = []
    for line, (demand,) in map(demands.__getitem__, nodes):
        try:
            counts.append(read_count(demand, " "))
        except InputError:
            raise Located(
                f"line {line}: the demand {demand[:40]} is not a whole number of agents; scale the "
                "demands to whole numbers from 0 up, or remove DEMAND_SECTION"
            ) from None
    warn(
        "each demand was read as that many agents, so a depot with demand 0 has none",
        "for one agent at every node, remove DEMAND_SECTION",
    )
    return counts


def _warn_of_distances(weights: str, points: Sequence[Position], geometry: Geometry) -> None:
    """Warns where the file's distances are not ours, unless the user has asked for another norm."""
    norm = geometry.keywords.get("norm")
    confirm = "to confirm that, remove the EDGE_WEIGHT_TYPE line"
    if not weights:
        return
    if _NORMS[weights] != norm:
        if norm == "2":  # the default
            warn(
                f"distances were measured in the Euclidean norm, though the file says {weights}",
                f"add --norm {_NORMS[weights]}, or {confirm}",
            )
    elif weights == "ATT":
        warn("distances were not divided by √10 and rounded up, as TSPLIB's ATT has it", confirm)
    elif len(points) > _MAX_COMPARED or not _are_whole_apart(points, geometry):
        warn(
            f"distances were not rounded to whole numbers, as TSPLIB's {weights} has it",
            confirm,
        )


def _are_whole_apart(points: Sequence[Position], geometry: Geometry) -> bool:
    bounds = (geometry.distance_between(a, b) for a, b in combinations(points, 2))
    return all(low <= math.floor(high) for low, high in bounds)
