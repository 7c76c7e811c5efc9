"""Edits of a family in which several sites share a limit, and so make a crowd."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from mechanisms.instance import lone_agents, relocate, sites_of, tidy
from mechanisms.points import Position, box, coordinates, each, position_of
from searches.region import Region
from searches.snapping import complexity, to_integers
from searches.witness.comparisons import Comparisons
from searches.witness.limit_path import LimitPath
from searches.witness.rounding import Shift, flattened, shift_from
from searches.witness.step_edits import aligned, in_whole_numbers, length

Move = tuple[Position, Position]  # the agents of one site go to another


def gatherings(way: LimitPath) -> list[Move]:
    """Each site of agents alone, with the nearest candidate or prediction in its crowd."""
    marks, moves = set(way.skeleton.marks), []
    for crowd in way.crowds:
        hosts = [x for x in crowd if x in marks]
        for x in crowd if hosts else ():
            if x not in marks:
                gaps = (
                    (sum(a * a for a in coordinates(way.steps[y] - way.steps[x])), y) for y in hosts
                )
                moves.append((x, min(gaps)[1]))
    return moves


def regathered(way: LimitPath, moves: Sequence[Move], region: Region) -> LimitPath:
    onto = dict(moves)
    skeleton = relocate(way.skeleton, lambda x: onto.get(x, x))
    return replace(way, skeleton=tidy(skeleton, sort=not region.order))


def turned_ways(way: LimitPath, region: Region) -> Iterator[LimitPath]:
    """Images under the geometry's symmetries whose limit is simpler, such as one along an axis."""
    if region.pinned or region.domain:
        return

    def limit(ends: Sequence[Position]) -> tuple[int, ...]:
        whole = to_integers(lone_agents(ends))
        return complexity(whole)[2], sum(map(bool, flattened(sites_of(whole))))

    ends = sorted({way.ends[x] for x in way.sites})
    images = [
        (limit(list(map(s.move, ends))), s.move) for s in region.setting.geometry.symmetries(ends)
    ]
    for height, move in sorted(images, key=lambda image: image[0])[:3]:
        if height < limit(ends):
            moved = {x: move(way.ends[x]) for x in way.sites}
            steps = {x: move(way.ends[x] + way.steps[x]) - moved[x] for x in way.sites}
            yield LimitPath(way.skeleton, moved, steps)


def along_one_axis(way: LimitPath, region: Region) -> Iterator[list[Fraction]]:
    """Where the steps use several axes, short ones that put each crowd in a row along one."""
    sites, dimension = way.sites, region.setting.geometry.dimension
    steps = flattened(way.steps[x] for x in sites)
    if sum(any(steps[axis::dimension]) for axis in range(dimension)) < 2:
        return
    low, high = map(coordinates, box(way.ends[x] for x in sites))
    for axis in sorted(range(dimension), key=lambda i: low[i] - high[i]):
        unit = position_of(Fraction(i == axis) for i in range(dimension))
        for tilt in (Fraction(1, 1000), Fraction(-1, 1000)):  # it parts those that would coincide
            row = {x: unit * (way.steps[x][axis] + tilt * sum(way.steps[x])) for x in sites}
            yield from Comparisons(replace(way, steps=row), region).shortest_steps()[:3]


def straddles(way: LimitPath) -> bool:
    """Whether some crowd has sites on both sides of its limit."""
    corners = (box(way.steps[x] for x in crowd) for crowd in way.crowds)
    return any(a < 0 < b for low, high in corners for a, b in zip(*map(coordinates, (low, high))))


def uncentred(way: LimitPath, region: Region) -> list[list[Fraction]]:
    """Steps with which no crowd straddles its limit, and no longer than a crowd is wide."""
    sites = way.sites
    steps = in_whole_numbers(flattened(way.steps[x] for x in sites))
    whole = shift_from(sites, steps)
    lifted: Shift = {}
    for crowd in way.crowds:
        low = box(whole[x] for x in crowd)[0]
        lifted |= {x: whole[x] - each(lambda a: min(a, 0), low) for x in crowd}
    proposals = [
        flattened(lifted[x] for x in sites),
        *aligned(steps, [way.ends[x] for x in sites]),
        *Comparisons(way, region).shortest_steps(forward=True),
    ]
    fitting = (
        other
        for other in map(in_whole_numbers, proposals)
        if min(other) >= 0 and max(other) <= max(steps) - min(steps) + 1
    )
    return sorted(fitting, key=length)[:8]
