"""Lists the branches of a function that draws: every way in which its draws can fall.

The draws of a function form a tree. It is run once for each leaf, and in each run a `Branch`
tells it how each draw falls.
"""

import functools
import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from random import Random
from typing import NamedTuple, SupportsFloat, TypeVar, cast

from mechanisms.calling.exact import constant, plain
from mechanisms.errors import Unscorable
from mechanisms.numbers import Followed, Symbolic
from mechanisms.points import Number

MOST_BRANCHES = 50_000
MOST_FORKS = 200  # draws with more than one outcome, in one run
MOST_DRAWS = 100_000

_FEW_BRANCHES = 256  # a tree with more is measured before the rest of it is listed
_FEW_PROBES, _MOST_PROBES = 200, 2_000
_CERTAIN = math.log(1e9)

T = TypeVar("T")


class EndlessDraws(Unscorable):
    """One run made more draws than any function with a finite lottery should need."""


def too_many_branches() -> Unscorable:
    return Unscorable(
        f"has more than {MOST_BRANCHES:,} random branches on one instance. Use fewer agents, draw "
        "positions rather than indices, do not draw again until an outcome suits, or return the "
        "lottery [(location, probability), ...]",
        "branches",
    )


class _Draw(NamedTuple):
    """One node of the tree. An outcome's probability is its weight over the total."""

    outcomes: Sequence[object]
    weight: Callable[[int], Number]  # by the outcome's index
    total: Number


class Branch:
    """How each draw of one run falls: a path from the root of the tree, which `advance` moves on.

    A new draw takes its first outcome, or a random one if `probe` is given.
    """

    def __init__(self, exact: bool, probe: Random | None = None) -> None:
        self._exact, self._probe = exact, probe
        self._draws: list[_Draw] = []
        self._taken: list[int] = []
        self._depth = self._forks = 0

    @property
    def is_new(self) -> bool:
        """Whether no earlier run has made the next draw."""
        return self._depth == len(self._taken)

    def chance(self) -> Number:
        """The probability that the draws so far fall as they did."""
        taken = zip(self._draws[: self._depth], self._taken)
        chances = [self.number(draw.weight(i)) / draw.total for draw, i in taken]
        return math.prod(chances, start=self.number(1))

    def width(self) -> int:
        """The number of leaves that the tree would have if every branch were like this one."""
        return math.prod([len(draw.outcomes) for draw in self._draws])

    def advance(self) -> bool:
        """Go on to the next branch, if there is one."""
        if not self.is_new:
            raise Unscorable("drew differently when it was run again on the same draws")
        self.rewind()
        while self._taken and self._taken[-1] + 1 == len(self._draws[-1].outcomes):
            del self._taken[-1], self._draws[-1]
        if self._taken:
            self._taken[-1] += 1
        return bool(self._taken)

    def skip_last_draw(self) -> int:
        """Pass over the last draw's later outcomes. Returns their number, with this one."""
        if not self._taken:
            return 1
        left = len(self._draws[-1].outcomes) - self._taken[-1]
        self._taken[-1] += left - 1
        return left

    def rewind(self) -> None:
        self._depth = self._forks = 0

    def number(self, value: SupportsFloat) -> Number:
        """A weight or a threshold from the user's code, in the arithmetic of this run."""
        if isinstance(value, str | bytes):
            raise TypeError(f"{value!r:.40} is text, where rng needs a number")
        if not self._exact:
            return value if isinstance(value, Followed) else float(value)
        if isinstance(value, numbers.Integral):
            return Fraction(int(value))
        if isinstance(value, Fraction):
            return plain(value)
        if isinstance(value, Symbolic):
            return value.as_chance()
        return constant(value) if math.isfinite(value) else float(value)

    def draw(self, weighted: Callable[[], Iterable[tuple[T, Number]]]) -> T:
        """This branch's outcome. The outcomes and weights are asked for only the first time."""
        if self.is_new:
            pairs = [(outcome, weight) for outcome, weight in weighted() if weight]
            weights = [w if type(w) is int and self._exact else self.number(w) for _, w in pairs]
            total = sum(weights)
            if not 0 < total < math.inf or min(weights) < 0:
                raise ValueError("weights must be finite, not negative, and not all zero")
            self._add(_Draw([outcome for outcome, _ in pairs], weights.__getitem__, total))
        return cast(T, self._next())

    def among(self, outcomes: range, chance: Callable[[int], Number]) -> int:
        """As `draw`, for positive chances that sum to 1. Of many, each is computed when needed."""
        if outcomes[MOST_BRANCHES:]:  # `len` may overflow
            raise too_many_branches()
        if len(outcomes) <= _FEW_BRANCHES:
            return self.draw(lambda: [(k, chance(k)) for k in outcomes])
        if self.is_new:
            self._add(_Draw(outcomes, functools.lru_cache(1)(lambda i: chance(outcomes[i])), 1))
        return cast(int, self._next())

    def below(self, count: int) -> int:
        """This branch's outcome among 0 to count − 1, which are equally likely."""
        if self.is_new:
            if count > MOST_BRANCHES:
                raise too_many_branches()
            self._add(_Draw(range(count), lambda _: 1, count))
        return cast(int, self._next())

    def _add(self, draw: _Draw) -> None:
        if len(draw.outcomes) > MOST_BRANCHES:
            raise too_many_branches()
        self._draws.append(draw)
        self._taken.append(self._probe.randrange(len(draw.outcomes)) if self._probe else 0)

    def _next(self) -> object:
        outcomes, i = self._draws[self._depth].outcomes, self._taken[self._depth]
        self._depth += 1
        self._forks += len(outcomes) > 1
        if self._forks > MOST_FORKS or self._depth > MOST_DRAWS:
            most = MOST_FORKS if self._forks > MOST_FORKS else MOST_DRAWS
            raise EndlessDraws(
                f"drew more than {most:,} times in one run, which looks like an endless loop of "
                "draws. Instead of drawing until an outcome suits, draw from those that suit"
            )
        return outcomes[i]


