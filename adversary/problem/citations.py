"""Published bounds outside the paper's setting, each with how it is known.

No source was read beyond its abstract. A figure that is not in one carries a caveat.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from mechanisms.builtin.published import PUBLISHED
from mechanisms.builtin.published_needs import NEEDS, UNIT_INTERVAL
from mechanisms.parts.agent_costs import NAMED_COSTS, NEAREST
from mechanisms.parts.allowed_answers import AllowedAnswers, OnCandidates
from mechanisms.parts.measures import COST_RATIO, VALUE_RATIO
from mechanisms.radicals import Surd, parse_surd
from mechanisms.setting import Setting

RECALLED = "recalled, and not checked against the source"
SECOND_HAND = "from a summary, and not checked against the source"

_MONEY = "Procaccia and Tennenholtz 2009"
_VOTING = "Feldman, Fiat and Golomb, arXiv:1512.05868"
_NETWORKS = "Alon, Feldman, Procaccia and Tennenholtz, arXiv:0907.2049"
_CANDIDATES = "Tang, Wang, Zhang and Zhao 2020"
_PLANE = "Goel and Hann-Caruthers, arXiv:2007.00903"
_ANY_DIMENSION = "Gravin and Jia, arXiv:2502.08578"
_METRIC = "Anshelevich, Bhardwaj and Postl 2015"
_LEARNING = "Agrawal, Balkanski, Gkatzelis, Ou and Tan 2022"
GOLDEN_QUANTILE = "quantile(3/2-sqrt(5)/2)-of-rightmost"

PredictionError = Fraction | float  # the furthest that the prediction may be from an optimum


@dataclass(frozen=True)
class Citation:
    """A bound whose `formula` is as the source has it.

    If that is no constant, `at` works it out from the number of agents and the prediction's error,
    or gives None where the source is silent. `by_candidates` does so from the number of candidates.
    """

    mechanism: str
    objective: str
    formula: str
    source: str
    caveat: str = ""
    at: Callable[[int, PredictionError], object] | None = None
    # The name of a geometry, so "3d" stands for every dimension from 3 up. None stands for all.
    space: str | None = "line"
    norm: str | None = None
    candidates: bool = False
    utility: str | None = None  # a named one, in place of the distance
    by_candidates: Callable[[int], int] | None = None

    @property
    def cited(self) -> str:
        return self.source if self.caveat else f"{self.source}, through its abstract"

    @property
    def flags(self) -> str:
        """The flags that ask for its setting."""
        entry = PUBLISHED.get(self.mechanism)
        needs = entry.needs if entry else ()
        flags = [f"--facilities {entry.facilities}"] if entry and entry.facilities > 1 else []
        flags += ["--candidates M"] * self.candidates
        flags += ["--prediction η"] * ("prediction" in needs)
        flags += [NEEDS[key].flags for key in needs if self.utility]
        space = "--dimension 3 or more" if self.space == "3d" else f"--space {self.space}"
        flags += [space] * (self.space not in ("line", None))
        return " ".join(flags + [f"--norm {self.norm}"] * (self.norm not in (None, "2")))

    def covers(self, setting: Setting) -> bool:
        geometry = setting.geometry
        return (
            self.space in (None, geometry.name)
            and self.norm in (None, geometry.keywords.get("norm"))
            and type(setting.answers) is (OnCandidates if self.candidates else AllowedAnswers)
            and not setting.answers.constrained
            and not setting.types.grouped
            and self._covers_agents(setting)
        )

    def _covers_agents(self, setting: Setting) -> bool:
        if not self.utility:
            return (setting.agent_cost, setting.measure) == (NEAREST, COST_RATIO)
        if setting.agent_cost != NAMED_COSTS[self.utility]:
            return False
        # A mechanism's own setting may lack the domain, which `check_domain` has then seen.
        return setting.measure == VALUE_RATIO and setting.answers.domain in (None, UNIT_INTERVAL)

    def value(self, setting: Setting, sizes: Sequence[int]) -> Surd | None:
        if len(set(sizes)) > 1:
            return None
        if self.by_candidates:
            return parse_surd(self.by_candidates(setting.candidates or len(setting.candidates_at)))
        error = math.inf if setting.prediction is None else setting.prediction
        value = self.at(sum(sizes), error) if self.at else self.formula
        return None if value is None else parse_surd(value)


def _linear(slope: int, less: int) -> Callable[[int, PredictionError], int]:
    """No distortion is below 1, as these formulas are for the fewest agents."""
    return lambda n, _: max(1, slope * n - less)


def _dictator(n: int, _: PredictionError) -> Surd:
    return Surd(max(Fraction(1), 2 - Fraction(2, n)))


def _dictatorship(n: int, _: PredictionError) -> Surd:
    return Surd(3 - Fraction(2, n))


def _scoring(m: int) -> int:
    return 2 * m - 1


def _clamped(_: int, error: PredictionError) -> Surd:
    return Surd(1 + Fraction(min(1, error)))


def _box(_: int, error: PredictionError) -> Surd | str:
    return Surd(1 + Fraction(error)) if error < 2 and error**2 < 2 else "1+√2"


def _odd_median(n: int, _: PredictionError) -> str | None:
    return f"√{(n * n + 1) // 2}/{(n + 1) // 2}" if n % 2 else None


_in_plane = partial(Citation, space="plane", norm="2")
# A bound for any metric holds in every space.
_voting = partial(Citation, space=None, candidates=True)

# A mechanism's first entry gives its default objective.
CITATIONS = (
    Citation("median", "sum", "1", _MONEY, RECALLED),
    Citation("median", "max", "2", _MONEY, RECALLED),
    Citation("left-right-middle", "max", "3/2", _MONEY, RECALLED),
    Citation("random-dictator", "sum", "2 − 2/n", _NETWORKS, at=_dictator),
    Citation(
        "two-extremes",
        "sum",
        "n − 2",
        _MONEY,
        "through the abstract of Fotakis and Tzamos, arXiv:1207.0935",
        _linear(1, 2),
    ),
    Citation("two-extremes", "max", "2", _MONEY, RECALLED),
    Citation("proportional", "sum", "4", "Lu, Sun, Wang and Zhu 2010"),
    Citation("median", "sum", "3", _VOTING, RECALLED, candidates=True),
    Citation("spike", "sum", "2", _VOTING, candidates=True),
    Citation(
        "nearest-to-extremes", "sum", "2n − 3", _CANDIDATES, at=_linear(2, 3), candidates=True
    ),
    Citation("nearest-to-extremes", "max", "3", _CANDIDATES, candidates=True),
    Citation(
        "median-of-medians",
        "sum",
        "7",
        "Filos-Ratsikas and Voudouris, arXiv:2007.06304",
        candidates=True,
    ),
    Citation(GOLDEN_QUANTILE, "sum-of-max", "2+√5", "arXiv:2301.01742", candidates=True),
    Citation("clamped-prediction", "max", "1 + min(1, η)", "arXiv:2509.00439", at=_clamped),
    _in_plane("bounding-box", "max", "1 + min(√2, η)", _LEARNING, RECALLED, _box),
    _in_plane("median", "sum", "√(2n²+2)/(n+1), odd n", _PLANE, at=_odd_median),
    _in_plane(
        "median", "sum", "√2, even n", _PLANE, RECALLED, lambda n, _: None if n % 2 else "√2"
    ),
    _in_plane("median", "max", "2", _PLANE),
    _in_plane("median", "lp(2)", "√2", _PLANE),
    Citation("median", "sum", "2", "arXiv:2610.36613", space="plane", norm="inf"),
    Citation("median", "sum", "√(6√3−8)", _ANY_DIMENSION, space="3d", norm="2"),
    Citation("median", "sum", "3", _ANY_DIMENSION, space="3d", norm="inf"),
    Citation(
        "random-dictator",
        "sum",
        "2 − 2/n",
        _NETWORKS,
        "its abstract is about networks; the triangle inequality gives the same in the plane",
        _dictator,
        "plane",
    ),
    Citation(
        "random-dictator",
        "sum",
        "2 − 2/n",
        _NETWORKS,
        "its abstract is about networks; the triangle inequality gives the same in any dimension",
        _dictator,
        "3d",
    ),
    Citation("random-dictator", "sum", "2 − 2/n", _NETWORKS, at=_dictator, space="circle"),
    Citation(
        "opposite-arc",
        "sum",
        "5/4, n = 3",
        "Meir, arXiv:1902.08070",
        SECOND_HAND,
        lambda n, _: "5/4" if n == 3 else None,
        "circle",
    ),
    Citation(
        "far-end",
        "sum",
        "3",
        "Feigenbaum and Sethuraman, arXiv:1412.3414",
        "its abstract is about agents who like or dislike the facility; that this is its rule "
        "where all dislike it is recalled",
        utility="obnoxious",
    ),
    _voting("plurality", "sum", "2m − 1", _METRIC, SECOND_HAND, by_candidates=_scoring),
    _voting("borda", "sum", "2m − 1", _METRIC, SECOND_HAND, by_candidates=_scoring),
    _voting("copeland", "sum", "5", _METRIC),
    _voting("plurality-veto", "sum", "3", "Kizilkaya and Kempe, arXiv:2206.07098"),
    _voting(
        "random-dictatorship",
        "sum",
        "3 − 2/n",
        "Anshelevich and Postl, arXiv:1512.07590",
        RECALLED,
        _dictatorship,
    ),
)
