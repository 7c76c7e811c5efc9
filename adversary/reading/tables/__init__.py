"""Reads tables as spreadsheets, pandas, R and NumPy save them.

A table has either one agent a row (`agent_rows`) or one district a row (`district_rows`). The other
modules work out what its lines and columns hold. `roles`, which does that for the columns, also
serves DataFrames and lists of records.
"""
