"""The exact worst case of a two-step mechanism over all sizes, with a certificate.

`prover.py` finds the supremum, by `closed_form.py` for a built-in step 1 and by `traced.py` for the
user's own. `checker.py` checks the certificate independently. docs/all-sizes.md has the argument.
"""
