"""A traced function as certificates describe it: a tree of linear tests.

An inner node asks whether its form is > 0. Both answers are always there, so the leaves cover every
input. For step 1 of a two-step mechanism, the forms are over a district's sorted positions, and a
leaf's form is the representative. For a plain function, a leaf has its whole answer. This module is
on the checkers' side: provers use it, and it uses nothing of theirs.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, NotRequired, TypeAlias, TypedDict, cast, final

from mechanisms.instance import District, Instance, agents_of
from searches.linear.forms import Form, plainest, scaled, value_of
from searches.proofs.certificates import read_fraction, require
from searches.proofs.inputs import Condition

StoredForm: TypeAlias = dict[str, str]  # a form as JSON holds it, such as {"0": "1/2", "3": "1/2"}


@final
class StoredLeaf(TypedDict):
    form: StoredForm


class StoredOutcome(TypedDict):
    at: list[StoredForm | None]  # each facility's position, or None if it is not built
    chance: str
    serves: NotRequired[list[int]]  # under capacities, the facility of each agent


@final
class StoredAnswer(TypedDict):
    answer: list[StoredOutcome]  # empty where no answer is feasible


@final
class StoredBranch(TypedDict):
    test: StoredForm
    yes: "StoredTree"
    no: "StoredTree"


StoredTree: TypeAlias = StoredLeaf | StoredAnswer | StoredBranch
DistrictRule: TypeAlias = Callable[[Sequence[Fraction]], Fraction]


class Piece(NamedTuple):
    """The districts that reach one leaf: all of `weak` are ≤ 0, and all of `strict` are < 0."""

    form: Form  # the representative
    weak: tuple[Form, ...]
    strict: tuple[Form, ...]

    def holds(self, district: Sequence[Fraction]) -> bool:
        in_closure = all(value_of(row, district) <= 0 for row in self.weak)
        return in_closure and all(value_of(row, district) < 0 for row in self.strict)


def nodes(tree: StoredTree) -> Iterator[StoredTree]:
    yield tree
    if "test" in tree:
        yield from nodes(tree["yes"])
        yield from nodes(tree["no"])


def is_well_formed(tree: StoredTree) -> bool:
    """Whether each node has exactly the keys of a leaf or those of a branch."""
    return all(set(node) in ({"form"}, {"test", "yes", "no"}) for node in nodes(tree))


def leaves(
    tree: StoredTree, width: int, path: tuple[Condition, ...] = ()
) -> Iterator[tuple[StoredLeaf | StoredAnswer, tuple[Condition, ...]]]:
    """Each leaf with the conditions that lead to it, in the order of every certificate."""
    if "test" not in tree:
        yield tree, path
        return
    test = read_form(tree["test"], width)
    yield from leaves(tree["yes"], width, (Condition(scaled(test, -1), True), *path))
    yield from leaves(tree["no"], width, (Condition(test), *path))


def leaf_at(tree: StoredTree, point: Sequence[Fraction]) -> StoredLeaf | StoredAnswer:
    """The leaf that a point leads to. It may be one of symbols."""
    while "test" in tree:
        tree = tree["yes" if value_of(read_form(tree["test"], len(point)), point) > 0 else "no"]
    return tree


def form_of(leaf: StoredLeaf | StoredAnswer, width: int) -> Form:
    return read_form(cast(StoredLeaf, leaf)["form"], width)


def pieces(tree: StoredTree, n: int) -> Iterator[Piece]:
    """The pieces of a step 1, for districts of n agents.

    Raises `Invalid` unless it commutes with shifts: a leaf's form sums to 1, and a test to 0.
    """
    for leaf, path in leaves(tree, n):
        form = form_of(leaf, n)
        require(not any(sum(t.values()) for t, _ in path), "a test changes when all agents shift")
        require(sum(form.values()) == 1, "a representative does not move with the agents")
        weak, strict = (tuple(t for t, kind in path if kind == k) for k in (False, True))
        yield Piece(form, weak, strict)


def rule_of(tree: StoredTree) -> DistrictRule:
    """Step 1 as a function of a district in any order. It also runs on the symbols of a trace."""

    def rule(district: Sequence[Fraction]) -> Fraction:
        ordered = sorted(district)
        return value_of(form_of(leaf_at(tree, ordered), len(ordered)), ordered)

    return rule


def read_form(stored: StoredForm, width: int) -> Form:
    """A form in so many variables. Nobody may change it, since equal ones are shared."""
    return _read_form(tuple(stored.items()), width)


@lru_cache(maxsize=20_000)
def _read_form(items: tuple[tuple[str, str], ...], width: int) -> Form:
    form = {int(i): plainest(read_fraction(a)) for i, a in items}
    require(all(0 <= i < width for i in form), "a form names an agent that is not there")
    require(len(form) == len(items), "a form names an agent twice")
    return form


def exact_agents(district: District) -> list[Fraction]:
    """The agents of a district of an exact instance on the line."""
    return cast("list[Fraction]", agents_of(district))


def winner_among(instance: Instance, representatives: Iterable[Fraction], rank: int) -> Fraction:
    """Step 2: the representative of that rank, from 1, given one for each kind of district.

    The copies of a kind are counted and never listed, since there may be billions of them.
    """
    for representative, copies in sorted(zip(representatives, (k.copies for k in instance.kinds))):
        rank -= copies
        if rank <= 0:
            return representative
    raise IndexError("the rank exceeds the number of districts")
