"""The `optuna` search: Optuna's TPE on the compact form, and on the shape of a run.

TPE's time per trial grows with its history, so it runs as a series of short studies, of which the
later ones may start from the best instances so far.
"""

import contextlib
from collections.abc import Iterator, Mapping
from random import Random
from typing import TYPE_CHECKING

from mechanisms.guarding.held_warnings import warning_filter
from mechanisms.guarding.shared_context import SharedContext
from objectives.standard import Standard
from searches.districts.annealing import BENDS, appraised
from searches.districts.assembly import Assembly, leaning, suits
from searches.optimisers.encoding import Encoding, next_encoding
from searches.optimisers.run_shapes import run_box, run_profile
from searches.scorer import Scorer
from searches.trial import NO_TRIAL

if TYPE_CHECKING:
    import optuna

STUDY_LENGTH = 70
_GRID = 24  # a study is too short to place a site more finely than this


@contextlib.contextmanager
def _hush() -> Iterator[None]:
    with warning_filter("ignore", Warning):
        import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warning_filter("ignore", optuna.exceptions.ExperimentalWarning):
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


_hushed = SharedContext(_hush)


@contextlib.contextmanager
def quiet_study(seed: int, startup: int) -> Iterator["optuna.Study"]:
    """A study that minimises by TPE and logs nothing.

    Import from Optuna only within this block. In a notebook without ipywidgets, the first import
    gives a warning about progress bars, which is silenced here.
    """
    with _hushed:
        import optuna

        tpe = optuna.samplers.TPESampler(seed=seed, n_startup_trials=startup, multivariate=True)
        yield optuna.create_study(sampler=tpe)


def _whole_numbers(
    ranges: Mapping[str, tuple[int, int]],
) -> dict[str, "optuna.distributions.BaseDistribution"]:
    from optuna.distributions import IntDistribution

    return {name: IntDistribution(*ends) for name, ends in ranges.items()}


def search_by_tpe(scorer: Scorer, rng: Random) -> None:
    # A trial costs the same time whether or not its instance is new, so repeats count too.
    by_district = suits(scorer.region, scorer.objective)
    for number, left in enumerate(range(scorer.budget, 0, -STUDY_LENGTH)):
        trials, elite = min(left, STUDY_LENGTH), [t.instance for t in scorer.state.elite]
        # Where climbs have gone before, what they lack is runs.
        if by_district and (
            number % 3 < 2 if scorer.state.found_by == "moves" else number % 3 == 1
        ):
            _study_runs(scorer, rng, trials)
        else:
            _study(scorer, rng, trials, *next_encoding(rng, scorer.region, elite))


def _study_runs(scorer: Scorer, rng: Random, trials: int) -> None:
    assert isinstance(scorer.objective, Standard)
    assembly = leaning(rng, [Assembly(scorer, scorer.objective, side, rng) for side in (1, -1)])
    ranges = run_box(assembly.size) | {"bend": (1, len(BENDS) - 1)}
    with quiet_study(rng.getrandbits(32), startup=15) as study:
        box = _whole_numbers(ranges)
        for _ in range(trials):
            asked = study.ask(box)
            profile = run_profile(asked.params, assembly.size)
            scored = appraised(assembly, profile, BENDS[asked.params["bend"]])[0]
            scorer.state.district_state.keep(scored)
            study.tell(asked, -min(scored.value, 1e100))


def _study(
    scorer: Scorer, rng: Random, trials: int, encoding: Encoding, start: list[float] | None
) -> None:
    steps = [1 if gene.integer else _GRID for gene in encoding.genes]
    ranges = {
        f"x{i}": (round(gene.low * n), round(gene.high * n))
        for i, (gene, n) in enumerate(zip(encoding.genes, steps))
    }
    best = NO_TRIAL
    with quiet_study(rng.getrandbits(32), startup=5 if start else 20) as study:
        box = _whole_numbers(ranges)
        if start:
            study.enqueue_trial({name: round(x * n) for name, x, n in zip(box, start, steps)})
        try:
            for _ in range(trials):
                asked = study.ask(box)
                trial = scorer.score(
                    encoding.decode([asked.params[x] / n for x, n in zip(box, steps)])
                )
                study.tell(asked, -min(trial.value, 1e100))
                best = max(best, trial, key=lambda t: t.value)
        finally:
            scorer.state.keep(best)
