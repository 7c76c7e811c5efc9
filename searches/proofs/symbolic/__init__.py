"""Runs ordinary Python on symbols in place of positions, so that a rule can be traced.

`symbols.py` has the symbols. `copying.py` makes a copy of the rule in which names such as `max`
lead to the versions in `stand_ins.py` and `arrays.py`. A proof is of the real function only if
nothing else affects its answer, so `state.py` and `side_effects.py` watch for what symbols cannot
see. Whatever cannot be followed is refused, by raising `Unsupported`.
"""
