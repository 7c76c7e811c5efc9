"""The first half of a theorem's proof, in LaTeX: the exact distortion at one size.

This is "Upper bound" and "Lower bound" of docs/all-sizes.md, cut down to one objective. It bounds a
low district by S, L or V, for a mean distance, a largest distance or a traced step 1.
"""

from collections.abc import Iterator

from objectives.standard import OBJECTIVES
from searches.theorems.prover import Derivation

_REDUCTION = r"""Fix $k$ and $λ$, and let $p$ be the rank that step~2 picks. Write $c(z)$ for the
{within} distance from a district's agents to $z$. A constant factor cancels in every ratio, so we
may take the cost of $z$ to be the {across} of $c(z)$ over the districts. The mechanism commutes
with shifts, so let the winner be $0$, and let $t$ be an optimum. In the \emph{{left case}},
$t ≥ 0$, and we put $m = p$. In the \emph{{right case}}, $t < 0$: we reflect the instance and both
steps, and put $m = k-p+1$. In both cases we now have $t ≥ 0$, and the winner is the $m$-th
representative from the left. So the districts of the first $m$ have $r ≤ 0$; call them
\emph{{low}}. Every district has $c(0) ≤ c(t)+t$."""

_WEIGHTS = r"""Step~1 has the form $r = \sum_i w_i x_i$, with weights $w_i ≥ 0$ that add up to $1$.
The reflection reverses their order."""

_DEFINITIONS = {
    "S": r"""For a share $a = 1/λ, 2/λ, \dots, 1$, let $M(a)$ be the total weight of the leftmost
$aλ$ agents. Let $h$ be the largest value of $M(a)/a$, and for $τ ≥ 1$ let
\[ S(τ) = 1+\max_a \max(0, τ-2a)\,\frac{M(a)}{a}. \]""",
    "L": r"""Let $w$ be the weight of the rightmost agent, and for $τ ≥ 1$ let
\[ L(τ) = \max(1, τ-1, 1+τ(1-2w)). \]""",
    "V": r"""Consider all pairs of a district and a point $t ≥ 0$ with $r ≤ 0$ and $c(t) = 1$. Let
$h$ be the supremum of $t$ over them, and for $τ ≥ 1$ let $V(τ)$ be that of $c(0)+(τ-1)t$. Both are
finite, because $r$ is piecewise linear. Both are at least $1$, as a district at $0$ with $t = 1$
and a district at $-1$ with $t = 0$ show.""",
}

_LEMMAS = {
    "S": r"""For $s ≥ 0$ let $a(s)$ be the share of its agents that are left of $t-s$, and let
$W(s)$ be their weight. Counting only the agents left of $t$ gives $\int_0^∞ a ≤ c(t)$ and
$\int_0^∞ W ≥ t-r ≥ t$. As $W ≤ ha$, the first inequality follows. An agent at $x$ has
$|x|-|x-t| = t-2\min(\max(t-x, 0), t)$, so $c(0)-c(t) = t-2\int_0^t a$. With $g = \max(0, τ-2a)$,
\[ c(0)+(τ-1)t-c(t) ≤ \int_0^t g. \]
Now $g$ never falls, $0 ≤ W ≤ 1$, and $\int_0^t (1-W) ≤ \int_t^∞ W$. Hence
\[ \int_0^t g\,(1-W) ≤ g(t)\int_t^∞ W ≤ \int_t^∞ gW, \]
and so $\int_0^t g ≤ \int_0^∞ gW$. By the definition of $S$ we have $gW ≤ (S(τ)-1)a$ at every $s$,
so this is at most $(S(τ)-1)c(t)$, which proves the second inequality.""",
    "L": r"""The first inequality holds because $x_1 ≤ r ≤ 0$. If $c(t) = 0$, then both sides of the
second are $0$. Otherwise scale to $c(t) = 1$, so that $t ≤ 1$, $x_1 ≥ t-1$ and $x_λ ≤ t+1$. Now
$c(0)$ is $-x_1$ or $x_λ$. If it is $-x_1$, the left side is at most $1+(τ-2)t ≤ \max(1, τ-1)$. If
it is $x_λ$ and $w = 0$, the left side is at most $1+τt ≤ 1+τ$. If it is $x_λ$ and $w > 0$, then
$0 ≥ r ≥ (1-w)(t-1)+wx_λ$, so
\[ x_λ ≤ \min(1+t, (1-w)(1-t)/w). \]
This is linear in $t$ on either side of $t = 1-2w$. So the bound that it gives for $x_λ+(τ-1)t$ is
largest at $t = 0$, at $t = 1$, or at $t = 1-2w$ if that is positive. There it is at most $1$, $τ-1$
and $1+τ(1-2w)$.""",
    "V": r"""If $c(t) > 0$, scale to $c(t) = 1$ and use the definitions. If $c(t) = 0$, then all its
agents stand at $t$, so $r = t = 0$ and all sides are $0$.""",
}

