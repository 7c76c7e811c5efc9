"""One size that a check tries, and how it is written with districts and without them."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from adversary.problem.claims import Point, equal_districts
from adversary.words.text import plural
from mechanisms.setting import Setting

Size = tuple[int, int]  # the number of districts and their size; a flat list is one district


def sizes_at(size: Size) -> tuple[int, ...]:
    """The size of each district."""
    return (size[1],) * size[0]


def point_at(size: Size, flat: bool) -> Point:
    """The size as the variables of a formula."""
    return Point(size[1], None, None) if flat else equal_districts(*size)


def in_order(sizes: Iterable[Size]) -> list[Size]:
    """The distinct sizes, by their number of agents and then of districts."""
    return sorted(set(sizes), key=lambda size: (size[0] * size[1], size[0]))


class SizeVariable(NamedTuple):
    """A part of a size with which the distortion may grow."""

    axis: int  # its index in a `Size`
    symbol: str
    key: str  # in check.json


class SizeFormat(NamedTuple):
    """All that differs in a check's output between flat agents and districts."""

    label: Callable[[Size], str]
    labels: Callable[[Sequence[Size]], str]
    to_json: Callable[[Size], dict[str, int]]
    variables: tuple[SizeVariable, ...]
    flags: str  # those with which the user gives sizes


def _product(size: Size) -> str:
    return f"{size[0]}×{size[1]}"


def _numbers_of_agents(sizes: Sequence[Size]) -> str:
    *first, last = (size[1] for size in sizes)
    if first[1:] and [*first, last] == list(range(first[0], last + 1)):
        return f"{first[0]} to {last} agents"
    return ", ".join([*map(str, first), plural(last, "agent")])


WITH_DISTRICTS = SizeFormat(
    label=_product,
    labels=lambda sizes: ", ".join(map(_product, sizes)),
    to_json=lambda size: {"districts": size[0], "district_size": size[1]},
    variables=(SizeVariable(0, "k", "k"), SizeVariable(1, "λ", "lambda")),
    flags="--districts and --district-size",
)
WITHOUT_DISTRICTS = SizeFormat(
    label=lambda size: plural(size[1], "agent"),
    labels=_numbers_of_agents,
    to_json=lambda size: {"agents": size[1]},
    variables=(SizeVariable(1, "n", "n"),),
    flags="--agents",
)


def size_format(setting: Setting) -> SizeFormat:
    return WITHOUT_DISTRICTS if setting.flat else WITH_DISTRICTS
