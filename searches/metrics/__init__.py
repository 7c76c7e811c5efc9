"""The search in any metric, where the adversary picks the distances.

A rule that sees only rankings is searched among profiles, whose worst metric is a linear program.
Any other is searched among tables of distances.
"""
