"""How often a default `check` of an opaque function has the true worst case at each size."""

import math
import sys
import time
from dataclasses import dataclass
from functools import cache
from random import Random

import adversary
from benchmarks.families import FAMILIES
from benchmarks.strength import UNSEEN, each

_FAMILIES = ("weighted", "clamped", "extreme", "threshold", "switch", "extrapolating")
_QUANTILES = 12


@cache
def _rule(family, seed):
    return FAMILIES[family](Random(f"ladder/{family}/{seed}"), _QUANTILES)


@dataclass(frozen=True)
class AnySize:
    """A family's rule, on twelve quantiles of a district of any size."""

    family: str
    seed: int

    def within(self, xs):
        ranks = ((2 * i + 1) * len(xs) // (2 * _QUANTILES) for i in range(_QUANTILES))
        return _rule(self.family, self.seed)([xs[rank] for rank in ranks])

    def across(self, representatives):
        share = (0.5, 0.3, 0.7)[self.seed % 3]
        return representatives[math.ceil(share * len(representatives)) - 1]

    def opaque(self, districts):
        return self.across(sorted(self.within(sorted(district)) for district in districts))


def _case(family, seed):
    rule, began = AnySize(family, seed), time.process_time()
    checkup = adversary.check(rule.opaque)
    seconds, shortfalls = time.process_time() - began, []
    traced = adversary.two_step(rule.within, rule.across)
    for objective, entries in checkup.ladder.items():
        for entry in entries:
            truth = adversary.prove(traced, objective, *entry.size).distortion
            found = entry.found.distortion
            shortfalls.append(0 if found == truth else float(1 - found / truth))
            if shortfalls[-1] > 1e-3:
                print(f"missed {family} {seed}, {objective} at {entry.label}", file=sys.stderr)
    close = sum(short <= 1e-3 for short in shortfalls)
    return [family, f"{close}/{len(shortfalls)}", f"{max(shortfalls):.1%}", f"{seconds:.1f}"]


def ladder(full):
    cases = [(family, UNSEEN + i) for i, family in enumerate(_FAMILIES if full else ["clamped"])]
    return [["family", "within 1e-3", "furthest below", "seconds"], *each(_case, cases)]
