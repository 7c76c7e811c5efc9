"""A `Canvas` of outlines and labels, and the writers that turn one into Matplotlib or TikZ."""
