"""Random instances at two scales: a few crowds, or sites all over a lattice."""

from random import Random

from mechanisms.instance import CANDIDATES, PREDICTION, Instance, Kind, with_mark
from mechanisms.points import Position, position_of
from searches.crowds.walker import HAIR
from searches.region import Region
from searches.starts import pick, split

_MOST_CANDIDATES = 12  # at a start. A climb can add more


def on_lattice(rng: Random, region: Region, few: bool) -> Instance:
    """With `few`, the sites gather in three or four crowds."""
    setting, geometry = region.setting, region.setting.geometry
    low, high = region.random_frame(rng) if region.frame else region.home
    steps = pick(rng, (2, 4, 4, 8) if few else (8, 16, 32))
    steps *= pick(rng, (2, 3)) if geometry.span else 1

    def point(most: int, size: float) -> Position:
        return position_of([rng.randint(0, most) * size for _ in range(geometry.dimension)])

    crowds = setting.count + pick(rng, (2, 2, 3)) if few else 24
    coarse = [point(steps, (high - low) / steps) + low for _ in range(crowds)]

    def site() -> Position:
        return pick(rng, coarse) + point(6, (high - low) * HAIR)

    runs = (
        pick(rng, (1, 2, 3)) + setting.count
        if few
        else pick(rng, (1, 2, 3, 5, 10)) + setting.count + 1
    )
    runs = min(runs, region.roomy) if len(region.sizes) == 1 else min(runs, region.roomy) // 2 + 1
    kinds: list[Kind] = []
    for copies, size in region.classes:
        for share in split(rng, copies, min(copies, pick(rng, (2, 3)))):
            kinds.append((share, tuple((site(), n) for n in split(rng, size, min(size, runs)))))
    spare = (
        pick(rng, (1, 2, 3, _MOST_CANDIDATES))
        if few
        else pick(rng, (2, 3, _MOST_CANDIDATES, _MOST_CANDIDATES))
    )
    candidates = min(setting.candidates or 0, setting.count + spare)
    draft = with_mark(kinds, CANDIDATES, [site() for _ in range(candidates)])
    predicted = setting.count * (setting.prediction is not None)
    return region.admit(with_mark(draft, PREDICTION, [site() for _ in range(predicted)]))
