"""The sizes that a check tries, and what it knows of the distortion at each."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from adversary.problem.bounds import BEST
from adversary.problem.values import DEFAULT_SIZE, parse_values, whole
from adversary.proving import CannotProve, Withdrawn, proved_result
from adversary.result import Result
from adversary.words.text import exact, plural
from mechanisms.calling.keywords import takes
from mechanisms.errors import InputError, check_agents
from mechanisms.mechanism import Mechanism, resolve
from objectives.objective import Objective
from objectives.outcome import Ratio
from objectives.standard import OBJECTIVES
from searches.portfolio import Plan

Size = tuple[int, int]  # districts and their size; a flat list is one district

# Growth is judged on three or more sizes of one parity, so each of k and λ has both parities.
_ODD_K, _EVEN_K = ((3, 3), (5, 3), (9, 3)), ((4, 4), (8, 4), (16, 4))
LADDER = (*((2, size) for size in (2, 3, 4, 5, 6, 7, 8, 16, 32)), (3, 5), (4, 8), *_ODD_K, *_EVEN_K)
# Elsewhere an instance takes longer to score, and λ mod 4 has no part in a theorem.
_SHORT = (*((2, size) for size in (2, 3, 4, 8, 16)), (3, 5), (3, 9), *_ODD_K, *_EVEN_K)
_MOST_SMALL = 12  # agents without districts
_SMALL = [(k, size) for k in range(1, 5) for size in range(1, 9)]
_MOST_CASES = 400  # a proof that needs more is left to `prove`


@dataclass(frozen=True)
class Rung:
    """One objective at one size. `best` holds the paper's two mechanisms' proved values there."""

    size: Size
    found: Result
    proof: Result | None
    why_no_proof: str
    best: tuple[Ratio, ...]
    withdrawn: Ratio | None = None  # the value of a proof that the search then beat
    beaten_by: Ratio | None = None

    @property
    def label(self) -> str:
        return size_label(self.size, self.found.setting.flat)

    @property
    def worst(self) -> Result:
        """The search's result, unless a proof has another value: the search fell short of it."""
        differs = self.proof and self.proof.distortion != self.found.distortion
        differs = differs or self.found.doubted
        return self.proof if differs and self.proof else self.found

    def to_json(self) -> dict[str, Any]:
        setting, bound = self.found.setting, self.worst.bound
        paper = dict(zip(("unrestricted", "strategyproof"), map(exact, self.best)))
        return {
            **size_json(self.size, setting.flat),
            "found": exact(self.found.distortion),
            **({"doubted": True} if self.found.doubted else {}),
            "approached": self.found.approached,
            "proved": self.proof and exact(self.proof.distortion),
            **({"paper": paper} if setting.is_papers else {"bound": bound and bound.to_json()}),
            **({"withdrawn_proof": exact(self.withdrawn)} if self.withdrawn else {}),
        }


def sizes_at(size: Size) -> tuple[int, ...]:
    return (size[1],) * size[0]


def size_label(size: Size, flat: bool) -> str:
    return plural(size[1], "agent") if flat else f"{size[0]}×{size[1]}"


def size_json(size: Size, flat: bool) -> dict[str, int]:
    return {"agents": size[1]} if flat else {"districts": size[0], "district_size": size[1]}


def in_order(sizes: Sequence[Size]) -> list[Size]:
    return sorted(set(sizes), key=lambda size: (size[0] * size[1], size[0]))


def ladder_for(
    mechanism: Mechanism, districts: Any, district_size: Any, agents: Any = None
) -> list[Size]:
    """The standard ladder, raised to the sizes that the mechanism needs, or the user's own."""
    setting, (p, q) = mechanism.setting, mechanism.smallest
    ks = _sizes("the number of districts", districts)
    lambdas = _sizes("the district size", district_size)
    if setting.flat and (ks or lambdas):
        raise InputError("--agents and --flat mean no districts; give no district sizes with them")
    if setting.flat:
        ks, lambdas = [1], _sizes("the number of agents", agents) or _flat_ladder(mechanism)
    p = max(p, setting.count + 1)
    if ks is None and lambdas is None:
        usual = LADDER if setting.is_papers else _SHORT
        return in_order([(k + max(0, p - 2), size + max(0, q - 2)) for k, size in usual])
    ks = ks or [k + max(0, p - 2) for k in (2, 3, 4, 8, 16)]
    lambdas = lambdas or [size + max(0, q - 2) for size in (2, 3, 4, 5, DEFAULT_SIZE, 16)]
    whole("the number of sizes", len(ks) * len(lambdas), 1, 400)
    check_agents(max(ks) * max(lambdas))
    mechanism.check_sizes([min(lambdas)] * min(ks))
    return in_order([(k, size) for k in ks for size in lambdas])


def _flat_ladder(mechanism: Mechanism) -> list[int]:
    """Six small sizes and some doublings. Branches grow fast, so one that draws has one fewer."""
    least = max(mechanism.setting.count + 1, mechanism.smallest[1])
    top = max(16 if takes(mechanism.function, "rng") else 32, 3 * least)
    doublings = [2**i for i in range(3, (top - 1).bit_length() + 1)]
    return [*range(least, least + 6), *(n for n in doublings if n >= least + 6)]


def _sizes(name: str, given: Any) -> list[int] | None:
    return None if given is None else [whole(name, n) for n in parse_values(name, given)]


def claim_ladder(mechanism: Mechanism, ladder: Sequence[Size]) -> list[Size]:
    """The ladder with every small size filled in, so that the first to break a claim is small."""
    setting, (p, q) = mechanism.setting, mechanism.smallest
    small = [(1, n) for n in range(setting.count + 1, _MOST_SMALL + 1)] if setting.flat else _SMALL
    return in_order([*ladder, *((k, size) for k, size in small if k >= p and size >= q)])


def try_to_prove(
    mechanism: Mechanism, objective: Objective, size: Size, guard: Plan | None = None
) -> Result | str:
    """The proved result, or why there is none. The caller holds it against its own search.

    `guard` plans one more search, with float parameters. Raises `Withdrawn` if that beats it.
    """
    quickly: dict[str, Any] = {"most_cases": _MOST_CASES, "simplify": False, "searched": True}
    try:
        return proved_result(mechanism, objective, sizes_at(size), guard=guard, **quickly)
    except Withdrawn:
        raise
    except CannotProve as error:
        return error.cause


def paper_values(objective: str, size: Size) -> tuple[Ratio, ...]:
    values = [
        _paper_value(theorem.mechanism, objective, size) for theorem in BEST.get(objective, ())
    ]
    return tuple(value for value in values if value is not None)


@functools.cache
def _paper_value(name: str, objective: str, size: Size) -> Ratio | None:
    proof = try_to_prove(resolve(name), OBJECTIVES[objective], size)
    return None if isinstance(proof, str) else proof.distortion
