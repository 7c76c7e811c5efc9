"""Turns code that draws from `rng` into its exact lottery, by running it down every branch."""
