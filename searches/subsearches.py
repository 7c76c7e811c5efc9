"""Runs a subsearch: one piece of a round, with its own seed and budget, here or in a worker.

A `Subsearch` goes to a worker and a `SubsearchReport` comes back, so both hold nothing but data.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import NamedTuple

from mechanisms.guarding.watchdog import watching
from searches.crowds.climbing import search_crowds
from searches.districts.exploring import explore_districts
from searches.loose import search_loosely
from searches.orders import search_orders
from searches.poorer import within
from searches.region import Region
from searches.schedule import SEARCHES, Allowance
from searches.scorer import Exhausted, Problem, Scorer
from searches.search_state import ClimbEnd, SearchState
from searches.settling import agrees

Progress = Callable[[int, float], None]

_LANES = {
    "crowds": search_crowds,
    "district": explore_districts,
    "loose": search_loosely,
    "orders": search_orders,
}


class Subsearch(NamedTuple):
    allowance: Allowance
    seed: str
    region: Region  # without its setting, which may hold the user's code and is the problem's
    state: SearchState
    deadline: float


class SubsearchReport(NamedTuple):
    state: SearchState
    interrupted: bool


def do_subsearch(
    problem: Problem, timeout: float, progress: Progress | None, subsearch: Subsearch
) -> SubsearchReport:
    allowance, rng = subsearch.allowance, Random(subsearch.seed)
    scorer = Scorer(
        problem,
        replace(subsearch.region, setting=problem.objective.setting),
        allowance.calls,
        search=allowance.search,
        deadline=subsearch.deadline,
        state=subsearch.state,
        on_progress=progress,
    )
    search = _LANES.get(allowance.lane) or SEARCHES[allowance.search].run
    interrupted = False
    try:
        if time.monotonic() < subsearch.deadline:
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
    return SubsearchReport(found, interrupted)
