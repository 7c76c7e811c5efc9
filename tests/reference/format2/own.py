import math


def proportional(agents, rng):
    first = rng.choice(agents)
    weights = [abs(x - first) for x in agents]
    return first, rng.choices(agents, weights)[0] if any(weights) else first


def clamped(agents, prediction, weight):
    return weight * min(max(prediction, min(agents)), max(agents)) + (1 - weight) * min(agents)


def share_of(agents, share):
    return sorted(agents)[math.ceil(share * len(agents)) - 1]
