"""Makes a cell's final result from its own and from its turns at sharing.

The instance is that of the last turn that gained. The search log is the cell's own, with the calls
of all turns added, and no longer counts as settled if the cell's own value was clearly beaten.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from adversary.result import result_from
from adversary.results.result_file import ratio
from adversary.sweeps.stored import Stored, score_of, search_log
from mechanisms.instance import sites_of
from objectives.outcome import Ratio
from searches.settling import SAME
from searches.witness.grids import are_small_fractions, is_short

_FINDER = "the witness of cell "


def is_from_sharing(stored: Stored) -> bool:
    return str(search_log(stored).get("found_by")).startswith(_FINDER)


def is_rise(before: Ratio, after: Ratio) -> bool:
    """Whether the gain is more than last digits. Either score may be too large for a float."""
    return after > before * Fraction(1 + SAME)


def is_beaten(own: Stored, final: Stored) -> bool:
    """Whether sharing gave a cell more than the last digits of its own value."""
    return bool(own.get("doubted")) or is_rise(score_of(own), score_of(final))


def after_turns(own: Stored, turns: Sequence[Stored]) -> Stored:
    """The cell's final result.json, which is `own` if no turn gave a better."""
    gains = [turn for turn in turns if "result" in turn]
    if not gains:
        return own
    final, log = gains[-1]["result"], search_log(own)
    turn_calls = sum(turn["calls"] for turn in turns)
    spent = log["calls_by_search"].get("sharing", 0) + turn_calls
    log = log | {
        "found_by": f"{_FINDER}{gains[-1]['lender']}",
        "calls_by_search": log["calls_by_search"] | {"sharing": spent},
        "errors": log["errors"] + sum(turn["errors"] for turn in turns),
    }
    value = score_of(final)
    if "supremum" in log and (final.get("second_opinion") or value > ratio(log["supremum"])):
        del log["profiles"], log["supremum"]  # the profiles were not all that the mechanism saw
    if is_beaten(own, final):
        log |= {"restarts_at_best": 0, "kinds_at_best": 0, "settled": value == math.inf}
        log |= _last_rise(turns, value, own["calls"])
    calls = own["calls"] + turn_calls
    return {**_with_rounded(final, own), "seed": own["seed"], "calls": calls, "search": log}


def _last_rise(turns: Sequence[Stored], value: Ratio, calls: int) -> Stored:
    """The log's keys for the first turn that reached `value`, after `calls` earlier ones."""
    for turn in turns:
        if "result" in turn and not is_rise(score_of(turn["result"]), value):
            return {"last_rise": calls + turn["last_rise"], "climbs_since": turn["climbs_since"]}
        calls += turn["calls"]
    return {}


def _with_rounded(final: Stored, own: Stored) -> Stored:
    """A gain in the last digits does not cost the cell its rounded instance."""
    if "rounded" not in own or "rounded" in final or "family" in final:
        return final
    rounded, best = result_from(own).rounded, result_from(final)
    sites = sites_of(best.outcome.instance.without_marks)
    readable = is_short(sites) or are_small_fractions(sites)
    fits = rounded and not readable and best.can_show(rounded)
    return final | {"rounded": own["rounded"]} if fits else final
