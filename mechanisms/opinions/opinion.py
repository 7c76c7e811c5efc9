"""The second opinion on a mechanism's answer, which is asked for once for each reported witness.

The reported answer comes from stand-ins: exact numbers, and an `rng` that branches. Code can tell
them from the real thing in more ways than any list holds. So the answer is held against runs on
plain floats with a real generator.
"""

import pickle
import random
import sys
from typing import NamedTuple

from mechanisms.calling.answers import Lottery
from mechanisms.calling.decision import Decision
from mechanisms.calling.exact import exact, hashing_as_floats
from mechanisms.calling.runner import Function, two_answers
from mechanisms.digits import shown
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance
from mechanisms.opinions.direct import DirectRun
from mechanisms.opinions.real_random import RealRandom
from mechanisms.opinions.runs import RUNS, Runs, while_quick
from mechanisms.opinions.sampling import sample_on_floats
from mechanisms.opinions.ties import Ties

CALLS = 2  # that an opinion takes of a search's budget, unless it finds something amiss


class Opinion(NamedTuple):
    """`remark` says what the other runs gave. It is empty if they agree."""

    remark: str = ""
    doubted: bool = False
    calls: int = 0


def second_opinion(
    function: Function,
    instance: Instance,
    decision: Decision,
    most_calls: int = CALLS,
    repeat: bool = False,
) -> Opinion:
    """Hold `decision` against what the function really does on an exact instance.

    With `repeat`, the function is also run many times, to expose chance that it does not declare.
    Such chance raises MechanismError, and so does a lottery that a real generator does not give.
    This runs the user's code, so it belongs inside `watching`.
    """
    if decision.doubted or most_calls < 1:
        return Opinion()
    runs, before, hashed = Runs(function, instance, decision), _global_state(), None
    exactly = runs.on(exact)[0]
    if most_calls > 1:  # first, or a cache in the code would hand it the results of floats
        with hashing_as_floats():
            hashed = runs.attempt(exactly)
    floats = runs.attempt(runs.on_floats)
    by_floats, by_hashes = (
        f"the mechanism gives {_answer_text(answer)}"
        if isinstance(answer, tuple) and not runs.drew and runs.differs(answer)
        else ""
        for answer in (floats, hashed)
    )
    aside = ""
    if repeat or by_floats or by_hashes or _global_state() != before:
        aside = _repeated(runs, runs.on_floats if isinstance(floats, tuple) else exactly)
    if runs.drew:
        opinion = _on_a_lottery(runs)
    elif by_floats or by_hashes:
        opinion = on_a_difference(by_floats, by_hashes, runs.ties(1))
    else:
        opinion = Opinion() if isinstance(floats, tuple) else _without_floats(floats)
    calls = min(runs.count, most_calls) if runs.drew else runs.count  # all its draws are one call
    return Opinion("; ".join(filter(None, (opinion.remark, aside))), opinion.doubted, calls)


def on_a_difference(by_floats: str, by_hashes: str, ties: Ties) -> Opinion:
    """The opinion, given what differs on floats and what differs with the hashes of floats.

    Ties explain the first. The second is as on paper only if the code's own keys are Fractions.
    """
    how = "on plain floats" if by_floats else "if sets and dicts take its numbers for floats,"
    said = f"{how} {by_floats or by_hashes}"
    if ties.found and (ties.fraction_matched or not by_hashes):
        return Opinion(f"{said}, since rounding decides a tie or a threshold there")
    causes = "a float in a set or dict, or a test of a number's type, text or identity"
    return Opinion(f"{said}, and no tie explains that. Look for {causes}", True)


def _on_a_lottery(runs: Runs) -> Opinion:
    found = sample_on_floats(runs)
    if isinstance(found, str):
        return on_a_difference(found, "", runs.ties(RUNS))
    return _without_floats(found) if found else Opinion()


def _without_floats(error: MechanismError) -> Opinion:
    return Opinion(f"none, since on plain floats {error.cause.splitlines()[0]:.140}")


def _repeated(runs: Runs, run: DirectRun) -> str:
    """Fail if the same draws give two answers. Returns a remark if a global generator was used."""
    first: dict[int, Lottery] = {}
    before, count = _global_state(), runs.count
    for i in while_quick(RUNS):
        seed = i % 8 if runs.drew else 0
        answer = runs.attempt(run, RealRandom(seed))
        if isinstance(answer, MechanismError):
            break
        if sorted(first.setdefault(seed, answer)) != sorted(answer):
            raise two_answers(runs.instance, first[seed], answer)
    if _global_state() == before:
        return ""
    return (
        "the mechanism draws from a global generator. That changed no answer in "
        f"{runs.count - count} runs, but if it can, draw from a parameter rng"
    )


def _global_state() -> tuple[object, ...]:
    """Of the generators behind the functions of `random` and of `numpy.random`."""
    numpys = sys.modules.get("numpy.random")
    return random.getstate(), numpys and pickle.dumps(numpys.get_state(legacy=False))


def _answer_text(lottery: Lottery) -> str:
    if len(lottery) == 1:
        return f"{shown(lottery[0][0]):.80}"
    pairs = [f"{shown(z):.60} with {float(chance):.4g}" for z, chance in lottery[:4]]
    return ", ".join(pairs) + " …" * (len(lottery) > 4)
