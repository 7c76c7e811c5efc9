"""The supremum over every k and λ, under sum, max, sum-of-max and max-of-sum."""

ALL_SIZES = {
    "median-of-truncated-avg": ("2", "2", "3", "7/3"),
    "median-of-medians": ("3", "2", "3", "3"),
    "leftmost-of-leftmost": ("inf", "2", "inf", "inf"),
    "median-of-midpoints": ("inf", "2", "1", "inf"),
    "quantile-of-rightmost": ("inf", "2", "1+sqrt(2)", "inf"),
    "leftmost-of-avg": ("inf", "2", "inf", "2"),
    "rightmost-of-quantile": ("inf", "2", "inf", "1+sqrt(2)"),
    # These three are approached and not attained.
    "median-of-avg": ("3",),
    "median-of-truncated-avg(1/8)": ("4-4*sqrt(2)/3",),
    "median-of-truncated-avg(3/8)": ("12-4*sqrt(6)",),
}

# A mix as step 1, with the median as step 2, under sum.
MIXES = [
    ([("1/2", "quantile(1/4)"), ("1/2", "quantile(3/4)")], "4"),
    ([("1/4", "quantile(1/4)"), ("1/2", "median"), ("1/4", "quantile(3/4)")], "5/2"),
    ([("1/2", "avg"), ("1/2", "median")], "5/2"),
]
