"""At the end of a sweep, each cell tries the witnesses of its neighbours as warm starts.

An instance that is bad for one mechanism, size or seed is often bad for the next, and trying it
costs one call. `rounds.py` decides who tries what, `turns.py` does that work in a worker, `log.py`
makes the final result, and `files.py` keeps all of it on disk so that it can be resumed.
"""
