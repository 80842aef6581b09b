"""Setup days and a bound without SCIP: Wagner and Whitin's lot sizing, product by product."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Bools, Floats
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.solver.task import Task
from pidrp.solver.tuning.mip import OVERLOAD_PRICES

NO_BATCH = -1


class Prices(NamedTuple):
    """Per unit, by product."""

    holding: Floats
    loss: Floats


def least_cost(task: Task, need: Floats, prices: Prices) -> float:
    """What making, holding or losing `need` costs at least, on a line without a limit."""
    due, spare = _net_of_supply(task, need.cumsum(axis=1))
    costs = _batch_costs(task, due, prices, task.largest_batch > 0)
    making = _cheapest_cover(costs, due * prices.loss[:, None])[0].sum()
    spare = (spare - earliest_extras(task).cumsum(axis=1)).clip(0)
    return float(making + prices.holding @ spare.sum(axis=1))


def earliest_extras(task: Task) -> Floats:
    """By product and day, the extra order lines that may leave the plant from then on."""
    lines, extras = task.problem.lines, np.zeros_like(task.largest_batch)
    own = np.flatnonzero(lines.is_open & lines.is_extra & (lines.product != NO_PRODUCT))
    np.add.at(extras, (lines.product[own], lines.first[own]), lines.quantity[own])
    return extras


def setup_days(task: Task, wanted: Floats, prices: Prices, has_time: Callable[[], bool]) -> Bools:
    """Plan each product in turn against what the others leave of the line and the stores.

    `wanted` is the total that should have left the plant by each day.
    """
    lots = _Lots(task, wanted, prices)
    for price in OVERLOAD_PRICES:
        for product in np.flatnonzero(lots.made.any(axis=1)).tolist():
            if not (lots.is_overloaded() and has_time()):
                break
            lots.replan(product, price)
    lots.start_excess_earlier()
    return lots.made + task.batches.committed > 0


class _Lots:
    """The batches beyond those that are committed, which count as receipts."""

    def __init__(self, task: Task, wanted: Floats, prices: Prices) -> None:
        self._task, self._prices = task, prices
        problem, committed = task.problem, task.batches.committed
        self._largest = task.largest_batch - committed
        taken = problem.line_use @ committed + problem.setup_use @ (committed > 0)
        self._capacity = (task.line_capacity - taken).clip(0)
        due, self._spare = _net_of_supply(task, wanted - committed.cumsum(axis=1))
        self._due = due = _within_batches(due, self._largest)
        self._costs = _batch_costs(task, due, prices, self._largest > 0)
        self._costs -= (problem.setup_cost[:, None] * (committed > 0))[:, :, None]
        self.made, self._stock = np.zeros_like(due), np.zeros_like(due)
        for product, starts in enumerate(_cheapest_cover(self._costs, self._losses())[1]):
            self._adopt(product, starts)
        stores = np.minimum(task.site_room, task.room_by_site(task.room)).sum(axis=0)
        self._stores = stores - problem.size @ (self._spare + due)
        daily = due.mean(axis=1)
        self._usual_cost = (problem.setup_cost + prices.holding * daily).mean() or 1.0
        self._usual_line = (problem.line_use * daily + problem.setup_use).mean() or 1.0
        self._usual_room = (problem.size * daily).mean() or 1.0

    def is_overloaded(self) -> bool:
        too_much = self._task.problem.size @ self._stock > self._stores.clip(0)
        return bool((self._line_load() > self._capacity).any() or too_much.any())

    def replan(self, product: int, price: float) -> None:
        problem, total = self._task.problem, self._due[product].cumsum()
        self.made[product] = self._stock[product] = 0
        # Each by a day, and the last day that a batch covers.
        left = (total - total[:, None]).clip(0)
        batch = left + self._due[product, :, None]
        use = problem.setup_use[product] + problem.line_use[product] * batch
        free_line = (self._capacity - self._line_load()).clip(0)[:, None]
        free_room = (self._stores - problem.size @ self._stock).clip(0)[:, None]
        overflow = (problem.size[product] * left - free_room).clip(0)[::-1].cumsum(axis=0)[::-1]
        overload = (use - free_line).clip(0) / self._usual_line + overflow / self._usual_room
        # What cannot be fitted in is for the search to give up, which knows each site's price.
        losses = self._losses()[product]
        costs = self._costs[product] + price * self._usual_cost * overload
        losses = losses + price * self._usual_cost * overload.max() * (losses > 0)
        self._adopt(product, _cheapest_cover(costs[None], losses[None])[1][0])

    def start_excess_earlier(self) -> None:
        """Move what the line cannot make to the day before, onto setups that exist if possible."""
        problem, made, capacity = self._task.problem, self.made, self._capacity
        days = np.flatnonzero(capacity > 0)
        for before, day in zip(days[-2::-1], days[:0:-1], strict=True):
            excess = self._line_load()[day] - capacity[day]
            work = problem.line_use * made[:, day] * (self._largest[:, before] > 0)
            for product in np.lexsort((-work, made[:, before] == 0)):
                if excess > 0 and work[product] > 0:
                    moved = min(made[product, day], excess / problem.line_use[product])
                    made[product, [before, day]] += moved, -moved
                    excess -= work[product] + problem.setup_use[product]

    def _losses(self) -> Floats:
        return self._due * self._prices.loss[:, None]

    def _line_load(self) -> Floats:
        problem = self._task.problem
        return problem.line_use @ self.made + problem.setup_use @ (self.made > 0)

    def _adopt(self, product: int, starts: Floats) -> None:
        due, last = self._due[product], len(starts) - 1
        while last >= 0:
            if (first := int(starts[last])) != NO_BATCH:
                from_day_on = due[first : last + 1][::-1].cumsum()[::-1]
                self.made[product, first] = from_day_on[0]
                self._stock[product, first:last] = from_day_on[1:]
            last = (last if first == NO_BATCH else first) - 1


def _net_of_supply(task: Task, wanted: Floats) -> tuple[Floats, Floats]:
    """What must be made by day, once stock and receipts are used up, and what is left of those."""
    problem = task.problem
    free = problem.opening_stock[: problem.n_products, None] + problem.product_receipts.cumsum(1)
    made = np.maximum.accumulate((wanted - free).clip(0), axis=1)
    return np.diff(made, prepend=0).round(problem.decimals), made + free - wanted


def _within_batches(due: Floats, largest: Floats) -> Floats:
    """Bring forward what no batch of its day could hold, as far as earlier batches can."""
    early, carried = np.zeros_like(due), np.zeros(len(due))
    for day in reversed(range(due.shape[1])):
        early[:, day] = np.minimum(due[:, day] + carried, largest[:, day])
        carried += due[:, day] - early[:, day]
    return early


def _batch_costs(task: Task, due: Floats, prices: Prices, possible: Bools) -> Floats:
    """By product, the day of a batch and the last day that it covers."""
    problem, days = task.problem, np.arange(task.problem.n_days)
    held = days - days[:, None]
    price = problem.unit_cost[:, None, None] + prices.holding[:, None, None] * held
    price = np.minimum(price, prices.loss[:, None, None]) * (held >= 0)
    costs = problem.setup_cost[:, None, None] + (price * due[:, None]).cumsum(axis=2)
    return np.where(possible[:, :, None] & (held >= 0), costs, np.inf)


def _cheapest_cover(costs: Floats, losses: Floats) -> tuple[Floats, Floats]:
    """Return each product's least cost, and the last batch of its best plan up to each day."""
    n_products, n_days = losses.shape
    best, starts = np.zeros((n_products, n_days + 1)), np.zeros_like(losses)
    for day in range(n_days):
        by_batch, by_loss = best[:, :-1] + costs[:, :, day], best[:, day] + losses[:, day]
        best[:, day + 1] = np.minimum(by_batch.min(axis=1), by_loss)
        starts[:, day] = np.where(by_loss <= best[:, day + 1], NO_BATCH, by_batch.argmin(axis=1))
    return best[:, -1], starts
