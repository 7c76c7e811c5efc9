"""The instances that a search may try, and how a move's rough proposal is made into one of them.

A region starts narrow: it takes the mechanism to ignore shift, scale and order, which leaves far
fewer instances to search. `probing.py` widens it wherever the mechanism shows otherwise.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from itertools import cycle, groupby
from random import Random

from mechanisms.instance import (
    Cluster,
    Instance,
    Kind,
    axes_of,
    is_exact,
    magnitude,
    relocate,
    sites_of,
    tidy,
    with_marks,
)
from mechanisms.points import Number, Position, coordinates, each, extent, position_of, rough
from mechanisms.setting import PAPER, Setting
from objectives.local_search import grid_points
from searches.nearness import first_nearby, float_axes, relocate_by_axis

# An instance as a move leaves it: perhaps unsorted, with empty clusters, or outside the domain.
Draft = Instance

# Sites closer than this share of the spread are one site: nearer than that, rounding decides.
RESOLUTION = 1e-8
# Likewise, the spread is at least this share of the distance from 0.
NARROWEST = 1e-6
LARGEST = 1e12
_MOST_CORNERS = 8  # of the domain, among the landmarks


@dataclass(frozen=True)
class Region:
    """District sizes, a domain, the setting, and what the mechanism was seen to depend on.

    `frame` stands for shift and scale together. While it is off, instances are kept in one standard
    interval; while `order` is off, they are kept sorted. `ties` means that moving coinciding agents
    slightly apart changed the answer.
    """

    sizes: tuple[int, ...]
    domain: tuple[Fraction, Fraction] | None = None
    frame: bool = False
    order: bool = False
    ties: bool = False
    setting: Setting = PAPER
    most_sites: int = 20_000  # up to this many different positions, an instance is quick to score
    breaks: tuple[float, ...] = ()  # places at which a cost jumps, or feasibility ends

    @cached_property
    def blocks(self) -> tuple[tuple[int, int], ...]:
        """(copies, size) for each stretch of equal districts, in the user's order."""
        return tuple((len(list(same)), size) for size, same in groupby(self.sizes))

    @cached_property
    def classes(self) -> tuple[tuple[int, int], ...]:
        """(copies, size) for each distinct size."""
        return tuple((len(list(same)), size) for size, same in groupby(sorted(self.sizes)))

    @cached_property
    def agents(self) -> int:
        return sum(self.sizes)

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """Of each coordinate."""
        low, high = self.domain or self.setting.geometry.span or (-LARGEST, LARGEST)
        return float(low), float(high)

    @cached_property
    def pinned(self) -> bool:
        """Whether the setting itself tells places and sizes apart, so that the frame matters."""
        return bool(self._fixed or self.setting.geometry.span)

    @cached_property
    def beyond_distances(self) -> bool:
        """Whether there is more to the distortion than a ratio of distances between like agents."""
        setting = self.setting
        return bool(setting.types) or not setting.by_distance or setting.measure.additive

    @cached_property
    def landmarks(self) -> list[Position]:
        """The `breaks`, and the domain's corners and middle if costs may turn on them."""
        if not (self.beyond_distances and self.domain and self.frame):
            return list(self.breaks)
        low, high = self.bounds
        dimension = self.setting.geometry.dimension
        corners = grid_points((low, high), dimension, _MOST_CORNERS)
        return [*self.breaks, *corners, position_of([(low + high) / 2] * dimension)]

    @cached_property
    def _fixed(self) -> dict[str, tuple[Position, ...]]:
        return self.setting.fixed_marks

    @cached_property
    def _fixed_in_floats(self) -> dict[str, tuple[Position, ...]]:
        return {what: tuple(map(rough, sites)) for what, sites in self._fixed.items()}

    @cached_property
    def anchors(self) -> list[Number]:
        """The coordinates that the user named, and that an agent must be able to stand on."""
        fixed = (a for sites in self._fixed.values() for site in sites for a in coordinates(site))
        return sorted({*(self.domain or ()), *fixed})

    @cached_property
    def home(self) -> tuple[float, float]:
        """The standard interval. In a domain it leaves room for moves on both sides."""
        if self._fixed and not self.domain:
            low, high = float(self.anchors[0]), float(self.anchors[-1])
            return (low, high) if low < high else (low - max(1, abs(low)), low + max(1, abs(low)))
        if not self.domain:
            return 0.0, 1.0
        low, high = self.bounds
        return low + (high - low) * 3 / 8, low + (high - low) * 5 / 8

    @cached_property
    def _inexact(self) -> list[float]:
        return [float(end) for end in self.anchors if float(end) != end]

    def on_inexact_end(self, instance: Instance) -> bool:
        """Whether a site is on an anchor that no float holds, such as 0.1."""
        return bool(self._inexact) and any(
            abs(x - end) <= 1e-14 * abs(end)
            for axis in axes_of(instance)
            for x in axis
            for end in self._inexact
        )

    @property
    def has_rings(self) -> bool:
        """Whether the candidates can stand in a ring, which gives rankings that no line has."""
        return not self.setting.geometry.ordered and (self.setting.candidates or 0) > 2

    def random_frame(self, rng: Random) -> tuple[float, float]:
        """An interval to place agents in, of any width and anywhere that the domain allows."""
        if self.breaks and rng.random() < (0.3 if self.domain else 0.6):
            return self._frame_at(rng.choice(self.breaks), rng)
        if self.pinned and not self.domain and rng.random() < 0.9:
            low, high = self.home
            wider = 0 if self.setting.geometry.span else (high - low) * rng.choice((0, 0, 0.5, 1))
            return low - wider, high + wider
        if self.domain or self.setting.geometry.span:
            low, high = self.bounds
            if self.landmarks and rng.random() < 0.7:
                return low, high
            width = (high - low) * rng.choice((1, 1, 0.5, rng.random(), 10 ** -rng.randint(1, 3)))
            start = low + (high - low - width) * rng.choice((0, 1, rng.random()))
            return start, min(high, start + width)
        width = rng.choice((1, 1, 2, 3, 5)) * 10.0 ** rng.choice((0, 0, 1, rng.randint(-5, 8)))
        start = width * rng.choice((0, 0, -1, -0.5, 1, rng.randint(-40, 40) / 8))
        if rng.random() < 0.2:
            start += rng.choice((-1, 1)) * min(1e4 * width, 10.0 ** rng.randint(0, 6))
        return start, start + width

    def _frame_at(self, place: float, rng: Random) -> tuple[float, float]:
        """An interval with the place at an end or in the middle."""
        low, high = self.bounds
        unit = high - low if high < LARGEST else rng.choice((1, abs(place) or 1))
        width = unit * 2.0 ** rng.randint(-4, 1)
        start = place - width * (rng.choice((0, 0.5, 1)) if low < place < high else 0.5)
        return max(low, start), min(high, start + width)

    def admit(self, draft: Draft, *, refit: bool = True) -> Instance:
        """The instance of this region that stands for `draft`, which is in floats.

        Drafts that the mechanism cannot tell apart become one instance, which is scored only once.
        With `refit` off, positions stay where they are as far as the domain allows.
        """
        geometry = self.setting.geometry
        if geometry.span and not self.domain:
            draft = relocate(draft, geometry.wrap)
        if self._fixed:
            draft = with_marks(draft, self._fixed_in_floats)
        if len(draft.prediction) > 1:
            draft = draft.with_prediction(self.setting.predicted(draft.prediction))
        return self._admit(draft, refit)

    def with_own_types(self, instance: Instance) -> Instance:
        """Each type that the setting lacks becomes one that it has: an unused one, if possible."""
        labels, used = self.setting.types.labels, {c.type for c in instance.clusters}
        if not (foreign := used.difference(labels)):
            return instance
        spare = [label for label in labels if label not in used] or labels
        return relabel(instance, dict(zip(sorted(foreign), cycle(spare))))

    def _admit(self, draft: Draft, refit: bool) -> Instance:
        instance = tidy(draft, sort=not self.order)
        axes = float_axes(instance)
        first, last = axes[0][0], axes[0][-1]
        spread = last - first
        for axis in axes[1:]:
            first, last = min(first, axis[0]), max(last, axis[-1])
            spread = max(spread, axis[-1] - axis[0])
        reach, (low, high) = max(last, -first), self.bounds
        if spread and (spread < NARROWEST * reach or reach < 1 / LARGEST):
            return self._admit(_joined(instance, axes, math.inf), refit)
        gap = RESOLUTION * spread
        for axis in axes:
            previous = axis[0] - spread
            for x in axis:
                if x - previous < gap:
                    return self._admit(_joined(instance, axes, gap), refit)
                previous = x
        if refit and not self.frame:
            return self._at_home(instance, axes, spread)
        if first < low or last > high:
            clamp = partial(each, lambda x: min(max(x, low), high))
            return self._admit(relocate(instance, clamp), False)
        return instance

    def _at_home(self, instance: Instance, axes: list[list[float]], spread: float) -> Instance:
        """Shifted and scaled into the standard interval."""
        low, high = self.home
        if self.setting.simple:
            ends = axes[0][0], axes[0][-1]
            return instance if ends == self.home else fit(instance, *ends, low, high)
        # Halving and doubling keep ties exact, such as an agent midway between two candidates.
        factor = 2.0 ** -math.ceil(math.log2(spread / (high - low)) - 1e-12) if spread else 1.0
        if factor == 1 and all(axis[0] == low for axis in axes):
            return instance
        corner = position_of(axis[0] for axis in axes)
        return relocate(instance, lambda x: (x - corner) * factor + low)

    def arrange(self, instance: Instance) -> Instance:
        """Put the districts in the order of `sizes`, and the fixed marks in their places."""
        if self._fixed:
            fixed = self._fixed if is_exact(instance) else self._fixed_in_floats
            instance = with_marks(instance, fixed)
        if self.setting.geometry.opaque:
            instance = self.setting.geometry.written(instance, self.setting.candidates or 0)
        if len(self.blocks) == 1:
            return instance
        waiting: dict[int, list[Kind]] = defaultdict(list)
        for kind in reversed(instance.kinds):
            waiting[kind.size].append(kind)
        arranged = []
        for wanted, size in self.blocks:
            while wanted:
                copies, district = waiting[size].pop()
                if copies > wanted:
                    waiting[size].append(Kind(copies - wanted, district))
                    copies = wanted
                arranged.append(Kind(copies, district))
                wanted -= copies
        return instance.with_kinds(arranged)

    def has_size_of(self, instance: Instance) -> bool:
        """Whether an arranged instance has these districts, and no more candidates than allowed."""
        stretches = groupby(instance.kinds, lambda kind: kind.size)
        blocks = tuple((sum(kind.copies for kind in same), size) for size, same in stretches)
        most = self.setting.candidates or math.inf
        return blocks == self.blocks and len(instance.candidates) <= most

    def holds(self, instance: Instance) -> bool:
        """Whether an exact instance lies in the geometry and, fixed marks aside, in the domain."""
        span = self.setting.geometry.span
        if not self.domain and not span:
            return True
        axes = axes_of(with_marks(instance, dict.fromkeys(self._fixed, ())))
        first, last = min(axis[0] for axis in axes), max(axis[-1] for axis in axes)
        inside = not self.domain or (self.domain[0] <= first and last <= self.domain[1])
        return inside and (not span or (span[0] <= first and last < span[1]))


