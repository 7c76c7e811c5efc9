"""Which single district is worst? Annealing its profile, and solving each behaviour."""
