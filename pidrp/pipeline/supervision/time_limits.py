"""How long the watchdog lets each part of a run take."""

import time
from collections.abc import Sequence

from pidrp.config.operations import WatchdogConfig
from pidrp.model.settings import DEFAULT_TIME_LIMIT, Progress, SolverSettings
from pidrp.pipeline.supervision.watchdog import Watchdog

# The first search after an install compiles for about a minute, and far longer on a busy machine.
COMPILE_SECONDS = 900
SECONDS_BETWEEN_SIGNS_OF_LIFE = 1


def watch_stage(watchdog: Watchdog, limits: WatchdogConfig, stage: str, extra: float = 0) -> None:
    reason = (
        f"the watchdog stopped the run: its stage {stage} took more than the "
        f"{limits.stage_minutes:g} minutes of watchdog.stage_minutes"
    )
    watchdog.allow(60 * limits.stage_minutes + extra, reason)


def time_limit(settings: SolverSettings) -> float | None:
    """The seconds that a search may take; None if only its iterations limit it."""
    unlimited = settings.time_limit is None and settings.iterations is None
    return DEFAULT_TIME_LIMIT if unlimited else settings.time_limit


def cluster_seconds(searches: Sequence[tuple[SolverSettings, WatchdogConfig]]) -> float:
    """How long even a single worker could need for all these searches.

    A stuck search is ended where it runs. This limit is for a cluster that has lost its workers.
    """
    seconds = 60 * max((limits.stage_minutes for _, limits in searches), default=0)
    for settings, limits in searches:
        limit = time_limit(settings)
        seconds += limit + 60 * limits.margin_minutes if limit else 60 * limits.stage_minutes
    return seconds


class SolverWatch:
    """Holds a solve to its time limit and the margin. Give it to the solver as `progress`.

    A search without a time limit may go on for as long as it reports progress.
    """

    def __init__(
        self,
        watchdog: Watchdog,
        limits: WatchdogConfig,
        settings: SolverSettings,
        progress: Progress | None = None,
    ) -> None:
        self._watchdog, self._progress = watchdog, progress
        self._last_sign = time.monotonic()
        self._silence_allowed: float | None = None
        if seconds := time_limit(settings):
            self._deadline = self._last_sign + seconds + 60 * limits.margin_minutes
            fault = (
                f"overstayed its time limit of {seconds:g} s by the "
                f"{limits.margin_minutes:g} minutes of watchdog.margin_minutes"
            )
        else:
            self._silence_allowed = 60 * limits.stage_minutes
            self._deadline = self._last_sign + self._silence_allowed
            fault = f"was silent for the {limits.stage_minutes:g} minutes of watchdog.stage_minutes"
        self._reason = f"the watchdog stopped the run: its search {fault}"
        self.resume()

    def resume(self) -> None:
        self._watchdog.allow(self._deadline - time.monotonic(), self._reason)

    def __call__(self, phase: str, share: float, best_cost: float | None) -> None:
        now = time.monotonic()
        if phase.startswith("Compiling"):
            self._deadline += COMPILE_SECONDS
            self.resume()
        elif self._silence_allowed and now - self._last_sign > SECONDS_BETWEEN_SIGNS_OF_LIFE:
            self._last_sign, self._deadline = now, max(self._deadline, now + self._silence_allowed)
            self.resume()
        if self._progress:
            self._progress(phase, share, best_cost)
