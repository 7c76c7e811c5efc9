"""`verify`: every key of a saved file is computed again, or else named as not checked.

`verifying.py` finds the code and the kind of file, `replay.py` recomputes an instance, and
`result_keys.py` has a check for each key of a result. All of them write to one `Verification`.
"""
