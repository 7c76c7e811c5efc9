"""Proofs of random piecewise linear functions, each held against a search and a brute force.

The prover runs without its own search for a counterexample, which could hide a false proof. It has
a fraction of its usual limits, and a function that is beyond them gets one agent fewer.
"""

import contextlib
import math
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import adversary
from adversary.problem.options import read_options
from adversary.problem.task import read_sizes, read_task
from adversary.proofs.plain import Effort
from adversary.proofs.refusals import TooLargeToProve
from adversary.proving import proved_task
from benchmarks.brute_force import BruteForce
from benchmarks.piecewise import OWN_FUNCTIONS, draw, loaded
from benchmarks.strength import each
from mechanisms.guarding.watchdog import watching
from searches.proofs.plain.scope import Limits

_SEARCH_CALLS, _GRID_CALLS = 500, 1_000
_LIMITS, _AT_FEWEST = Limits(150, 500, 500), Limits(750, 2_500, 2_500)
_CALL_TIMEOUT = 60
_ROUNDING, _CLOSE, _VAST = 1e-9, 1e-4, 1e5


class Trial(NamedTuple):
    """What became of one function. If `refusal` names a cause, there is no more to tell."""

    refusal: str = ""
    kind: str = ""
    agents: int = 0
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


def _proof(function, objective, options, limits):
    given = read_options(options)
    task = read_task(function, objective, read_sizes(None, None, given), given)
    with watching(_CALL_TIMEOUT):
        return proved_task(task, Effort(thorough=False, limits=limits))


def _largest_proof(problem, path):
    """The problem with as many of its agents as the limits allow in every order, and its proof."""
    while smaller := problem.with_fewer_agents():
        with contextlib.suppress(TooLargeToProve):
            if not (proof := _proof(*loaded(problem, path), _LIMITS)).sorted_only:
                return problem, proof
        problem = smaller
    return problem, _proof(*loaded(problem, path), _AT_FEWEST)


def trial(seed, folder, search_calls=_SEARCH_CALLS, grid_calls=_GRID_CALLS):
    path = Path(folder, f"drawn_{seed}.py")
    try:
        problem, proof = _largest_proof(draw(seed), path)
    except TooLargeToProve as refusal:
        return Trial(f"{cause_of(refusal)} for the limits here")
    except adversary.InputError as refusal:
        return Trial(cause_of(refusal))
    function, objective, options = loaded(problem, path)
    value, lower = float(proof.distortion), BruteForce(problem).worst(grid_calls, proof.sorted_only)
    found = adversary.worst_case(function, objective, **options, budget=search_calls)
    if not proof.sorted_only or all(list(d) == sorted(d) for d in found.instance):
        lower = max(lower, float(found.distortion))
    return Trial(
        kind=_kind(proof),
        agents=sum(proof.sizes),
        verified=verifies(proof, function, objective, options),
        beaten=lower > value + _ROUNDING * max(1, value),
        matched=lower >= min(value * (1 - _CLOSE), _VAST),
    )


def piecewise(full):
    with tempfile.TemporaryDirectory() as folder:
        trials = each(trial, [(seed, folder) for seed in range(230 if full else 20)])
    for seed, one in enumerate(trials):
        if one.beaten or not (one.refusal or one.verified):
            print(f"seed {seed}: {one}", file=sys.stderr)

    def row(title, some):
        fields = "verified", "beaten", "matched"
        return [title, len(some), *(sum(getattr(one, key) for one in some) for key in fields)]

    proved = [one for one in trials if not one.refusal]
    kinds = sorted({one.kind for one in proved})
    sizes = sorted({one.agents for one in proved})
    refusals = Counter(one.refusal for one in trials if one.refusal)
    return [
        ["functions", "number", "verified", "beaten", "matched by a search or the grid"],
        row("proved", proved),
        *(row(f"of those, {kind}", [one for one in proved if one.kind == kind]) for kind in kinds),
        *(
            row(f"of those, at {n} agents", [one for one in proved if one.agents == n])
            for n in sizes
        ),
        *([f"refused: {cause}", number, "", "", ""] for cause, number in refusals.most_common()),
    ]
