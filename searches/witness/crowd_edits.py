"""Edits of a limit path in which several sites share a limit, and so make a crowd.

They propose paths that read better, and `path_simplifying` keeps those that are as bad.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from mechanisms.instance import lone_agents, relocate, sites_of, tidy
from mechanisms.points import Position, box, coordinates, each, position_of
from searches.region import Region
from searches.snapping import complexity, to_integers
from searches.witness.comparisons import Comparisons
from searches.witness.limit_path import LimitPath
from searches.witness.sites import SiteMap, flattened, site_map
from searches.witness.step_edits import aligned, in_whole_numbers, length


class Gathering(NamedTuple):
    """The agents of `site` go to `host`, where a candidate or a prediction stands."""

    site: Position
    host: Position


def gatherings(path: LimitPath) -> list[Gathering]:
    """For each site that holds only agents, the nearest mark in its crowd, if there is one."""
    marks, moves = set(path.instance.marks), []
    for crowd in path.crowds:
        hosts = [x for x in crowd if x in marks]
        for x in crowd:
            if hosts and x not in marks:
                gaps = (
                    (sum(a * a for a in coordinates(path.steps[y] - path.steps[x])), y)
                    for y in hosts
                )
                moves.append(Gathering(x, min(gaps)[1]))
    return moves


def regathered(path: LimitPath, moves: Sequence[Gathering], region: Region) -> LimitPath:
    onto = dict(moves)
    instance = relocate(path.instance, lambda x: onto.get(x, x))
    return replace(path, instance=tidy(instance, sort=not region.order))


def symmetric_images(path: LimitPath, region: Region) -> Iterator[LimitPath]:
    """Images under the geometry's symmetries whose limit is simpler, such as one along an axis."""
    if region.pinned or region.domain:
        return

    def height(limits: Sequence[Position]) -> tuple[int, int]:
        """The size of the numbers, then how many coordinates are not 0."""
        whole = to_integers(lone_agents(limits))
        return complexity(whole).height, sum(map(bool, flattened(sites_of(whole))))

    limits = sorted(set(path.site_limits))
    symmetries = region.setting.geometry.symmetries(limits)
    images = [(height(list(map(s.move, limits))), s.move) for s in symmetries]
    for image_height, move in sorted(images, key=lambda image: image[0])[:3]:
        if image_height < height(limits):
            moved = {x: move(path.limits[x]) for x in path.sites}
            steps = {x: move(path.limits[x] + path.steps[x]) - moved[x] for x in path.sites}
            yield LimitPath(path.instance, moved, steps)


def along_one_axis(path: LimitPath, region: Region) -> Iterator[list[Fraction]]:
    """Where the steps use several axes, short ones that put each crowd in a row along one."""
    steps, dimension = path.flat_steps, region.setting.geometry.dimension
    if sum(any(steps[axis::dimension]) for axis in range(dimension)) < 2:
        return
    by_site = {x: coordinates(path.steps[x]) for x in path.sites}
    low, high = map(coordinates, box(path.site_limits))
    for axis in sorted(range(dimension), key=lambda i: low[i] - high[i])[:3]:
        unit = position_of(Fraction(i == axis) for i in range(dimension))
        for tilt in (Fraction(1, 1000), Fraction(-1, 1000)):  # it parts those that would coincide
            row = {x: unit * (step[axis] + tilt * sum(step)) for x, step in by_site.items()}
            yield from Comparisons(replace(path, steps=row), region).shortest_steps()[:3]


def straddles(path: LimitPath) -> bool:
    """Whether some crowd has sites on both sides of its limit."""
    corners = (box(path.steps[x] for x in crowd) for crowd in path.crowds)
    return any(a < 0 < b for low, high in corners for a, b in zip(*map(coordinates, (low, high))))


def uncentred(path: LimitPath, region: Region) -> list[list[Fraction]]:
    """Steps with which no crowd straddles its limit, and no longer than a crowd is wide."""
    sites, steps = path.sites, in_whole_numbers(path.flat_steps)
    whole = site_map(sites, steps)
    lifted: SiteMap = {}
    for crowd in path.crowds:
        low = box(whole[x] for x in crowd)[0]
        lifted |= {x: whole[x] - each(lambda a: min(a, 0), low) for x in crowd}
    proposals = [
        flattened(lifted[x] for x in sites),
        *aligned(steps, path.site_limits),
        *Comparisons(path, region).shortest_steps(forward=True),
    ]
    fitting = (
        other
        for other in map(in_whole_numbers, proposals)
        if min(other) >= 0 and max(other) <= max(steps) - min(steps) + 1
    )
    return sorted(fitting, key=length)[:8]
