"""Second opinions: is the reported answer really what the user's function gives?

Start at `opinion.py`. docs/second-opinions.md describes them for users.
"""
