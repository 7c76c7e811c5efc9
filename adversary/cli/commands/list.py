"""``adversary list``: shows the names that the other commands take."""

import click

from adversary.cli.flags import flags
from adversary.cli.terminal import DONE, print_json, print_table, say
from adversary.problem.bounds import STATISTICS, THEOREMS
from adversary.problem.citations import CITATIONS, Citation
from mechanisms.builtin.published import PUBLISHED
from mechanisms.builtin.rules import RULES
from mechanisms.geometries.registry import GEOMETRIES
from mechanisms.parts.agent_costs import NAMED_COSTS
from objectives.standard import OBJECTIVES, WITH_MINIMUM
from searches.schedule import SEARCHES


@click.command("list")
@flags(None, "as_json")
def command(as_json: bool) -> int:
    """Show the mechanisms, rules, bounds, objectives, costs, spaces and searches."""
    tables = {
        "mechanisms": (
            ["mechanism", "objective", "bound", "strategyproof"],
            [
                [
                    t.mechanism,
                    t.objective,
                    f"{t.bound.pretty()}, {t.source}",
                    "yes" if t.strategyproof else "no",
                ]
                for t in (*THEOREMS.values(), STATISTICS)
            ],
        ),
        "rules": (
            ["rule, for any STEP2-of-STEP1", "picks"],
            [
                [
                    f"{name}({rule.parameter.name})" if rule.parameter else name,
                    rule.function.__doc__ or "",
                ]
                for name, rule in RULES.items()
            ],
        ),
        "published": (
            ["published, alone or as a step", "picks"],
            [[name, entry.function.__doc__ or ""] for name, entry in PUBLISHED.items()],
        ),
        "bounds": (
            ["outside the paper", "with", "objective", "bound for n agents and m candidates"],
            [
                [c.mechanism, c.flags, c.objective, c.formula + " †" * bool(c.caveat)]
                for c in CITATIONS
            ],
        ),
        "objectives": (
            ["objective", "cost"],
            [
                *([o.name, o.meaning] for o in OBJECTIVES.values()),
                ["lp(p)", "the p-th root of the sum of the distances to the power p"],
                *([o.name, o.meaning] for o in WITH_MINIMUM.values()),
            ],
        ),
        "costs": (["for --cost", "an agent pays"], _named("cost")),
        "utilities": (["for --utility", "an agent gains"], _named("utility")),
        "spaces": (
            ["space", "agents stand on"],
            [[name, geometry.description] for name, geometry in GEOMETRIES.items()],
        ),
        "searches": (
            ["search", "method"],
            [
                ["auto", "moves, de and optuna on one budget"],
                *([n, s.meaning] for n, s in SEARCHES.items()),
            ],
        ),
    }
    if as_json:
        names = {name: [row[0] for row in rows] for name, (_, rows) in tables.items()}
        print_json(names | {"bounds": list(map(_citation_json, CITATIONS))})
        return DONE
    for header, rows in tables.values():
        print_table(rows, header)
        say()
    say("arbitrary is leftmost-of-leftmost, and arbitrary-of-avg is leftmost-of-avg.")
    say("A weighted mean of rules is a rule too, as in median-of-mix(1/4*avg + 3/4*median).")
    say("A name without -of- takes --agents N. Each result names the source of its bound.")
    voting = [name for name, entry in PUBLISHED.items() if entry.votes]
    others = [name for name, entry in PUBLISHED.items() if entry.in_metric and not entry.votes]
    say(f"The voting rules are {', '.join(voting)}.")
    say("They take --candidates M in any space, and their bounds hold in every space.")
    say("Ties go to the candidate of the lower number.")
    say(f"In a metric only they, {' and '.join(others)} work: the rest need coordinates.")
    say("With --cost or --utility, objectives combine that in place of the distance.")
    say("A type lists facilities by their numbers from 1, as in --facilities 2 --types 1,2,12.")
    say("† marks a bound that was not seen in its source's abstract.")
    return DONE


def _named(keyword: str) -> list[list[str]]:
    return [[cost.name, cost.meaning] for cost in NAMED_COSTS.values() if cost.keyword == keyword]


def _citation_json(citation: Citation) -> dict[str, str]:
    keys = ("mechanism", "flags", "objective", "formula", "source", "caveat")
    return {key: getattr(citation, key) for key in keys}
