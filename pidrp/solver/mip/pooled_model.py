"""The allocation MIP: customers pooled into a few groups, and routes replaced by cost bounds.

Every plan is a solution of it at no higher cost, and it stays small at any number of customers.
"""

from collections.abc import Iterable

import numpy as np

from pidrp.model.arrays import Floats, Ints, ratio
from pidrp.model.problem import PLANT, Rule
from pidrp.solver.mip.cover import Supply, add_cover_cuts
from pidrp.solver.mip.lot_sizing import earliest_extras
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.routing_bound import Hauls, Window
from pidrp.solver.mip.stock_model import add_batches
from pidrp.solver.task import Task
from pidrp.solver.tuning.mip import POOLED_CELLS


def priced_lines(task: Task) -> tuple[Ints, Floats, Floats]:
    """The open lines that have a price; the lateness that each already has, and that price."""
    lines = task.problem.lines
    priced = np.flatnonzero(lines.is_open & ~np.isnan(lines.price))
    return priced, lines.lateness_cost(priced, lines.first[priced]), lines.price[priced]


class PooledModel:
    """A group holds items of one product. Its stock is only what is delivered in the horizon.

    The costs of the opening stock and of `certain_loss` are left out. So are commitments, which
    cost nothing when they are missed.
    """

    def __init__(self, task: Task, certain_loss: Floats) -> None:
        self.mip, self._task, self._certain_loss = Mip(), task, certain_loss
        self.batches = add_batches(self.mip, task)
        self._group_items()
        self._add_groups()
        self._add_plant()
        self._share_room()
        problem = task.problem
        opening = problem.opening_stock[: problem.n_products, None]
        free = problem.product_receipts + opening * (np.arange(problem.n_days) == 0)
        supply = Supply(task.by_product(task.need), free, task.largest_batch, self.batches.setup)
        plant = np.arange(problem.n_products)
        add_cover_cuts(
            self.mip, supply, (self._product, self._lost),
            (np.append(plant, self._product), np.vstack([self._plant_stock, self._closing])),
        )  # fmt: skip

    def add_driving(self, hauls: Hauls, windows: Iterable[Window]) -> None:
        task, mip, windows = self._task, self.mip, list(windows)
        priced, late, price = priced_lines(task)
        mip.constant += float(late.sum())
        missed = mip.variables(len(priced), upper=1, cost=price - late)
        by_line = hauls.by_line[:, priced]
        totals = hauls.by_item @ (task.need - self._certain_loss).sum(axis=1) + by_line.sum(axis=1)
        unit = max([totals.max() / task.problem.n_days, *(window.cost for window in windows)])
        driving = mip.variables(task.problem.n_days, cost=1, unit=unit or 1)
        for haul, lines, total in zip(hauls.by_item, by_line, totals, strict=True):
            saving = -self._least(-haul)[:, None]
            total += (saving * self._total(self._certain_loss)).sum()
            mip.rows((), (1, driving), (saving, self._lost), (lines, missed), at_least=total)
        for days, cost, saving in windows:
            losses = saving[self._product, None], self._lost[:, days]
            mip.rows((), (1, driving[days]), losses, at_least=cost)

    def _group_items(self) -> None:
        """Items with the same prices go together; if those are too many, items with near ones."""
        problem = self._task.problem
        kinds = np.column_stack([problem.item_product, problem.holding_cost, problem.shortage_cost])
        order = problem.n_products + np.lexsort(kinds[problem.n_products :].T[::-1])
        starts = np.sort(np.unique(kinds[order], axis=0, return_index=True)[1])
        most = max(POOLED_CELLS // problem.n_days // problem.n_products, 1)
        if len(starts) > most * problem.n_products:
            product = problem.item_product[order]
            _, first, count = np.unique(product, return_index=True, return_counts=True)
            starts = np.unique(first[:, None] + count[:, None] * np.arange(most) // most)
        self._order, self._starts = order, starts
        self._product = problem.item_product[order[starts]]

    def _add_groups(self) -> None:
        task, problem, mip = self._task, self._task.problem, self.mip
        shape, unit = (len(self._starts), problem.n_days), self._total(task.usual_quantity)
        price = self._least(problem.shortage_cost)[:, None]
        price = np.where(np.isfinite(price), price, 0)
        least = self._total(self._certain_loss)
        most = self._total(task.need * np.isfinite(problem.shortage_cost)[:, None])
        mip.constant -= float((price * least).sum())
        self._lost = mip.variables(
            shape, lower=least, upper=most.clip(least), cost=price, unit=unit
        )
        self._delivered = mip.variables(shape, upper=self._total(task.largest_drop), unit=unit)
        self._closing = closing = mip.variables(
            shape,
            upper=self._total((task.room - problem.demand - task.leftover).clip(0)),
            cost=self._least(problem.holding_cost)[:, None],
            unit=unit,
        )
        flows = (1, self._delivered), (1, self._lost), (-1, closing)
        balance = mip.rows(shape, *flows, equal=self._total(task.need))
        mip.extend(balance[:, 1:], (1, closing[:, :-1]))

        wanted = (problem.safety_stock - task.leftover).clip(0)
        below = mip.variables(shape, cost=self._least(problem.safety_stock_cost), unit=unit)
        mip.rows(shape, (1, closing), (1, below), at_least=self._total(wanted))

    def _add_plant(self) -> None:
        problem, mip, plant = self._task.problem, self.mip, slice(self._task.problem.n_products)
        opening, receipts = problem.opening_stock[plant, None], problem.product_receipts
        shape, unit = receipts.shape, self._task.usual_quantity[plant]
        # What is under way may overflow the plant.
        under_way = receipts + self._task.batches.committed
        self._plant_stock = closing = mip.variables(
            shape,
            upper=np.maximum(problem.item_capacity[plant, None], opening)
            + under_way.cumsum(axis=1),
            cost=problem.holding_cost[plant, None],
            unit=unit,
        )
        most = np.maximum(problem.storage_capacity[PLANT], problem.size @ opening)
        most = most + (problem.size @ under_way).cumsum()
        mip.rows(problem.n_days, (problem.size[:, None], closing), at_most=most)

        inflow = receipts + opening * (np.arange(problem.n_days) == 0)
        balance = mip.rows(shape, (1, closing), (-1, self.batches.made), equal=inflow)
        mip.extend(balance[:, 1:], (-1, closing[:, :-1]))
        mip.extend(balance[self._product], (1, self._delivered))
        if (extras := earliest_extras(self._task).cumsum(axis=1)).any():
            shipped = mip.variables(shape, upper=extras, unit=unit)  # up to each day
            mip.rows(shipped[:, 1:].shape, (1, shipped[:, 1:]), (-1, shipped[:, :-1]), at_least=0)
            mip.extend(balance, (1, shipped))
            mip.extend(balance[:, 1:], (-1, shipped[:, :-1]))
        below = mip.variables(shape, cost=problem.safety_stock_cost[plant], unit=unit)
        mip.rows(shape, (1, closing), (1, below), at_least=problem.safety_stock[plant])

    def _share_room(self) -> None:
        """All products share the fleet, and the customers' stores."""
        task, problem = self._task, self._task.problem
        size = problem.size[self._product, None]
        lines, room = problem.lines, (size, self._delivered)
        self.mip.rows(problem.n_days, room, at_most=task.limits.fleet_loads[0])
        if problem.uses(Rule.PEAK_COST):
            counts, price = problem.vehicle_counts, [[truck.peak_cost] for truck in problem.fleet]
            most = counts.max(axis=1, keepdims=True)
            employed = self.mip.variables(most.shape, upper=most, cost=price, whole=True)
            each = ratio(task.limits.most_trips, counts) * problem.load_limits[:, :1]
            saved = -lines.added_load[lines.open, 0].clip(max=0).sum()
            self.mip.rows(problem.n_days, room, (-each, employed), at_most=saved)
        if problem.n_products > 1:
            stores = np.minimum(task.site_room, task.room_by_site(task.room))
            free = (stores - task.room_by_site(problem.demand + task.leftover))[1:].sum(axis=0)
            self.mip.rows(problem.n_days, (size, self._closing), (-size, self._lost), at_most=free)

    def _total(self, values: Floats) -> Floats:
        return np.add.reduceat(values[self._order], self._starts)

    def _least(self, values: Floats) -> Floats:
        return np.minimum.reduceat(values[self._order], self._starts)
