"""Keeps SciPy's linear algebra to one thread while a solver runs.

The last digits of a threaded sum depend on the number of threads. SLSQP would hand them on to the
search, whose result would then depend on the machine's cores.
"""

from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController


@cache
def _controller() -> ThreadpoolController:
    import scipy.optimize  # noqa: F401  (a controller sees only the libraries that are loaded)

    return ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    limit: AbstractContextManager[object] = _controller().limit(limits=1, user_api="blas")
    return limit
