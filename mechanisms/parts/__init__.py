"""The parts of a `Setting`, each of which answers one question and knows nothing of the others.

They say what may be chosen, what one agent pays, and how the winner is compared with the optimum.
The space is a part too, in `mechanisms/geometries/`, and so is the objective, in `objectives/`.
"""
