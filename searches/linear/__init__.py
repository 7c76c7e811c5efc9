"""Linear programs with exact results, for the provers and for the search in a metric."""
