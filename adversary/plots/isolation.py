"""Keeps the user's Matplotlib settings out of our figures, and ours out of theirs."""

import contextlib
import io
import os
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

_SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#666666",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "text.parse_math": False,  # a user's $x_1$ stays text
    "text.hinting": "no_hinting",  # which would widen small text by up to a tenth on a screen
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "ps.fonttype": 42,
    "svg.hashsalt": "adversary",
}
_NOT_LOOKS = ("backend", "interactive", "toolbar", "webagg.", "pgf.", "savefig.directory")
# Whoever opened a file embeds its fonts on closing it, and the text must be encoded to match.
OF_THE_FILE = ("pdf.", "ps.")

_LOCK = threading.RLock()  # rcParams and warning filters belong to the whole process
if hasattr(os, "register_at_fork"):  # or a worker could be born with the lock held for ever
    os.register_at_fork(
        before=_LOCK.acquire, after_in_parent=_LOCK.release, after_in_child=_LOCK.release
    )


@contextlib.contextmanager
def own_settings(but: tuple[str, ...] = ()) -> Iterator[None]:
    """Matplotlib's defaults and ours, except for the keys that begin as in `but`."""
    current: Any = matplotlib.rcParams
    defaults: Any = matplotlib.rcParamsDefault
    with _LOCK, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        keys = [key for key in defaults if not key.startswith(_NOT_LOOKS + but)]
        ours = {key: _SETTINGS.get(key, defaults[key]) for key in keys}
        theirs = {key: current[key] for key in keys if current[key] != ours[key]}
        try:
            current.update({key: ours[key] for key in theirs})
            yield
        finally:
            current.update(theirs)


class StyledFigure(Figure):
    """Matplotlib reads its settings again on drawing and saving, so these bring ours along."""

    def draw(self, renderer: RendererBase) -> None:
        with own_settings(but=OF_THE_FILE):
            super().draw(renderer)

    def savefig(self, fname: Any, **options: Any) -> None:
        one_page_of_many = hasattr(fname, "get_pagecount")  # a PdfPages
        with own_settings(but=OF_THE_FILE if one_page_of_many else ()):
            super().savefig(fname, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """IPython learns to show a Figure only once pyplot has loaded its backend."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=150)
        return buffer.getvalue(), {"width": round(100 * self.get_figwidth())}
