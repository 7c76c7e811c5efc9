"""The mechanisms that come with the tool.

rules.py has the paper's rules and published.py those of other papers. catalogue.py reads the names
that are made from them, such as ``median-of-truncated-avg``.
"""
