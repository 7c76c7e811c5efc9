"""How the user wants figures and tables to look: their width, their title and the gauge.

This is apart from `adversary.plots`, so that a command can check it without loading Matplotlib.
"""

import numbers
from dataclasses import dataclass

from mechanisms.errors import InputError
from mechanisms.numbers import to_float

COLUMN, PAGE = 3.3, 7.0  # inches
NARROWEST, WIDEST = 2.5, 24.0
_NAMED_WIDTHS = {"column": COLUMN, "page": PAGE}

Width = float | str  # inches, "column" or "page"


@dataclass(frozen=True)
class Appearance:
    """Where `width` or `title` is None, each figure keeps its own. An empty title is left out."""

    width: float | None = None
    title: str | None = None
    gauge: bool = True


USUAL = Appearance()


def read_width(width: Width | None) -> float | None:
    """The width in inches, or None if none is given."""
    if width is None:
        return None
    inches = _inches(width)
    if inches is None:
        raise InputError(f"the width must be column, page or a number of inches, not {width!r:.40}")
    if not NARROWEST <= inches <= WIDEST:
        raise InputError(
            f"the width is in inches, and must be from {NARROWEST:g} to {WIDEST:g}, "
            f"not {width!s:.40}"
        )
    return inches


def _inches(width: object) -> float | None:
    if isinstance(width, str):
        text = width.strip().lower()
        try:
            return _NAMED_WIDTHS.get(text) or float(text.removesuffix("in"))
        except ValueError:
            return None
    if isinstance(width, bool) or not isinstance(width, numbers.Real):
        return None
    return to_float(width)


def read_appearance(
    width: Width | None, title: str | None = None, gauge: bool = True
) -> Appearance:
    if title is not None and not isinstance(title, str):
        raise InputError(f'the title must be text, or "" for none, not {title!r:.40}')
    return Appearance(read_width(width), title, bool(gauge))
