"""Regenerates results/: the paper's results, from real searches and proofs at fixed seeds.

`results_folder.py` is the place to start. The lists of experiments are in `experiments.py` for the
paper, `setting_experiments.py` for other settings and `all_sizes.py` for the proofs at every size.
Nothing here is imported until `reproduce` is called.
"""
