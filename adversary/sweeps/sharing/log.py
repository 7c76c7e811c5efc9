"""The record of the search in a borrowed result: the cell's own, with its turns at sharing."""

import math
from collections.abc import Sequence
from fractions import Fraction

from adversary.result import result_from
from adversary.results.result_file import ratio
from adversary.sweeps.grid import Stored
from mechanisms.instance import sites_of
from objectives.outcome import Ratio
from searches.settling import SAME
from searches.witness.grids import are_small_fractions, is_short

_FINDER = "the witness of cell "


def search_log(stored: Stored) -> Stored:
    log = stored.get("search")
    return log if isinstance(log, dict) else {}


def is_borrowed(stored: Stored) -> bool:
    return str(search_log(stored).get("found_by")).startswith(_FINDER)


def is_rise(before: Ratio, after: Ratio) -> bool:
    """Whether the gain is more than last digits. Either value may be too large for a float."""
    return after > before * Fraction(1 + SAME)


def is_beaten(own: Stored, final: Stored) -> bool:
    """Whether sharing gave a cell more than the last digits of its own value."""
    values = ratio(own["distortion"]), ratio(final["distortion"])
    return bool(own.get("doubted")) or is_rise(*values)


def after_turns(own: Stored, turns: Sequence[Stored]) -> Stored:
    """The cell's final result.json, which is `own` if no turn gave a better."""
    gains = [turn for turn in turns if "result" in turn]
    if not gains:
        return own
    final, log, calls = gains[-1]["result"], search_log(own), own["calls"]
    spent = log["calls_by_search"].get("sharing", 0) + sum(turn["calls"] for turn in turns)
    log = log | {
        "found_by": f"{_FINDER}{gains[-1]['lender']}",
        "calls_by_search": log["calls_by_search"] | {"sharing": spent},
        "errors": log["errors"] + sum(turn["errors"] for turn in turns),
    }
    value = ratio(final["distortion"])
    beaten = is_beaten(own, final)
    if beaten:
        log |= {"restarts_at_best": 0, "kinds_at_best": 0, "settled": value == math.inf}
    for turn in turns:
        if beaten and "result" in turn and not is_rise(ratio(turn["result"]["distortion"]), value):
            log |= {"last_rise": calls + turn["last_rise"], "climbs_since": turn["climbs_since"]}
            beaten = False
        calls += turn["calls"]
    return {**_with_rounded(final, own), "seed": own["seed"], "calls": calls, "search": log}


def _with_rounded(final: Stored, own: Stored) -> Stored:
    """A gain in the last digits does not cost the cell its rounded instance."""
    if "rounded" not in own or "rounded" in final or "family" in final:
        return final
    rounded, best = result_from(own).rounded, result_from(final)
    sites = sites_of(best.outcome.instance.without_marks)
    readable = is_short(sites) or are_small_fractions(sites)
    fits = rounded and not readable and best.can_show(rounded)
    return final | {"rounded": own["rounded"]} if fits else final
