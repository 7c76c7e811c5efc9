"""Plays the paper's lower-bound proofs against a two-step mechanism, as a stage of a check.

The proofs are the games of `searches.properties.games`. They pick their own sizes.
"""

from dataclasses import replace

from adversary.checking.findings import Played
from adversary.checking.incentives import lie_sizes
from adversary.checking.properties import doubt_about
from adversary.checking.run import CheckRun
from adversary.checking.sizes import sizes_at
from adversary.result import Result, result_for
from mechanisms.errors import MechanismError
from objectives.outcome import Outcome
from objectives.standard import OBJECTIVES
from searches.properties.examiner import Examiner, Violation
from searches.properties.games import GAMES, Game, Unplayable


def play_games(run: CheckRun) -> None:
    """A lie counts against strategyproofness, unless the user asked about other sizes."""
    report, asked = run.report, set(map(sizes_at, run.ladder))
    for game in GAMES if run.two_step else ():
        run.time_left()
        end, truthful = _play(run, game), report.properties["strategyproof"]
        elsewhere = isinstance(end, Violation) and not run.standard and lie_sizes(end) not in asked
        report.games.append(Played(game, end, elsewhere))
        if isinstance(end, Violation) and not elsewhere and not truthful.violated:
            report.properties["strategyproof"] = replace(truthful, witness=end)


def _play(run: CheckRun, game: Game) -> Result | Violation | str:
    """A bad instance, a lie, or why there is neither.

    If the mechanism fails at the proof's smallest sizes, it is tried at the ladder's smallest.
    """
    if run.domain:
        return "the proofs place agents outside any given domain"
    examiner, reason = Examiner(run.mechanism.runner(), None, False), ""
    for least in (run.mechanism.smallest, run.ladder[0]):
        try:
            end = game.play(examiner, *least)
        except Unplayable as error:
            return str(error)
        except MechanismError as error:
            if error.hung and not run.skip_errors:
                raise
            reason = f"at the proof's sizes, {error.cause}"
            continue
        if isinstance(end, Outcome):
            result = result_for(run.mechanism, OBJECTIVES[game.objective], end)
            run.report.note_doubts([result])
            return result
        doubt = doubt_about(run, end)
        return f"its lie is doubted: {doubt}" if doubt else end
    return reason
