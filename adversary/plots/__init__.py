"""Figures. Only modules in here import Matplotlib, and only when a figure is wanted.

An instance is drawn in three steps, whatever its setting. `content` works out what to show,
`layout` puts that on a canvas of outlines and labels, and `drawing` writes the canvas as a
Matplotlib figure or as TikZ. `instance`, `in_axes` and `frames` are the ways in. Plots of one
number against another, in `charts` and `progress`, use Matplotlib's own axes.
"""

import contextlib
import os
import sys


def _import_matplotlib() -> None:
    """Matplotlib refuses to load if MPLBACKEND names a backend that is not installed.

    A notebook hands its own to every command that it starts, and our figures need none.
    """
    if "matplotlib" in sys.modules or not (backend := os.environ.get("MPLBACKEND")):
        return
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with contextlib.suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


_import_matplotlib()
