"""Climbs at two scales: crowds that stand far apart, and in each the sites a hair apart."""
