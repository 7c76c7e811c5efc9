"""What the gallery says of published mechanisms. Bounds and sources are read from the product.

A mechanism that is added to the product's tables needs its search here, or the manual does not
build.
"""

import re

from adversary.problem.citations import CITATIONS, GOLDEN_QUANTILE, Citation
from docs.generator import table
from docs.generator.entries import Entry, page_name, wrapped
from mechanisms.builtin.published import PUBLISHED

_OBNOXIOUS = '"sum", agents=6, utility="obnoxious", domain=(0, 1), budget=300'
_APPROVALS = 'facilities=2, types=["1", "2", "12"]'
_IN_METRIC = 'candidates=3, space="metric", budget=1000'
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
    "far-end": _OBNOXIOUS,
    "random-far-end": _OBNOXIOUS,
    "best-two-sites": f'"sum", agents=12, {_APPROVALS}, '
    'cost="nearest-approved", search="moves", budget=1500',
    "popular-in-the-middle": f'"sum", agents=5, {_APPROVALS}, build=1, '
    'utility="closeness-to-approved", domain=(0, 1), budget=300',
    "median-and-next": '"sum", agents=5, facilities=2, sites="agents", types=["12"], '
    'cost="sum-of-approved", budget=300',
    "inner-point": '"sum", agents=8, capacities=[4, 4], budget=300',
    "largest-group-median": '"max-of-sum", agents=6, types=["a", "b", "c"], '
    'groups="types", budget=300',
    "plurality": f'"sum", agents=6, {_IN_METRIC}',
    "borda": f'"sum", agents=6, {_IN_METRIC}',
    "copeland": f'"sum", agents=7, {_IN_METRIC}',
    "plurality-veto": f'"sum", agents=4, {_IN_METRIC}',
    "random-dictatorship": f'"sum", agents=5, {_IN_METRIC}',
}
# The model of each mechanism that has its own. One without a cited bound also names its literature.
_AWAY = "An agent gains its distance from the facility, and the total is to be large."
_RANKS = "It sees only each agent's ranking of the candidates, nearest first."
_VOTES = f"{_RANKS} A tie goes to the candidate of the lower number."
_MODELS = {
    "far-end": _AWAY,
    "random-far-end": f"{_AWAY} The rule is in the manner of the literature on obnoxious "
    "facilities, which arXiv:1503.07426 surveys.",
    "best-two-sites": "An agent approves of one facility or of both, and pays its distance to the "
    "nearest of those. The model is that of Li, Lu, Yao and Zhang (arXiv:1907.08918), and the rule "
    "is in their manner.",
    "popular-in-the-middle": "Only one of two facilities is built. An agent who approves of it "
    "gains 1 less its distance. The model is that of Deligkas, Filos-Ratsikas and Voudouris (AAAI "
    "2022), and the rule is in their manner.",
    "median-and-next": "The facilities stand on different agents, and an agent pays its distance "
    "to both. The model is that of Deligkas, Lotfi and Voudouris (arXiv:2405.05197), and the rule "
    "is in their manner.",
    "inner-point": "Each facility can serve half of the agents, and an agent pays its distance to "
    "the one that serves it. The rule is in the manner of the InnerPoint mechanism, which Walsh "
    "(IJCAI 2022) characterises.",
    "largest-group-median": "Agents form groups by their types, and the largest total distance of "
    "a group is to be small. The model is that of Zhou, Li and Chan (arXiv:2107.05175), and the "
    "rule is in their manner.",
    "plurality": _VOTES,
    "borda": _VOTES,
    "copeland": f"{_VOTES} A drawn contest counts for neither candidate.",
    "plurality-veto": f"{_RANKS} The winner may depend on the order of the agents.",
    "random-dictatorship": _RANKS,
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
_NO_BOUND = (
    "The rule is recalled, and no bound is shown, since the part of its source that "
    "[was read](../published.md#other-models) gives no figure."
)
_WIDTH = 100
_SYMBOLS = {
    "n": "n is the number of agents.",
    "m": "m is the number of candidates.",
    "η": "η is the largest [error of the prediction](../settings.md#predictions).",
}


def published_entries() -> list[Entry]:
    return list(map(_published, dict.fromkeys([*PUBLISHED, *(c.mechanism for c in CITATIONS)])))


def _published(mechanism: str) -> Entry:
    if mechanism in PUBLISHED:
        title = mechanism.replace("-", " ").capitalize()
        picks = PUBLISHED[mechanism].function.__doc__
    else:
        title, picks = _CITED_RULES[mechanism]
    cited = [citation for citation in CITATIONS if citation.mechanism == mechanism]
    bound = ", bound {float(result.bound.value):.3f}" if cited else ""
    shown = "{float(result.distortion):.3f}" + bound
    return Entry(
        page_name(title),
        title,
        f"picks {picks}",
        _statement(f"`{mechanism}` picks {picks}. {_MODELS.get(mechanism, '')}".strip(), cited),
        "A search finds a bad instance of one size, and so a lower bound on the worst case.",
        f'name = "{mechanism}"\n{_search(_SEARCHES[mechanism])}\nprint(f"found {shown}")\n'
        "instance = result.plot()",
        {"instance": "The worst instance found" + ", beside the cited bound" * bool(cited)},
    )


def _search(arguments: str) -> str:
    """Laid out as ruff would, since that also formats the code in the manual."""
    call = f"result = adversary.worst_case(name, {arguments})"
    if len(call) <= _WIDTH:
        return call
    each = re.split(r", (?=\w+=)", arguments)
    lines = "".join(f"    {argument},\n" for argument in ("name", *each))
    return f"result = adversary.worst_case(\n{lines})"


def _statement(opening: str, cited: list[Citation]) -> str:
    if not cited:
        return wrapped(opening, _NO_BOUND)
    formulas = " ".join(citation.formula for citation in cited).replace("min", "")
    paragraphs = [
        wrapped(f"{opening} These bounds are cited for its distortion:"),
        table(["objective", "setting", "bound", "source"], list(map(_cited_row, cited))),
        *(meaning for symbol, meaning in _SYMBOLS.items() if symbol in formulas),
    ]
    return "\n\n".join(paragraphs)


def _cited_row(citation: Citation) -> list[str]:
    setting = f"`{citation.flags}`" if citation.flags else "the line"
    setting += ", in any space" * (citation.space is None)
    source = f"{citation.source} ({citation.caveat})" if citation.caveat else citation.cited
    return [f"`{citation.objective}`", setting, citation.formula, source]
