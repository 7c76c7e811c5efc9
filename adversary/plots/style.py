"""The look of every figure, and how one is written.

The colours are from Okabe and Ito's colour-blind safe set, and each has its own marker or dash,
so nothing is told by colour alone.
"""

import functools
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from matplotlib.figure import Figure
from PIL import Image

from adversary.files.writing import write_atomically
from adversary.plots.isolation import own_settings
from adversary.problem.appearance import PAGE

P = ParamSpec("P")
T = TypeVar("T")

INK, GREY, FAINT = "#1a1a1a", "#666666", "#d9d9d9"
RED, BLUE, GREEN, ORANGE, PURPLE, SKY = (
    "#D55E00",
    "#0072B2",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
WIDTH = PAGE  # of a figure that is given none
UNBOUNDED = 1e100  # from here, a value is drawn as an arrow
FORMATS = ("png", "pdf", "svg")

Style = dict[str, Any]  # keywords of Matplotlib's `plot`
FOUND: Style = {"marker": "o", "markersize": 6, "color": RED, "linestyle": "", "zorder": 5}
BOUND: Style = {"color": INK, "linewidth": 1.3, "linestyle": (0, (5, 2))}
CLAIM: Style = {"color": PURPLE, "linewidth": 1.6, "linestyle": (0, (1, 1))}
SERIES: list[Style] = [
    {"color": colour, "marker": marker, "markersize": 4, "linewidth": 1.2}
    for colour, marker in zip((RED, BLUE, GREEN, ORANGE, PURPLE, SKY, INK, GREY), "os^DvPX*")
]

_NO_DATES: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None},
}


def series_style(number: int) -> Style:
    """The style of a chart's line by its number. Once the colours run out, the dashes change."""
    turn, index = divmod(number, len(SERIES))
    return SERIES[index] | {"linestyle": ("-", "--", ":")[turn % 3]}


def styled(draw: Callable[P, T]) -> Callable[P, T]:
    """Run a function under our Matplotlib settings, whatever the user's are."""

    @functools.wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        with own_settings():
            return draw(*args, **kwargs)

    return wrapper


def render(figure: Figure, extension: str) -> bytes:
    """The content of a file. It holds no date, so the same figure gives the same bytes."""
    buffer = io.BytesIO()
    with own_settings():
        figure.savefig(buffer, format=extension, dpi=150, metadata=_NO_DATES[extension])
    return buffer.getvalue()


def with_palette(png: bytes) -> bytes:
    """The picture in 256 colours, which is a third of the size, for keeping in a repository."""
    buffer = io.BytesIO()
    Image.open(io.BytesIO(png)).convert("RGB").quantize(256).save(buffer, "png")
    return buffer.getvalue()


def save(figure: Figure, stem: Path, formats: Sequence[str] = FORMATS) -> list[Path]:
    return [write_atomically(f"{stem}.{ext}", render(figure, ext)) for ext in formats]
