"""A two-step mechanism as certificates describe it: a tree for step 1, and a rank for step 2.

The tree's forms are over a district's sorted positions. An inner node asks whether its form is > 0,
and a leaf's form is the representative. Both answers are always there, so the leaves cover every
district. This module is on the checkers' side: provers use it, and it uses nothing of theirs.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias, TypedDict, cast, final

from mechanisms.instance import District, Instance, agents_of
from searches.linear.forms import Form, scaled, value_of
from searches.proofs.certificates import read_fraction, require

StoredForm: TypeAlias = dict[str, str]  # a form as JSON holds it, such as {"0": "1/2", "3": "1/2"}


@final
class StoredLeaf(TypedDict):
    form: StoredForm


@final
class StoredBranch(TypedDict):
    test: StoredForm
    yes: "StoredTree"
    no: "StoredTree"


StoredTree: TypeAlias = StoredLeaf | StoredBranch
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


def pieces(tree: StoredTree, n: int) -> Iterator[Piece]:
    """The pieces for districts of n agents, in the order in which certificates number them.

    Raises `Invalid` unless step 1 commutes with shifts: a leaf's form sums to 1, and a test to 0.
    """
    stored = tree["test"] if "test" in tree else tree["form"]
    form = _read_form(stored)
    require(all(0 <= i < n for i in form), "a form names an agent that is not there")
    require(len(form) == len(stored), "a form names an agent twice")
    if "test" not in tree:
        require(sum(form.values()) == 1, "a representative does not move with the agents")
        yield Piece(form, (), ())
        return
    require(sum(form.values()) == 0, "a test changes when all agents shift")
    for piece in pieces(tree["yes"], n):
        yield piece._replace(strict=(*piece.strict, scaled(form, -1)))
    for piece in pieces(tree["no"], n):
        yield piece._replace(weak=(*piece.weak, form))


def rule_of(tree: StoredTree) -> DistrictRule:
    """Step 1 as a function of a district in any order. It also runs on the symbols of a trace."""
    on_sorted = _rule_on_sorted(tree)
    return lambda district: on_sorted(sorted(district))


def _rule_on_sorted(tree: StoredTree) -> DistrictRule:
    if "test" not in tree:
        form = _read_form(tree["form"])
        return lambda x: value_of(form, x)
    test = _read_form(tree["test"])
    yes, no = _rule_on_sorted(tree["yes"]), _rule_on_sorted(tree["no"])
    return lambda x: yes(x) if value_of(test, x) > 0 else no(x)


def _read_form(stored: StoredForm) -> Form:
    return {int(i): read_fraction(a) for i, a in stored.items()}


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
