"""Our searches beside stock optimisers on raw coordinates, on the hard rows at 17×17."""

import contextlib
import multiprocessing
import resource
import statistics
import time
import warnings
from fractions import Fraction
from functools import partial

import cma
import hypothesis
import numpy as np
import optuna
from hypothesis import strategies
from scipy.optimize import differential_evolution

import adversary
from mechanisms.calling.runner import Runner
from mechanisms.instance import instance_of
from objectives.standard import OBJECTIVES
from tests.reference import HARD_ROWS, opaque, problem

BUDGET = 20_000
CLOSE = 1 - 1e-6  # a float this near to the true value counts as having seen it


class Stop(BaseException):
    pass


class RawScore:
    """Distortion of n coordinates, through the same runner and objective as our searches use."""

    def __init__(self, row, seconds):
        self.row, self.runner = row, Runner(opaque(row["mechanism"]))
        self.objective, self.solved = OBJECTIVES[row["objective"]], False
        self.target = float(Fraction(row["distortion"])) * CLOSE
        self.deadline = time.perf_counter() + seconds

    def __call__(self, x):
        rows = np.reshape(x, (self.row["districts"], -1)).tolist()
        instance = instance_of((1, [(position, 1) for position in row]) for row in rows)
        lowest = self.objective.optimum(instance)[1]
        cost = self.objective.cost(instance, self.runner(instance))
        value = cost / lowest if lowest > 1e-9 else 1.0  # closer than that, rounding decides
        self.solved = value >= self.target
        if self.solved or self.runner.calls >= BUDGET or time.perf_counter() > self.deadline:
            raise Stop
        return value


def stock_de(score, n):
    differential_evolution(lambda x: -score(x), [(0, 1)] * n, rng=0, tol=0, polish=False)


def stock_cma(score, n):
    rng, options = np.random.default_rng(0), {"seed": 1, "verbose": -9, "verb_log": 0}
    # Clipping lets agents sit exactly on the ends, as worst cases need.
    cma.fmin2(lambda x: -score(np.clip(x, 0, 1)), lambda: rng.random(n), 0.3, options, restarts=9)


def stock_tpe(score, n):
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=0))
    study.optimize(lambda trial: score([trial.suggest_float(f"x{i}", 0, 1) for i in range(n)]))


def stock_hypothesis(score, n):
    @hypothesis.seed(0)
    @hypothesis.settings(
        max_examples=BUDGET,
        deadline=None,
        database=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(strategies.lists(strategies.floats(0, 1), min_size=n, max_size=n))
    def maximise(x):
        hypothesis.target(score(x))

    maximise()


def run_peer(peer, row, seconds):
    score, began = RawScore(row, seconds), time.perf_counter()
    with contextlib.suppress(Stop), warnings.catch_warnings(action="ignore"):
        peer(score, row["districts"] * row["district_size"])
    return score.solved, score.runner.calls, time.perf_counter() - began


def run_ours(search, row, seconds):
    """Only what the search itself finds counts, and not what simplifying adds afterwards."""
    function, times = opaque(row["mechanism"]), [time.perf_counter()]

    def timed(districts):
        answer = function(districts)
        times.append(time.perf_counter())
        return answer

    log = adversary.worst_case(timed, *problem(row), search=search, time_limit=seconds).log
    target = float(Fraction(row["distortion"])) * CLOSE
    hits = [r.call for r in log.records if r.value >= target and r.search != "finish"]
    call = hits[0] if hits else log.calls
    return bool(hits), call, times[call] - times[0]


METHODS = {
    **{name: partial(run_ours, name) for name in ("auto", "moves", "de", "optuna", "random")},
    "stock SciPy DE": partial(run_peer, stock_de),
    "CMA-ES with restarts": partial(run_peer, stock_cma),
    "stock Optuna TPE": partial(run_peer, stock_tpe),
    "Hypothesis `target`": partial(run_peer, stock_hypothesis),
}


def _measure(task):
    name, row, seconds = task
    return *METHODS[name](row, seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def compare(full):
    rows, seconds = (HARD_ROWS, 20) if full else (HARD_ROWS[::5], 3)
    table, ours = [], None
    for name in METHODS:
        # A fresh process for each case, so that its peak memory is its own.
        with multiprocessing.Pool(2, maxtasksperchild=1) as pool:
            cases = pool.map(_measure, [(name, row, seconds) for row in rows], 1)
        solved, calls, times, memory = zip(*cases)
        median, mean = statistics.median(times), statistics.mean(times)
        ours = ours or (median, mean)
        counted = statistics.median(n if hit else BUDGET for hit, n in zip(solved, calls))
        table.append(
            [
                name,
                f"{sum(solved)}/{len(rows)}",
                f"{counted:,.0f}",
                f"{median:.3f}",
                f"{median / ours[0]:,.1f}",
                f"{mean / ours[1]:,.1f}",
                f"{max(memory):.0f}",
            ]
        )
    header = ["method", "solved", "median calls", "median s", "median ÷ auto", "mean ÷ auto"]
    return [[*header, "peak MB"], *table]
