"""The second opinion on a mechanism's answer, which is asked for once for each reported witness.

The reported answer comes from stand-ins: exact numbers, and an `rng` that branches. Code can tell
them from the real thing in more ways than any list holds. So the answer is held against runs on
plain floats with a real generator, and against the paper twin of the code.
"""

import pickle
import random
import sys
from typing import NamedTuple

from mechanisms.calling.answers import Lottery
from mechanisms.calling.decision import Decision
from mechanisms.calling.exact import exact
from mechanisms.calling.keywords import takes
from mechanisms.calling.runner import Function, two_answers
from mechanisms.digits import shown
from mechanisms.errors import MechanismError
from mechanisms.instance import Instance
from mechanisms.opinions.direct import DirectRun
from mechanisms.opinions.real_random import RealRandom
from mechanisms.opinions.runs import RUNS, Runs, while_quick
from mechanisms.opinions.sampling import sample_on_floats

CALLS = 1  # that an opinion takes of a search's budget, unless it finds something amiss
_FEW_RUNS = 12


class Opinion(NamedTuple):
    """`remark` says what the other runs gave. It is empty if they agree."""

    remark: str = ""
    doubted: bool = False
    calls: int = 0


def second_opinion(
    function: Function, instance: Instance, decision: Decision, repeat: bool = False
) -> Opinion:
    """Hold `decision` against what the function really does on an exact instance.

    With `repeat`, the function is also run many times, to expose chance that it does not declare.
    Such chance raises MechanismError, and so does a lottery that a real generator does not give.
    This runs the user's code, so it belongs inside `watching`.
    """
    runs, before = Runs(function, instance, decision), _global_state()
    floats = runs.attempt(runs.on_floats)
    draws = runs.drew or (takes(function, "rng") and not isinstance(floats, tuple))
    differs = isinstance(floats, tuple) and not (draws or decision.doubted) and runs.differs(floats)
    aside = ""
    if repeat or _global_state() != before:
        aside = _repeated(runs, runs.on_floats if isinstance(floats, tuple) else runs.on(exact)[0])
    elif differs and isinstance(floats, tuple):  # chance would hardly give that answer each time
        aside = _repeated(runs, runs.on_floats, _FEW_RUNS, floats)
    twin = runs.paper_twin()
    if decision.doubted:
        opinion = Opinion()
    elif slip := twin.slip([instance]):
        opinion = on_a_slip(f"the mechanism gives {_answer_text(slip.answer)}", slip.cause)
    elif draws:
        opinion = _on_a_lottery(runs)
    elif not isinstance(floats, tuple):
        opinion = without_floats(floats)
    elif differs:
        opinion = _explained(f"the mechanism gives {_answer_text(floats)}", runs, draws=False)
    else:
        opinion = Opinion()
    calls = CALLS if draws else runs.count  # all the runs of one lottery are one call
    harmless = "" if opinion.doubted or decision.tolerance else twin.harmless_slip()
    return Opinion(
        "; ".join(filter(None, (opinion.remark, aside, harmless))), opinion.doubted, calls
    )


def on_a_difference(on_floats: str, at_a_tie: bool) -> Opinion:
    """The opinion when a run on floats disagrees, as `on_floats` says."""
    said = f"on plain floats {on_floats}"
    if at_a_tie:
        return Opinion(f"{said}, since rounding decides a tie or a threshold there")
    causes = "a test of a number's type, text or identity"
    return Opinion(f"{said}, and no tie explains that. Look for {causes}", True)


def on_a_slip(on_paper: str, cause: str) -> Opinion:
    """The opinion when the paper twin disagrees."""
    return Opinion(f"on paper {on_paper}, since {cause}", True)


def past_a_cache(on_floats: str) -> Opinion:
    """The same where the exact run may have missed a key, so that no tie is an excuse."""
    cause = "a cache kept the exact run from finding keys. Remove it, or use functools.cache"
    return Opinion(f"on plain floats {on_floats}, perhaps since {cause}", True)


def _explained(on_floats: str, runs: Runs, draws: bool) -> Opinion:
    if runs.misses_keys():
        return past_a_cache(on_floats)
    return on_a_difference(on_floats, runs.meets_a_tie(draws))


def without_floats(error: MechanismError) -> Opinion:
    return Opinion(f"none, since on plain floats {error.cause.splitlines()[0]:.140}")


def _on_a_lottery(runs: Runs) -> Opinion:
    found = sample_on_floats(runs)
    if isinstance(found, str):
        return _explained(found, runs, draws=True)
    return without_floats(found) if found else Opinion()


def _repeated(runs: Runs, run: DirectRun, times: int = RUNS, known: Lottery = ()) -> str:
    """Fail if the same draws give two answers. Returns a remark if a global generator was used."""
    first = {0: known} if known else {}
    before, count = _global_state(), runs.count
    for i in while_quick(times):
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
