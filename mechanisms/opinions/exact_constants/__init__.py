"""A copy of the user's code in which arithmetic on constants comes out as it does on paper."""
