"""`load` gives back what was saved, runs none of the user's code, and refuses a damaged file."""

import json
import re
import shutil
import sys
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

import adversary
from adversary import InputError
from tests.legibility import illegible

REFERENCE = Path(__file__).parents[1] / "reference"
RELEASED = [*REFERENCE.glob("format1/*.json"), *REFERENCE.glob("format2/*.json")]
SWEEPS = [path.parent for path in REFERENCE.glob("format*/*/sweep.json")]


def as_json(thing):
    return json.loads(json.dumps(thing.to_json()))


def contents(folder):
    return {path: path.stat().st_mtime_ns for path in (folder, *folder.rglob("*"))}


def test_every_released_file_is_given_back_as_it_is():
    assert len(RELEASED) >= 20
    for path in RELEASED:
        assert as_json(adversary.load(path)) == json.loads(path.read_text()), path.name
    assert adversary.load(REFERENCE / "format1/folder").distortion >= 1


@pytest.mark.parametrize("source", SWEEPS, ids=lambda path: path.name)
def test_a_released_sweep_has_the_rows_of_its_csv_and_is_left_alone(source, tmp_path, monkeypatch):
    folder = shutil.copytree(source, tmp_path / "s")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("own", "old_idea"):
        Path(f"{name}.py").write_text("open('ran', 'w')")
        monkeypatch.delitem(sys.modules, name, raising=False)
    before, done = contents(tmp_path), adversary.load(folder)
    header, *lines = (line.split(",") for line in (folder / "sweep.csv").read_text().splitlines())
    rows = [["" if row[key] is None else str(row[key]) for key in header] for row in done.rows()]
    assert rows == lines and done.counts == {"ok": 2} and not done.interrupted
    assert contents(tmp_path) == before


def test_a_sweep_with_a_missing_cell_is_unfinished_and_one_with_a_damaged_cell_refused(tmp_path):
    folder = shutil.copytree(REFERENCE / "format2/sweep", tmp_path / "s")
    (folder / "witnesses/000002.json").write_text('{"format": 2, "mech')
    with pytest.raises(InputError, match=r"000002\.json cannot be read"):
        adversary.load(folder)
    (folder / "witnesses/000002.json").unlink()
    done = adversary.load(folder / "sweep.json")
    assert (done.cells, done.counts, done.interrupted) == (2, {"ok": 1}, True)


def test_a_theorem_keeps_its_supremum_claim_and_words(tmp_path):
    proved = adversary.prove("quantile-of-rightmost", "sum-of-max", "all", "all", claim="12/5")
    loaded = adversary.load(proved.save(tmp_path / "theorem.json"))
    assert type(loaded) is type(proved) and (loaded.distortion - 1) * (loaded.distortion - 1) == 2
    assert loaded.claim_broken and list(loaded._summary()) == list(proved._summary())


def test_a_check_has_its_verdicts_and_says_where_it_has_no_instance(tmp_path):
    report = adversary.check("median-of-midpoints", "sum", 2, "2,4", budget=20, claim=3)
    report.save(tmp_path, plot=False)
    loaded = adversary.load(tmp_path)
    assert type(loaded) is type(report) and as_json(loaded) == as_json(report)
    assert set(loaded.notes()) - set(report.notes()) == {loaded.notes()[-1]}
    assert list(loaded.details())[:4] == list(report.details())[:4]
    small, large = (entry.worst for entry in loaded.ladder["sum"])
    assert large.instance == report.worst("sum").worst.instance and small.distortion == 2
    for use in (lambda: small.instance, small.plot, small.to_json):
        with pytest.raises(InputError, match="only the distortion"):
            use()
    assert illegible(loaded.plot("column")) == []


def blend(agents, w, pair=None):
    return min(agents) + w * (max(agents) - min(agents))


def test_a_tuning_keeps_its_choices_and_its_best(tmp_path):
    params = {"w": [0, F(1, 2), 0.75], "pair": [(1, 2), "a, b"]}
    tuning = adversary.tune(blend, params, "max", agents=2, budget=5, search="moves")
    tuning.save(tmp_path, plot=False)
    loaded = adversary.load(tmp_path)
    assert as_json(loaded) == as_json(tuning) and repr(loaded) == repr(tuning)
    assert (loaded.params["w"], loaded.distortion) == (F(1, 2), 1)
    assert loaded.ranges["pair"].choices == ["(1, 2)", "a, b"]
    figure = loaded.plot("column")
    assert figure.get_figwidth() == 3.3 and illegible(figure) == []


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("format1/search", r"\}\s*$", "", "not valid JSON"),
        ("format1/search", '"format": 1', '"format": 9', "has format 9"),
        ("format1/search", '"format"', '"version"', "not a result file"),
        ("format1/search", '"distortion": "', '"distortion": "1', "does not follow"),
        ("format1/search", '"cost"', '"price"', "damaged: it has no 'cost'"),
        ("format1/search", '"source": ', '"source": null, "was": ', "of the wrong kind"),
        ("format1/check", '"ladder": ', '"ladder": 3, "was": ', "damaged"),
        ("format1/tune", '"distortion": "2"', '"distortion": "1"', "not that of its best"),
        ("format2/theorem", '"within": "rightmost"', '"within": "os:getcwd"', "damaged"),
        ("format2/sweep/sweep", r'"seeds": \[0\]', '"seeds": []', "damaged"),
    ],
)
def test_a_damaged_file_gets_one_clear_error(tmp_path, name, old, new, message):
    text = re.sub(old, new, (REFERENCE / f"{name}.json").read_text())
    (tmp_path / "saved.json").write_text(text)
    with pytest.raises(InputError, match=rf"saved\.json.*{message}"):
        adversary.load(tmp_path / "saved.json")


def test_what_is_no_saved_file_is_named(tmp_path):
    wrong = {tmp_path: "has none of", tmp_path / "a": "no such file", "a.csv": "folder", 3: "path"}
    for path, message in wrong.items():
        with pytest.raises(InputError, match=message):
            adversary.load(path)


def test_a_result_in_floats_with_irrational_costs_comes_back(tmp_path):
    result = adversary.evaluate("0 1 5", lambda xs: float(np.mean(xs)), "lp(3)", flat=True)
    assert result.arithmetic == "float"
    assert adversary.load(result.save(tmp_path / "r.json")).to_json() == result.to_json()


def test_a_sweep_over_numpys_numbers_comes_back_with_numbers(tmp_path):
    def blend(xs, w):
        return w * min(xs) + (1 - w) * max(xs)

    grid = {"w": list(np.linspace(0, 1, 3))}
    adversary.sweep(blend, agents=2, params=grid, budget=20, jobs=1, plot=False, out=tmp_path)
    assert [row["param_w"] for row in adversary.load(tmp_path).rows()] == [0, 0.5, 1]
