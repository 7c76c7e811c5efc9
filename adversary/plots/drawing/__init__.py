"""A drawing as plain outlines and labels, and how Matplotlib and TikZ each put it on paper."""