def _joined(instance: Instance, axes: list[list[float]], gap: float) -> Instance:
    return relocate_by_axis(instance, [first_nearby(axis, gap) for axis in axes])


def relabel(instance: Instance, labels: Mapping[str, str]) -> Instance:
    """The instance with these types replaced. Nothing is sorted or joined."""
    return instance.with_kinds(
        Kind(copies, tuple([c.of_type(labels.get(c.type, c.type)) for c in district]))
        for copies, district in instance.kinds
    )


def fit(
    instance: Instance, first: Position, last: Position, low: Position, high: Position
) -> Instance:
    """Shift and scale so that the box from `first` to `last` reaches from `low` to `high`."""
    spread, width = abs(last - first) or 1, high - low
    return relocate(instance, lambda x: (x - first) / spread * width + low)


def pull_apart(instance: Instance, region: Region) -> Instance:
    """Nearly the same instance with no two agents at one position.

    Beyond 20,000 agents, copies of a district stay copies, so that the form stays compact.
    """
    sites, kinds, geometry = sites_of(instance), instance.kinds, region.setting.geometry
    if region.agents <= 20_000:
        kinds = tuple(Kind(1, district) for copies, district in kinds for _ in range(copies))
    agents = sum(kind.size for kind in kinds)
    width = extent(sites)[1] or (region.home[1] - region.home[0])
    step = max(1e-7 * width / agents, 1e-13 * magnitude(instance))
    taken = dict.fromkeys(sites, 0)
    apart = []
    for copies, district in kinds:
        singles: list[Cluster] = []
        for cluster in district:
            x, first = cluster.position, taken[cluster.position]
            inward = each(lambda a: -step if a + step * agents > region.bounds[1] else step, x)
            taken[x] += cluster.count
            singles += [
                Cluster(geometry.wrap(x + inward * i), 1, cluster.type)
                for i in range(first, taken[x])
            ]
        apart.append(Kind(copies, tuple(singles if region.order else sorted(singles))))
    return instance.with_kinds(apart)
