"""The exact worst case of any piecewise linear function on the line, at a small size.

The checker's side is `model.py`, `statement.py`, `costs.py`, `cases.py` and `checker.py`. It
imports nothing from the prover's: `tracer.py` reads the user's code into a statement, `guards.py`
tests that against the real code, and `prover.py` solves its cases. docs/plain-proofs.md has the
argument.
"""
