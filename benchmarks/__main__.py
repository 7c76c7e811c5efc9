"""``python -m benchmarks quick|full [SECTION ...]`` prints Markdown tables."""

import argparse
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # every method gets one core

from benchmarks import (
    estimators,
    growth,
    hard_cases,
    ladder,
    models,
    opinions,
    peers,
    plain_proofs,
    random_proofs,
    release,
    settings,
    settled,
    shares,
    spaces,
    speed,
    strength,
    theorems,
    two_scales,
)

SECTIONS = {
    "peers": peers.compare,
    "reference": strength.reference,
    "families": strength.families,
    "estimators": estimators.estimators,
    "voting": two_scales.voting_rules,
    "voting-speed": two_scales.larger_sizes,
    "poorer": two_scales.poorer_settings,
    "hard": hard_cases.by_default,
    "settled": settled.settled,
    "shares": shares.shares,
    "ladder": ladder.ladder,
    "speed": speed.searching,
    "opinions": opinions.opinions,
    "growth": growth.growth,
    "release": release.beside_release,
    "settings": settings.compare,
    "settings-speed": settings.speed,
    "models": models.compare,
    "models-speed": models.speed,
    "spaces": spaces.compare,
    "spaces-hard": spaces.hard,
    "spaces-richer": spaces.richer,
    "spaces-speed": spaces.speed,
    "proofs": speed.proving,
    "plain-proofs": plain_proofs.plain_proofs,
    "piecewise": random_proofs.piecewise,
    "theorems": theorems.all_sizes,
    "sweeps": speed.sweeping,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("setting", choices=["quick", "full"])
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default: all")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown sections: {', '.join(unknown)}")
    for name in arguments.sections or SECTIONS:
        header, *rows = SECTIONS[name](arguments.setting == "full")
        print(f"\n## {name}\n")
        for row in (header, ["---"] * len(header), *rows):
            print(f"| {' | '.join(map(str, row))} |", flush=True)
