"""The manual: its examples run, its links lead somewhere, and its generated pages are current."""

import re

import nbclient
import nbformat
import pytest

from docs.generator import DOCS, NOTICE
from docs.generator.examples import run_examples
from docs.generator.gallery import gallery_pages
from docs.generator.pictures import TUTORIAL
from docs.generator.reference import reference_pages
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
WRITTEN = [page for page in PAGES if page not in TUTORIAL and NOTICE not in page.read_text()]


def test_the_tutorial_works_when_followed_in_order(tmp_path):
    assert sorted(TUTORIAL) == sorted((DOCS / "tutorial").glob("*.md"))
    for page in TUTORIAL:
        run_examples(page.read_text(), tmp_path)


@pytest.mark.parametrize("page", WRITTEN, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_examples_work(page, tmp_path):
    run_examples(page.read_text(), tmp_path)


@pytest.mark.parametrize(
    "example",
    [
        "```python\nprint(1)\n```\n\n```text\n2\n```\n",
        '```console\n$ adversary evaluate "0" --mech median-of-medians --no-plot\nwinner 7\n```\n',
        "```console\n$ adversary evaluate\n```\n",
    ],
)
def test_a_wrong_example_is_noticed(example, tmp_path):
    with pytest.raises(AssertionError):
        run_examples(example, tmp_path)


def test_the_links_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text()):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            assert target.exists(), (page, link)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
                slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in slugs, (page, link)


def test_the_generated_pages_are_current():
    stored = {p.relative_to(DOCS).as_posix(): p.read_text() for p in PAGES[1:]}
    generated = {name: text for name, text in stored.items() if NOTICE in text}
    assert generated == gallery_pages(None) | reference_pages(), "run `make docs`"


def test_the_notebook_runs_and_warns_of_nothing(tmp_path):
    notebook = nbformat.read(DOCS / "tutorial" / "tour.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    streams = [(output.name, output.text) for output in outputs if output.output_type == "stream"]
    assert streams == [("stdout", "7/3 for all k and λ = 3\n")]
    assert "image/png" in outputs[-1].data
    assert (tmp_path / "counterexample.tex").exists()
