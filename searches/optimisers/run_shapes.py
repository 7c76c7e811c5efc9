"""One district as six whole numbers, whatever its size, for Optuna to choose.

They describe a run of lone agents whose gaps are equal, double or halve, and up to three clusters.
Rules that look for the densest part of the agents do worst on such runs, which climbs seldom make.
"""

from collections.abc import Mapping

from searches.district_state import Profile
from searches.districts.lattice import from_gaps

_UNIT = 4


def run_box(size: int) -> dict[str, tuple[int, int]]:
    """The range of each whole number that describes the district."""
    return {
        "steps": (0, min(size - 1, 12)),  # lone agents in the run, which starts at 0
        "growth": (-1, 1),  # each step is the last times 2 to this power
        "first": (1, size - 1),  # the agents before a further gap
        "first gap": (0, 3 * _UNIT),
        "second": (1, size - 1),
        "second gap": (1, 3 * _UNIT),
    }


def run_profile(numbers: Mapping[str, int], size: int) -> Profile:
    steps, growth = numbers["steps"], numbers["growth"]
    longest = max(0, growth * (steps - 1))
    gaps = [(i + 1, _UNIT * 2.0 ** (growth * i - longest)) for i in range(steps)]
    gaps += [(numbers[name], numbers[f"{name} gap"]) for name in ("first", "second")]
    return from_gaps(gaps, size)
