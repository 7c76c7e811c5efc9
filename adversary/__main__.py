"""``python -m adversary``, the same as the ``adversary`` command."""

from adversary.cli.main import main

if __name__ == "__main__":
    main()
