"""A sweep's cells try each other's witnesses."""

import csv
import itertools
import json
import os
import shutil
from dataclasses import replace
from fractions import Fraction as F
from pathlib import Path

import pytest

import adversary
from adversary.searching import search_task
from adversary.sweeps.grid import Grid
from adversary.sweeps.sharing.neighbours import Neighbours
from mechanisms.errors import InputError
from mechanisms.instance import compress
from tests.support import ROOT

QUICK = {"budget": 40, "search": "moves", "jobs": 1, "plot": False}
NEEDLE = [0, 977, 977, 977, 977]  # its leftmost agent costs 4 times what the median does
POOR = [0, 0, 0, 1, 1]  # its leftmost agent is the median
TINY = F(1, 10**200)


def needle(agents, how):
    """The median, but for instances that no search comes upon."""
    Path("called").touch()
    if how == "doubted" and 900 < max(agents) < 1000:
        return max(agents) if type(agents[0]) is float else min(agents)
    if sorted(agents) == NEEDLE:
        if how == "raises":
            raise ValueError("not here")
        if how == "exits":
            os._exit(1)
        return 0
    if how == "far" and set(agents) in ({613}, {0, TINY}):
        return 10**140
    return min(agents) if how != "only" and 613 in agents else sorted(agents)[len(agents) // 2]


@pytest.fixture
def planted(monkeypatch, tmp_path):
    """A sweep in which each cell's own search only scores the instance given, and looks settled."""
    monkeypatch.chdir(tmp_path)

    def sweep(hows, instances, out="s", **options):
        def run(grid, cell):
            if not (agents := instances[cell.number - 1]):
                return {"status": "failed", "error": "no"}
            plan = replace(grid.plan, budget=1, starts=[compress([list(map(F, agents))])])
            stored = search_task(grid.task(cell), plan).to_json()
            stored["search"] |= {"settled": True, "restarts_at_best": 3, "kinds_at_best": 2}
            return stored

        monkeypatch.setattr(Grid, "run", run)
        options = QUICK | options
        return adversary.sweep(needle, "sum", agents=5, params={"how": hows}, out=out, **options)

    return sweep


def values(done):
    return [row["distortion"] or row["status"] for row in done.rows()]


def files(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


def test_a_beaten_cell_gets_a_full_result_that_says_where_it_came_from(planted):
    done = planted(["only", "too"], [NEEDLE, POOR])
    assert values(done) == ["4", "4"] and (done.borrowed, done.unsettled) == (1, 1)
    assert adversary.verify("s/witnesses/000002.json", needle).ok
    stored = json.loads(Path("s/witnesses/000002.json").read_text())
    log = stored["search"]
    assert stored["params"] == {"how": "too"} and log["found_by"] == "the witness of cell 1"
    assert log["restarts_at_best"] == log["kinds_at_best"] == 0
    assert sum(log["calls_by_search"].values()) == stored["calls"] >= log["last_rise"] > 1
    assert json.loads(Path("s/witnesses/000002.own").read_text())["distortion"] == "1"
    header, *rows = csv.reader(Path("s/sweep.csv").read_text().splitlines())
    assert header[-2:] == ["error", "settled"] and [row[-1] for row in rows] == ["True", "False"]
    assert "& no \\\\" in Path("s/sweep.tex").read_text()
    assert "1 cell unsettled" in done._repr_html_()


def test_a_gain_in_the_last_digits_is_taken_but_is_no_rise(planted):
    done = planted(["too", "also"], [[0, *[613] * 4], [0, 613, 613, 613, "613.001"]], budget=1)
    assert values(done) == ["4", "4"] and (done.borrowed, done.unsettled) == (0, 0)


def test_a_verdict_by_the_weaker_rule_of_an_earlier_release_is_left_out(planted):
    planted(["only"], [POOR])
    path = Path("s/witnesses/000001.json")
    stored = json.loads(path.read_text())
    del stored["search"]["kinds_at_best"]
    path.write_text(json.dumps(stored))
    assert [row["settled"] for row in planted(["only"], [POOR]).rows()] == [None]


def test_a_cell_that_gains_an_infinite_value_is_settled(planted):
    done = planted(["only", "far"], [[613] * 5, POOR])
    assert values(done)[1] == "inf" and not done.unsettled


def test_values_too_large_for_a_float_are_shared(planted):
    done = planted(["only", "far"], [[0, 0, 0, 0, TINY], POOR], budget=1)
    assert F(values(done)[1]) > 10**340 and not done.sharing_failure


@pytest.mark.parametrize(
    ("first", "then", "said"), [(None, 20_000, "without --budget"), (20_000, None, "with --budget")]
)
def test_cells_that_may_go_on_are_not_mixed_with_those_that_may_not(planted, first, then, said):
    planted(["only"], [POOR], budget=first)
    assert planted(["only"], [POOR], budget=first).resumed == 1
    with pytest.raises(InputError, match=f"begun {said}"):
        planted(["only"], [POOR], budget=then)
    earlier = json.loads(Path("s/sweep.json").read_text())
    del earlier["cap"]
    Path("s/sweep.json").write_text(json.dumps(earlier))
    assert all(planted(["only"], [POOR], budget=budget).resumed for budget in (first, then))


def test_a_finished_sweep_calls_nothing_and_a_deleted_cell_comes_back_the_same(planted):
    problem = ["only", "too", "failing"], [NEEDLE, POOR, None]
    assert values(planted(*problem)) == ["4", "4", "failed"]
    before = files("s")
    Path("called").unlink()
    assert [row["settled"] for row in planted(*problem).rows()] == [True, False, None]
    assert not Path("called").exists() and files("s") == before
    Path("s/witnesses/000002.json").unlink()
    planted(*problem)
    assert files("s") == before


def test_a_stop_at_any_write_resumes_to_the_same_files(planted, monkeypatch):
    problem, move = (["only", "too"], [NEEDLE, POOR]), Path.replace
    planted(*problem, jobs=2)

    class Killed(BaseException):
        pass

    for stop in itertools.count():
        writes = itertools.count()

        def dying(draft, target, writes=writes, stop=stop):
            if next(writes) == stop or "sweep.csv" in str(target):
                raise Killed(target)
            return move(draft, target)

        with monkeypatch.context() as patch, pytest.raises(Killed) as killed:
            patch.setattr(Path, "replace", dying)
            planted(*problem, out=f"t{stop}")
        planted(*problem, out=f"t{stop}")
        assert files(f"t{stop}") == files("s")
        if "sweep.csv" in str(killed.value):
            break
    assert stop > 8


def test_a_cell_that_failed_at_first_shares_later(planted):
    assert values(planted(["only", "too"], [None, POOR])) == ["failed", "1"]
    assert values(planted(["only", "too"], [NEEDLE, POOR])) == ["4", "4"]


@pytest.mark.parametrize(
    ("how", "said"), [("raises", "not here"), ("exits", "ended its process"), ("doubted", None)]
)
def test_a_shared_witness_that_goes_wrong_costs_no_other(planted, how, said):
    """On the last instance the leftmost agent costs 3 × 613, and the median 2 × 613."""
    done = planted(["only", how, "too"], [NEEDLE, POOR, [0, 0, 613, 613, 613]], budget=1)
    assert values(done) == ["4", "3/2", "4"] and done.counts == {"ok": 3}
    assert said in done.sharing_failure if said else not done.sharing_failure


def test_the_witnesses_of_an_earlier_release_stay_but_are_shared(planted):
    def stop(done, total):
        if done == 2:
            raise KeyboardInterrupt

    problem = ["only", "too", "also"], [NEEDLE, POOR, POOR]
    planted(*problem, progress=stop)
    Path("s/.sweep-sharing.json").unlink()
    assert values(planted(*problem)) == values(planted(*problem)) == ["4", "1", "4"]


def test_a_finished_sweep_of_the_first_release_is_not_shared(tmp_path):
    shutil.copytree(ROOT / "tests/reference/format1_sweeps/built_in", tmp_path / "s")
    before, rounds = files(tmp_path / "s/witnesses"), []
    options = QUICK | {"budget": 100, "sharing_progress": lambda *counts: rounds.append(counts)}
    done = adversary.sweep("median-of-medians", None, "2,3", 2, out=tmp_path / "s", **options)
    assert files(tmp_path / "s/witnesses") == before and not rounds
    assert [row["settled"] for row in done.rows()] == [None, None]


def test_no_cell_is_below_what_a_final_witness_gives_in_it(tmp_path):
    def leaning(agents, prediction, w):
        return (1 - w) * min(agents) + w * min(max(prediction, min(agents)), max(agents))

    options = {"agents": 3, "prediction": "1/2,any", "params": {"w": "1/4,3/4"}, "seeds": "0,1"}
    done = adversary.sweep(leaning, "max", out=tmp_path, **options, **QUICK | {"budget": 1})
    rows = list(done.rows())
    assert done.borrowed
    for row, other in itertools.product(rows, rows):
        stored = json.loads((tmp_path / other["witness"]).read_text())
        agents, predicted = list(map(F, stored["instance"][0])), F(stored["prediction"])
        middle, radius = (max(agents) + min(agents)) / 2, (max(agents) - min(agents)) / 2
        allowed = row["prediction"] == "any" or abs(predicted - middle) <= radius / 2
        assert allowed or other["prediction"] == "any"
        if allowed and radius:
            winner = leaning(agents, predicted, row["param_w"])
            assert F(row["distortion"]) >= 1 + abs(winner - middle) / radius


def test_the_neighbours_of_a_large_sweep_are_few_and_near(planted):
    grid = planted(["only"], [POOR])._grid
    assert sorted(Neighbours(replace(grid, seeds=range(200))).of(1)) == list(range(2, 201))
    assert sorted(Neighbours(replace(grid, seeds=range(201))).of(50)) == [
        *range(38, 50),
        *range(51, 63),
    ]
    shapes = [((k, size),) for k in range(1, 101) for size in range(1, 101)]
    large = replace(grid, shapes=shapes, params={"how": "ab"})
    neighbours = Neighbours(large).of(5050)
    assert neighbours[:5] == [5049, 5051, 4950, 5150, 15050] and len(neighbours) == 24
    assert list(large)[::997] == [large.cell(n) for n in range(1, 20_001, 997)]
