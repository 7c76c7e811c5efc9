"""The exact worst case of a two-step mechanism at one size, with a certificate.

`traced_mechanism.py` reads the mechanism's code into a tree and a rank, `prover.py` solves the
linear programs that these give, and `checker.py` checks the certificate without a solver.
docs/proofs.md has the argument. No search uses this package.
"""
