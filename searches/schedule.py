"""The table of search methods, and how a budget is divided into rounds and their subsearches.

Nothing here calls the mechanism. `rounds` yields what each subsearch of the next round may spend,
and `portfolio.py` runs them. The `moves` method has four lanes: plain climbs, the search of one
district, walks at two scales, and loose climbs. `shares.py` weighs those against each other.
"""

from collections.abc import Callable, Generator
from random import Random
from typing import NamedTuple

from mechanisms.setting import Setting
from searches.metrics.searching import search_metric
from searches.moves.climbing import search_by_moves
from searches.optimisers.evolution import search_by_evolution
from searches.optimisers.sampling import search_at_random
from searches.optimisers.tpe import STUDY_LENGTH, search_by_tpe
from searches.region import Region
from searches.scorer import Scorer
from searches.search_state import SearchState
from searches.shares import Shares


class SearchMethod(NamedTuple):
    run: Callable[[Scorer, Random], None]
    meaning: str
    budget: int = 20_000  # by default


def search_by_climbs(scorer: Scorer, rng: Random) -> None:
    """A metric has no positions to move, and so has climbs of its own."""
    search = search_metric if scorer.region.setting.geometry.opaque else search_by_moves
    search(scorer, rng)


SEARCHES = {
    "moves": SearchMethod(
        search_by_climbs, "hill climbing with the lemma moves, finished at a vertex"
    ),
    "de": SearchMethod(search_by_evolution, "SciPy's differential evolution on sites and counts"),
    "optuna": SearchMethod(search_by_tpe, "Optuna's TPE on sites and counts", 2_000),
    "random": SearchMethod(search_at_random, "random sites and counts, as a baseline"),
}
# What `auto` gives to DE and Optuna; the moves get the rest. docs/benchmarks.md has the reasons.
SHARES = {"fast": {"de": 0.05, "optuna": 0.002}, "slow": {"de": 0.05, "optuna": 0.04}}
_ON_A_CURVE = 0.4  # DE's share of a round while the best lies on a curved ridge
SLOW_CALL = 0.003  # seconds: of the order of what Optuna takes to propose one instance
CAP = 100_000  # calls, for an unsettled search that was given no budget
_ROUND = 5_000
_MANY_DIMENSIONS = 20  # beyond which a call takes several times as long
_CLIMBS_FIRST = 2_000  # calls, within which the climbs solve nearly all rules with few sites
_BEFORE_SURVEY = 2_000  # calls for the climbs, which mostly find the worst case long before it does
_SURVEY_SPARE = 40  # calls, to confirm what a survey finds
_SHORTEST_LANE = 100
_LONGEST_ROUND = 10_000  # of those beyond the budget, after each of which the search may stop
_PLAIN_SHARE = 0.33  # of the budget: if it shows a plain rule, no more goes to one district


class Allowance(NamedTuple):
    """What one subsearch may spend. An `unassuming` one tries shift, scale and order regardless.

    The `moves` search has several lanes, and some of those search a `poorer` setting.
    """

    search: str
    calls: int
    unassuming: bool = False
    lane: str = ""
    poorer: Setting | None = None
    afresh: bool = False  # it is told nothing of what has been found

    def is_in(self, lane: str) -> bool:
        """Whether it searches the problem's own setting in that lane."""
        return self.lane == lane and not self.poorer


def cap_for(region: Region, cap: int) -> int:
    """A lower cap where each call needs a search for the optimum, or has many coordinates."""
    setting = region.setting
    if setting.by_distance:
        return cap if setting.geometry.dimension <= _MANY_DIMENSIONS else min(cap, 45_000)
    quick = setting.answers.most_sites or setting.count * setting.geometry.dimension == 1
    return min(cap, 45_000 if quick else 30_000)


def survey_calls(profiles: int, room: int) -> tuple[int, int] | None:
    """The calls for climbs before a survey, and for the survey. None if `room` is too few."""
    needed = profiles + _SURVEY_SPARE
    if not profiles or needed > room:
        return None
    return min(_BEFORE_SURVEY, room - needed) if profiles > _BEFORE_SURVEY else 0, needed


def leading_search(search: str) -> str:
    return "moves" if search == "auto" else search


