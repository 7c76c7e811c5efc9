"""Every option, declared once with its type, default, check and help.

A public function takes a group of them as its keywords, and its command shows them as flags.
"""

import functools
import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Annotated, Any, ParamSpec, TypedDict, TypeVar, get_args

from adversary.problem.settings import read_maximise, read_setting
from adversary.problem.surd import parse_surd
from adversary.problem.values import (
    Claim,
    Domain,
    jobs_for,
    pace_name,
    parse_domain,
    search_name,
    seconds,
    whole,
)
from adversary.reading.sources import InstanceLike
from mechanisms.mechanism import MechanismLike
from objectives.lookup import ObjectiveLike, UserFunction
from searches.schedule import CAP

P = ParamSpec("P")
R = TypeVar("R")
Values = int | str | Sequence[int]


@dataclass(frozen=True)
class Option:
    """`check` turns a given value into the one that is used. None is checked only if `always`."""

    metavar: str | None  # None for a switch
    help: str
    check: Callable[[Any], Any] = lambda value: value
    default: Any = None
    always: bool = False
    kind: type = str  # on the command line


def _whole(
    metavar: str, text: str, name: str, least: int = 1, default: int | None = None
) -> Option:
    return Option(metavar, text, lambda n: whole(name, n, least), default, default is not None, int)


def _seconds(text: str, name: str, default: float | None) -> Option:
    return Option("SECONDS", text, lambda s: seconds(name, s, default), always=True, kind=float)


class Leading(TypedDict):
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


class Params(TypedDict, total=False):
    params: Annotated[
        Mapping[str, Any] | None,
        Option("NAME=VALUE", "A keyword for the mechanism. Repeat it for more."),
    ]


class Timeout(TypedDict, total=False):
    call_timeout: Annotated[
        float | None,
        _seconds(
            "Cut off a call that hangs. Default: 10, plus 1 per 50,000 agents.",
            "the call timeout",
            None,
        ),
    ]


class OwnCode(Timeout, total=False):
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
            read_maximise,
            False,
        ),
    ]


class Agents(TypedDict, total=False):
    agents: Annotated[
        int | None,
        Option("N", "No districts: the function takes one list of N agents.", kind=int),
    ]


class Sizes(Agents, total=False):
    sizes: Annotated[
        str | Sequence[int] | None,
        Option("3,5,8", "Unequal districts, in place of --districts and --district-size."),
    ]


class Settings(TypedDict, total=False):
    """`read_setting` checks these together."""

    flat: Annotated[
        bool, Option(None, "No districts: the function takes one list of agents.", default=False)
    ]
    facilities: Annotated[
        int | None,
        Option("M", "The function returns M locations; agents use the nearest.", kind=int),
    ]
    candidates: Annotated[
        int | None,
        Option("M", "Facilities stand on at most M sites, which the search places.", kind=int),
    ]
    candidates_at: Annotated[Any, Option('"0 2 5"', "The same, with the sites fixed.")]
    prediction: Annotated[
        Claim | None,
        Option(
            "correct|any|ERROR",
            "The function gets a predicted optimum, which the search places: on an optimum, "
            "anywhere, or within ERROR × the optimal cost of one.",
        ),
    ]
    prediction_at: Annotated[Any, Option("X", "The same, with the prediction fixed.")]
    space: Annotated[str | None, Option("line|plane|circle", "Where agents stand. Default: line.")]
    norm: Annotated[str | float | None, Option("2|1|inf", "Distance in the plane. Default: 2.")]


class Claimed(TypedDict, total=False):
    claim: Annotated[
        Claim | None,
        Option(
            "BOUND",
            "A conjectured bound, such as 2, 7/3 or 1+sqrt(2). Exit 1 if it is broken.",
            parse_surd,
        ),
    ]


class Confined(TypedDict, total=False):
    domain: Annotated[
        Domain | None,
        Option(
            "LOW:HIGH",
            "Keep the agents in this interval, and with --maximise the facilities.",
            parse_domain,
        ),
    ]


