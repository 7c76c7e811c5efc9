"""Every option of the public functions and commands, declared once with its type, check and help.

The options are grouped in TypedDicts, each key annotated with an `Option`. A public function takes
a group as its keywords (`takes_options`) and has their values checked (`read_options`). Its command
makes flags of the same group (`adversary.cli.flags`).
"""

import functools
import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from types import SimpleNamespace
from typing import Annotated, Any, ParamSpec, TypedDict, TypeVar, get_args, get_origin

from adversary.problem.claims import read_claim
from adversary.problem.float_places import with_places_as_in_code
from adversary.problem.formulas import Formula
from adversary.problem.own_functions import with_functions_loaded
from adversary.problem.settings import read_setting
from adversary.problem.type_lists import Types
from adversary.problem.values import (
    Claim,
    Domain,
    jobs_for,
    pace_name,
    parse_domain,
    read_params,
    read_switch,
    search_name,
    seconds,
    whole,
)
from adversary.reading.forms import InstanceLike
from mechanisms.geometries.registry import GEOMETRIES
from mechanisms.mechanism import MechanismLike
from mechanisms.radicals import Surd
from mechanisms.setting import Setting
from objectives.lookup import ObjectiveLike, UserFunction
from searches.schedule import CAP

P = ParamSpec("P")
R = TypeVar("R")
Values = int | str | Sequence[int]  # one, a list, or a range such as "2..20"
_FLAGS = {"mechanism": "mech", "params": "param", "as_json": "json"}


@dataclass(frozen=True)
class Option:
    """How an option is shown on the command line, and how its value is checked."""

    metavar: str | None  # None for a switch
    help: str
    check: Callable[[Any], object] = lambda value: value  # gives the value that is used, or raises
    default: object = None
    checks_none: bool = False  # otherwise None stands for "not given", and stays None
    kind: type = str  # on the command line


def _whole(
    metavar: str, text: str, name: str, least: int = 1, default: int | None = None
) -> Option:
    return Option(metavar, text, lambda n: whole(name, n, least), default, default is not None, int)


def _seconds(text: str, name: str, default: float | None) -> Option:
    return Option(
        "SECONDS", text, lambda s: seconds(name, s, default), checks_none=True, kind=float
    )


class LeadingOptions(TypedDict):
    """Those that most functions also take by position, and so spell out."""

    mechanism: Annotated[
        MechanismLike,
        Option(
            "NAME", "A name from `adversary list`, STEP2-of-STEP1, file.py:name or module:name."
        ),
    ]
    objective: Annotated[
        ObjectiveLike | None,
        Option(
            "NAME", "A name, or file.py:name. Default: the mechanism's own in the paper, else sum."
        ),
    ]
    districts: Annotated[int | None, Option("K", "The number of districts. Default: 4.", kind=int)]
    district_size: Annotated[
        int | None, Option("N", "Agents in each district. Default: 8.", kind=int)
    ]


class ParamOptions(TypedDict, total=False):
    params: Annotated[
        Mapping[str, Any] | None,
        Option(
            "NAME=VALUE",
            "A keyword for the mechanism, or its cost function. Repeat for more.",
            read_params,
        ),
    ]


class TimeoutOptions(TypedDict, total=False):
    call_timeout: Annotated[
        float | None,
        _seconds(
            "Cut off a call that hangs. Default: 10, plus 1 per 50,000 agents.",
            "the call timeout",
            None,
        ),
    ]


class OwnCodeOptions(TimeoutOptions, total=False):
    optimum: Annotated[
        UserFunction | None,
        Option(
            "FILE:NAME",
            "The optimum of your own objective. Without it, that is found numerically.",
        ),
    ]
    maximise: Annotated[
        bool,
        Option(
            None,
            "Your own objective is a value, of which more is better. The distortion is the "
            "optimum's over the winner's, and the domain binds facilities too.",
            functools.partial(read_switch, "maximise"),
            default=False,
        ),
    ]


class AgentOptions(TypedDict, total=False):
    agents: Annotated[
        int | None,
        Option("N", "No districts: the function takes one list of N agents.", kind=int),
    ]


class SizeOptions(AgentOptions, total=False):
    sizes: Annotated[
        str | Sequence[int] | None,
        Option("3,5,8", "Unequal districts, in place of --districts and --district-size."),
    ]


