"""The instances that show a theorem's value, in LaTeX, with one of them worked out."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from adversary.results.facts import Facts
from adversary.theorems.wording import Wording, listed
from mechanisms.geometries.aggregation import Aggregate
from mechanisms.instance import Instance, Kind, tidy
from mechanisms.points import as_fraction
from objectives.standard import OBJECTIVES, Standard
from searches.snapping import to_integers
from searches.theorems.checker import winner_of
from searches.theorems.prover import TheoremQuestion, TheoremWitness

_SHAPES = {"block": "block", "outlier": "outlier", "together": "two-point"}


def tight_instance(words: Wording, witness: TheoremWitness, example: Facts) -> Iterator[str]:
    """The paragraphs that stand between the proof and the picture of `example`."""
    term, instance = words.derivation.term, _simplest(witness.instance)
    size = f"$k = {witness.districts}$ and $λ = {witness.size}$"
    worked = _worked_out(words.derivation.question, instance)
    if term.value == 1:
        yield f"{heading('Tightness')} Every instance has the ratio $1$."
    elif term.attained:
        yield f"{heading('A tight instance')} Let {size}. {worked}"
    else:
        name = "The unbounded family" if term.growth else "The tight family"
        limit = f"with {words.fixed(term)}" if term.districts and term.size else words.along(term)
        case, shape = "left" if term.side > 0 else "right", _SHAPES.get(term.shape)
        kind = f"{shape} instances of the {case} case" if shape else "instances"
        inside = " The agents approach those points from inside the best linear program's piece."
        family = f"{words.family()}.{inside * term.on_boundary}"
        yield f"{heading(name)} Take these {kind}, {limit}: {family}"
        yield f"For an example of a bad instance at one size, let {size}. {worked}"
    if term.value > 1 and _simplest(example.outcome.instance) == instance:
        moved = tidy(example.outcome.instance, sort=True) != instance
        yield f"The picture shows this instance{', shifted or scaled' * moved}."
    else:
        size = f"$k = {len(example.sizes)}$ and $λ = {example.sizes[0]}$"
        yield f"The picture shows an instance with {size}, of ratio ${example.outcome.distortion}$."


def heading(name: str) -> str:
    """The bold words that open a paragraph outside the proof."""
    return rf"\medskip\noindent\textbf{{{name}.}}"


def _simplest(instance: Instance) -> Instance:
    return tidy(to_integers(instance), sort=True)


def _worked_out(question: TheoremQuestion, instance: Instance) -> str:
    objective, steps = OBJECTIVES[question.objective], question.to_json()
    alone = steps | {"districts": 1, "across": "leftmost"}  # its winner is the representative
    sentences = []
    for kind in instance.kinds:
        agents = [
            f"${c.count}$ agent{'s' * (c.count > 1)} at ${c.position}$" for c in kind.clusters
        ]
        subject = (
            "One district has" if kind.copies == 1 else f"Each of ${kind.copies}$ districts has"
        )
        representative = winner_of(alone, Instance((Kind(1, kind.clusters),)))
        sentences.append(f"{subject} {listed(agents)}, and so $r = {representative}$.")
    winner, optimum = winner_of(steps, instance), as_fraction(objective.optimum(instance)[0])
    cost, lowest = (as_fraction(objective.cost(instance, z)) for z in (winner, optimum))
    return (
        f"{' '.join(sentences)} The winner is ${winner}$, and it costs "
        f"${_cost(objective, instance, winner)} = {cost}$. An optimum is ${optimum}$, and it costs "
        f"${_cost(objective, instance, optimum)} = {lowest}$. "
        f"The ratio is ${cost / lowest if lowest else 1}$."
    )


def _cost(objective: Standard, instance: Instance, z: Fraction) -> str:
    """The cost of z as an expression in the agents' distances."""
    districts = []
    for kind in instance.kinds:
        distances = [(c.count, str(abs(as_fraction(c.position) - z))) for c in kind.clusters]
        districts.append((kind.copies, _combined(objective.within, distances)))
    return _combined(objective.across, districts)


def _combined(how: Aggregate, parts: Sequence[tuple[int, str]]) -> str:
    """The sum, mean or maximum of expressions, each of which occurs a number of times."""
    if len(parts) == 1 and (how != "sum" or parts[0][0] == 1):
        return parts[0][1]
    if how == "max":
        return rf"\max({', '.join(text for _, text in parts)})"
    total = "+".join(
        text if count == 1 else f"{count} · " + (f"({text})" if "+" in text else text)
        for count, text in parts
    )
    return total if how == "sum" else f"({total})/{sum(count for count, _ in parts)}"
