"""A sweep's charts: curves against what varies, and consistency against robustness."""