class Effort(OwnCode, Confined, total=False):
    search: Annotated[
        str,
        Option(
            "NAME", "auto (the default), moves, de, optuna or random.", search_name, "auto", True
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
    jobs: Annotated[
        int | None,
        Option(
            "N",
            "Processes to use; the result does not depend on it. Default: 1.",
            jobs_for,
            1,
            True,
            int,
        ),
    ]
    skip_errors: Annotated[
        bool,
        Option(None, "Count the instances on which your code fails, and search on.", default=False),
    ]


class Seeded(TypedDict, total=False):
    seed: Annotated[
        int, _whole("N", "The same seed gives the same result. Default: 0.", "the seed", 0, 0)
    ]


class Paced(TypedDict, total=False):
    pace: Annotated[
        str | None,
        Option(
            "fast|slow",
            "Whether auto treats the mechanism as slow and gives Optuna more. Default: timed.",
            pace_name,
        ),
    ]


class SearchOptions(Params, Sizes, Settings, Claimed, Effort, Seeded, Paced, total=False):
    start: Annotated[
        InstanceLike | None,
        Option("INSTANCE", "Begin from this instance (as for evaluate), and never end below it."),
    ]
    explain: Annotated[
        bool, Option(None, "Print and draw the accepted moves, each with its lemma.", default=False)
    ]


class VerifyOptions(Params, OwnCode): ...


class EvaluateOptions(VerifyOptions, Agents, Settings, Claimed, Confined): ...


class ProveOptions(Params, Sizes, Settings, Claimed, Timeout): ...


class CheckOptions(Params, Settings, Claimed, Effort, Seeded, total=False):
    agents: Annotated[int | str | Sequence[int] | None, "a ladder of what Sizes has one of"]


class SweepOptions(Params, Claimed, Effort, Paced, total=False):
    """`Settings` and `agents`, some of which here take lists or ranges."""

    agents: Annotated[Values | None, "several"]
    flat: Annotated[bool, "one"]
    facilities: Annotated[Values | None, "several"]
    candidates: Annotated[Values | None, "several"]
    candidates_at: Annotated[Any, "one"]
    prediction: Annotated[Claim | Sequence[Claim] | None, "several"]
    prediction_at: Annotated[Any, "one"]
    space: Annotated[str | None, "one"]
    norm: Annotated[str | float | Sequence[str | float] | None, "several"]


class TuneOptions(Sizes, Settings, Effort, Seeded, total=False):
    trials: Annotated[
        int,
        Option(
            "N",
            "Candidates to try. Default: 60.",
            lambda n: whole("the number of trials", n, 1, 10_000),
            60,
            True,
            int,
        ),
    ]


OPTIONS: dict[str, Option] = {
    name: get_args(annotation)[1]
    for group in (Leading, SearchOptions, TuneOptions)
    for name, annotation in group.__annotations__.items()
}


def takes_options(**defaults: Any) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Spell out a function's ``**options: Unpack[…]`` as keywords, and fill in their defaults."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        keywords = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=defaults.get(name, OPTIONS[name].default),
                annotation=get_args(annotation)[0],
            )
            for name, annotation in get_args(rest.annotation)[0].__annotations__.items()
        ]
        spelled = signature.replace(parameters=[*own, *keywords])

        @functools.wraps(function)
        def with_defaults(*args: P.args, **given: P.kwargs) -> R:
            if strays := given.keys() - spelled.parameters.keys():
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {min(strays)!r}"
                )
            filled: Any = {keyword.name: keyword.default for keyword in keywords} | given
            return function(*args, **filled)

        with_defaults.__signature__ = spelled  # type: ignore[attr-defined]
        return with_defaults

    return decorate


def read_options(options: Mapping[str, Any]) -> SimpleNamespace:
    """Each option's checked value, and `setting`. One that is not taken has its default."""
    given = {name: options.get(name, option.default) for name, option in OPTIONS.items()}
    return SimpleNamespace(
        setting=read_setting(given),
        **{
            name: None if value is None and not OPTIONS[name].always else OPTIONS[name].check(value)
            for name, value in given.items()
        },
    )
