"""Splits the agents of a plane or a circle by type, where they stand on many points."""

from dataclasses import replace

from adversary.plots.content.diagram import MOST_COUNTED, MOST_NAMED, Diagram
from adversary.plots.content.type_names import type_groups
from adversary.words.text import plural
from mechanisms.instance import Kind
from mechanisms.parts.agent_types import UNTYPED

_MOST_PANELS = 4


def panels_of(diagram: Diagram) -> list[tuple[str, Diagram]]:
    """Off the line, a name and a diagram for each type, if labels could not give the types."""
    counts = diagram.type_counts
    most = MOST_COUNTED if diagram.family or len(counts) > _MOST_PANELS else MOST_NAMED
    if diagram.view in ("line", "metric") or not counts or len(diagram.sites) <= most:
        return []
    setting = replace(diagram.setting, types=UNTYPED)
    untyped = replace(diagram, setting=setting, also=diagram.points, is_panel=True)
    panels = []
    for name, labels in type_groups(diagram.names, counts, _MOST_PANELS):
        instance = diagram.instance.with_kinds(
            Kind(kind.copies, tuple(c for c in kind.clusters if c.type in labels))
            for kind in diagram.instance.kinds
        )
        agents = plural(sum(counts[label] for label in labels), "agent")
        liar = diagram.liar if diagram.liar and diagram.liar.type in labels else None
        panels.append((f"{name}: {agents}", replace(untyped, instance=instance, liar=liar)))
    return panels
