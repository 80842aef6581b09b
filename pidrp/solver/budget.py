"""One deadline for all phases, and a record of the work that fitted into it.

Only this module reads the clock. Each answer that depends on the clock is written to a trace under
a key, so a search that is given the trace takes the same steps at any speed.
"""

import json
import math
import os
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from pidrp.errors import InputError
from pidrp.model.settings import DEFAULT_TIME_LIMIT, Progress, SolverSettings

Answer = TypeVar("Answer")

# Kernels cannot see the clock or Ctrl-C, so they run in slices of about this length.
SLICE_SECONDS = 0.05
CLOSE_ENOUGH_SECONDS = 0.0003
FIRST_GUESS_SHAKES_PER_SECOND = 200.0
MOST_DEFAULT_WORKERS = 4


class Budget:
    """Positions in the budget are shares, from 0 at the start to 1 at the limit."""

    def __init__(self, settings: SolverSettings) -> None:
        self.seed = settings.seed
        self.progress: Progress | None = None
        self.shakes_done = 0
        self.cancelled = threading.Event()
        self._replayed = _read_trace(settings.trace) if settings.trace else None
        self._answers: dict[str, list[Any]] = defaultdict(list)
        self._lock = threading.Lock()
        self._started = time.monotonic()
        self._stopped: float | None = None
        self._origin = self._held_back = 0.0
        self._shakes_per_second = FIRST_GUESS_SHAKES_PER_SECOND

        unlimited = settings.time_limit is None and settings.iterations is None
        seconds = DEFAULT_TIME_LIMIT if unlimited else settings.time_limit
        limits: list[Any] = [seconds, settings.iterations, settings.workers or _default_workers()]
        self.time_limit: float | None
        self.iterations: int | None
        self.workers: int
        self.time_limit, self.iterations, self.workers = self.decide("limits", lambda: limits)

    @property
    def elapsed(self) -> float:
        return (self._stopped or time.monotonic()) - self._started

    @property
    def trace(self) -> str:
        return json.dumps(self._answers, sort_keys=True, separators=(",", ":"))

    def stop_clock(self) -> None:
        self._stopped = time.monotonic()

    def resume_clock(self) -> None:
        self._started, self._stopped = time.monotonic() - self.elapsed, None

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        self.stop_clock()
        yield
        self.resume_clock()

    def begin_search(self, finishing_seconds: float = 0) -> None:
        """From now on, shares refer to what is left of the limit, less the time to finish."""
        self._origin, self._held_back = self.elapsed, finishing_seconds

    def seconds_until(self, share: float) -> float:
        if self.time_limit is None or self._replayed is not None:
            return math.inf
        end = self.time_limit - self._held_back
        return min(self._origin + share * (end - self._origin), end) - self.elapsed

    def decide(self, key: str, answer: Callable[[], Answer]) -> Answer:
        """Record and return what `answer` gives; in a repeat, return what it gave before."""
        if self._replayed is None:
            given = answer()
        else:
            try:
                given = self._replayed[key][len(self._answers[key])]
            except (KeyError, IndexError):
                raise InputError("the trace is from another problem, method or version") from None
        self._answers[key].append(given)
        return given

    def is_before(self, key: str, share: float) -> bool:
        return self.decide(key, lambda: bool(self.seconds_until(share) > 0))

    def affords(self, key: str, seconds: float) -> bool:
        """Whether work of this length would still end within the time limit."""
        if self._replayed is not None and key not in self._replayed:
            return False  # The search that is repeated knew of no such work.
        return self.decide(key, lambda: self.elapsed + seconds <= (self.time_limit or math.inf))

    def spend(self, key: str, until: float, most: int, shake: Callable[[int], None]) -> int:
        """Call `shake(count)` until the share `until` has passed, or `most` shakes are done."""
        if self._replayed is None:
            done = self.decide(key, lambda: self._run_slices(until, most, shake))
        else:
            done = self._run_slices(until, self.decide(key, int), shake)
        with self._lock:
            self.shakes_done += done
        return done

    def report(self, phase: str, share: float = 0, best_cost: float | None = None) -> None:
        if self.progress:
            by_clock = self.elapsed / self.time_limit if self.time_limit else 0
            self.progress(phase, min(max(share, by_clock), 1), best_cost)

    def _run_slices(self, until: float, most: int, shake: Callable[[int], None]) -> int:
        done = 0
        while done < most and (left := self.seconds_until(until)) > CLOSE_ENOUGH_SECONDS:
            if self.cancelled.is_set():
                raise KeyboardInterrupt
            size = max(int(min(min(left, SLICE_SECONDS) * self._shakes_per_second, most - done)), 1)
            before = time.monotonic()
            shake(size)
            done += size
            measured = size / max(time.monotonic() - before, 1e-6)
            self._shakes_per_second = (self._shakes_per_second + measured) / 2
        return done


def _default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_DEFAULT_WORKERS)


def _read_trace(trace: str) -> dict[str, list[Any]]:
    try:
        return dict(json.loads(trace))
    except (TypeError, ValueError):
        raise InputError("the trace is not one that a plan's record holds") from None
