"""Turns checked options into what a search runs on: its `Task`, its sizes and its `Plan`.

The task says what is asked, and the plan how much effort to spend on it.
"""

from dataclasses import dataclass, replace

from adversary.problem.bounds import default_objective
from adversary.problem.claims import claim_at, point_of
from adversary.problem.meaning import check_room, check_searchable
from adversary.problem.options import CheckedOptions
from adversary.problem.settings import with_domain
from adversary.problem.values import budget_for, call_timeout_for, district_sizes, whole
from adversary.reading.messages import reading, warn
from mechanisms.builtin.published_needs import check_domain
from mechanisms.calling.model_arguments import replaced_default
from mechanisms.errors import InputError, check_agents
from mechanisms.mechanism import Mechanism, MechanismLike, resolve, unbound
from mechanisms.radicals import Surd
from objectives.custom import Custom
from objectives.in_setting import in_setting, parameter_names
from objectives.lookup import ObjectiveLike, resolve_objective
from objectives.objective import Objective
from searches.portfolio import Plan
from searches.region import Region
from searches.schedule import CAP


@dataclass(frozen=True)
class Task:
    """A mechanism, the objective that judges it, and the instances on which it is judged.

    The objective's setting is the mechanism's, with what the user's own objective adds to it.
    """

    mechanism: Mechanism
    objective: Objective
    region: Region
    claim: Surd | None = None  # at the size of the region
    skip_errors: bool = False

    @property
    def judged(self) -> Mechanism:
        """The mechanism, with its answers read as the objective is to see them."""
        return replace(self.mechanism, setting=self.objective.setting)


def read_task(
    mechanism: MechanismLike,
    objective: ObjectiveLike | None,
    sizes: tuple[int, ...],
    given: CheckedOptions,
) -> Task:
    """Look up the mechanism and the objective, which loads the user's code if they name any."""
    base = unbound(mechanism, given.call_timeout)
    found = None if objective is None else resolve_objective(objective, given.optimum)
    resolved = resolve(base, given.params, None, given.setting, parameter_names(found))
    resolved.check_sizes(sizes)
    for code in resolved.setting.own_functions:
        if third := replaced_default(code):
            with reading(code.what):
                warn(
                    f"its third argument, {third.name:.60}, gets the agent's type",
                    "drop its default if that is meant, or else make it keyword-only",
                )
    found = found or resolve_objective(default_objective(resolved), given.optimum)
    span, domain = given.setting.geometry.span, given.domain
    if span and domain and not span[0] <= domain[0] < domain[1] <= span[1]:
        where = given.setting.geometry.title
        raise InputError(f"the domain must lie within {span[0]}:{span[1]} on {where}")
    check_domain(resolved.published, domain)
    domain = None if domain == span else domain
    setting = with_domain(resolved.setting, domain, isinstance(found, Custom), given.maximise)
    check_room(setting, sum(sizes))
    placed = in_setting(found, setting, resolved.params)
    # Where the domain binds the facilities, it matters where in it the agents stand.
    region = Region(sizes, domain, frame=bool(setting.answers.domain), setting=placed.setting)
    claim = claim_at(given.claim, point_of(sizes, setting.flat))
    return Task(resolved, placed, region, claim, given.skip_errors)


def read_sizes(
    districts: int | str | None, district_size: int | str | None, given: CheckedOptions
) -> tuple[int, ...]:
    """The size of each district. A flat list is one."""
    if not given.setting.flat:
        return district_sizes(districts, district_size, given.sizes)
    if districts is not None or district_size is not None or given.sizes is not None:
        raise InputError("--agents and --flat mean no districts; give no district sizes with them")
    if given.agents is None:
        raise InputError("say how many agents there are, with --agents N")
    check_agents(whole("the number of agents", given.agents))
    return (given.agents,)


def read_plan(given: CheckedOptions, agents: int, budget: int | None = None) -> Plan:
    """The effort for a search with so many agents. `budget` is the command's own default."""
    check_searchable(given.setting, given.domain)
    if given.explain and given.setting.geometry.opaque:
        raise InputError("--explain shows how positions move, and a metric has none; leave it out")
    return Plan(
        given.search,
        budget_for(given.search, given.budget or budget),
        given.seed,
        call_timeout_for(given.call_timeout, agents),
        given.time_limit,
        given.jobs,
        given.pace,
        explain=given.explain,
        cap=0 if given.budget or budget else CAP,
    )
