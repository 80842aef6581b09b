"""A choice among given truck days, and what each of their trips drops."""

from collections.abc import Sequence

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.model.problem import Rule
from pidrp.model.rules.loads import units_within
from pidrp.model.rules.trips import Trip, drops_of
from pidrp.solver.mip.clock_model import ClockModel
from pidrp.solver.mip.options import Option
from pidrp.solver.mip.order_model import OrderModel
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.slots import Slots
from pidrp.solver.mip.stock_model import StockModel
from pidrp.solver.task import Task


class RouteModel:
    """A frozen trip is a slot like any other, whose variables have no choice."""

    def __init__(
        self, mip: Mip, task: Task, options: Sequence[Option], stock: StockModel, most_calls: int
    ) -> None:
        self._task, self._options = task, options
        self._slots = slots = Slots(mip, task, options)
        self.driven = slots.driven
        self._add_fleet(mip)
        self._add_stops(mip)
        self._orders = OrderModel(mip, task, slots, stock)
        self._add_drops(mip, stock.delivered)
        self._reward_kept_visits(mip)
        self._clock = None
        if task.problem.uses(Rule.UNLOADING_TIME):
            self._clock = ClockModel(mip, task, options, slots, most_calls)
            stops = mip.rows(len(slots.stop_slot), equal=0)
            self._add_rooms(mip, stops)
            self._clock.tie(mip, slots, self.driven, stops)

    def trips(self, values: Floats) -> list[Trip]:
        problem, lines, trips = self._task.problem, self._orders.on_board(values), []
        for truck, (index, slots) in enumerate((self._clock or self._slots).trucks(values)):
            option = self._options[index]
            for turn, (tour, slot) in enumerate(zip(option.tours, slots, strict=True)):
                own = slice(*self._first_drop[slot : slot + 2])
                load = dict(zip(self._item[own], values[self._drops[own]], strict=True))
                drops = np.array([load[item] for item in problem.items_of(tour)])
                quantities = tuple((drops.round(problem.decimals) + 0.0).tolist())
                trip = Trip(option.day, option.vehicle, tour, quantities, lines=tuple(lines[slot]))
                trips.append(
                    (self._slots.runs[slot].frozen or trip)._replace(truck=truck, turn=turn)
                )
        return trips

    def _add_fleet(self, mip: Mip) -> None:
        problem, counts = self._task.problem, self._task.problem.vehicle_counts
        day, vehicle = (np.array([option[k] for option in self._options], np.int64) for k in (0, 1))
        mip.extend(mip.rows(counts.shape, at_most=counts)[vehicle, day], (1, self.driven))
        for index, truck in enumerate(problem.fleet):
            if truck.peak_cost:
                least = self._task.least_peak[index]
                most = max(counts[index].max(), least)
                peak = mip.variables(1, lower=least, upper=most, cost=truck.peak_cost, whole=True)
                days = mip.rows(problem.n_days, (-1, peak), at_most=0)
                mip.extend(days[day[vehicle == index]], (1, self.driven[vehicle == index]))

    def _add_stops(self, mip: Mip) -> None:
        """Visits follow from the trips, but SCIP proves an optimum far sooner with them in view."""
        visit_cost, most = self._task.visit_cost, self._task.problem.max_stops[:, None]
        self.visited = mip.variables(visit_cost.shape, upper=1, cost=visit_cost.clip(0), whole=True)
        slots, once = self._slots, np.where(most == 1, 0, np.inf)
        at_least_one = mip.rows(visit_cost.shape, (-1, self.visited), at_least=0, at_most=once)
        no_more = np.where(most == 1, np.inf, 0)
        at_most_all = mip.rows(visit_cost.shape, (-most, self.visited), at_most=no_more)
        visits = slots.stop_site, slots.day[slots.stop_slot]
        for rows in at_least_one, at_most_all:
            mip.extend(rows[visits], (1, slots.used[slots.stop_slot]))

    def _add_drops(self, mip: Mip, delivered: Ints) -> None:
        task, problem, slots, orders = self._task, self._task.problem, self._slots, self._orders
        items = [problem.items_of(run.sites) for run in slots.runs]
        counts = [len(own) for own in items]
        self._first_drop = np.cumsum([0, *counts])
        self._item = item = np.concatenate([np.zeros(0, np.int64), *items])
        self._slot = slot = np.repeat(np.arange(len(items)), counts)
        product, day = problem.item_product[item], slots.day[slot]
        parts = np.flatnonzero(orders.goods)
        keys = orders.slot[parts] * problem.n_items + problem.lines.item[orders.line[parts]]
        drop_of_part = np.searchsorted(slot * problem.n_items + item, keys)

        fitting = units_within(problem, problem.load_limits)[slots.vehicle[slot], product]
        is_compact = (orders.load < 0).any(axis=1)
        np.add.at(fitting, drop_of_part, (orders.goods * orders.most * is_compact)[parts])
        least, most = np.zeros(len(item)), np.minimum(task.largest_drop[item, day], fitting)
        for index, run in enumerate(slots.runs):
            if run.frozen:
                own, loaded = (
                    slice(*self._first_drop[index : index + 2]),
                    drops_of(problem, run.frozen),
                )
                least[own] = most[own] = [loaded[each] for each in item[own]]
        unit, step = task.usual_quantity[item, 0], task.step[item, 0]
        self._drops = drops = mip.variables(
            len(item), lower=least, upper=most, unit=unit, step=step
        )
        customers = slice(problem.n_products, None)
        totals = mip.rows(delivered.shape, equal=0)
        mip.extend(totals[customers], (-1, delivered[customers]))
        mip.extend(totals[item, day], (1, drops))
        mip.rows(len(item), (1, drops), (-most, slots.used[slot]), at_most=0)
        with_lines, row = np.unique(drop_of_part, return_inverse=True)
        holds_them = mip.rows(len(with_lines), (1, drops[with_lines]), at_least=0)
        mip.extend(holds_them[row], (-orders.goods[parts], orders.parts[parts]))

        limits = problem.load_limits[slots.vehicle].T
        measures = problem.unit_load[:, product], orders.load.T, limits
        for each, added, limit in zip(*measures, strict=True):
            fullest = np.bincount(slot, each * most, len(limit))
            binds = (
                fullest + np.bincount(orders.slot, added.clip(0) * orders.most, len(limit)) > limit
            )
            room = -np.where(binds, limit, 0), slots.used
            rows = mip.rows(len(limit), room, at_most=np.where(binds, 0, np.inf))
            mip.extend(rows[slot], (each, drops))
            mip.extend(rows[orders.slot], (added, orders.parts))

    def _reward_kept_visits(self, mip: Mip) -> None:
        task, slots = self._task, self._slots
        if not (is_wished := task.visit_cost < 0).any():
            return
        kept = mip.variables(
            is_wished.shape, upper=is_wished, cost=task.visit_cost * is_wished, whole=True
        )
        binds = np.where(is_wished, 0, -np.inf)
        mip.rows(kept.shape, (1, self.visited), (-1, kept), at_least=binds)
        rows = mip.rows(kept.shape, (-task.kept_visit_room, kept), at_least=binds)
        self._add_rooms(mip, rows[slots.stop_site, slots.day[slots.stop_slot]])

    def _add_rooms(self, mip: Mip, rows: Ints) -> None:
        """Add the room that each stop drops to that stop's row."""
        problem, orders, stop_of = self._task.problem, self._orders, self._slots.stop_of
        size = problem.size[problem.item_product[self._item]]
        mip.extend(rows[stop_of(self._slot, problem.item_site[self._item])], (size, self._drops))
        stops = stop_of(orders.slot, problem.lines.site[orders.line])
        mip.extend(rows[stops], (orders.load[:, 0], orders.parts))
