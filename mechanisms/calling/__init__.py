"""Loading the user's function, calling it on an instance, and reading what it answers.

A search calls a mechanism through a `Runner` (runner.py), which passes each instance to an asker
(asking.py), which calls the function and reads its answer (answers.py). A figure that is reported
comes from a run on exact numbers (exact.py). Its answer becomes a `Decision` (decision.py), and is
tested if floats took part after all (rounding_test.py, with mapped_runs.py).
"""
