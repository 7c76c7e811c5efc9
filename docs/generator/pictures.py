"""The pictures of the written pages. Each is a file that the examples on its page produce."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

from adversary.plots.style import with_palette
from docs.generator import DOCS
from docs.generator.examples import run_examples

TUTORIAL = [
    DOCS / "tutorial" / f"{name}.md"
    for name in ("first-search", "own-idea", "counterexample", "proof", "figure")
]
# For pages that are read in order: each picture's name, and a pattern for the file that it copies.
_PICTURES = {
    (DOCS.parent / "README.md",): {"instance": "results/runs/*truncated-avg/instance.png"},
    tuple(TUTORIAL): {
        "first-search": "first/instance.png",
        "two-facilities": "extremes.png",
        "own-idea": "lottery/instance.png",
        "growth": "growth.png",
        "counterexample": "why/instance.png",
        "by-size": "theorem/by-size.png",
        "paper": "paper.pdf",
        "side-by-side": "side-by-side.png",
    },
    (DOCS / "figures.md",): {name: f"{name}.png" for name in ("line", "plane", "circle")},
    (DOCS / "agents.md",): {"approvals": "wishes/instance.png"},
    (DOCS / "spaces.md",): {"metric": "metric/instance.png", "dimensions": "cube/instance.png"},
    (DOCS / "sweeps.md",): {"sweep": "cuts/sweep.png"},
}


def write_pictures() -> None:
    for pages, pictures in _PICTURES.items():
        with tempfile.TemporaryDirectory() as folder:
            for page in pages:
                run_examples(page.read_text(encoding="utf-8"), Path(folder))
            for name, pattern in pictures.items():
                picture = DOCS / "pictures" / f"{name}.png"
                if pattern.endswith(".pdf"):
                    _first_page(Path(folder, pattern), picture)
                else:
                    (made,) = Path(folder).glob(pattern)
                    picture.write_bytes(with_palette(made.read_bytes()))


def _first_page(pdf: Path, picture: Path) -> None:
    """Without TeX or Poppler, the committed picture stays."""
    if pdf.exists() and shutil.which("pdftoppm"):
        options = ["-png", "-r", "150", "-singlefile"]
        subprocess.run(["pdftoppm", *options, pdf, pdf.with_suffix("")], check=True)
        page = Image.open(pdf.with_suffix(".png")).convert("RGB")
        inked = page.crop(ImageOps.invert(page).getbbox())
        ImageOps.expand(inked, 30, "white").quantize(256).save(picture)
