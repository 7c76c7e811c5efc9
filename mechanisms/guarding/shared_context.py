"""Changes to the whole process that last only while some thread needs them."""

import contextlib
import os
import threading
from collections.abc import Callable


class SharedContext:
    """A context that the first thread to come enters, and the last to go leaves.

    If each thread saved and restored a setting itself, one would restore the other's change.
    """

    def __init__(self, change: Callable[[], contextlib.AbstractContextManager[None]]) -> None:
        self._change, self._users, self._undo = change, 0, contextlib.ExitStack()
        self._new_lock()
        if hasattr(os, "register_at_fork"):  # the thread that holds the lock is not forked
            os.register_at_fork(after_in_child=self._new_lock)

    def _new_lock(self) -> None:
        self._lock = threading.RLock()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._undo.enter_context(self._change())
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo.close()
