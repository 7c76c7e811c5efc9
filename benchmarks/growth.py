"""How the processor time of `evaluate` grows from 1,000 agents to 10,000, beyond start-up."""

import time

import adversary


def dictator(agents, rng):
    return rng.choice(agents)


def ends(agents):
    return min(agents), max(agents)


RUNS = {
    "a random dictator, sum": (dictator, "sum", {}),
    "two facilities at the ends, lp(2)": (ends, "lp(2)", {"facilities": 2}),
}


def _seconds(agents, mechanism, objective, options):
    start = time.process_time()
    adversary.evaluate(list(range(agents)), mechanism, objective, flat=True, **options)
    return time.process_time() - start


def growth(full):
    table = [["agents 0, 1, …, n − 1", "seconds for 1,000", "for 10,000", "ratio"]]
    for name, run in RUNS.items():
        _seconds(50, *run)  # so that no size pays for the imports
        few, many = (min(_seconds(n, *run) for _ in range(5 if full else 1)) for n in (1000, 10000))
        table.append([name, f"{few:.2f}", f"{many:.2f}", f"{many / few:.1f}"])
    return table
