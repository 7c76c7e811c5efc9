"""The spaces in which agents stand: the line, the plane and the circle.

Start with geometry.py, which says what each must offer, and registry.py, which names them. The
other modules find the optimum of a built-in objective for one facility.
"""
