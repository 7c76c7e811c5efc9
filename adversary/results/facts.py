"""The exact numbers of a result, the verdicts that follow from them, and their form in JSON.

`Result` adds drawing and saving to `Facts`. The two are apart so that the code for summaries and
figures, which `Result` calls, can take `Facts` without an import circle.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeVar, cast

from adversary.problem.bounds import Bound
from adversary.problem.claims import formula_json
from adversary.problem.settings import describe_problem, setting_json
from adversary.results.cost_curve import Curve, sample_costs
from adversary.results.cost_surface import Surface, sample_surface
from adversary.results.distances import ranking_of, table_in
from adversary.results.family import family_json
from adversary.results.formats import (
    FORMAT,
    PROOF_FORMAT,
    format_for,
    is_model,
    is_plain,
)
from adversary.results.harder import Harder
from adversary.results.outcome_json import marks_json, outcome_json
from adversary.results.rough_costs import needing_no_code
from adversary.results.rounded import own_part
from adversary.words.text import approximate, exact, location_json, without_folders
from mechanisms.instance import expand, relocate, sizes_of, types_of
from mechanisms.mechanism import titled
from mechanisms.parts.agent_types import TypeValue
from mechanisms.points import (
    Location,
    Position,
    as_fraction,
    location_of,
    users_form,
)
from mechanisms.radicals import Surd
from mechanisms.setting import PAPER, Setting
from objectives.lookup import built_in_objective
from objectives.outcome import Outcome, Ratio
from searches.metrics.survey import Survey
from searches.moves.explaining import ClimbStep
from searches.proofs.plain.model import SORTED
from searches.search_state import Record
from searches.settling import Settling
from searches.witness.family import Family
from searches.witness.shortening import LOSS

L = TypeVar("L", bound=Location)

ROUNDING = Fraction(1, 10**9)  # the share of a proved value that a rounded constant is allowed
SORTED_ONLY = "for sorted input only"
UNSURE_PREDICTION = (
    "the optimum is numerical, so the prediction may be further from a true one than is allowed"
)
# The fields of `SearchLog` that result.json has under `search`.
LOG_KEYS = (
    "search",
    "budget",
    "found_by",
    "ended_by",
    "pace",
    "calls_by_search",
    "errors",
    "first_error",
)


@dataclass(frozen=True)
class SearchLog:
    """How a search went. The records feed the progress figure. They and the hints are not saved."""

    search: str
    seed: int
    budget: int
    calls: int
    found_by: str
    ended_by: str
    pace: str
    calls_by_search: Mapping[str, int]
    errors: int = 0
    first_error: str | None = None
    records: Sequence[Record] = ()
    own_records: Sequence[Record] = ()
    settling: Settling | None = None
    survey: Survey | None = None  # if it went through every profile, and that was all to see
    unsurveyed: str = field(default="", compare=False)  # why not, if they were few
    harder: Harder | None = field(default=None, compare=False)


@dataclass(frozen=True, repr=False)
class Facts:
    """All that is known of one instance: what was asked, the outcome, and how it was found."""

    mechanism: str
    objective: str
    outcome: Outcome
    kind_representatives: tuple[Location, ...] | None = None  # one for each kind of district
    params: Mapping[str, Any] = field(default_factory=dict)
    bound: Bound | None = None
    claim: Surd | None = None
    domain: tuple[Fraction, Fraction] | None = None
    numerical_optimum: bool = False
    approached: bool = False  # the worst case looks to be a limit that no instance reaches
    limit: Ratio | None = None  # only a proof's is ever infinite
    log: SearchLog | None = None
    path: Sequence[ClimbStep] = ()
    certificate: Mapping[str, Any] | None = None
    own_curve: Curve = ()  # a user's objective, sampled for the figure
    setting: Setting = PAPER
    prediction_error: Ratio | None = None  # its distance from an optimum, over the optimal cost
    own_surface: Surface | None = None  # as `own_curve`, in a plane
    family: Family | None = None  # how the limit is approached; the instance is one member
    second_opinion: str = ""  # what runs on plain floats gave, if it was not the same
    rounded: "Facts | None" = None  # an instance in short numbers, which is shown in its place

    def __post_init__(self) -> None:
        """A claim may be set later, and the rounded instance stays only if it gives its verdict."""
        if self.rounded:
            rounded = replace(self.rounded, claim=self.claim, bound=self.bound)
            object.__setattr__(self, "rounded", rounded if self.can_show(rounded) else None)

    def can_show(self, other: "Facts") -> bool:
        """Whether `other` can be shown in its place: nearly as bad, and with the same verdicts."""

        def verdicts(x: Facts) -> tuple[object, ...]:
            above = x.claim_broken, x.claim_undecided, x.bound_broken
            return *above, x.numerical_optimum, x._format()

        near = self.distortion * (1 - LOSS) <= other.distortion <= self.distortion
        return near and not (self.doubted or other.doubted) and verdicts(self) == verdicts(other)

    @property
    def proved(self) -> bool:
        return self.certificate is not None

    @property
    def attained(self) -> bool | None:
        """Whether some instance has the proved value. Without a proof, that is not known."""
        return not self.approached if self.proved else None

    @property
    def is_later_proof(self) -> bool:
        """Whether it is proved in a way that needs `PROOF_FORMAT`."""
        beyond_paper = bool(self.domain) or not self.setting.is_papers
        return self.proved and (beyond_paper or is_plain(self.certificate))

    @property
    def sorted_only(self) -> bool:
        """Whether its proof covers only the instances whose agents are given in ascending order."""
        return bool(self.certificate and self.certificate.get("orders") == SORTED)

    @property
    def doubted(self) -> bool:
        """Whether the answer may not be the function's own, so that it breaks no claim."""
        return self.outcome.doubted

    @property
    def status(self) -> str:
        if self.sorted_only:
            return f"proved {SORTED_ONLY}"
        return "proved" if self.proved else "doubted" if self.doubted else "found"

    @property
    def distortion(self) -> Ratio:
        """That of `instance`, unless a proof shows a supremum that is only approached."""
        return self.limit if self.proved and self.limit else self.outcome.distortion

    @property
    def instance(self) -> list[list[Position]]:
        """A list of districts. A flat list is one district."""
        return expand(relocate(self.outcome.instance, _plain))

    @property
    def types(self) -> list[list[TypeValue]] | None:
        """Each agent's type, shaped like `instance`."""
        if not (values := self.setting.types.by_label):
            return None
        return [[values[label] for label in labels] for labels in types_of(self.outcome.instance)]

    @property
    def candidates(self) -> list[Position] | None:
        return list(map(_plain, self.outcome.instance.candidates)) or None

    @property
    def distances(self) -> list[list[Fraction]] | None:
        """In a metric, the square table over the points' numbers."""
        return list(map(list, table_in(self.setting.geometry, self.outcome.instance))) or None

    @property
    def rankings(self) -> list[list[list[int]]] | None:
        """With candidates, each agent's numbers of them, nearest first, shaped like `instance`."""
        geometry, instance = self.setting.geometry, self.outcome.instance
        if not instance.candidates:
            return None
        known = {x: ranking_of(geometry, instance, x) for x in instance.without_marks.positions}
        return [[known[x].copy() for x in district] for district in expand(instance)]

    @property
    def supremum(self) -> Fraction | None:
        """The worst there is at this size, if a search went through every profile of rankings."""
        return self.log.survey.supremum if self.log and self.log.survey else None

    @property
    def prediction(self) -> Location | None:
        sites = self.outcome.instance.prediction
        return _plain(location_of(sites, keep_order=True)) if sites else None

    @property
    def sizes(self) -> tuple[int, ...]:
        return sizes_of(self.outcome.instance)

    @property
    def representatives(self) -> list[Location] | None:
        """One for each district, or None if the mechanism is not given in two steps."""
        chosen = self.district_representatives()
        return chosen and list(map(_plain, chosen))

    def district_representatives(self) -> list[Location] | None:
        """As `representatives`, but with each `Point` and `Placement` kept as it is."""
        if self.kind_representatives is None:
            return None
        chosen = zip(self.kind_representatives, self.outcome.instance.kinds)
        return [y for y, kind in chosen for _ in range(kind.copies)]

    @property
    def winner(self) -> Location | list[tuple[Location, Fraction]]:
        """A location, or for a lottery its (location, probability) pairs."""
        lottery = [(_plain(z), as_fraction(chance)) for z, chance in self.outcome.lottery]
        return lottery[0][0] if len(lottery) == 1 else lottery

    @property
    def optimum(self) -> Location:
        return _plain(self.outcome.optimum)

    @property
    def cost(self) -> Fraction:
        return self.outcome.cost

    @property
    def optimal_cost(self) -> Fraction:
        return self.outcome.optimal_cost

    @property
    def value(self) -> Fraction:
        """`cost`, by its name where the objective is maximised."""
        return self.outcome.cost

    @property
    def optimal_value(self) -> Fraction:
        """`optimal_cost`, by its name where the objective is maximised."""
        return self.outcome.optimal_cost

    @property
    def calls(self) -> int:
        return self.log.calls if self.log else 1

    @property
    def interrupted(self) -> bool:
        return self.log is not None and self.log.ended_by == "interrupt"

    @property
    def arithmetic(self) -> str:
        return (
            "float" if self.outcome.tolerance else "interval" if self.outcome.enclosed else "exact"
        )

    @property
    def optimum_may_be_far(self) -> bool:
        """Whether the optimum is numerical and may be only a local one."""
        own = not built_in_objective(self.objective)
        if not (self.numerical_optimum and may_have_local_optima(self.setting, own)):
            return False
        return self.setting.measure.maximised or self.optimal_cost > 0

    @property
    def prediction_unsure(self) -> bool:
        """Whether its error is limited, but measured from an optimum that may be far off."""
        return self.setting.limits_error and self.optimum_may_be_far

    @property
    def claim_broken(self) -> bool:
        return self.claim is not None and self._exceeds(self.claim)

    @property
    def claim_undecided(self) -> bool:
        """Whether the value is above the claim, with a prediction that may not be allowed."""
        above = self.claim is not None and self.claim.is_below(self.distortion)
        return above and self.prediction_unsure

    @property
    def bound_broken(self) -> bool:
        return self.bound is not None and self._exceeds(self.bound.value)

    @property
    def gap(self) -> Ratio | None:
        """The bound less the distortion: a Fraction unless the bound is irrational."""
        if not self.bound or self.distortion == math.inf:
            return None
        value = self.bound.value
        return float(value) - float(self.distortion) if value.b else value.a - self.distortion

    @property
    def title(self) -> str:
        name, objective = self.mechanism, self.objective
        if is_model(self.setting):  # whose title is long enough without folders
            name, objective = without_folders(name), without_folders(objective)
        name, objective = titled(name, self.params), self.setting.measure.title(objective)
        problem = describe_problem(self.setting, self.sizes) + f", {SORTED_ONLY}" * self.sorted_only
        return f"{name} on {objective}, {problem}"

    def _exceeds(self, value: Surd) -> bool:
        """Whether the distortion is above `value` by more than rounding could account for."""
        if self.prediction_unsure:
            return False
        if self.certificate and self.certificate.get("rounded_constants"):
            return value.is_below(self.distortion * (1 - ROUNDING))
        return value.is_below(self.distortion if self.proved else self.outcome.assured)

    def cost_curve(self) -> Curve:
        objective = needing_no_code(self.objective, self.setting)
        return sample_costs(objective, self.outcome) if objective else self.own_curve

    def cost_surface(self) -> Surface | None:
        objective = needing_no_code(self.objective, self.setting)
        return sample_surface(objective, self.outcome) if objective else self.own_surface

    def _format(self) -> int:
        if self.is_later_proof:
            return PROOF_FORMAT
        outcomes = self.outcome, *(step.outcome for step in self.path)
        answers = (z for o in outcomes for z in (o.optimum, *(x for x, _ in o.lottery)))
        return format_for(self.setting, self.outcome.enclosed, answers, self.mechanism)

    def to_json(self) -> dict[str, Any]:
        """The content of result.json, as docs/files.md describes it."""
        log, representatives = self.log, self.district_representatives()
        more = formula_json(self.claim) | ({"undecided": True} if self.claim_undecided else {})
        document: dict[str, Any] = {
            "format": self._format(),
            "mechanism": self.mechanism,
            "params": {name: str(value) for name, value in self.params.items()},
            "objective": self.objective,
            **({"maximise": True} if self.setting.measure.maximised else {}),
            "sizes": list(self.sizes),
            "domain": self.domain and [str(end) for end in self.domain],
            "seed": log and log.seed,
            "calls": self.calls,
            "distortion": exact(self.distortion),
            "distortion_float": approximate(self.distortion),
            "arithmetic": self.arithmetic,
            "optimum_method": "numerical" if self.numerical_optimum else "exact",
            "proved": self.proved,
            "approached": self.approached,
            "limit": self.limit and exact(self.limit),
            **outcome_json(self.outcome, bool(self.setting.types)),
            "representatives": representatives and list(map(location_json, representatives)),
            "bound": self.bound and self.bound.to_json(),
            "claim": self.claim and {"exact": str(self.claim), "broken": self.claim_broken} | more,
        }
        if document["format"] != FORMAT:
            document["setting"] = setting_json(self.setting, sum(self.sizes))
            document |= {"candidates": None, "prediction": None} | marks_json(self.outcome)
        if distances := self.distances:
            document["distances"] = [list(map(exact, row)) for row in distances]
        if self.prediction_error is not None:
            document["prediction_error"] = exact(self.prediction_error)
        if self.family:
            document["family"] = family_json(self.family)
        if self.rounded:
            document["rounded"] = own_part(self.rounded.to_json())
        if self.outcome.doubted:
            document["doubted"] = True
        if self.second_opinion:
            document["second_opinion"] = self.second_opinion
        if log:
            document["search"] = {name: getattr(log, name) for name in LOG_KEYS}
            settling = vars(log.settling) if log.settling else {}
            document["search"] |= {key: n for key, n in settling.items() if n is not None}
            if survey := log.survey:
                document["search"] |= {
                    "profiles": survey.profiles,
                    "supremum": exact(survey.supremum),
                }
        if self.path:
            document["path"] = [
                {"move": move, "lemma": lemma, "distortion": exact(after.distortion)}
                | outcome_json(after, bool(self.setting.types))
                for move, lemma, after in self.path
            ]
        if self.certificate:
            document["certificate"] = self.certificate
        return document


def may_have_local_optima(setting: Setting, own_objective: bool) -> bool:
    """The user's objective is taken to be convex for one facility, except on the circle."""
    if setting.measure.maximised or setting.types or not setting.by_distance:
        return True
    return own_objective and bool(setting.count > 1 or setting.geometry.span)


def _plain(location: L) -> L:
    """A location as the user's code has it: a `Point` or a `Placement` becomes plain tuples."""
    return cast(L, users_form(location))
