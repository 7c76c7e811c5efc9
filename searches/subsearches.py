"""Runs one part of a round: a search with its own seed and budget, in this process or another.

A `Part` goes to a worker and a `PartReport` comes back, so both hold nothing but data.
"""

import time
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from mechanisms.guarding.watchdog import watching
from searches.crowds.climbing import search_crowds
from searches.districts.exploring import explore_districts
from searches.moves.climbing import search_by_moves
from searches.poorer import within
from searches.region import Region
from searches.schedule import SEARCHES, Allowance
from searches.scorer import Exhausted, Problem, Scorer
from searches.search_state import ClimbEnd, SearchState
from searches.settling import agrees

Progress = Callable[[int, float], None]

_LANES = {"climbs": search_by_moves, "crowds": search_crowds, "district": explore_districts}


class Part(NamedTuple):
    allowance: Allowance
    seed: str
    region: Region
    state: SearchState
    deadline: float


class PartReport(NamedTuple):
    state: SearchState
    interrupted: bool


def do_part(problem: Problem, timeout: float, progress: Progress | None, part: Part) -> PartReport:
    allowance, rng = part.allowance, Random(part.seed)
    scorer = Scorer(
        problem,
        part.region,
        allowance.calls,
        search=allowance.search,
        deadline=part.deadline,
        state=part.state,
        on_progress=progress,
    )
    search = _LANES.get(allowance.lane) or SEARCHES[allowance.search].run
    interrupted = False
    try:
        if time.monotonic() < part.deadline:
            with watching(timeout):
                if allowance.poorer:
                    with within(scorer, allowance.poorer) as poorer:
                        search(poorer, rng)
                else:
                    search(scorer, rng)
    except Exhausted:
        pass
    except KeyboardInterrupt:
        interrupted = True
    found = scorer.close()
    if allowance.afresh and not any(
        s.kind and agrees(s.value, found.value) for s in found.climb_ends
    ):
        found.climb_ends.append(ClimbEnd(found.value, "whole search"))
    return PartReport(found, interrupted)
