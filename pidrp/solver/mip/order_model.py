"""Open order lines: the day and the trips on which each comes, and what that binds."""

from collections import defaultdict

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.slots import Slots
from pidrp.solver.mip.stock_model import StockModel
from pidrp.solver.task import Task


class OrderModel:
    """A *part* is what one stop could bring of one line, and a *date* a day on which a line could.

    A part's variable counts units or, for a line that cannot be divided, the line. By part, `goods`
    is what one of those adds to a drop, and `load` what else it takes of a truck.
    """

    def __init__(self, mip: Mip, task: Task, slots: Slots, stock: StockModel) -> None:
        self._task, self._slots = task, slots
        problem, lines = task.problem, task.problem.lines
        self._amount = np.where(lines.quantity > 0, lines.quantity, 1)
        has_product = lines.product != NO_PRODUCT
        self._step = np.where(has_product, task.step[lines.product, 0], 1)
        self.line, self.slot, frozen = self._parts()
        line, is_unit = self.line, self._cannot_be_divided()[self.line]
        self._units = np.where(is_unit, self._amount[line], 1)
        share = self._units / self._amount[line]
        self.goods = lines.quantity[line] * share * ~lines.is_extra[line]
        self.load = lines.added_load[line] * share[:, None]
        self.most = np.where(frozen > 0, frozen, self._amount[line]) / self._units
        self.parts = mip.variables(
            len(line),
            lower=frozen / self._units,
            upper=self.most,
            whole=is_unit,
            unit=np.where(is_unit, 1, self._amount[line]),
            step=self._step[line],
        )
        mip.rows(len(line), (1, self.parts), (-self.most, slots.used[self.slot]), at_most=0)

        self._add_dates(mip)
        self._tie_groups(mip)
        self._bind_stock(mip, stock)
        plant, is_drawn = slice(problem.n_products), (lines.is_extra & has_product)[line]
        shipped = mip.rows(stock.delivered[plant].shape, (-1, stock.delivered[plant]), equal=0)
        drawn = lines.quantity[line] * share * is_drawn
        mip.extend(shipped[lines.product[line], slots.day[self.slot]], (drawn, self.parts))

    def on_board(self, values: Floats) -> dict[int, list[tuple[int, float]]]:
        """By slot, the lines and their quantities."""
        problem, found = self._task.problem, defaultdict(list)
        counts = values[self.parts].round(problem.decimals)
        for part in np.flatnonzero(counts).tolist():
            line = int(self.line[part])
            quantity = min(counts[part] * self._units[part], problem.lines.quantity[line])
            found[int(self.slot[part])].append((line, float(quantity)))
        return found

    def _parts(self) -> tuple[Ints, Ints, Floats]:
        """Each one's line and slot, and the amount of it that is on a frozen trip."""
        lines, slots, due = self._task.problem.lines, self._slots, defaultdict(list)
        for line in lines.open.tolist():
            for day in range(lines.first[line], lines.last[line] + 1):
                due[lines.site[line], day].append(line)
        parts: list[tuple[int, int, float]] = []
        for slot, run in enumerate(slots.runs) if due else ():
            if run.frozen:
                parts += [(line, slot, quantity or 1) for line, quantity in run.frozen.lines]
            else:
                parts += [(line, slot, 0) for site in run.sites for line in due[site, run.day]]
        table = np.array(parts, np.float64).reshape(-1, 3).T
        return table[0].astype(np.int64), table[1].astype(np.int64), table[2]

    def _cannot_be_divided(self) -> Bools:
        """By line. A whole line is spread over a day's stops only if no truck could take it."""
        problem, lines = self._task.problem, self._task.problem.lines
        may_come = problem.allowed[:, lines.site] & problem.vehicle_counts.any(1, keepdims=True)
        fits = (lines.load.round(9) <= problem.load_limits[:, None]).all(axis=2) & may_come
        is_one_stop = fits.any(axis=0) | (problem.max_stops[lines.site] == 1)
        is_one_piece = (lines.product == NO_PRODUCT) & (lines.quantity % 1 > 0)
        is_unit = lines.is_whole & (is_one_stop | is_one_piece | (lines.quantity == 0))
        for trip in self._task.frozen:
            is_unit[[line for line, part in trip.lines if part < lines.quantity[line]]] = False
        return np.asarray(is_unit)

    def _add_dates(self, mip: Mip) -> None:
        task, lines, n_days = self._task, self._task.problem.lines, self._task.problem.n_days
        keys = self.line * n_days + self._slots.day[self.slot]
        dates, date = np.unique(keys, return_inverse=True)
        self._date_line, self._date_day = line, day = np.divmod(dates, n_days)
        self._comes = comes = mip.variables(
            len(dates), upper=1, cost=lines.lateness_cost(line, day), whole=True
        )
        is_whole, amount, brought = lines.is_whole, self._amount, (self._units, self.parts)
        all_of_it = np.where(is_whole[line], 0, -np.inf)
        rows = mip.rows(len(dates), (-amount[line], comes), at_least=all_of_it, at_most=0)
        mip.extend(rows[date], brought)
        # A line that brings nothing has not come, and so lifts no limit on its item.
        lifts = np.where((is_whole | lines.is_exact)[line], -np.inf, 0)
        mip.extend(mip.rows(len(dates), (-self._step[line], comes), at_least=lifts)[date], brought)
        once = mip.rows(len(lines), at_most=np.where(lines.is_open, 1, np.inf))
        mip.extend(once[line], (1, comes))

        own, units = lines.open, np.where(is_whole, amount, 1)
        missed = mip.variables(
            len(own),
            upper=(amount / units)[own],
            cost=(task.miss_prices * units / amount)[own],
            whole=is_whole[own],
            unit=(amount / units)[own],
            step=self._step[own],
        )
        rows = mip.rows(len(own), (units[own], missed), equal=amount[own])
        mip.extend(rows[np.searchsorted(own, self.line)], brought)

    def _tie_groups(self, mip: Mip) -> None:
        """Of the slots that could take an order of several lines, one does."""
        lines, n_slots = self._task.problem.lines, max(len(self._slots.runs), 1)
        group = lines.group[self.line]
        tied = np.flatnonzero(np.bincount(lines.group[lines.open], minlength=len(lines))[group] > 1)
        pairs, pair = np.unique(group[tied] * n_slots + self.slot[tied], return_inverse=True)
        takes = mip.variables(len(pairs), upper=1, whole=True)
        mip.rows(len(tied), (1, self.parts[tied]), (-self.most[tied], takes[pair]), at_most=0)
        groups, member = np.unique(pairs // n_slots, return_inverse=True)
        mip.extend(mip.rows(len(groups), at_most=1)[member], (1, takes))

    def _bind_stock(self, mip: Mip, stock: StockModel) -> None:
        """Besides its orders an item takes in nothing on their day, unless one is `at_least`."""
        task, problem, lines = self._task, self._task.problem, self._task.problem.lines
        dates = np.flatnonzero(~lines.is_extra[self._date_line])
        line, comes = self._date_line[dates], self._comes[dates]
        keys = lines.item[line] * problem.n_days + self._date_day[dates]
        cells, cell = np.unique(keys, return_inverse=True)
        item, day = np.divmod(cells, problem.n_days)
        most, is_plain = task.largest_drop[item, day], ~np.isnan(problem.orders[item, day])
        besides = mip.variables(
            len(cells), upper=most, unit=task.usual_quantity[item, 0], step=task.step[item, 0]
        )

        # Where there is a plain order, its row says the same with that order in it.
        slack = np.where(is_plain, np.inf, 0)
        rows = mip.rows(len(cells), (1, stock.delivered[item, day]), at_least=-slack, at_most=slack)
        rows = np.where(is_plain, stock.order_rows[item, day], rows)
        mip.extend(rows, (-1, besides))
        parts = np.flatnonzero(~lines.is_extra[self.line])
        keys = lines.item[self.line[parts]] * problem.n_days + self._slots.day[self.slot[parts]]
        mip.extend(rows[np.searchsorted(cells, keys)], (-self.goods[parts], self.parts[parts]))

        is_exact = lines.is_exact[line]
        is_free = mip.variables(len(cells), upper=~is_plain, whole=True)
        mip.rows(is_exact.sum(), (1, is_free[cell[is_exact]]), (1, comes[is_exact]), at_most=1)
        limit = mip.rows(len(cells), (1, besides), (-most, is_free), at_most=0)
        mip.extend(limit[cell[~is_exact]], (-most[cell[~is_exact]], comes[~is_exact]))
