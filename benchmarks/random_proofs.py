"""Proofs of random piecewise linear functions, each held against a search and a brute force."""

import math
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import adversary
from benchmarks.brute_force import BruteForce
from benchmarks.piecewise import OWN_FUNCTIONS, draw, loaded
from benchmarks.strength import each

_SEARCH_CALLS, _GRID_CALLS = 500, 1_000
_SEARCH_SEED = 1  # `prove` has tried seed 0 itself
_ROUNDING, _CLOSE, _VAST = 1e-9, 1e-4, 1e5


class Trial(NamedTuple):
    """What became of one function. If `refusal` names a cause, there is no more to tell."""

    refusal: str = ""
    kind: str = ""
    verified: bool = False
    beaten: bool = False
    matched: bool = False


def verifies(result, function, objective, options):
    """Whether the result does with all its code at hand, and its pieces are those of that code."""
    own = {key: options[key] for key in OWN_FUNCTIONS if callable(options.get(key))}
    report = adversary.verify(result, function, objective if callable(objective) else None, **own)
    return report.ok and not any("certificate" in line for line in report.unchecked)


def cause_of(refusal):
    """The first words of the refusal, without its particulars."""
    return re.split(r" \(|; |: |\n", str(refusal).removeprefix("prove cannot handle "))[0]


def _kind(proof):
    if proof.distortion == math.inf:
        return "unbounded"
    return "for sorted input only" if proof.sorted_only else "finite, in every order"


def trial(seed, folder, search_calls=_SEARCH_CALLS, grid_calls=_GRID_CALLS):
    problem = draw(seed)
    function, objective, options = loaded(problem, Path(folder, f"drawn_{seed}.py"))
    try:
        proof = adversary.prove(function, objective, **options)
    except adversary.InputError as refusal:
        return Trial(cause_of(refusal))
    value, lower = (
        float(proof.distortion),
        [BruteForce(problem).worst(grid_calls, proof.sorted_only)],
    )
    found = adversary.worst_case(
        function, objective, **options, budget=search_calls, seed=_SEARCH_SEED
    )
    if not proof.sorted_only or all(list(d) == sorted(d) for d in found.instance):
        lower.append(float(found.distortion))
    return Trial(
        kind=_kind(proof),
        verified=verifies(proof, function, objective, options),
        beaten=max(lower) > value + _ROUNDING * max(1, value),
        matched=max(lower) >= min(value * (1 - _CLOSE), _VAST),
    )


def piecewise(full):
    with tempfile.TemporaryDirectory() as folder:
        trials = each(trial, [(seed, folder) for seed in range(200 if full else 20)])
    for seed, one in enumerate(trials):
        if one.beaten or not (one.refusal or one.verified):
            print(f"seed {seed}: {one}", file=sys.stderr)

    def row(title, some):
        fields = "verified", "beaten", "matched"
        return [title, len(some), *(sum(getattr(one, key) for one in some) for key in fields)]

    proved = [one for one in trials if not one.refusal]
    kinds = sorted({one.kind for one in proved})
    refusals = Counter(one.refusal for one in trials if one.refusal)
    return [
        ["functions", "number", "verified", "beaten", "matched by a search or the grid"],
        row("proved", proved),
        *(row(f"of those, {kind}", [one for one in proved if one.kind == kind]) for kind in kinds),
        *([f"refused: {cause}", number, "", "", ""] for cause, number in refusals.most_common()),
    ]