_UPPER_BOUNDS = {
    "sum": r"""From now on let $τ = k/m$. Add the second inequality for the $m$ low districts to
$c(0)-t ≤ c(t)$ for the $k-m$ others. The terms in $t$ cancel, since $m(τ-1) = k-m$. So the ratio is
at most ${bound}(τ)$, which we call the \emph{{value}} of the case.""",
    "max": r"""Let $C$ be the cost of $t$. With $τ = 1$, a low district has $c(0) ≤ {bound}(1)C$.
Since $t ≤ {h}C$, every district has $c(0) ≤ {every}C$. So the ratio is at most ${bound}(1)$ if
$m = k$, and at most ${far}$ if $m < k$. We call this bound the \emph{{value}} of the case.""",
}

_LOWER_BOUNDS = {
    ("S", "sum"): r"""In a \emph{block instance}, $m$ districts have a share $a$ of their agents at
$0$ and the rest at $1$, and all other agents stand at $1$. The winner is $1-M(a)$, and it costs
$ma+(k-2ma)M(a)$. The point $1$ costs $ma$. So the ratio is at least $1+(τ-2a)M(a)/a$.""",
    ("S", "max"): r"""In a \emph{block instance}, $m$ districts have a share $a$ of their agents at
$0$ and the rest at $1$, and all other agents stand at $1+a$. The winner is $1-M(a)$. It costs
$a+(1-2a)M(a)$ if $m = k$, and $a+M(a)$ if $m < k$. The point $1$ costs $a$. Divide, and take the
best $a$.""",
    ("L", "sum"): r"""In a \emph{two-point instance}, $m$ districts stand at $0$ and the others at
$1$. The winner $0$ costs $k-m$ and the point $1$ costs $m$, so the ratio is at least $τ-1$. In an
\emph{outlier instance}, for $w < 1/2$, one agent in each of those $m$ districts moves to $2$. The
winner $2w$ then costs $m+k(1-2w)$, and the point $1$ still costs $m$, so the ratio is at least
$1+τ(1-2w)$.""",
    ("L", "max"): r"""In a \emph{two-point instance}, for $m < k$, $m$ districts stand at $0$ and
the others at $1$. The winner $0$ costs $1$, and the point $1/2$ costs $1/2$. In an \emph{outlier
instance}, for $m = k$ and $w < 1/2$, every district has one agent at $2$ and the rest at $0$. The
winner $2w$ costs $2-2w$, and the point $1$ costs $1$.""",
    ("V", "sum"): r"""Take a pair with $v = c(0)+(τ-1)t > 1$. Let $m$ districts be copies of its
district, and let all other agents stand at $t$. Then $t$ costs $m$, and $0$ costs $mv$. The winner
is $r ≤ 0$, and the cost is convex, so the winner costs at least $mv$.""",
    ("V", "max"): r"""Take a pair. Let $m$ districts be copies of its district, and let all other
agents stand at $t+1$. Then $t$ costs $1$. The point $0$ costs $c(0)$ if $m = k$, and $1+t$ if
$m < k$. The winner is $r ≤ 0$, and the cost is convex, so where $0$ costs more than $t$, the winner
costs at least as much as $0$.""",
}


def bounding_function(derivation: Derivation) -> str:
    """The letter of the function of τ that bounds a low district."""
    largest = OBJECTIVES[derivation.question.objective].within == "max"
    return "V" if not derivation.within else "L" if largest else "S"


def one_size(derivation: Derivation) -> Iterator[str]:
    """The paragraphs that show the distortion at a size to be the larger value of two cases."""
    objective = OBJECTIVES[derivation.question.objective]
    largest, across = objective.within == "max", "max" if objective.across == "max" else "sum"
    bound = bounding_function(derivation)
    h, far = ("", "2") if bound == "L" else (r"h\,", "1+h")
    yield _REDUCTION.format(
        within="largest" if largest else "mean", across="maximum" if across == "max" else "sum"
    )
    yield f"{_WEIGHTS}\n" * (bound != "V") + _DEFINITIONS[bound]
    yield (
        rf"\emph{{One district.}} We claim that a low district has $t ≤ {h}c(t)$, and for $τ ≥ 1$,"
        f"\n\\[ c(0)+(τ-1)t ≤ {bound}(τ)\\,c(t). \\]\n{_LEMMAS[bound]}"
    )
    yield r"\emph{Upper bound.} " + _UPPER_BOUNDS[across].format(
        bound=bound, h=h, far=far, every=f"({far})" if h else far
    )
    yield (
        rf"\emph{{Lower bound.}} No ratio is below $1$. {_LOWER_BOUNDS[bound, across]} For the "
        "right case, reflect such an instance back. So the distortion at one size is exactly the "
        "larger of the two cases' values."
    )
