"""Among equally bad instances, finds the one that a person would write in a proof.

These are the edits of an exact instance: merging sites, types and kinds of district, dropping
marks, and rounding positions. `searches.shrinking` applies them in the order of `complexity`, and
the caller says what "equally bad" means. None has to be safe, since each is tested.
"""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import accumulate, chain, combinations, islice, pairwise, permutations, product

from mechanisms.instance import Instance, magnitude, relocate, sites_of, tidy
from mechanisms.points import Position, as_fraction, each, extent, position_of
from searches.climber import scaled, transfer
from searches.region import Draft, Region
from searches.scorer import Exhausted
from searches.shrinking import counting_in, moving_site, shrink
from searches.snapping import (
    common_denominator,
    common_unit,
    complexity,
    simplest_point,
    to_integers,
)
from searches.starts import resized
from searches.witness.axis_edits import axes_in_use, density, fewer_axes, tidier_axes
from searches.witness.rounding import rounded_sites
from searches.witness.sites import exact_extent, flattened, with_sites
from searches.witness.type_edits import lateness, retypings, type_exchanges

MOST_SITES = 24  # beyond this, the edits of one site at a time are too many
_LONG = 2000  # as `complexity` measures numbers: whole ones up to 1,000 are not
_VAST = 10**100  # many coordinates can have a common denominator beyond what an answer may hold
_FAR = 64  # times the next narrower gap


def simplify(
    instance: Instance,
    region: Region,
    keeps: Callable[[Instance], bool],
    settle: Callable[[Instance], Instance] = lambda instance: instance,
) -> None:
    """Apply edits that make an exact instance simpler, for as long as `keeps` accepts them.

    The last one accepted is the simplest. `keeps` may raise `Exhausted` to end the work there.
    `settle` makes an edited instance one that the setting allows.
    """

    def order(edited: Instance) -> tuple[int, ...]:
        sites, kinds, *numbers = complexity(edited)
        return (
            sites,
            kinds,
            axes_in_use(edited),
            *numbers,
            *lateness(edited, region),
            *density(edited),
        )

    with contextlib.suppress(Exhausted):
        shrink(instance, partial(_allowed_edits, region=region, settle=settle), order, keeps)


def _allowed_edits(
    instance: Instance, region: Region, settle: Callable[[Instance], Instance]
) -> Iterator[Instance]:
    geometry = region.setting.geometry
    for draft in _edits(instance, region):
        draft = relocate(draft, geometry.wrap) if geometry.span else draft
        for sort in (True, False) if region.order else (True,):
            edited = tidy(draft, sort=sort)
            edited = settle(edited) if edited.marks else edited
            for rescaled in _rescalings(edited, region):
                if region.holds(rescaled):
                    yield region.arrange(rescaled)


def _rescalings(instance: Instance, region: Region) -> Iterator[Instance]:
    """The instance in its smallest integers, or as near to those as the domain allows."""
    if not region.pinned:
        whole = to_integers(instance)
        if region.domain:
            (low, high), top = region.domain, magnitude(whole) or 1
            start = Fraction(0 if low <= 0 and top <= high else math.ceil(low))
            if start + top <= high:
                yield relocate(whole, lambda x: x + start)
            else:
                yield relocate(whole, lambda x: x * (high - low) / top + low)
        else:
            yield whole if magnitude(whole) < _VAST else instance
    if region.frame:
        yield instance


def _edits(instance: Instance, region: Region) -> Iterator[Draft]:
    """Boldest first, so that few calls go to small steps."""
    sites, kinds, setting = sites_of(instance), instance.kinds, region.setting
    long = complexity(instance).height > _LONG
    yield instance
    yield from fewer_axes(instance, long)
    if not setting.simple:
        yield from _mark_edits(instance, sites)
        yield from (relocate(instance, s.move) for s in setting.geometry.symmetries(sites))
    yield from _bold_roundings(instance, region)
    # Long numbers come first, since the other edits could use up the calls and leave them long.
    if long:
        yield from _fine_roundings(instance, region)
    yield from _merges(instance, region)
    yield from retypings(instance, region)
    yield from tidier_axes(instance)
    if len(sites) > MOST_SITES:
        return
    for i, j in permutations(range(len(kinds)), 2) if len(kinds) <= 3 else ():
        for centre in kinds[j].clusters:  # proofs like one district to mirror another
            mirrored = scaled(kinds[j].clusters, centre.position, -1)
            yield instance.with_district(i, resized(mirrored, kinds[i].size))
    if not long:
        yield from _fine_roundings(instance, region)
    if region.beyond_distances:  # in a mirror image ties fall otherwise, which types may undo
        ends = [position_of([end] * setting.geometry.dimension) for end in region.domain or ()]
        for symmetry in islice(setting.geometry.symmetries(ends or sites), 1):
            image = relocate(instance, symmetry.move)
            yield from chain([image], type_exchanges(image, region))


def renumberings(instance: Instance, region: Region) -> Iterator[Instance]:
    """The same clusters in the same order, at rounder positions."""
    edits = _bold_roundings(instance, region), _fine_roundings(instance, region)
    for edited in chain([instance], *edits):
        yield from _rescalings(edited, region)


def regroupings(instance: Instance, region: Region) -> Iterator[Draft]:
    """Fewer sites, types or kinds of district, on positions that are there already."""
    marks = _mark_edits(instance, sites_of(instance))
    return chain(marks, _merges(instance, region), retypings(instance, region))