def branches(run: Callable[[Branch], T], exact: bool) -> Iterator[tuple[T, Number]]:
    """Each answer of `run` with the probability of its branch."""
    branch, measured = Branch(exact), False
    for count in range(MOST_BRANCHES):
        try:
            answer = run(branch)
        except EndlessDraws:
            _refuse_if_too_wide(run, exact)
            raise
        if not measured and (count == _FEW_BRANCHES or branch.width() > MOST_BRANCHES):
            measured = True
            _refuse_if_too_wide(run, exact)
        yield answer, branch.chance()
        if not branch.advance():
            return
    raise too_many_branches()


def _refuse_if_too_wide(run: Callable[[Branch], object], exact: bool) -> None:
    """Tell from a few random branches that there are too many, without listing them.

    If each fork is taken uniformly at random, the expected width of the branch is the number of
    leaves (Knuth's estimate). So for a tree within the limit, each factor of the evidence has a
    mean of at most 1, and by Ville's inequality their product reaches 10⁹ with a probability of
    at most 10⁻⁹. Just above the limit the evidence grows too slowly, and the leaves are counted.
    """
    rng, evidence = Random(0), 0.0
    for probes in range(1, _MOST_PROBES):
        branch = Branch(exact, rng)
        try:
            run(branch)
        except EndlessDraws:
            if branch.width() <= MOST_BRANCHES:
                return
        evidence += math.log(branch.width() + MOST_BRANCHES) - math.log(2 * MOST_BRANCHES)
        if evidence > _CERTAIN:
            raise too_many_branches()
        if evidence < -8:
            return
        if probes >= _FEW_PROBES and evidence / probes < _CERTAIN / _MOST_PROBES:
            break
    if evidence > 0:
        _count_leaves(run, exact)


def _count_leaves(run: Callable[[Branch], object], exact: bool) -> None:
    """Refuse for certain. Each outcome of a run's last draw has a leaf, so one run counts all."""
    branch, leaves = Branch(exact), 0
    while leaves <= MOST_BRANCHES:
        run(branch)
        leaves += branch.skip_last_draw()
        if leaves <= MOST_BRANCHES and not branch.advance():
            return
    raise too_many_branches()


def binomial_chance(n: int, k: int, yes: Number, no: Number) -> Number:
    """That exactly k of n independent draws say yes."""
    if not isinstance(yes, float):
        return math.comb(n, k) * yes**k * no ** (n - k)
    ways = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
    # The factors alone may leave the range of floats.
    return math.exp(ways + k * math.log(yes) + (n - k) * math.log(no))


def independent(
    options: list[tuple[T, Number]], copies: int
) -> Iterator[tuple[list[tuple[T, int]], Number]]:
    """Each way for `copies` independent draws to fall, as counts, with its probability."""
    (outcome, weight), *rest = options
    if not rest or not copies:
        yield [(outcome, copies)], 1
        return
    others = sum([w for _, w in rest])
    yes, no = weight / (weight + others), others / (weight + others)
    for count in range(copies + 1):
        chance = binomial_chance(copies, count, yes, no)
        for counts, later in independent(rest, copies - count):
            yield [(outcome, count), *counts], chance * later
