"""The parts of a result, which `adversary/result.py` puts together.

`facts.py` holds the figures and writes result.json, `result_file.py` reads that back, and
`summary.py` puts the figures into words.
"""
