"""The result of `prove` for all sizes: how it is asked for, derived, worded and saved."""
