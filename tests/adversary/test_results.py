"""The committed results/."""

import json
import math
import re
import shutil
from fractions import Fraction as F

import pytest

import adversary
from adversary.reproduction.all_sizes import PROOFS
from adversary.reproduction.experiments import MISREADINGS, PAPER_EXPERIMENTS, TABLE_1
from adversary.reproduction.setting_experiments import SETTING_EXPERIMENTS
from objectives.standard import PAPER_OBJECTIVES
from tests.reference.all_sizes import ALL_SIZES
from tests.support import ROOT

RESULTS = ROOT / "results"


def stored(name):
    text = (RESULTS / name).read_text()
    return [json.loads(part) for part in (text.splitlines() if name.endswith("l") else [text])]


def committed():
    return [
        p for p in RESULTS.rglob("*") if p.is_file() and "runs" not in p.relative_to(RESULTS).parts
    ]


def test_every_witness_verifies_and_plots_only_redraws_the_same_tables(tmp_path):
    names = {p.relative_to(RESULTS).as_posix() for p in committed() if ".json" in p.suffix}
    assert names == {*PAPER_EXPERIMENTS, *SETTING_EXPERIMENTS, PROOFS}
    for folder in ("witnesses", "proofs"):
        shutil.copytree(RESULTS / folder, tmp_path / folder)
    assert not adversary.reproduce(tmp_path, plots_only=True).bound_broken  # it verifies each
    for path in committed():
        again = tmp_path / path.relative_to(RESULTS)
        assert again.exists()
        assert path.suffix not in (".md", ".tex") or again.read_text() == path.read_text()


def test_plots_only_refuses_a_missing_or_tampered_witness(tmp_path):
    with pytest.raises(adversary.InputError, match="missing"):
        adversary.reproduce(tmp_path, plots_only=True)
    name = next(iter(PAPER_EXPERIMENTS))
    (tmp_path / name).parent.mkdir()
    (tmp_path / name).write_text(json.dumps(stored(name)[0] | {"distortion": "9"}))
    with pytest.raises(adversary.InputError, match="does not verify"):
        adversary.reproduce(tmp_path, plots_only=True)


def test_plots_only_reads_from_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    with pytest.raises(adversary.InputError, match=re.escape(str(tmp_path / "x"))):
        adversary.reproduce("~/x", plots_only=True)


def test_a_search_run_again_finds_the_committed_value():
    name = "witnesses/sum-of-max-strategyproof.json"
    (again,) = PAPER_EXPERIMENTS[name][0].run()
    assert again["distortion"] == stored(name)[0]["distortion"] == "408/169"


def test_table_1_is_near_tight_and_proved():
    silver = 1 + math.sqrt(2)
    for name, bound in zip(TABLE_1, (2, 3, 2, 2, 1, silver, 2, silver), strict=True):
        (found,), (proof,) = stored(f"witnesses/{name}.json"), stored(f"proofs/{name}.json")
        assert 0 <= bound - found["distortion_float"] < 1e-4
        assert proof["proved"] and proof["distortion"] == found["distortion"]


def test_the_all_sizes_table_has_the_reference_values():
    values = {(r["mechanism"], r["objective"]): r["distortion"] for r in stored(PROOFS)}
    assert len(values) == 5 * 8 * 4
    for name, row in ALL_SIZES.items():
        assert len(row) == 1 or tuple(values[name, o] for o in PAPER_OBJECTIVES) == row


def test_the_slips():
    assert [stored(f"witnesses/slip-{name}.json")[0]["distortion"] for name in MISREADINGS] == [
        "8",
        "7/3",
        "5",
    ]


def test_the_curves_follow_their_closed_forms():
    for result in stored("witnesses/by-size.jsonl"):
        n, value = len(result["sizes"]), F(result["distortion"])
        half, p = (n + 1) // 2, math.ceil((1 - 1 / math.sqrt(2)) * n)
        if result["mechanism"] == "median-of-medians" and n > 1:
            assert value == F(n * n - half**2, half**2)
        if "quantile" in result["mechanism"] and n > 1:
            assert value == max(F(n - p, p), 1 + F(n, n - p + 1))


def test_it_is_small_and_its_links_lead_somewhere():
    assert sum(path.stat().st_size for path in committed()) < 5_000_000
    links = re.findall(r"\]\(([^)]+)\)", (RESULTS / "README.md").read_text())
    assert len(links) > 30 and all((RESULTS / link).exists() for link in links)
