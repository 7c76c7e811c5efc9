"""What the gallery's pages say. The bounds and their sources are read from the product's tables.

A mechanism that is added to those tables needs its words here, or the manual does not build.
"""

import re
import textwrap
from dataclasses import dataclass

from adversary.problem.bounds import THEOREMS, PaperTheorem
from adversary.problem.citations import CITATIONS, GOLDEN_QUANTILE, Citation
from docs.generator import table
from mechanisms.builtin.published import PUBLISHED
from searches.properties.games import GAMES


@dataclass(frozen=True)
class Entry:
    """One page. `figures` describes each Matplotlib figure that `code` leaves in a variable."""

    name: str
    title: str
    summary: str
    statement: str
    method: str
    code: str
    figures: dict[str, str]


_COSTS = {
    "sum": "the agents' total distance",
    "max": "the largest distance of an agent",
    "sum-of-max": "the sum over the districts of the largest distance in each",
    "max-of-sum": "the largest total distance of a district",
}

# What the paper's mechanism does, and how the built-in one relates to it.
_PAPER_MECHANISMS = {
    "median-of-truncated-avg": "Each district is represented by the mean of its middle half, and "
    "the median representative wins. The paper proves the bound where 4 divides the district size. "
    "At other sizes, the agents on the boundary of that half "
    "[count in part](../model.md#where-the-paper-is-loose).",
    "median-of-medians": "Each district is represented by its median agent, and the median "
    "representative wins. We cite the result through the paper.",
    "leftmost-of-leftmost": "The paper's mechanism Arbitrary lets any agent represent each "
    "district, and any representative win. This one takes the leftmost both times.",
    "median-of-midpoints": "Each district is represented by the point halfway between its extreme "
    "agents, and the median representative wins.",
    "quantile-of-rightmost": "Each district is represented by its rightmost agent. Of the k "
    "representatives, the ⌈(1−1/√2)k⌉-th from the left wins.",
    "leftmost-of-avg": "In the paper's mechanism Arbitrary-of-Avg, each district is represented by "
    "its mean, and any representative wins. This one takes the leftmost.",
    "rightmost-of-quantile": "A district of λ agents is represented by the ⌈(1−1/√2)λ⌉-th from the "
    "left, and the rightmost representative wins.",
}
_SPREAD_OUT = "0 1 4 | 2 3 9 | 5 8 8"  # shown where every instance is a worst one

# By objective: whom the lower bound binds, its value, and a mechanism to play it against.
_LOWER_BOUNDS = {
    "max": ("mechanism", "2", "median-of-midpoints"),
    "sum-of-max": ("strategyproof mechanism", "1+√2", "quantile-of-rightmost"),
    "max-of-sum": ("strategyproof mechanism", "1+√2", "rightmost-of-quantile"),
}

# By mechanism: the arguments of its search.
_SEARCHES = {
    "median": '"sum", agents=5, space="plane", budget=1000',
    "left-right-middle": '"max", agents=4, budget=300',
    "random-dictator": '"sum", agents=5, budget=300',
    "two-extremes": '"sum", agents=7, facilities=2, budget=300',
    "proportional": '"sum", agents=9, facilities=2, budget=300',
    "spike": '"sum", agents=5, candidates=3, budget=600',
    "nearest-to-extremes": '"sum", agents=5, facilities=2, candidates=3, budget=1000',
    "median-of-medians": '"sum", 2, 4, candidates=2, budget=600',
    GOLDEN_QUANTILE: '"sum-of-max", 13, 1, candidates=2, budget=600',
    "clamped-prediction": '"max", agents=3, prediction="1/2", budget=500',
    "bounding-box": '"max", agents=3, space="plane", prediction="any", budget=600',
    "opposite-arc": '"sum", agents=3, space="circle", budget=500',
}
# The rules that have a cited bound outside the paper's setting: a page's title, and what they pick.
_CITED_RULES = {
    "median": (
        "Median",
        "the median agent; in the plane the median of each coordinate, and with candidates the "
        "one nearest to the median",
    ),
    "median-of-medians": (
        "Median of medians with candidates",
        "the candidate nearest to each district's median agent, and then the median of those",
    ),
    GOLDEN_QUANTILE: (
        "Golden quantile with candidates",
        "the candidate nearest to each district's rightmost agent, and then the ⌈(3−√5)k/2⌉-th of "
        "those k from the left",
    ),
}
_SYMBOLS = {
    "n": "n is the number of agents.",
    "η": "η is the largest [error of the prediction](../settings.md#predictions).",
}


def _wrapped(*paragraphs: str) -> str:
    """A quoted statement keeps to one line."""
    whole_words = {"break_long_words": False, "break_on_hyphens": False}
    return "\n\n".join(
        textwrap.fill(text, 10_000 if text.startswith(">") else 100, **whole_words)
        for text in paragraphs
    )


