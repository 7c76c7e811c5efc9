"""Objectives: what a location costs on an instance, and which location is best.

objective.py says what every objective offers, standard.py holds the built-in ones, and custom.py
wraps the user's. outcome.py turns a mechanism's answer into the exact figures that are reported.
"""
