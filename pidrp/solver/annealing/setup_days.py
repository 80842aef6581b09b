"""Other days on which one product's batches could arrive."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from pidrp.model.arrays import Floats

Days = tuple[int, ...]

# Each rounds evenly spaced setups to whole days in another way.
ROUNDINGS = (0.5, 0.25, 0.75, 0.0)


class SetupDays:
    def __init__(self, largest: Floats, due: Floats, setup_cost: float, loss_price: float) -> None:
        """By each day, `due` must have been made, in batches no larger than `largest`."""
        self._largest, self._due = largest, due
        self._setup_cost, self._cheapest_loss = setup_cost, loss_price

    def even(self, setups: Days) -> list[Days]:
        """About as many setups, evenly spaced: regular batches need the fewest stops."""
        first, n_days = setups[0] if setups else 0, len(self._largest)
        spaced = [
            (np.linspace(first, n_days, count, endpoint=False) + rounding).astype(int).tolist()
            for rounding in ROUNDINGS
            for count in (len(setups), len(setups) + 1, max(len(setups) - 1, 0))
        ]
        return self._sensible(setups, spaced)

    def earlier(self, setups: Days, by: int) -> Days:
        """Each setup this much earlier, or as nearly so as the line's days allow."""
        free, moved = np.flatnonzero(self._largest).tolist(), []
        for day in setups if self._setup_cost else ():
            if free:
                moved.append(max((d for d in free if d <= day - by), default=free[0]))
                free = [d for d in free if d > moved[-1]]
        return tuple(moved) or setups

    def near(self, setups: Days) -> list[Days]:
        """The choices with one setup more or fewer, or with a run of setups moved by a day.

        The most regular come first.
        """
        return sorted(self._sensible(setups, self._steps(list(setups))), key=self._irregularity)

    def _irregularity(self, setups: Days) -> float:
        """Batch sizes times the days that they last, which for any count is least when even."""
        ends = np.array([*setups, len(self._largest)])
        sizes = np.diff(np.append(0, self._due.clip(0))[ends])
        return float(len(setups) * sizes @ np.diff(ends))

    def _steps(self, days: list[int]) -> Iterator[list[int]]:
        for start in range(len(days)):
            for end in start + 1, start + 2, len(days):
                yield days[:start] + [day - 1 for day in days[start:end]] + days[end:]
                yield days[:start] + [self._next_open(day) for day in days[start:end]] + days[end:]
            yield days[:start] + days[start + 1 :]
        for before, after in zip([-1, *days], [*days, len(self._largest)], strict=True):
            yield sorted([*days, (before + after) // 2])

    def _next_open(self, day: int) -> int:
        """A plain step onto a day without production would only be pulled back again."""
        later = np.flatnonzero(self._largest[day + 1 :])
        return day + 1 + int(later[0] if len(later) else 0)

    def _sensible(self, parent: Days, candidates: Iterable[list[int]]) -> list[Days]:
        """Mend the candidates, and leave out those that would clearly lose more than the parent."""
        if not self._setup_cost:
            return []
        worth_a_setup = self._setup_cost / self._cheapest_loss if self._cheapest_loss else math.inf
        tolerated = self._shortfall(parent) + worth_a_setup
        mended = dict.fromkeys(self._in_time(days, tolerated) for days in candidates)
        return [days for days in mended if days != parent and self._shortfall(days) <= tolerated]

    def _in_time(self, days: list[int], tolerated: float) -> Days:
        """Pull each setup forward to a day when the line runs and stock has not yet run out."""
        chosen: list[int] = []
        for day in days:
            lasts = self._due - self._largest[chosen].sum() <= tolerated
            latest = day if lasts.all() else min(day, int(lasts.argmin()))
            possible = np.flatnonzero(self._largest[: latest + 1]).tolist()
            if possible and possible[-1] > max(chosen, default=-1):
                chosen.append(possible[-1])
        return tuple(chosen)

    def _shortfall(self, setups: Days) -> float:
        made = np.zeros_like(self._largest)
        made[list(setups)] = self._largest[list(setups)]
        return float((self._due - made.cumsum()).max(initial=0))
