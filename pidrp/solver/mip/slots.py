"""The trips that given truck days can make, as places for a load."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints, ratio
from pidrp.model.problem import Rule
from pidrp.model.rules.loads import load_of
from pidrp.model.rules.trips import Tour, Trip
from pidrp.solver.mip.options import Option, frozen_trips
from pidrp.solver.mip.program import Mip
from pidrp.solver.task import Task
from pidrp.solver.tuning.mip import FEW_REPEATS


class Run(NamedTuple):
    """Trips that differ only in the order of their stops, and so can carry the same."""

    day: int
    vehicle: int
    sites: Tour
    frozen: Trip | None


def runs_of(option: Option) -> list[Run]:
    loads = [*option.frozen, *[None] * (len(option.tours) - len(option.frozen))]
    return [
        Run(option.day, option.vehicle, tuple(sorted(tour)), frozen)
        for tour, frozen in zip(option.tours, loads, strict=True)
    ]


class Slots:
    """Loads belong to runs, of which there are far fewer than truck days.

    A run has a slot for each time that it may be driven, as every trip is loaded on its own.
    `driven` counts the trucks by option, and `used` is by slot.
    """

    def __init__(self, mip: Mip, task: Task, options: Sequence[Option]) -> None:
        self._task, self._options, self._frozen = task, options, frozen_trips(task)
        uses = [(k, run) for k, option in enumerate(options) for run in runs_of(option)]
        self.of_run: dict[Run, range] = {}
        self.runs: list[Run] = []
        for run in dict.fromkeys(run for _, run in uses):
            self.of_run[run] = range(len(self.runs), len(self.runs) + self._most_repeats(run))
            self.runs += [run] * len(self.of_run[run])
        self.day, self.vehicle = (np.array([r[k] for r in self.runs], np.int64) for k in (0, 1))
        self.is_frozen = np.array([run.frozen is not None for run in self.runs], bool)
        stops = [(slot, site) for slot, run in enumerate(self.runs) for site in run.sites]
        self.stop_slot, self.stop_site = np.array(stops, np.int64).reshape(-1, 2).T

        most = np.array([task.problem.vehicle_counts[o.vehicle, o.day] for o in options], np.int64)
        np.minimum.at(most, [k for k, _ in uses], [len(self.of_run[run]) for _, run in uses])
        self.driven = mip.variables(
            len(options), upper=most, cost=[option.cost for option in options], whole=True
        )
        self.used = mip.variables(len(self.runs), lower=self.is_frozen, upper=1, whole=True)
        self._fill(mip, uses)

    def stop_of(self, slot: Ints, site: Ints) -> Ints:
        n_sites = self._task.problem.n_sites
        return np.searchsorted(self.stop_slot * n_sites + self.stop_site, slot * n_sites + site)

    def trucks(self, values: Floats) -> list[tuple[int, Sequence[int]]]:
        """The option and the slots of each truck that goes out, where any slot of a run will do."""
        is_used = values[self.used] > 0.5
        left = {run: [slot for slot in own if is_used[slot]] for run, own in self.of_run.items()}
        options = np.repeat(np.arange(len(self.driven)), values[self.driven].round().astype(int))
        return [(k, [left[r].pop() for r in runs_of(self._options[k])]) for k in options.tolist()]

    def _most_repeats(self, run: Run) -> int:
        if run.frozen:
            return self._frozen[run.frozen]
        problem, lines = self._task.problem, self._task.problem.lines
        trucks = int(problem.vehicle_counts[run.vehicle, run.day])
        stops = int(problem.max_stops[list(run.sites)].min())
        truck = problem.fleet[run.vehicle]
        allowed = min(trucks * truck.max_trips, stops)
        if allowed <= FEW_REPEATS or problem.uses(Rule.UNLOADING_TIME):
            return allowed
        # Two trips that are at most half full could be one, so limits beyond that are idle.
        items, own = problem.items_of(run.sites), lines.is_open & np.isin(lines.site, run.sites)
        wanted = load_of(problem, items, self._task.wanted[items])
        wanted += lines.added_load[own].clip(0).sum(axis=0)
        loads = ratio(wanted, truck.load_limits).sum()
        return int(min(allowed, max(2 * loads + 1, FEW_REPEATS)))

    def _fill(self, mip: Mip, uses: list[tuple[int, Run]]) -> None:
        first = np.array([self.of_run[run].start for run in self.runs], np.int64)
        rows = mip.rows(len(first), equal=0)
        mip.extend(rows[first], (1, self.used))
        run_rows = rows[[self.of_run[run].start for _, run in uses]]
        mip.extend(run_rows, (-1, self.driven[[k for k, _ in uses]]))
        # Slots are alike, so they are used in order.
        later = np.flatnonzero(first != np.arange(len(first)))
        mip.rows(len(later), (1, self.used[later]), (-1, self.used[later - 1]), at_most=0)
