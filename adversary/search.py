"""``python -m adversary.search``, the same as ``adversary search``."""

import sys

from adversary.cli.main import main

if __name__ == "__main__":
    main(["search", *sys.argv[1:]])
