"""A choice among given truck days, and what each of their trips drops."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints, ratio
from pidrp.model.rules.loads import load_of, units_within
from pidrp.model.rules.trips import Tour, Trip, TruckDay
from pidrp.solver.mip.program import Mip
from pidrp.solver.task import Task
from pidrp.solver.tuning.mip import FEW_REPEATS


class Run(NamedTuple):
    """Trips that differ only in the order of their stops, and so can carry the same."""

    day: int
    vehicle: int
    sites: Tour


class RouteModel:
    """Loads belong to runs, of which there are far fewer than truck days.

    A run has a slot for each time that it may be driven, as every trip is loaded on its own.
    """

    def __init__(self, mip: Mip, task: Task, options: Sequence[TruckDay], delivered: Ints) -> None:
        self._task, self._options = task, options
        problem = task.problem
        day, vehicle = (np.array([option[k] for option in options], np.int64) for k in (0, 1))
        uses = [(k, _run_of(o, tour)) for k, o in enumerate(options) for tour in o.tours]
        self._slots: dict[Run, range] = {}
        slots: list[Run] = []
        for run in dict.fromkeys(run for _, run in uses):
            self._slots[run] = range(len(slots), len(slots) + self._most_repeats(run))
            slots += [run] * len(self._slots[run])

        most = problem.vehicle_counts[vehicle, day]
        np.minimum.at(most, [k for k, _ in uses], [len(self._slots[run]) for _, run in uses])
        self.driven = mip.variables(
            len(options), upper=most, cost=[option.cost for option in options], whole=True
        )
        fleet = mip.rows(problem.vehicle_counts.shape, at_most=problem.vehicle_counts)
        mip.extend(fleet[vehicle, day], (1, self.driven))
        self._used = mip.variables(len(slots), upper=1, whole=True)
        self._fill_slots(mip, slots, uses)
        self._add_stops(mip, slots)
        self._add_drops(mip, slots, delivered)

    def trips(self, values: Floats) -> list[Trip]:
        problem = self._task.problem
        loads = defaultdict(list)
        for run, slots in self._slots.items():
            for slot in slots:
                if values[self._used[slot]] > 0.5:
                    own = slice(*self._first_drop[slot : slot + 2])
                    goods = zip(self._item[own], values[self._drops[own]], strict=True)
                    loads[run].append(dict(goods))
        trips = []
        trucks = np.repeat(np.arange(len(self._options)), values[self.driven].round().astype(int))
        for truck, option in enumerate(self._options[k] for k in trucks.tolist()):
            for turn, tour in enumerate(option.tours):
                load = loads[_run_of(option, tour)].pop()
                drops = np.array([load[item] for item in problem.items_of(tour)])
                quantities = tuple((drops.round(problem.decimals) + 0.0).tolist())
                trips.append(Trip(option.day, option.vehicle, tour, quantities, truck, turn))
        return trips

    def _most_repeats(self, run: Run) -> int:
        problem = self._task.problem
        trucks = int(problem.vehicle_counts[run.vehicle, run.day])
        stops = int(problem.max_stops[list(run.sites)].min())
        truck = problem.fleet[run.vehicle]
        if (allowed := min(trucks * truck.max_trips, stops)) <= FEW_REPEATS:
            return allowed
        # Two trips that are at most half full could be one, so limits beyond that are idle.
        items = problem.items_of(run.sites)
        wanted = problem.demand[items].sum(axis=1) + np.nansum(problem.orders[items], axis=1)
        wanted += self._task.tiers.levels[items].max(axis=(1, 2))
        loads = ratio(load_of(problem, items, wanted), truck.load_limits).sum()
        return int(min(allowed, max(2 * loads + 1, FEW_REPEATS)))

    def _fill_slots(self, mip: Mip, slots: list[Run], uses: list[tuple[int, Run]]) -> None:
        first = np.array([self._slots[run].start for run in slots], np.int64)
        rows = mip.rows(len(slots), equal=0)
        mip.extend(rows[first], (1, self._used))
        run_rows = rows[[self._slots[run].start for _, run in uses]]
        mip.extend(run_rows, (-1, self.driven[[k for k, _ in uses]]))
        # Slots are alike, so they are used in order.
        later = np.flatnonzero(first != np.arange(len(slots)))
        mip.rows(len(later), (1, self._used[later]), (-1, self._used[later - 1]), at_most=0)

    def _add_stops(self, mip: Mip, slots: list[Run]) -> None:
        """Visits follow from the trips, but SCIP proves an optimum far sooner with them in view."""
        visit_cost, most = self._task.visit_cost, self._task.problem.max_stops[:, None]
        self.visited = mip.variables(visit_cost.shape, upper=1, cost=visit_cost, whole=True)
        stops = [(k, site, run.day) for k, run in enumerate(slots) for site in run.sites]
        slot, site, day = np.array(stops, np.int64).reshape(-1, 3).T
        once = np.where(most == 1, 0, np.inf)
        at_least_one = mip.rows(visit_cost.shape, (-1, self.visited), at_least=0, at_most=once)
        no_more = np.where(most == 1, np.inf, 0)
        at_most_all = mip.rows(visit_cost.shape, (-most, self.visited), at_most=no_more)
        for rows in at_least_one, at_most_all:
            mip.extend(rows[site, day], (1, self._used[slot]))

    def _add_drops(self, mip: Mip, slots: list[Run], delivered: Ints) -> None:
        task, problem = self._task, self._task.problem
        items = [problem.items_of(run.sites) for run in slots]
        counts = [len(own) for own in items]
        self._first_drop = np.cumsum([0, *counts])
        self._item = item = np.concatenate([np.zeros(0, np.int64), *items])
        slot, product = np.repeat(np.arange(len(slots)), counts), problem.item_product[item]
        day = np.array([run.day for run in slots], np.int64)[slot]
        vehicle = np.array([run.vehicle for run in slots], np.int64)
        fitting = units_within(problem, problem.load_limits)[vehicle[slot], product]
        most = np.minimum(task.largest_drop[item, day], fitting)

        self._drops = drops = mip.variables(
            len(item), upper=most, unit=task.usual_quantity[item, 0], step=task.step[item, 0]
        )
        mip.extend(mip.rows(delivered.shape, (-1, delivered), equal=0)[item, day], (1, drops))
        mip.rows(len(item), (1, drops), (-most, self._used[slot]), at_most=0)
        limits = problem.load_limits[vehicle].T
        for each, limit in zip(problem.unit_load[:, product], limits, strict=True):
            binds = np.bincount(slot, each * most, len(slots)) > limit
            room = -np.where(binds, limit, 0), self._used
            rows = mip.rows(len(slots), room, at_most=np.where(binds, 0, np.inf))
            mip.extend(rows[slot], (each, drops))


def _run_of(option: TruckDay, tour: Tour) -> Run:
    return Run(option.day, option.vehicle, tuple(sorted(tour)))
