"""What a journal asks of a figure, measured on what Matplotlib and TeX really draw."""

import itertools
import re
import shutil
import subprocess

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def drawn_texts(figure):
    """Each text that reaches the page, with its box in pixels."""
    seen = {}
    canvas = FigureCanvasAgg(figure)
    renderer, draw = canvas.get_renderer(), Text.draw

    def noting(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            seen[id(text)] = text

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", noting)
        canvas.draw()
    return [(text, Text.get_window_extent(text, renderer)) for text in seen.values()]


def illegible(figure):
    """The texts that are under 7 points, leave the figure, or overlap."""
    texts, page = drawn_texts(figure), figure.bbox.padded(0.5)
    assert texts
    faults = [f"small: {text.get_text()}" for text, _ in texts if text.get_fontsize() < 7]
    for text, box in texts:
        if not (page.contains(box.x0, box.y0) and page.contains(box.x1, box.y1)):
            faults.append(f"outside: {text.get_text()}")
    for (one, box), (other, second) in itertools.combinations(texts, 2):
        if box.padded(-0.5).overlaps(second.padded(-0.5)):
            faults.append(f"overlap: {one.get_text()} | {other.get_text()}")
    return faults


def compiled(folder, source):
    """The log of pdflatex, which must succeed. The pages are in `folder`/paper.pdf."""
    (folder / "paper.tex").write_text(source)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def overfull(folder, body, packages="tikz,booktabs"):
    """The overfull boxes of `body` in LaTeX's two-column article, whose column is 3.18 inches."""
    head = rf"\documentclass[twocolumn]{{article}}\usepackage{{{packages}}}\begin{{document}}"
    return re.findall(r"Overfull.*", compiled(folder, f"{head}\n{body}\n\\end{{document}}\n"))
