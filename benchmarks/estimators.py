"""The search on rules whose worst districts have many sites, beside the best known values."""

import json
import statistics
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import adversary
from benchmarks import robust
from benchmarks.families import Drawn, draw
from benchmarks.strength import each
from tests.reference import many_sites

SLACK = 1e-4
# The tuning never saw the rules of `robust.UNSEEN`. Their witnesses come from longer searches.
STORED = Path(many_sites.__file__).with_suffix(".jsonl"), Path(__file__).with_suffix(".jsonl")


class Case(NamedTuple):
    """A rule of `robust` under the left median and the objective sum, or a seed of a family."""

    name: str
    districts: int = 0
    size: int = 0
    seed: int | None = None

    @property
    def drawn(self):
        if self.seed is not None:
            return draw(self.name, self.seed)
        rank = (self.districts + 1) // 2
        return Drawn(getattr(robust, self.name), rank, "sum", self.districts, self.size)

    def __str__(self):
        seed = "" if self.seed is None else f" {self.seed}"
        return f"`{self.name}`{seed}, {self.drawn.districts}×{self.drawn.size}"


TARGETS = [
    Case("half_sample_mode", 3, 16),
    Case("half_sample_mode", 3, 24),
    Case("larger_cluster", 3, 24),
    Case("half_sample_mode", 1, 20),
    Case("larger_cluster", 1, 20),
    Case("nested", seed=8),
    Case("nested", seed=47),
    Case("pocket", seed=74),
]
UNSEEN = [Case(rule.__name__, *((3, 16), (1, 20))[i % 2]) for i, rule in enumerate(robust.UNSEEN)]


def best_known(case):
    """The value of the best stored witness, worked out afresh. With none, `prove` gives it."""
    drawn = case.drawn
    rows = [json.loads(line) for path in STORED for line in path.read_text().splitlines()]
    witnesses = [
        [list(map(Fraction, district)) for district in row["witness"]]
        for row in rows
        if Case(row["rule"], row["districts"], row["district_size"]) == case
    ]
    if witnesses:
        values = (adversary.evaluate(w, drawn.opaque, "sum").distortion for w in witnesses)
        return float(max(values)), "witness"
    steps = adversary.two_step(drawn.within, drawn.across)
    proof = adversary.prove(steps, drawn.objective, drawn.districts, drawn.size)
    return float(proof.distortion), "proof"


def search(case, best, in_two_steps=False, **options):
    """The value found, and the call that first came within `SLACK` of `best`. It stops there."""
    drawn, enough = case.drawn, best * (1 - SLACK)

    def stop(calls, value):
        if value >= enough and calls:
            raise KeyboardInterrupt

    mechanism = adversary.two_step(drawn.within, drawn.across) if in_two_steps else drawn.opaque
    result = adversary.worst_case(
        mechanism, drawn.objective, drawn.districts, drawn.size, progress=stop, **options
    )
    reached = (record.call for record in result.log.records if record.value >= enough)
    return float(result.distortion), next(reached, None)


def _row(case, seeds):
    best, source = best_known(case)
    forms = (False, True) if case in TARGETS else (False,)
    values, calls = zip(*[search(case, best, form, seed=seed) for form in forms for seed in seeds])
    solved = [call for call in calls if call]
    return [
        f"{case}{'' if case in TARGETS else ', unseen'}",
        f"{best:.5f} ({source})",
        f"{len(solved)}/{len(calls)}",
        f"{max(0, 1 - min(values) / best):.2%}",
        f"{statistics.median(solved):,.0f}" if solved else "",
    ]


def estimators(full):
    cases, seeds = (TARGETS + UNSEEN, (0, 1, 2)) if full else (TARGETS[::3] + UNSEEN[1:3], (0,))
    header = ["case", "best known", "solved", "largest shortfall", "median calls"]
    return [header, *each(_row, [(case, seeds) for case in cases])]
