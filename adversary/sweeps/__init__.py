"""The `sweep` command: a grid of searches that can be stopped and resumed.

`running.py` is the place to start. It reads the options into a grid of cells (`axes.py`,
`grid.py`), checks the folder (`store.py`, `resuming.py`), searches each cell in a worker
(`backends.py`), lets the cells try each other's witnesses (`sharing/`), and writes the tables and
charts (`table.py`, `charting/`).
"""
