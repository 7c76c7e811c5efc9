"""The `tune` command: the parameters of a mechanism that minimise its worst case.

A candidate is here one choice of the parameters. `minimax.py` is the place to start: it judges each
candidate by a search, and `all_sizes.py` by a proof.
"""
