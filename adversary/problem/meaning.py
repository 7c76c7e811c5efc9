"""Refuses the combinations of options that have no meaning, so that a setting can be trusted."""

from collections.abc import Collection, Iterable

from mechanisms.digits import shown
from mechanisms.errors import InputError
from mechanisms.geometries.geometry import Geometry
from mechanisms.geometries.metric import MAX_CANDIDATES
from mechanisms.parts.agent_costs import NamedCost
from mechanisms.parts.agent_types import are_approvals
from mechanisms.parts.allowed_answers import OnAgents
from mechanisms.setting import Setting
from objectives.custom import Custom
from objectives.objective import Objective


def check_options_in(geometry: Geometry, given: Collection[str]) -> None:
    """Refuse the options that need coordinates, where there are none."""
    if not geometry.opaque:
        return
    if "prediction" in given or "prediction_at" in given:
        raise InputError("predictions are not covered in a metric; leave out the prediction")
    if "candidates_at" in given:
        raise InputError(
            "in a metric the search places the candidates; give --candidates M. --candidates-at "
            "goes with the --distances of an instance of your own"
        )
    if "candidates" not in given and "sites" not in given:
        raise InputError(
            "in a metric, facilities stand on candidates or on agents; give --candidates M or "
            "--sites agents, or with an instance of your own, --candidates-at"
        )


def check_meaning(setting: Setting) -> None:
    """What can be told from the setting alone."""
    _check_answers(setting)
    _check_prediction(setting)
    _check_types(setting)


def _check_answers(setting: Setting) -> None:
    answers, count = setting.answers, setting.count
    if count > 1 and not (setting.geometry.ordered or answers.most_sites):
        raise InputError(
            f"several facilities may stand anywhere only on the line; for {setting.geometry.title}"
            ", give --candidates M, --candidates-at or --sites agents"
        )
    if answers.build and (count == 1 or answers.build > count):
        raise InputError(
            f"--build {answers.build} chooses among several facilities; give at least "
            f"--facilities {answers.build + 1}"
        )
    if answers.capacities and (count == 1 or len(answers.capacities) != count):
        raise InputError(
            f"--capacities needs several facilities, and a number for each; it has "
            f"{len(answers.capacities)} for {count}"
        )
    if setting.has_candidates:
        answers.check_choices(answers.most_sites)


def _check_prediction(setting: Setting) -> None:
    if setting.prediction is not None and setting.prediction_at:
        raise InputError(
            "give --prediction for the search to place it, or --prediction-at; not both"
        )
    if setting.has_prediction and setting.answers.build:
        raise InputError(
            "a prediction is a position for each facility, and cannot say which are built; leave "
            "out the prediction or --build"
        )
    if len(setting.prediction_at) not in (0, setting.count):
        raise InputError(
            f"--prediction-at needs one position for each facility: {setting.count}, not "
            f"{len(setting.prediction_at)}"
        )


def _check_types(setting: Setting) -> None:
    cost, types = setting.agent_cost, setting.types
    if types.grouped and not setting.flat:
        raise InputError("--groups types takes the place of districts; give --agents N, or --flat")
    if not (isinstance(cost, NamedCost) and cost.approved_only):
        return
    if not types or not are_approvals(types.labels, setting.count):
        raise InputError(
            f"{cost.name} needs types that list the approved facilities by their numbers from 1, "
            "as in --facilities 2 --types 1,2,12"
        )
    if setting.answers.capacities:
        raise InputError(f"under capacities an agent uses one facility, which {cost.name} ignores")
    if setting.answers.build and cost.keyword == "cost":
        raise InputError(
            f"{cost.name} has no distance to a facility that is not built; with --build, give "
            "--utility closeness-to-approved, or a function of your own"
        )


def check_bounded(setting: Setting) -> None:
    """For a setting whose domain, if it has one, binds the facilities."""
    flag = "--utility" if "utility" in setting.agent_cost.keywords else "--maximise"
    if setting.measure.maximised:
        if "cost" in setting.agent_cost.keywords:
            raise InputError("--maximise needs agents who gain; give --utility in place of --cost")
        if setting.limits_error and setting.prediction:
            raise InputError(
                "a prediction's error is measured in optimal costs, which a maximised objective "
                f"does not have; with {flag}, give --prediction correct or any"
            )
        if not (setting.answers.domain or setting.answers.most_sites or setting.geometry.span):
            raise InputError(
                f"{flag} needs something that bounds the facilities; give --domain LOW:HIGH, or "
                "candidates"
            )
    for site in setting.candidates_at:
        if not setting.in_domain(site):
            raise InputError(
                f"the candidate {shown(site)} is outside the domain, which here binds the "
                "facilities; widen --domain, or leave it out"
            )


def check_searchable(setting: Setting, domain: object) -> None:
    """A difference can be evaluated on any instance, but a search would only enlarge it."""
    if setting.geometry.opaque:
        _check_searchable_metric(setting)
    if setting.measure.additive and not (domain or setting.geometry.span or setting.candidates_at):
        raise InputError(
            "a difference from the optimum grows with the instance, so a search with --additive "
            "needs something that bounds it; give --domain LOW:HIGH"
        )


def _check_searchable_metric(setting: Setting) -> None:
    if setting.measure.additive:
        raise InputError(
            "a difference from the optimum grows with the distances, which nothing bounds in a "
            "metric; leave out --additive"
        )
    if isinstance(cost := setting.agent_cost, NamedCost) and cost.from_one:
        raise InputError(
            f"{cost.name} needs distances of at most 1, which nothing keeps in a metric; give a "
            "utility of your own, such as 1 / (1 + distance(x, answer))"
        )
    if (setting.candidates or 0) > MAX_CANDIDATES:
        raise InputError(
            f"a search in a metric places at most {MAX_CANDIDATES} candidates, not "
            f"{setting.candidates:,}"
        )


def check_groups(groups: object, objectives: Iterable[Objective | str | None]) -> None:
    """Refuse the option if none of a command's objectives could use it."""
    if groups and all(isinstance(objective, Custom) for objective in objectives):
        raise InputError(
            "--groups types is for a built-in objective such as max-of-sum; leave it out, and let "
            "your own objective take `types` and form the groups"
        )


def capacity_of(setting: Setting) -> int:
    """The most agents that the facilities can serve, or 0 without capacities."""
    answers = setting.answers
    return sum(sorted(answers.capacities)[-(answers.build or setting.count) :])


def check_room(setting: Setting, agents: int) -> None:
    """Refuse a number of agents for which no answer is allowed."""
    answers = setting.answers
    built = answers.build or setting.count
    if 0 < (room := capacity_of(setting)) < agents:
        raise InputError(f"the capacities hold {room:,} agents, but there are {agents:,}")
    if isinstance(answers, OnAgents) and agents < built:
        raise InputError(f"{built} facilities on different agents need {built}, not {agents}")
