"""What the user gave, opened once: a pipe cannot be read twice, and a result brings its setting."""

import contextlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

from adversary.reading.decoding import read_text
from adversary.reading.doubts import warning_of_doubts
from adversary.reading.inline import is_inline, split_marks
from adversary.reading.literals import is_literal, parse_literal
from adversary.reading.structures import is_frame, is_series
from mechanisms.errors import InputError, Located

MARKS = ("candidates", "prediction")


@runtime_checkable
class HasInstance(Protocol):
    @property
    def instance(self) -> Any: ...


InstanceLike = str | os.PathLike[str] | Iterable[Any] | HasInstance


@dataclass(frozen=True)
class Source:
    """`agents` is text, or else data. `setting` is a `Setting`, or its keywords from a file."""

    agents: Any
    marks: Mapping[str, Any] = field(default_factory=dict)
    setting: Any = None
    name: str | None = None  # of a file or of text
    is_file: bool = False


@contextlib.contextmanager
def reading(name: str | None) -> Iterator[None]:
    """Errors and warnings say what was being read."""
    try:
        with warning_of_doubts(name or "the instance"):
            yield
    except InputError as error:
        if name is None:
            raise
        joint = ", " if isinstance(error, Located) else ": "
        raise InputError(f"{name}{joint}{error}") from None


def open_source(given: InstanceLike | Source) -> Source:
    if isinstance(given, Source):
        return given
    if not isinstance(given, str | os.PathLike):
        if isinstance(given, HasInstance) and not (is_frame(given) or is_series(given)):
            given = {key: getattr(given, key, None) for key in ("instance", "setting", *MARKS)}
        return _of_data(given, None)
    if isinstance(given, str) and not _names_a_file(given):
        name, text, is_file = "the instance", given, False
    else:
        name, text, is_file = str(given), read_text(given), True
    with reading(name):
        text, marks = split_marks(text)
        if is_literal(text) and not is_inline(text):
            return _of_data(parse_literal(text), name, marks)
    return Source(text, marks, None, name, is_file)


def _of_data(data: Any, name: str | None, marks: Mapping[str, Any] | None = None) -> Source:
    if not isinstance(data, Mapping):
        return Source(data, marks or {}, None, name)
    fields = {str(key).strip().lower(): value for key, value in data.items()}
    is_saved = "format" in fields
    if isinstance(fields.get("result"), Mapping):  # tune.json
        fields = dict(fields["result"])
    setting = fields.get("setting")
    if isinstance(fields.get("witness"), Mapping):
        fields = dict(fields["witness"])
    stored = {key: fields.pop(key) for key in MARKS if key in fields}
    stored = {k: v for k, v in stored.items() if v is not None and not (type(v) is list and not v)}
    if is_saved and "instance" in fields:  # its other keys are results, and not unread input
        fields = {"instance": fields["instance"]}
    return Source(fields, stored | dict(marks or {}), setting, name)


def _names_a_file(text: str) -> bool:
    if os.path.exists(os.path.expanduser(text.replace("\x00", ""))):
        return True
    return not ("|" in text or is_literal(text)) and bool(
        re.search(r"\.[A-Za-z]{2,5}$|^(?!\.\d)[A-Za-z_./~\\]\S*[A-Za-z]\S*$", text)
    )
