"""What a mechanism may choose: how many facilities, and where they may stand.

The mechanism's answer, the optimum, its second opinion and `verify` all ask `sites`. So a
subclass that lists them narrows them for everyone. Any way to put the facilities on those sites is
allowed: `choices` only spares the optimum some of them, and forbids nothing.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from typing import ClassVar

from mechanisms.errors import TooLarge
from mechanisms.instance import Instance
from mechanisms.points import Location, Position, location_of

MOST_SUBSETS = 20_000


@dataclass(frozen=True, kw_only=True)
class AllowedAnswers:
    """Facilities anywhere. A subclass that lists their sites sets `most_sites` and `site_name`."""

    facilities: int | None = None  # None is one, of which the mechanism is not told
    keeps_order: bool = False  # the costs may tell facilities apart, so an answer is not sorted
    # Each coordinate of a facility lies in it. A domain that binds only agents is not held here.
    domain: tuple[Fraction, Fraction] | None = None
    site_name: ClassVar[str] = ""

    @property
    def count(self) -> int:
        return self.facilities or 1

    @property
    def most_sites(self) -> int:
        """The most `sites` that an instance has, or 0 if facilities may stand anywhere."""
        return 0

    @property
    def movable_candidates(self) -> int:
        """The most candidates that a search may place."""
        return 0

    @property
    def fixed_candidates(self) -> tuple[Position, ...]:
        return ()

    @property
    def keywords(self) -> Mapping[str, object]:
        """The keywords of the public functions that ask for it, beside `facilities`."""
        return {}

    @property
    def phrases(self) -> Sequence[str]:
        """What a title says of it, beside the number of facilities."""
        return ()

    def sites(self, instance: Instance) -> Sequence[Position]:
        """Where a facility may stand, in ascending order. None are listed if that is anywhere."""
        return ()

    def choices(self, instance: Instance) -> list[Location]:
        """Each sorted answer that uses as many `sites` as it can. Spare facilities share one."""
        sites = self.sites(instance)
        self.check_choices(len(sites))
        spare = [sites[0]] * (self.count - len(sites))
        chosen = combinations(sites, self.count - len(spare))
        return [location_of([*different, *spare]) for different in chosen]

    def shared_choices(self, instance: Instance) -> list[Location]:
        """Each sorted answer with two facilities on one site, or none if they are too many."""
        sites, count = self.sites(instance), self.count
        if count == 1 or math.comb(len(sites) + count - 1, count) > MOST_SUBSETS:
            return []
        return [z for z in combinations_with_replacement(sites, count) if len(set(z)) < count]

    def check_choices(self, sites: int) -> None:
        """Raise TooLarge if so many sites make too many `choices`."""
        if (subsets := math.comb(sites, self.count)) > MOST_SUBSETS:
            raise TooLarge(
                f"{self.count} facilities on {sites:,} {self.site_name}s make {subsets:,} "
                f"subsets to compare, and the limit is {MOST_SUBSETS:,}; use fewer of either"
            )


@dataclass(frozen=True, kw_only=True)
class OnCandidates(AllowedAnswers):
    """Facilities on an instance's candidates: at most `placed` by the search, or the `fixed`."""

    placed: int = 0
    fixed: tuple[Position, ...] = ()
    site_name = "candidate"

    @property
    def most_sites(self) -> int:
        return self.placed or len(self.fixed)

    @property
    def movable_candidates(self) -> int:
        return self.placed

    @property
    def fixed_candidates(self) -> tuple[Position, ...]:
        return self.fixed

    @property
    def keywords(self) -> Mapping[str, object]:
        return {"candidates_at": self.fixed} if self.fixed else {"candidates": self.placed}

    @property
    def phrases(self) -> Sequence[str]:
        noun = "fixed candidate" if self.fixed else "candidate"
        return [f"{self.most_sites:,} {noun}{'s' * (self.most_sites > 1)}"]

    def sites(self, instance: Instance) -> Sequence[Position]:
        return instance.candidates


ANYWHERE = AllowedAnswers()