class FunctionOptions(TypedDict, total=False):
    cost: Annotated[
        UserFunction | None,
        Option("NAME", "What an agent pays: a name from `adversary list`, or file.py:name."),
    ]
    utility: Annotated[
        UserFunction | None,
        Option("NAME", "The same for what an agent gains. The objective is then maximised."),
    ]
    feasible: Annotated[
        UserFunction | None,
        Option("FILE:NAME", "Only answers that this function accepts are allowed."),
    ]


class SpaceOptions(TypedDict, total=False):
    flat: Annotated[
        bool, Option(None, "No districts: the function takes one list of agents.", default=False)
    ]
    facilities: Annotated[
        int | None,
        Option(
            "M", "The function returns M locations; by default agents use the nearest.", kind=int
        ),
    ]
    candidates: Annotated[
        int | None,
        Option("M", "Facilities stand on at most M sites, which the search places.", kind=int),
    ]
    candidates_at: Annotated[object, Option('"0 2 5"', "The same, with the sites fixed.")]
    prediction: Annotated[
        Claim | None,
        Option(
            "correct|any|ERROR",
            "The function gets a predicted optimum, which the search places: on an optimum, "
            "anywhere, or within ERROR × the optimal cost of one.",
        ),
    ]
    prediction_at: Annotated[object, Option("X", "The same, with the prediction fixed.")]
    space: Annotated[str | None, Option("|".join(GEOMETRIES), "Where agents stand. Default: line.")]
    dimension: Annotated[
        int | None, Option("D", "Points have D coordinates. 2 is the plane.", kind=int)
    ]
    norm: Annotated[
        str | float | None, Option("2|1|inf", "Distance in 2 or more dimensions. Default: 2.")
    ]


class ModelOptions(FunctionOptions, total=False):
    """What agents want, which answers are allowed, and how the winner is compared."""

    types: Annotated[
        Types | None,
        Option("A,B", "Each agent also has one of these types, such as 1,2,12 or left,right."),
    ]
    sites: Annotated[str | None, Option("agents", "Each facility stands on a different agent.")]
    build: Annotated[
        int | None,
        Option("K", "Only K of the facilities are built; the others are None.", kind=int),
    ]
    capacities: Annotated[
        str | Sequence[int] | None,
        Option("3,3", "The most agents that each facility serves. Return (locations, assignment)."),
    ]
    groups: Annotated[
        str | None, Option("types", "A two-level objective groups the agents by their types.")
    ]
    additive: Annotated[
        bool, Option(None, "Give the difference from the optimum, not the ratio.", default=False)
    ]


class SettingOptions(SpaceOptions, ModelOptions):
    """`read_setting` checks these together."""


class ClaimOptions(TypedDict, total=False):
    claim: Annotated[
        Claim | None,
        Option(
            "BOUND",
            "A conjectured bound, such as 7/3, 1+sqrt(2) or 2-2/n, for n agents in k districts of"
            " size lam. Exit 1 if it is broken.",
            read_claim,
        ),
    ]


class DomainOptions(TypedDict, total=False):
    domain: Annotated[
        Domain | None,
        Option(
            "LOW:HIGH",
            "Keep the agents in this interval, and with --maximise, --cost, --utility or --feasible"
            " the facilities.",
            parse_domain,
        ),
    ]


class JobsOptions(TypedDict, total=False):
    jobs: Annotated[
        int | None,
        Option(
            "N",
            "Processes to use; the result does not depend on it. Default: 1.",
            jobs_for,
            default=1,
            checks_none=True,
            kind=int,
        ),
    ]


class EffortOptions(OwnCodeOptions, DomainOptions, JobsOptions, total=False):
    search: Annotated[
        str,
        Option(
            "NAME",
            "auto (the default), moves, de, optuna or random.",
            search_name,
            default="auto",
            checks_none=True,
        ),
    ]
    budget: Annotated[
        int | None,
        _whole(
            "CALLS",
            "The most instances to try. Default: 20000, and 2000 for optuna. Without this flag, an"
            f" unsettled search goes on, up to {CAP}.",
            "the budget",
        ),
    ]
    time_limit: Annotated[
        float | None, _seconds("Stop after this long.", "the time limit", math.inf)
    ]
    skip_errors: Annotated[
        bool,
        Option(None, "Count the instances on which your code fails, and search on.", default=False),
    ]


class SeedOptions(TypedDict, total=False):
    seed: Annotated[
        int, _whole("N", "The same seed gives the same result. Default: 0.", "the seed", 0, 0)
    ]


