"""The entry point of the readers: opens what the user gave, and picks the reader for its form.

Opening is a step of its own because a saved result brings its setting, which must be known before
its positions are read, and a pipe cannot be opened twice.
"""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from adversary.reading.coordinates import flag_for
from adversary.reading.decoding import read_text
from adversary.reading.forms import (
    HasInstance,
    InstanceLike,
    Numeral,
    is_frame,
    is_list,
    is_series,
    with_plain_keys,
)
from adversary.reading.inline import is_inline, read_inline, split_distances, split_marks
from adversary.reading.literals import is_literal, parse_literal
from adversary.reading.messages import reading
from adversary.reading.positions import check_inside, need_of_points, read_positions
from adversary.reading.structures import read_structure
from adversary.reading.tables.agent_rows import read_agent_rows
from adversary.reading.tables.bare_rows import implied_header
from adversary.reading.tables.columns import may_omit_district
from adversary.reading.tables.district_rows import read_district_rows
from adversary.reading.tables.headers import find_header
from adversary.reading.tables.rows import table_text, warn_of_mixed_fractions
from adversary.reading.tsplib import is_tsplib, read_tsplib
from adversary.reading.written_types import split_types, with_values
from mechanisms.errors import InputError
from mechanisms.instance import MARKS, Instance, with_marks
from mechanisms.setting import PAPER, Setting

# A bar between districts, or a count such as 0×4, (0 1)x2 or 0x4.
_INLINE_SIGN = re.compile(r"\||[\d)]×|\)x\d|^\s*[\d./-]+x\d+(\s+[\d./x-]+)*\s*$")
_ASKED = ("objective", "maximise", "domain")
_POINT_FIRST = re.compile(r"\s*\([^(),]*+,[^()]*+\)")


@dataclass(frozen=True)
class Source:
    """What the user gave, opened and split into its parts. No position has been read yet."""

    agents: object  # text, or else lists, dicts, arrays or DataFrames
    marks: Mapping[str, object]  # the candidates and the prediction, as far as it has them
    name: str | None  # for messages; a Python object has none
    setting: object = None  # a result's `Setting`, or the keywords for it in a saved result
    is_file: bool = False
    asked: Mapping[str, object] = field(default_factory=dict)  # a result's `_ASKED`, unchecked
    inline_types: Sequence[str] = ()  # those that `split_types` took out of the text
    types: object = None  # a result's, shaped like its agents
    distances: object = None  # the table of an instance in a metric


def open_source(given: InstanceLike, unnamed: str = "the instance") -> Source:
    """Messages call inline text `unnamed`."""
    if not isinstance(given, str | os.PathLike):
        if isinstance(given, HasInstance) and not (is_frame(given) or is_series(given)):
            return _source_of_result(given)
        return _source_of_data(given, {}, None)
    if isinstance(given, str) and not _names_a_file(given):
        name, text, is_file = unnamed, given, False
    else:
        name, text, is_file = str(given), read_text(given), True
    with reading(name):
        text, distances = split_distances(text)
        text, types = split_types(text, is_file)
        text, marks = split_marks(text)
        if not types and is_literal(text) and not is_inline(text):
            source = _source_of_data(parse_literal(text), marks, name)
            return replace(source, distances=distances) if distances else source
    return Source(text, marks, name, is_file=is_file, inline_types=types, distances=distances)


def _source_of_result(result: HasInstance) -> Source:
    fields = {
        key: getattr(result, key, None) for key in ("instance", "setting", "distances", *MARKS)
    }
    asked = {key: getattr(result, key, None) for key in _ASKED}
    if isinstance(setting := fields["setting"], Setting):
        asked["maximise"] = setting.measure.maximised
    types = getattr(result, "types", None)
    return replace(_source_of_data(fields, {}, None), asked=asked, types=types)


