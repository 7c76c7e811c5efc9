"""Checks the keys of result.json about a worst case that is approached and not attained.

A search only estimates its limit, so that is named as not checked, while a proof's limit is its
value. These checks take the same arguments as those of `result_keys.py`, which calls them.
"""

from typing import Any

from adversary.result import Result
from adversary.results.family import SITE_KEYS, member_text
from adversary.results.formats import is_plain
from adversary.results.result_file import family_from
from adversary.verification.replay import Replay
from adversary.verification.report import skip, skip_unknown
from mechanisms.digits import shown
from mechanisms.instance import sites_of
from searches.proofs.certificates import comes_close


def check_approached(replay: Replay, result: Result, stated: object) -> None:
    if not isinstance(stated, bool):
        raise ValueError("it is neither true nor false")
    if result.certificate and is_plain(result.certificate):
        replay.report.compare("approached", stated, result.certificate["attained"] is False)
    elif result.proved and result.outcome.distortion < result.distortion:
        reason = "whether any instance attains the value; the certificate shows the supremum"
        skip(replay.report, ["approached"], reason)
    elif result.proved:
        replay.report.compare("approached", stated, False)
    elif stated or replay.searched:
        skip(replay.report, ["approached"], "the search's estimate")


def check_limit(replay: Replay, result: Result, stated: object) -> None:
    if result.limit is None:
        return
    own = result.outcome.distortion
    if not result.proved:
        skip(replay.report, ["limit"], f"{shown(result.limit)} is the search's estimate")
    elif not comes_close(own, result.limit):
        replay.report.problems.append(
            f"limit: the instance should lie just below {shown(result.limit)}, but has {shown(own)}"
        )


def check_family(replay: Replay, result: Result, stated: Any) -> None:
    report, geometry = replay.report, result.setting.geometry
    family = family_from(stated, geometry)
    if min(family.epsilon, family.scale) <= 0:
        raise ValueError("epsilon and scale must be positive")
    if not any(abs(term.direction) for term in family.terms.values()):
        raise ValueError("no site moves with ε")
    if replay.document.get("approached") is not True:
        report.problems.append("family: only a value that is approached has one")
    sites = sorted({d for row in result.distances or () for d in row})
    if sorted(family.terms) != (sites or sites_of(result.outcome.instance)):
        report.problems.append("family: its sites are not those of the instance")
    for site, term in family.terms.items():
        report.compare("family", site, geometry.wrap(term.at(family.epsilon) * family.scale))
    report.checked.append(f"that the instance is the family at {member_text(family)}")
    skip(report, ["family"], "that its distortion tends to the limit as ε falls to 0")
    skip_unknown(report, stated, ("epsilon", "scale", "sites"), "family.")
    for row in stated["sites"]:
        skip_unknown(report, row, SITE_KEYS, "family.sites.")
