"""Files that the release of format 2 wrote still verify, and its sweeps resume."""

import shutil
import sys

import pytest

import adversary
from tests.support import ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests/reference/format2", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", ["plane", "candidates", "lp", "circle", "theorem", "check"])
def test_a_built_in_result_verifies(folder, name):
    assert adversary.verify(f"{name}.json").ok


@pytest.mark.parametrize("name", ["proportional", "clamped"])
def test_a_result_of_the_users_code_verifies(folder, name):
    assert adversary.verify(f"{name}.json", f"own.py:{name}").ok


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a digest of bytecode")
def test_a_sweep_keeps_its_right_cell_and_searches_its_wrong_one_again(folder):
    """It took the 15th of 25 agents for a share of 0.56, and the 14th gives 13/12."""
    wrong, right = sorted(folder.glob("sweep/witnesses/*.json"))
    before = wrong.read_bytes(), right.read_bytes()
    options = {"out": "sweep", "plot": False, "jobs": 1, "budget": 300, "search": "moves"}
    with pytest.warns(UserWarning, match="a wrong value in 1 cell"):
        done = adversary.sweep(
            "own.py:share_of", agents=25, params={"share": [0.56, 0.5]}, **options
        )
    assert [row["distortion"] for row in done.rows()] == ["13/12", "1"] and done.resumed == 1
    assert (wrong.with_suffix(".wrong").read_bytes(), right.read_bytes()) == before
