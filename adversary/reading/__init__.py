"""Reads instances as people type and save them. docs/instances.md lists the forms.

`sources.read_instance` is the entry point. It hands the input to the reader of its form: `inline`
for one line of text, `literals` and `structures` for JSON and Python objects, `tables` for CSV and
the like, and `tsplib`. Each reader finds the districts, and `instances` makes the instance of them.
"""
