"""Wait for other threads, and still hear Ctrl-C.

Polars installs a signal handler under which the system resumes any wait that has no timeout, so
Python would learn of Ctrl-C only when the work is done.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from threading import Thread
from typing import TypeVar

from pidrp.solver.budget import Budget

Item = TypeVar("Item")
Result = TypeVar("Result")

WAIT_SECONDS = 0.1


def map_on_workers(
    budget: Budget, work: Callable[[Item], Result], items: Iterable[Item]
) -> list[Result]:
    """On Ctrl-C or an error, set `budget.cancelled`, which long `work` must watch."""
    with ThreadPoolExecutor(budget.workers) as pool:
        try:
            futures = [pool.submit(work, item) for item in items]
            running = set(futures)
            while running:
                done, running = wait(running, WAIT_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
            return [future.result() for future in futures]
        except BaseException:
            budget.cancelled.set()
            pool.shutdown(cancel_futures=True)
            raise


def run_abandonably(work: Callable[[], object]) -> None:
    """For work that cannot be stopped: Ctrl-C leaves its thread behind."""
    thread = Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(WAIT_SECONDS)