def _name(title: str) -> str:
    return re.sub(r"\W+", "-", title.partition(":")[0].lower())


def paper_entries() -> list[Entry]:
    entries = [*map(_upper_bound, THEOREMS.values()), *map(_lower_bound, range(len(GAMES)))]
    return sorted(entries, key=lambda entry: entry.title)


def _upper_bound(theorem: PaperTheorem) -> Entry:
    mechanism, objective, bound = theorem.mechanism, theorem.objective, theorem.bound.pretty()
    numbered = theorem.source.startswith("Theorem")
    title = f"{theorem.source if numbered else 'An earlier theorem'}: {mechanism}"
    shown, caption = "theorem.example", "An instance that attains the supremum, or comes near it"
    if bound == "1":
        shown = f'adversary.evaluate("{_SPREAD_OUT}", "{mechanism}")'
        caption = "An instance on which, as on every other, the winner is optimal"
    return Entry(
        _name(title),
        title,
        f"at most {bound} on `{objective}`" + ", strategyproof" * theorem.strategyproof,
        _wrapped(
            f"> **{theorem.source}.** On `{objective}`, the distortion of `{mechanism}` is at most "
            f"{bound}.",
            f"The cost of a location is {_COSTS[objective]}. {_PAPER_MECHANISMS[mechanism]}",
        ),
        "`prove` gives the exact supremum over all numbers and sizes of equal districts.",
        f'theorem = adversary.prove("{mechanism}", "{objective}", "all", "all")\n'
        'print("supremum:", theorem.distortion)\n'
        'print("first attained at:", theorem.smallest_size or "no size")\n'
        f"instance = {shown}.plot()\n"
        "sizes = theorem.plot()",
        {"instance": caption, "sizes": "The exact distortion at each size, beside the supremum"},
    )


def _lower_bound(number: int) -> Entry:
    game = GAMES[number]
    whom, bound, mechanism = _LOWER_BOUNDS[game.objective]
    title = f"{game.theorem}: a lower bound on {game.objective}"
    return Entry(
        _name(title),
        title,
        f"no {whom} is below {bound} on `{game.objective}`",
        _wrapped(
            f"> **{game.theorem}.** On `{game.objective}`, no {whom} has a distortion "
            f"below {bound}.",
            f"The cost of a location is {_COSTS[game.objective]}. A mechanism picks a "
            "representative for each district from its agents alone, and then one of those.",
        ),
        _wrapped(
            "No program can try every mechanism. But the proof builds a bad instance from a "
            "mechanism's own answers, and `check` [plays it](../check.md#the-papers-model) against "
            "any `two_step`."
            + " It plays at sizes that force either a lie or 70/29, which is just below 1+√2."
            * (bound != "2")
        ),
        f'checkup = adversary.check("{mechanism}", districts=2, district_size=2, budget=20)\n'
        f"played = checkup.games[{number}]\n"
        'print(played.game.theorem, "forces", played.end.distortion)\n'
        "instance = played.end.plot()",
        {"instance": "The instance with which the proof ends"},
    )


def published_entries() -> list[Entry]:
    return list(map(_published, dict.fromkeys([*PUBLISHED, *(c.mechanism for c in CITATIONS)])))


def _published(mechanism: str) -> Entry:
    if mechanism in PUBLISHED:
        title = mechanism.replace("-", " ").capitalize()
        picks = PUBLISHED[mechanism].function.__doc__
    else:
        title, picks = _CITED_RULES[mechanism]
    cited = [citation for citation in CITATIONS if citation.mechanism == mechanism]
    formulas = " ".join(citation.formula for citation in cited).replace("min", "")
    statement = [
        _wrapped(f"`{mechanism}` picks {picks}. These bounds are cited for its distortion:"),
        table(["objective", "setting", "bound", "source"], list(map(_cited_row, cited))),
        *(meaning for symbol, meaning in _SYMBOLS.items() if symbol in formulas),
    ]
    return Entry(
        _name(title),
        title,
        f"picks {picks}",
        "\n\n".join(statement),
        "A search finds a bad instance of one size, and so a lower bound on the worst case.",
        f'name = "{mechanism}"\n'
        f"result = adversary.worst_case(name, {_SEARCHES[mechanism]})\n"
        'print(f"found {float(result.distortion):.3f}, bound {float(result.bound.value):.3f}")\n'
        "instance = result.plot()",
        {"instance": "The worst instance found, beside the cited bound"},
    )


def _cited_row(citation: Citation) -> list[str]:
    setting = f"`{citation.flags}`" if citation.flags else "the line"
    source = f"{citation.source} ({citation.caveat})" if citation.caveat else citation.cited
    return [f"`{citation.objective}`", setting, citation.formula, source]
