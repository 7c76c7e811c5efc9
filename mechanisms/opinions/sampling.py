"""The second opinion on a lottery: a sample of runs with a real, seeded generator.

A reported lottery is computed by following every branch of a stand-in `rng`. A sample that does not
fit it shows either that floats decide something differently, or that the stand-in is wrong.
"""

import linecache

from mechanisms.calling.exact import exact
from mechanisms.digits import shown
from mechanisms.errors import MechanismError
from mechanisms.opinions.agreement import Misfit
from mechanisms.opinions.direct import DirectRun
from mechanisms.opinions.runs import RUNS, Reruns, while_quick
from mechanisms.points import Location

_ROUNDS = RUNS, 3 * RUNS, 12 * RUNS  # a sample that looks odd is enlarged
_CERTAIN = 23.0  # a `surprise` that counts as a misfit, since e^−23 is about 10⁻¹⁰


def sample_on_floats(runs: Reruns) -> str | MechanismError | None:
    """None if floats give the reported lottery, and otherwise their error, or what they give.

    If exact numbers do not give it either, then the branching `rng` is to blame. That raises
    MechanismError.
    """
    floats = _sample_against_lottery(runs, runs.on_floats)
    if floats is None:
        return None
    for run in runs.on(exact):
        exactly = _sample_against_lottery(runs, run)
        if not isinstance(exactly, MechanismError):
            break
    if exactly is None:
        return floats
    found = exactly if isinstance(exactly, str) else floats
    if isinstance(found, MechanismError):
        found.cause = f"with a real random generator, {found.cause}"
        raise found
    lines = [
        f"  {file}, line {line}: {linecache.getline(file, line).strip()}"
        for file, line in list(runs.rng.lines)[:5]
    ]
    raise MechanismError(
        "the mechanism draws in a way that could not be followed: with a real random generator, "
        f"{found}. Return the lottery [(location, probability), ...] instead",
        runs.instance,
        "\n".join(["It draws at:", *lines]) if lines else "",
        kind="wrong lottery",
    )


def _sample_against_lottery(runs: Reruns, run: DirectRun) -> str | MechanismError | None:
    """None if it fits, words for the misfit if it does not, or the error of a run that failed."""
    sample: list[Location] = []
    for wanted in _ROUNDS:
        for _ in while_quick(wanted):
            answer = runs.attempt(run)
            if isinstance(answer, MechanismError):
                return answer
            places, chances = zip(*answer)
            sample += runs.rng.python.choices(places, list(map(float, chances)))
        misfit = runs.reported.misfit(sample)
        if misfit.surprise > _CERTAIN:
            return _described(misfit, len(sample))
        if misfit.surprise < 0:
            break
    return None


def _described(misfit: Misfit, runs: int) -> str:
    event = f"{'outcomes up to' if misfit.up_to else 'the outcome'} {shown(misfit.outcome):.80}"
    return (
        f"{event} came up in {misfit.seen:,} of {runs:,} runs, against a computed probability of "
        f"{misfit.chance:.4g}"
    )
