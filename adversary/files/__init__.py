"""Writes output files so that none is left half written, and none of the user's is lost."""