class PaceOptions(TypedDict, total=False):
    pace: Annotated[
        str | None,
        Option(
            "fast|slow",
            "Whether auto treats the mechanism as slow and gives Optuna more. Default: timed.",
            pace_name,
        ),
    ]


class TableOptions(TypedDict, total=False):
    distances: Annotated[
        object,
        Option(
            "TABLE",
            'In a metric, the distances between your instance\'s points: a file, or "0 1; 1 0".',
        ),
    ]


class SearchOptions(
    ParamOptions,
    SizeOptions,
    SettingOptions,
    TableOptions,
    ClaimOptions,
    EffortOptions,
    SeedOptions,
    PaceOptions,
    total=False,
):
    start: Annotated[
        InstanceLike | None,
        Option("INSTANCE", "Begin from this instance (as for evaluate), and never end below it."),
    ]
    explain: Annotated[
        bool, Option(None, "Print and draw the accepted moves, each with its lemma.", default=False)
    ]


class VerifyOptions(ParamOptions, OwnCodeOptions, FunctionOptions): ...


class EvaluateOptions(
    ParamOptions,
    OwnCodeOptions,
    AgentOptions,
    SettingOptions,
    TableOptions,
    ClaimOptions,
    DomainOptions,
): ...


class ProveOptions(
    ParamOptions,
    SizeOptions,
    SettingOptions,
    ClaimOptions,
    OwnCodeOptions,
    DomainOptions,
    JobsOptions,
): ...


class CheckOptions(
    ParamOptions, SettingOptions, ClaimOptions, EffortOptions, SeedOptions, total=False
):
    agents: Values | None  # several, where a search takes one


class SweepOptions(
    ParamOptions, ModelOptions, ClaimOptions, EffortOptions, PaceOptions, total=False
):
    """`SettingOptions` and `agents`, some of which here take lists or ranges."""

    agents: Values | None
    flat: bool
    facilities: Values | None
    candidates: Values | None
    candidates_at: object
    prediction: Claim | Sequence[Claim] | None
    prediction_at: object
    space: str | Sequence[str] | None
    dimension: Values | None
    norm: str | float | Sequence[str | float] | None


class TuneOptions(SizeOptions, SettingOptions, EffortOptions, SeedOptions, total=False):
    trials: Annotated[
        int,
        Option(
            "N",
            "Candidates to try. Default: 60.",
            lambda n: whole("the number of trials", n, 1, 10_000),
            default=60,
            checks_none=True,
            kind=int,
        ),
    ]


OPTIONS: dict[str, Option] = {
    name: get_args(annotation)[1]
    for group in (LeadingOptions, SearchOptions, TuneOptions)
    for name, annotation in group.__annotations__.items()
}


def takes_options(**defaults: object) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Spell out a function's ``**options: Unpack[…]`` as keywords, and fill in their defaults."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        keywords = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=defaults.get(name, OPTIONS[name].default),
                annotation=get_args(hint)[0] if get_origin(hint) is Annotated else hint,
            )
            for name, hint in get_args(rest.annotation)[0].__annotations__.items()
        ]
        spelled = signature.replace(parameters=[*own, *keywords])

        @functools.wraps(function)
        def with_defaults(*args: P.args, **given: P.kwargs) -> R:
            if strays := given.keys() - spelled.parameters.keys():
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {min(strays)!r}"
                )
            filled: Any = {keyword.name: keyword.default for keyword in keywords} | given
            return function(*args, **with_places_as_in_code(filled))

        with_defaults.__signature__ = spelled  # type: ignore[attr-defined]
        return with_defaults

    return decorate


class CheckedOptions(SimpleNamespace):
    """An attribute for each of `OPTIONS`, and the `setting` that some of them make together.

    The options declared here are those to which the check gives a new type.
    """

    setting: Setting
    claim: Surd | Formula | None
    domain: tuple[Fraction, Fraction] | None
    time_limit: float
    jobs: int


def read_options(options: Mapping[str, Any]) -> CheckedOptions:
    """Check the value of each option. One that the caller does not take has its default."""
    given = {name: options.get(name, option.default) for name, option in OPTIONS.items()}
    checked = CheckedOptions(setting=read_setting(with_functions_loaded(given)), **given)
    for name, option in OPTIONS.items():
        if given[name] is not None or option.checks_none:
            setattr(checked, name, option.check(given[name]))
    return checked


def flag_of(name: str) -> str:
    """How an option is spelled on the command line."""
    return "--" + _FLAGS.get(name, name).replace("_", "-")
