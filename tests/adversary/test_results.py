"""The committed results/."""

import gzip
import json
import math
import re
import shutil
from fractions import Fraction as F
from pathlib import Path

import pytest

import adversary
from adversary.reproduction import experiment
from adversary.reproduction.all_sizes import PROOFS
from adversary.reproduction.approval_experiments import APPROVAL_CHECKS, APPROVAL_EXPERIMENTS
from adversary.reproduction.experiments import MISREADINGS, PAPER_EXPERIMENTS, TABLE_1
from adversary.reproduction.overview import overview_figure, table_1_plots
from adversary.reproduction.setting_experiments import SETTING_EXPERIMENTS
from adversary.reproduction.voting_experiments import VOTING_EXPERIMENTS
from adversary.result import result_from
from objectives.standard import PAPER_OBJECTIVES
from tests.docstrings import run_example
from tests.legibility import illegible, needs_tex, overfull
from tests.reference.all_sizes import ALL_SIZES
from tests.support import ROOT

RESULTS = ROOT / "results"


def stored(name):
    packed = RESULTS / f"{name}.gz"
    text = gzip.decompress(packed.read_bytes()) if packed.exists() else (RESULTS / name).read_text()
    return [json.loads(part) for part in (text.splitlines() if name.endswith("l") else [text])]


def committed():
    return [
        p for p in RESULTS.rglob("*") if p.is_file() and "runs" not in p.relative_to(RESULTS).parts
    ]


def test_every_witness_verifies_and_plots_only_redraws_the_same_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    out = tmp_path / "results"
    names = {p.relative_to(RESULTS).as_posix() for p in committed() if ".json" in p.name}
    assert {name.removesuffix(".gz") for name in names} == {
        *PAPER_EXPERIMENTS,
        *SETTING_EXPERIMENTS,
        *APPROVAL_EXPERIMENTS,
        *APPROVAL_CHECKS,
        *VOTING_EXPERIMENTS,
        PROOFS,
    }
    for folder in ("witnesses", "proofs"):
        shutil.copytree(RESULTS / folder, out / folder)
    (out / "figures").mkdir()
    (out / "figures" / "overview.pdf").write_text("the reader's own")
    run_example(adversary.reproduce)  # it verifies each, redraws, and finds no bound broken
    drawn = {path.name for path in (out / "figures").iterdir()}
    assert drawn == {"overview.pdf", *(path.name for path in (RESULTS / "figures").iterdir())}
    for path in committed():
        again = out / path.relative_to(RESULTS)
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


def test_a_large_file_is_compressed_and_either_form_is_read(tmp_path, monkeypatch):
    name = "proofs/max-strategyproof.json"
    path, tasks = tmp_path / name, PAPER_EXPERIMENTS[name]
    for least, written in ((10**6, path.name), (10, f"{path.name}.gz")) * 2:
        monkeypatch.setattr(experiment, "_LEAST_COMPRESSED", least)
        experiment.run_and_save({name: tasks}, tmp_path, jobs=1)
        assert [file.name for file in path.parent.iterdir()] == [written]
        assert experiment.load_verified(path, tasks)[0]["distortion"] == "2"
    packed = path.with_name(written)
    packed.write_bytes(packed.read_bytes()[:50])
    with pytest.raises(adversary.InputError, match="cannot be unpacked"):
        experiment.load_verified(path, tasks)


def test_the_overview_shows_different_instances_that_have_their_bounds():
    names = [name for name in PAPER_EXPERIMENTS if Path(name).stem in TABLE_1]
    results = {name: list(map(result_from, stored(name))) for name in names}
    plots = table_1_plots(results)
    assert len({plot.title for plot in plots.values()}) == len(plots) == 7
    for name, plot in plots.items():
        ratio = plot.diagram.cost / plot.diagram.optimal_cost
        assert ratio == pytest.approx(float(TABLE_1[name].bound), abs=1e-4)
        assert len(plot.diagram.sites) > 1
    # The districts' midpoints are 2, 5, 5 and 8, and their farthest agents 5, 4, 4 and 5 from 5.
    example = plots["sum-of-max-unrestricted"].diagram
    assert (example.lottery[0][0], example.optimum, example.cost) == (5, 5, 18)
    assert not illegible(overview_figure(plots))


@needs_tex
def test_every_table_and_picture_fits_a_column(tmp_path):
    files = [shutil.copy(path, tmp_path) for path in committed() if path.suffix == ".tex"]
    assert len(files) > 10
    inputs = (rf"\input{{{Path(file).name}}}\newpage" for file in files)
    assert not overfull(tmp_path, "\n\n".join(inputs))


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
    assert sum(path.stat().st_size for path in committed()) < 3_000_000
    links = re.findall(r"\]\(([^)]+)\)", (RESULTS / "README.md").read_text())
    assert len(links) > 30 and all((RESULTS / link).exists() for link in links)