def _bold_roundings(instance: Instance, region: Region) -> Iterator[Instance]:
    """All sites on a grid of up to four steps, then each at a simple share of the spread."""
    sites = sites_of(instance)
    first, spread = exact_extent(sites)
    spread = spread or Fraction(1)
    for steps in (1, 2, 3, 4):
        yield _on_grid(instance, first, spread / steps)
    for digits in (2, 3, 4, 5, 6, 8, 10, 12):
        radius = Fraction(1, 10**digits)
        near = {x: first + simplest_point((x - first) / spread, radius) * spread for x in sites}
        yield with_sites(instance, near)
    if region.frame:
        yield from _reframings(instance, sites)


def _fine_roundings(instance: Instance, region: Region) -> Iterator[Instance]:
    """All sites on one grid, then one site on the grid of the others, then one gap narrower."""
    sites = sites_of(instance)
    first, spread = extent(sites)
    rounded = rounded_sites(sites, region.frame)
    for targets in rounded if len(sites) <= MOST_SITES else islice(rounded, 40):
        yield with_sites(instance, targets)
    if not spread or len(sites) > MOST_SITES:
        return
    shares = {x: (x - first) / spread for x in sites}
    for site in sites:
        grid = common_denominator(flattened(shares[x] for x in sites if x != site))
        cells = (each(to_whole, shares[site] * grid) for to_whole in (math.floor, math.ceil))
        nearby = [cell * Fraction(1, grid) for cell in cells]
        for near in (*nearby, *(simplest_point(shares[site], 10.0**-n) for n in (1, 2, 4))):
            yield relocate(instance, moving_site(site, first + near * spread))
    if region.setting.geometry.ordered:
        yield from _narrowings(instance, sites)


def _narrowings(instance: Instance, sites: list[Position]) -> Iterator[Instance]:
    """One gap between neighbours made smaller, alone or with all gaps of its width."""
    gaps = [as_fraction(b - a) for a, b in pairwise(sites)]
    unit = common_unit(gaps)
    for i, gap in enumerate(gaps):
        for less, alone in product((gap - unit, gap // (2 * unit) * unit, unit), (False, True)):
            cut = (g - less * (j == i if alone else g == gap) for j, g in enumerate(gaps))
            yield _with_gaps(instance, sites, cut)


def _with_gaps(instance: Instance, sites: list[Position], gaps: Iterable[Position]) -> Instance:
    """The first site where it is, and these gaps from each site to the next."""
    return with_sites(instance, dict(zip(sites, accumulate([sites[0], *gaps]))))


def drawn_together(instance: Instance, region: Region) -> Iterator[Instance]:
    """The instance with its widest gaps cut down, the boldest first.

    A cluster with a facility of its own may stand at any distance. From far away it makes the
    sites that matter look like one crowd, which no rounding can then tell apart.
    """
    sites, setting = sites_of(instance), region.setting
    if setting.count == 1 or not setting.geometry.ordered or region.pinned:
        return
    gaps = [b - a for a, b in pairwise(sites)]
    below_jumps = [gap for gap, wider in pairwise(sorted(gaps)) if wider > _FAR * gap]
    for gap, factor in product(below_jumps[-3:], (4, _FAR // 2)):
        yield _with_gaps(instance, sites, (min(g, factor * gap) for g in gaps))


def _merges(instance: Instance, region: Region) -> Iterator[Draft]:
    """One kind of district made like another, two sites joined, or agents moved to a site."""
    sites, kinds = sites_of(instance), instance.kinds
    if len(kinds) <= 12:
        for i, j in permutations(range(len(kinds)), 2):
            yield instance.with_district(i, resized(kinds[j].clusters, kinds[i].size))
    if len(sites) > MOST_SITES:
        return
    ordered = region.setting.geometry.ordered
    for a, b in pairwise(sites) if ordered else combinations(sites[:10], 2):
        yield relocate(instance, moving_site(b, a))
        yield relocate(instance, moving_site(a, b))
    for i, kind in enumerate(kinds[:12]):
        for site in sites:
            yield instance.with_district(i, [cluster.at(site) for cluster in kind.clusters])
            for j, cluster in enumerate(kind.clusters):
                yield instance.with_district(i, transfer(kind.clusters, j, cluster.count, site))


def _mark_edits(instance: Instance, sites: list[Position]) -> Iterator[Draft]:
    """Fewer candidates, and a prediction on a site that is there anyway."""
    candidates, predicted = instance.candidates, instance.prediction
    for site in candidates if 1 < len(candidates) <= MOST_SITES else ():
        yield instance.with_candidates(set(candidates) - {site})
    for i, site in product(range(len(predicted)), sites[:MOST_SITES]):
        yield instance.with_prediction([*predicted[:i], site, *predicted[i + 1 :]])


def _reframings(instance: Instance, sites: list[Position]) -> Iterator[Instance]:
    """For a mechanism that minds where the agents are: rounder numbers, nearer to 0."""
    first, spread = extent(sites)
    spread = spread or abs(first) or Fraction(1)
    yield relocate(instance, lambda x: x - first)
    yield relocate(instance, lambda x: x - each(math.floor, first))
    yield relocate(instance, partial(each, counting_in(Fraction(1))))
    for digits in (0, 1, 2, 3, 4, 6, 8):
        radius = spread / 10**digits / 3
        yield with_sites(instance, {x: simplest_point(x, radius) for x in sites})
    whole = to_integers(instance)
    unit = as_fraction(spread / (magnitude(whole) or 1))
    if unit.denominator == 1:
        for halvings in range(int(unit).bit_length()):
            smaller = unit - max(1, (int(unit) * 7 // 8) >> halvings)
            yield with_sites(whole, {x: first + x * smaller for x in sites_of(whole)})


def _on_grid(instance: Instance, first: Position, step: Fraction) -> Instance:
    return relocate(instance, lambda x: first + each(counting_in(step), x - first) * step)
