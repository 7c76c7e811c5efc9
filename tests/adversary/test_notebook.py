"""Our objects as the values of cells, in a real kernel and beside the terminal."""

import html
import re
import shutil
import sys

import nbformat
import pytest
from nbclient import NotebookClient

import adversary
from tests.support import ROOT

NAME = "<b>$x_1$"
SMALL = "districts=2, district_size=2, budget=20, search='moves'"
CELLS = {
    "setup": f"""
import adversary, warnings
def rule(districts, i=0):
    return sorted(districts[0])[i]
rule.__name__ = rule.__qualname__ = {NAME!r}
result = adversary.evaluate('0 1 | 1 1', rule, claim=2)""",
    "first use of Optuna": """
def wary(districts):
    warnings.warn('my own')
    return districts[0][0]
adversary.worst_case(wary, 'sum', 2, 2, search='optuna', budget=40);""",
    "fresh figure": "result.plot()",
    "Result": "result",
    "Checkup": f"adversary.check(rule, {SMALL})",
    "Sweep": f"adversary.sweep(rule, {SMALL}, out='s', jobs=1)",
    "Tuning": f"adversary.tune(rule, {{'i': [0, 1]}}, {SMALL})",
    "Verification": "adversary.verify(result)",
    "pyplot": "import matplotlib.pyplot as plt; plt.close(plt.figure())",
    "later figure": "result.plot()",
    "later result": "result",
    "their figure": "plt.plot([0, 1]);",
    "command": f'!"{sys.executable}" -m adversary evaluate "0 1" --mech median-of-avg --out o',
}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS.values())))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(ROOT))
        patch.delenv("MPLBACKEND", raising=False)
        for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
            patch.setenv(name, str(folder / name))
        NotebookClient(book, timeout=120, kernel_name="python3").execute(cwd=str(folder))
    return {name: cell.outputs for name, cell in zip(CELLS, book.cells)}


@pytest.mark.parametrize(
    ("kind", "pictures", "words"),
    [
        ("Result", 1, "is BROKEN by this instance"),
        ("Checkup", 0, "strategyproof"),
        ("Sweep", 1, "1 cell: 1 searched"),
        ("Tuning", 2, "The best of 2 candidates"),
        ("Verification", 0, "not checked"),
    ],
)
def test_a_value_shows_as_a_line_and_as_a_page(outputs, kind, pictures, words):
    (output,) = outputs[kind]
    line, page = output.data["text/plain"], output.data["text/html"]
    assert line.startswith(f"<{kind}: ") and len(line) < 200
    assert words in page and page.count("<img") == pictures
    assert "<b>" not in page and "$x_1$" not in page
    assert kind == "Verification" or NAME in " ".join(texts(page))


@pytest.mark.parametrize("cell", ["fresh figure", "later figure", "their figure"])
def test_a_figure_shows_once(outputs, cell):
    (output,) = outputs[cell]
    assert output.data["image/png"].startswith("iVBOR") and "text/html" not in output.data


def test_the_only_warning_is_the_users_own(outputs):
    streams = [o for cell in outputs.values() for o in cell if o.get("name") == "stderr"]
    assert re.findall(r"\w+Warning: .*", "".join(o.text for o in streams)) == [
        "UserWarning: my own"
    ]


def test_pyplot_changes_nothing_in_a_result(outputs):
    assert [o.data for o in outputs["later result"]] == [o.data for o in outputs["Result"]]


def test_the_command_runs_from_a_cell(outputs):
    printed = "".join(output.text for output in outputs["command"])
    assert "instance.png" in printed and "Traceback" not in printed


def texts(page):
    cells = re.findall(r"(?s)<(?:td|th|p)\b[^>]*>(.*?)</(?:td|th|p)>", page)
    return [html.unescape(re.sub("<[^>]+>", "", cell)) for cell in cells]


def test_a_page_says_what_the_terminal_says(cli, tmp_path):
    name, small = "median-of-medians", {"districts": 2, "district_size": 2, "budget": 20}
    flags = ["--mech", name, "--districts", "2", "--district-size", "2", "--budget", "20"]
    flags += ["--search", "moves", "--claim", "2", "--no-plot", "--jobs", "1", "--out"]
    small |= {"search": "moves", "claim": 2}
    pairs = [
        (cli("search", *flags, "r"), adversary.worst_case(name, **small)),
        (cli("check", *flags, "c"), adversary.check(name, **small)),
        (cli("sweep", *flags, "s"), adversary.sweep(name, **small, plot=False, out="t", jobs=1)),
        (cli("verify", "r/result.json"), adversary.verify(tmp_path / "r/result.json")),
    ]
    for done, value in pairs:
        heading, *said = texts(value._repr_html_())
        lines = [line for text in said for line in text.splitlines() if "saved in" not in line]
        assert heading.partition(";")[0] in done.out and len(lines) > 3
        # Each gives the way to search harder in its own language.
        lines = [line.partition(".worst_case(")[0] for line in lines]
        assert not [line for line in lines if line not in done.out]


def test_a_failed_verification_lists_nothing_as_checked():
    document = adversary.evaluate("0 1 | 1 1", "median-of-medians").to_json() | {"cost": "99"}
    report = adversary.verify(document)
    assert "does NOT verify" in repr(report)
    assert "wrong" in texts(report._repr_html_()) and "checked" not in texts(report._repr_html_())


def test_a_sweep_shows_after_its_folder_is_gone(tmp_path):
    done = adversary.sweep("median-of-medians", None, 2, 2, budget=20, out=tmp_path / "s", jobs=1)
    shutil.rmtree(done.folder)
    assert "1 cell: 1 searched" in done._repr_html_()
