"""Reads a sweep's options into the axes of its grid, and refuses a grid that cannot run."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, cast

from adversary.problem.meaning import check_groups
from adversary.problem.options import CheckedOptions, Values
from adversary.problem.settings import read_setting, with_domain
from adversary.problem.task import read_plan
from adversary.problem.values import (
    DEFAULT_DISTRICTS,
    DEFAULT_SIZE,
    district_sizes,
    parse_values,
    whole,
)
from adversary.sweeps.grid import MAX_CELLS, Grid, Shape
from adversary.sweeps.spaces import SPACE_KEYS, read_geometries
from mechanisms.calling.loading import names_user_code
from mechanisms.errors import InputError, check_agents
from mechanisms.mechanism import MechanismLike, unbound
from mechanisms.setting import Setting
from objectives.custom import Custom
from objectives.lookup import ObjectiveLike, resolve_objective
from searches.region import Region

_LISTED = ("facilities", "candidates", "prediction")  # with the spaces, these take several values


def read_grid(
    mechanisms: MechanismLike | Sequence[MechanismLike],
    objectives: ObjectiveLike | Sequence[ObjectiveLike] | None,
    shapes: Sequence[Shape],
    settings: Sequence[Setting],
    seeds: Values,
    given: CheckedOptions,
) -> Grid:
    """This loads the user's code. `given` comes from `read_options`."""
    grid = Grid(
        mechanisms=[unbound(mechanism, given.call_timeout) for mechanism in _listed(mechanisms)],
        objectives=[
            None if objective is None else resolve_objective(objective, given.optimum)
            for objective in _listed(objectives or None)
        ],
        params={name: parse_values(name, values) for name, values in (given.params or {}).items()},
        shapes=shapes,
        settings=settings,
        seeds=[whole("the seed", seed, 0) for seed in parse_values("--seed", seeds)],
        plan=replace(read_plan(given, _most_agents(shapes)), jobs=1),
        domain=given.domain,
        claim=given.claim,
        skip_errors=given.skip_errors,
        maximise=given.maximise,
    )
    whole("the number of cells", len(grid), 1, MAX_CELLS)
    check_groups(settings[0].types.grouped, grid.objectives)
    if grid.maximise:
        own = all(isinstance(objective, Custom) for objective in grid.objectives)
        with_domain(settings[0], grid.domain, own, True)  # raises if these cannot be maximised
    if grid.curve:
        grid.curve.require_a_value()
    _check_each_mechanism_runs(grid)
    return grid


def _check_each_mechanism_runs(grid: Grid) -> None:
    """A few invalid cells, such as p > k, are normal. A mechanism with no valid one is an error."""
    problems: dict[int, InputError | None] = {}
    for cell in grid:
        if problems.get(cell.mechanism, True):
            try:
                grid.task(cell)
                problems[cell.mechanism] = None
            except InputError as error:
                problems.setdefault(cell.mechanism, error)
    for problem in filter(None, problems.values()):
        raise problem


def _listed(given: object) -> list[Any]:
    """One or several mechanisms or objectives. Built-in names may be joined by commas."""
    items = given if isinstance(given, list | tuple) else [given]
    parts = [
        part.strip() if isinstance(part, str) else part
        for item in items
        for part in (
            re.split(r",(?![^(]*\))", item)
            if isinstance(item, str) and not names_user_code(item)
            else [item]
        )
    ]
    return [part for i, part in enumerate(parts) if part not in parts[:i]]


def read_settings(options: Mapping[str, Any]) -> list[Setting]:
    axes = {
        key: parse_values(f"--{key}", options[key])
        for key in _LISTED
        if options.get(key) is not None
    }
    spaces = [dict.fromkeys(SPACE_KEYS) | one.keywords for one in read_geometries(options)]
    whole("the number of cells", math.prod(map(len, [*axes.values(), spaces])), 1, MAX_CELLS)
    choices = (
        dict(zip(axes, choice)) | space for choice in product(*axes.values()) for space in spaces
    )
    return list(dict.fromkeys(read_setting({**options, **choice}) for choice in choices))


def read_shapes(
    flat: bool,
    agents: Values | None,
    districts: Values | None,
    district_size: Values | None,
    sizes: Sequence[str | Sequence[int]],
) -> list[Shape]:
    if flat:
        districted = districts is not None or district_size is not None or bool(sizes)
        shapes = _flat_shapes(agents, districted)
    else:
        shapes = _district_shapes(districts, district_size, sizes)
    check_agents(_most_agents(shapes))
    return shapes


def _most_agents(shapes: Sequence[Shape]) -> int:
    return max(sum(copies * size for copies, size in shape) for shape in shapes)


def _flat_shapes(agents: Values | None, districted: bool) -> list[Shape]:
    if districted:
        raise InputError("--agents and --flat mean no districts; give no district sizes with them")
    if agents is None:
        raise InputError("say how many agents there are, as in --agents 5 or --agents 3..9")
    return [((1, whole("the number of agents", n)),) for n in parse_values("--agents", agents)]


def _district_shapes(
    districts: Values | None, district_size: Values | None, sizes: Sequence[str | Sequence[int]]
) -> list[Shape]:
    if sizes:
        if districts is not None or district_size is not None:
            raise InputError("give either --sizes, or --districts and --district-size")
        one = isinstance(sizes, str) or isinstance(sizes[0], int)
        lists = cast("Sequence[str | Sequence[int]]", [sizes] if one else sizes)
        return [Region(district_sizes(None, None, given)).blocks for given in lists]
    ks, lambdas = (
        [whole(name, n) for n in parse_values(name, default if given is None else given)]
        for name, given, default in (
            ("the number of districts", districts, DEFAULT_DISTRICTS),
            ("the district size", district_size, DEFAULT_SIZE),
        )
    )
    whole("the number of cells", len(ks) * len(lambdas), 1, MAX_CELLS)
    return [((k, size),) for k, size in product(ks, lambdas)]
