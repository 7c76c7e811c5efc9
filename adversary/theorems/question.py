"""Turns "all" as a size, in `prove`, `tune` or a file, into a question for the theorem prover.

A built-in rule is known at every size, and the user's function only at the size where it is traced.
So a step whose input grows with a size that is "all" must be a built-in rule.
"""

from collections.abc import Sequence
from typing import NamedTuple

from adversary.problem.values import DEFAULT_DISTRICTS, DEFAULT_SIZE, whole
from mechanisms.builtin.catalogue import NamedStep
from mechanisms.builtin.rules import RULES
from mechanisms.errors import InputError, check_agents
from mechanisms.mechanism import Mechanism
from mechanisms.two_step import TwoStep
from searches.proofs.certificates import MAX_SIZE
from searches.proofs.checker import SHAPES
from searches.proofs.symbolic.symbols import Unsupported
from searches.proofs.traced_mechanism import trace_mechanism
from searches.theorems.prover import TheoremQuestion
from searches.theorems.weights import Rank, weights_of


class Scope(NamedTuple):
    """The sizes that a theorem is to cover. None stands for every size."""

    districts: int | None
    size: int | None

    def smallest(self, mechanism: Mechanism) -> tuple[int, ...]:
        """The districts' sizes in the smallest instance that is asked about."""
        p, q = mechanism.smallest
        k, size = self.districts or p, self.size or q
        check_agents(k * size)
        mechanism.check_sizes((size,) * k)
        return (size,) * k


def read_scope(districts: object, size: object, sizes: str | Sequence[int] | None) -> Scope | None:
    """The scope that the arguments give, or None unless one of the first two is "all"."""
    every = [isinstance(n, str) and n.strip().lower() == "all" for n in (districts, size)]
    if not any(every):
        return None
    if sizes is not None:
        raise InputError("give either --sizes, or --districts and --district-size")
    k = DEFAULT_DISTRICTS if districts is None else districts
    n = DEFAULT_SIZE if size is None else size
    return Scope(
        None if every[0] else whole("the number of districts", k),
        None if every[1] else whole("the district size", n),
    )


def read_question(
    mechanism: Mechanism, objective: str, scope: Scope
) -> tuple[TheoremQuestion, dict[str, object]]:
    """The question, and notes on how the user's floats were read. It belongs inside `watching`.

    Raises `Unsupported` or `NotUnanimous` where the smallest size already does.
    """
    function, sizes = mechanism.function, scope.smallest(mechanism)
    if not isinstance(function, TwoStep) or objective not in SHAPES:
        raise Unsupported("a plain function, or an objective of your own")
    within, across = function.within, function.across
    step_1 = within if isinstance(within, NamedStep) and weights_of(within) else None
    is_rank = isinstance(across, NamedStep) and isinstance(weights_of(across), Rank)
    step_2 = across if isinstance(across, NamedStep) and is_rank else None
    if not scope.size and not step_1:
        raise InputError(
            "prove cannot cover every district size: step 1 is your own function, which shows what "
            "it does only at the sizes it is run on. Give a number, as in --district-size 8, or "
            'name a built-in rule, as in two_step("truncated-avg(1/8)", "median"), or make a '
            "weighted mean of such rules with adversary.mix"
        )
    if not scope.districts and not step_2:
        raise InputError(_why_not_all_districts(across))
    if step_1 and step_2:
        return TheoremQuestion(objective, *scope, step_1, step_2), {}
    if step_1:
        traced = trace_mechanism(TwoStep(NamedStep("leftmost"), across), objective, len(sizes), 1)
        return TheoremQuestion(objective, *scope, step_1, traced.statement.rank), traced.notes
    if sizes[0] > MAX_SIZE:
        raise Unsupported("districts that are too large to trace")
    assert step_2
    traced = trace_mechanism(TwoStep(within, NamedStep("leftmost")), objective, 1, sizes[0])
    return TheoremQuestion(objective, *scope, traced.statement.tree, step_2), traced.notes


def _why_not_all_districts(across: object) -> str:
    names = ", ".join(name for name, rule in RULES.items() if rule.picks_a_point)
    if isinstance(across, NamedStep):
        return (
            f"prove cannot cover every number of districts: step 2, {across}, is not an order "
            f"statistic. Use one of {names}; `adversary search` still gives a lower bound."
        )
    return (
        "prove cannot cover every number of districts: step 2 is your own function, which shows "
        "what it does only at the sizes it is run on. Name a rule for it, as in "
        f'two_step(mine, "median"), out of {names}; or give a number, as in --districts 4'
    )
