"""Tells whether the user's code has changed since a sweep's folder was written.

The digests are stored in those folders. So any change in their bytes, even a better choice of what
to read, would stop every earlier sweep from resuming.
"""
