"""Writes the family of instances that approaches a supremum, in words and in result.json.

Each position of such a family is a term in a small number ε, such as 2−3ε.
"""

from typing import Any

from adversary.words.text import exact, location_json
from mechanisms.digits import shown
from mechanisms.instance import (
    Cluster,
    District,
    Instance,
    describe_district,
    lone_agents,
    named_marks,
)
from mechanisms.points import exact_coordinates
from searches.witness.family import Family, Term

SITE_KEYS = ("site", "limit", "direction")
_MOST_KINDS, _MOST_CLUSTERS = 20, 40


def term_text(term: Term) -> str:
    """Such as ``2−3ε``, or ``(1, 1+ε)`` in the plane."""
    parts = coordinate_texts(term)
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"


def coordinate_texts(term: Term) -> list[str]:
    parts = []
    for limit, step in zip(exact_coordinates(term.limit), exact_coordinates(term.direction)):
        top, bottom = abs(step.numerator), step.denominator
        nudge = f"{'' if top == 1 else shown(top)}ε{'' if bottom == 1 else f'/{shown(bottom)}'}"
        sign = "−" if step < 0 else "+" if limit else ""
        parts.append(shown(limit) * bool(limit or not step) + (sign + nudge) * bool(step))
    return parts


def family_text(family: Family, instance: Instance) -> str:
    """The instance on one line, with each site as its term."""

    def cluster_text(cluster: Cluster) -> str:
        text, count = term_text(family.terms[cluster.position]), cluster.count
        compound = ("+" in text or "−" in text[1:]) and not text.startswith("(")
        text = f"({text})" if compound and (count > 3 or cluster.type) else text
        return describe_district((cluster,), lambda _: text)

    def agents(district: District) -> str:
        text = " ".join(map(cluster_text, district[:_MOST_CLUSTERS]))
        return text + " …" * (len(district) > _MOST_CLUSTERS)

    kinds = instance.kinds
    parts = [
        agents(kind.clusters) if kind.copies == 1 else f"({agents(kind.clusters)})×{kind.copies}"
        for kind in kinds[:_MOST_KINDS]
    ]
    line = " | ".join(parts) + " | …" * (len(kinds) > _MOST_KINDS)
    for what, sites in named_marks(instance).items():
        line += f", with {what} at {agents(lone_agents(sites).kinds[0].clusters)}"
    return line


def member_text(family: Family) -> str:
    """Which member of the family the reported instance is."""
    times = f", times {shown(family.scale)}" if family.scale != 1 else ""
    return f"ε = {shown(family.epsilon)}{times}"


def family_json(family: Family) -> dict[str, Any]:
    sites = [
        dict(zip(SITE_KEYS, map(location_json, (x, *term))))
        for x, term in sorted(family.terms.items())
    ]
    return {"epsilon": exact(family.epsilon), "scale": exact(family.scale), "sites": sites}
