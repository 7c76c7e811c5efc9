"""Draws diagrams on sheets: one picture for each kind of space, and the pages that hold them."""
