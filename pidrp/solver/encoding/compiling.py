"""Get the kernels ready before the clock runs."""

import gc
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from pidrp.solver.budget import Budget

logger = logging.getLogger("pidrp")


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba tells of a compile only when its cache has nothing to offer."""

    def __init__(self, budget: Budget) -> None:
        self._budget: Budget | None = budget

    def on_start(self, started: Any) -> None:
        if self._budget and started.data["dispatcher"].py_func.__module__.startswith("pidrp."):
            logger.warning("Compiling the search. This happens once, and takes up to a minute.")
            self._budget.report("Compiling the search")
            self._budget = None

    def on_end(self, ended: Any) -> None:
        pass


@contextmanager
def compiling(budget: Budget) -> Iterator[None]:
    """Within this, call each kernel once. The time that takes is not charged to the search."""
    was_collecting = gc.isenabled()
    gc.disable()  # The compiler makes millions of objects that live until it is done.
    try:
        with budget.off_the_clock(), event.install_listener("numba:compile", _Announcer(budget)):
            yield
    finally:
        if was_collecting:
            gc.enable()
