"""The cost of a point and the exact optimum, in floats and in fractions."""
