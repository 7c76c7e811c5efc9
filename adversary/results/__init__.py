"""The parts of a result, which `adversary/result.py` puts together.

`facts.py` holds the numbers and writes result.json, `result_file.py` reads that back, and
`summary.py` puts the numbers into words.
"""