def _source_of_data(data: object, marks: Mapping[str, object], name: str | None) -> Source:
    """A dict may hold marks and a setting beside its agents. The given `marks` replace its own."""
    if not isinstance(data, Mapping):
        return Source(data, marks, name)
    fields = with_plain_keys(data)
    is_saved = "format" in fields
    if isinstance(fields.get("result"), Mapping):  # tune.json
        fields = dict(fields["result"])
    setting = fields.get("setting")
    asked = {key: fields.get(key) for key in _ASKED if is_saved}
    # A theorem has both, and its witness may be too large to list.
    if isinstance(fields.get("witness"), Mapping) and not (is_saved and "instance" in fields):
        fields = dict(fields["witness"])
    stored = {key: fields.pop(key) for key in MARKS if key in fields}
    stored = {k: v for k, v in stored.items() if v is not None and not (type(v) is list and not v)}
    types, distances = None, fields.pop("distances", None)
    if is_saved and "instance" in fields:  # its other keys are results, and not unread input
        fields, types = {"instance": fields["instance"]}, _saved_types(fields.get("types"), setting)
    return Source(
        fields, {**stored, **marks}, name, setting, asked=asked, types=types, distances=distances
    )


def _saved_types(labels: object, setting: object) -> object:
    """A file has each agent's type as text, and its setting says which are numbers."""
    listed = setting.get("types") if isinstance(setting, Mapping) else None
    if not (is_list(listed) and isinstance(labels, list) and all(map(is_list, labels))):
        return labels
    numbers = {str(one.get("number")) for one in listed if isinstance(one, Mapping)}
    return [[Numeral(x) if str(x) in numbers else x for x in district] for district in labels]


def _names_a_file(text: str) -> bool:
    """Whether there is such a file, or the text looks like the path of a missing one."""
    if os.path.exists(os.path.expanduser(text.replace("\x00", ""))):
        return True
    return not ("|" in text or is_literal(text) or split_types(text, False)[1]) and bool(
        re.search(r"\.[A-Za-z]{2,5}$|^(?!\.\d)[A-Za-z_./~\\]\S*[A-Za-z]\S*$", text)
    )


def read_instance(given: InstanceLike | Source, setting: Setting = PAPER) -> Instance:
    """The exact instance, with its agents in the order given and any marks that it carries.

    Its types are still as written. A column or a key of types is read only if the setting has some.
    """
    source, geometry = given if isinstance(given, Source) else open_source(given), setting.geometry
    with reading(source.name):
        if isinstance(source.agents, str) and source.inline_types:
            instance = read_inline(table_text(source.agents).text, setting, source.inline_types)
        elif isinstance(source.agents, str):
            instance = _read_text(source.agents, source.is_file, setting)
        else:
            instance = read_structure(source.agents, setting)
        if source.types is not None:
            instance = with_values(instance, source.types)
        if setting.flat:
            _check_flat(instance, geometry.dimension)
        if geometry.span:
            check_inside(instance.positions, geometry)
        marks = {
            key: read_positions(xs, geometry, f"its {key}") for key, xs in source.marks.items()
        }
    return with_marks(instance, marks)


def _read_text(text: str, is_file: bool, setting: Setting) -> Instance:
    """The forms are tried from the most recognisable to the least. Only a file can be a table."""
    table = table_text(text)
    if is_tsplib(table.text):
        return read_tsplib(table.text, setting)
    if not is_file:
        return read_inline(table.text, setting)
    warn_of_mixed_fractions(table)
    if header := find_header(table, setting):
        return read_agent_rows(table, header, setting)
    if _INLINE_SIGN.search(table.text):
        return read_inline(table.text, setting)
    if _POINT_FIRST.match(table.text):
        if setting.geometry.dimension == 1:
            raise InputError(f"it holds points, which need {need_of_points(table.text)}")
        return read_inline(table.text, setting)
    if may_omit_district(setting) and (header := implied_header(table, setting)):
        return read_agent_rows(table, header, setting)
    return read_district_rows(table)


def _check_flat(instance: Instance, dimension: int) -> None:
    if (districts := sum(kind.copies for kind in instance.kinds)) > 1:
        size, *others = {kind.size for kind in instance.kinds}
        may_be_points = dimension == 1 < size and not others
        raise InputError(
            f"it has {districts:,} districts, but --flat and --agents mean one list of agents; "
            "join the districts, or leave that flag out"
            + f". For points, add {flag_for(size)}"
            * may_be_points
        )
