"""Reads instances as people type and save them."""
