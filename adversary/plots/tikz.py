from adversary.plots.instance import tikz_picture

__all__ = ["tikz_picture"]
