"""Proofs at one size, from a task to a checked `Result`. The provers are in searches/proofs.

`two_steps.py` is for the paper's kind of mechanism, with any number of districts. `plain.py` is for
any other piecewise linear function on the line, at a small size.
"""
