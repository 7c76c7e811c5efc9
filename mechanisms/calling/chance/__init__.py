"""Turns code that draws from `rng` into its exact lottery, by running it down every branch.

branches.py lists the ways in which the draws can fall. rng.py is the generator that the code gets
in each of those runs, and the other modules serve its methods.
"""
