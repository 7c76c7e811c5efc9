"""The second opinion that runs a copy of the user's code in which constants are exact.

`copying.py` makes the copy, `rewriting.py` turns its operators into calls of `arithmetic.py`, and
`comparison.py` holds its answers against the reported ones. Messages to users call exact
arithmetic "on paper".
"""
