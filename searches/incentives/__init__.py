"""Decides whether a two-step mechanism is strategyproof at one size, by a certificate or a lie."""