def _even_subsearches(search: str, calls: int) -> list[Allowance]:
    count = min(16, max(2, calls // 2_400)) if calls >= 1_000 else 1
    return [Allowance(search, calls // count, lane="climbs" * (search == "moves"))] * count


def _lanes(calls: int, shares: Shares, due: float) -> list[Allowance]:
    """A round's subsearches of `moves`, of which up to `due` calls go beyond the plain climbs."""
    weights = shares.weights
    climbs = "climbs", None
    others = sum(weights.values()) - weights[climbs]
    unit = min(calls / sum(weights.values()), due / (others or 1))
    granted = {lane: int(unit * weight) for lane, weight in weights.items() if lane != climbs}
    for lane, share in granted.items():
        granted[lane] *= share >= _SHORTEST_LANE * (3 if lane[0] == "district" else 1)
    if not any(granted.values()):
        return _even_subsearches("moves", calls)
    granted[climbs] = calls - sum(granted.values())
    subsearches = []
    for lane in weights:
        count = min(8, max(1, granted[lane] // 2_400)) * bool(granted[lane])
        subsearches += [Allowance("moves", granted[lane] // max(1, count), False, *lane)] * count
    return subsearches


def _one_turn(search: str, pace: str, total: int) -> int:
    """Where calls are slow and few, Optuna still gets enough of them for a study or two."""
    least = min(2 * STUDY_LENGTH, total // 4) if (search, pace) == ("optuna", "slow") else 0
    return max(10, least, int(SHARES[pace][search] * min(total, 4 * _ROUND)))


def rounds(
    search: str, pace: str, total: int, state: SearchState, shares: Shares
) -> Generator[list[Allowance], None, None]:
    """The subsearches of each round, given the `state` as the earlier ones left it.

    Early rounds are short, so that every search has had its turn when a time limit strikes. Later
    ones are longer and have more subsearches, for more processes.
    """
    first_size = min(_ROUND, total // max(1, min(4, total // 1500)))
    granted = dict.fromkeys(SHARES[pace] if search == "auto" else (), 0)
    before, single, whole = 0, 0, total
    while (left := total - state.calls) >= max(5, total // 50):
        size = max(first_size, state.calls // 3)
        budget, turns = left if left < 1.3 * size else size, {}
        for name in granted:
            calls = int(SHARES[pace][name] * (state.calls + budget)) - granted[name]
            if calls < 100:  # too few to split: one turn, once there is a best to refine
                due = not granted[name] and (before or budget == left) and budget >= 100
                calls = _one_turn(name, pace, total) if due else 0
            granted[name] += calls
            turns[name] = calls
        start = state.calls
        first = max(0, min(_CLIMBS_FIRST, int(0.6 * total)) - start) * shares.simple
        subsearches = _round(search, budget, turns, state, shares, first)
        in_district = sum(
            subsearch.calls for subsearch in subsearches if subsearch.is_in("district")
        )
        if state.district_state.plain and single >= _PLAIN_SHARE * whole:
            total -= in_district
            subsearches = [
                subsearch for subsearch in subsearches if not subsearch.is_in("district")
            ]
        else:
            single += in_district
        yield subsearches
        before += budget
        if before >= total and (state.calls - start < budget // 2 or before > 1.3 * total):
            return  # it keeps meeting instances that it has seen


def further_rounds(
    search: str, pace: str, total: int, state: SearchState, shares: Shares
) -> Generator[list[Allowance], None, None]:
    """Rounds beyond the budget, until the search has made or been offered `total` calls."""
    while (left := total - state.calls) >= _ROUND // 5:
        budget, start = min(left, _LONGEST_ROUND), state.calls
        turns = {name: int(share * budget) for name, share in SHARES[pace].items()}
        turns = {name: n for name, n in turns.items() if search == "auto" and n >= STUDY_LENGTH}
        yield _half_afresh(_round(search, budget, turns, state, shares, 0))
        total -= budget - (state.calls - start)


def _half_afresh(subsearches: list[Allowance]) -> list[Allowance]:
    """Half of the two-scale calls as one new search, which can confirm what no one climb finds."""
    crowds = [
        subsearch
        for subsearch in subsearches
        if subsearch.is_in("crowds") and not subsearch.unassuming
    ]
    half = sum(subsearch.calls for subsearch in crowds) // 2
    if half < _ROUND // 4:
        return subsearches
    halves = [crowds[0]._replace(calls=half, afresh=afresh) for afresh in (False, True)]
    return halves + [subsearch for subsearch in subsearches if subsearch not in crowds]


def _round(
    search: str,
    budget: int,
    turns: dict[str, int],
    state: SearchState,
    shares: Shares,
    climbs_first: int,
) -> list[Allowance]:
    """`turns` are the calls that are due to DE and Optuna."""
    subsearches, leading = [], leading_search(search)
    for name, due in turns.items():
        calls = due
        if name == "de" and state.on_a_curve:
            calls = max(calls, int(_ON_A_CURVE * budget))
        if calls:
            subsearches.append(
                Allowance(name, min(calls, budget // 2 if due == calls else budget * 2 // 5))
            )
    if budget >= 1_000:
        subsearches.append(
            _even_subsearches(leading, budget // 16)[0]._replace(
                calls=budget // 16, unassuming=True
            )
        )
    rest = budget - sum(subsearch.calls for subsearch in subsearches)
    if leading != "moves":
        return _even_subsearches(leading, rest) + subsearches
    return _lanes(rest, shares, max(0, rest - climbs_first)) + subsearches
