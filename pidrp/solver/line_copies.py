"""Deal a site's order lines out among its copies."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pidrp.model.arrays import Floats, Ints, ratio
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.order_lines import NO_PRODUCT, OrderLine
from pidrp.model.rules.orders import MISSED, served_lines
from pidrp.solver.task import Task


def trucks_for_lines(problem: Problem, site: int, most: int) -> int:
    """The fewest stops, up to `most`, that bring each day's orders with none divided."""
    own = problem.lines.open[problem.lines.site[problem.lines.open] == site]
    return next((n for n in range(1, most) if _dealt(problem, own, n)[1] <= 1), most)


def _truckloads(problem: Problem, site: int, load: Floats) -> float:
    limits = problem.load_limits[problem.allowed[:, site]]
    shares = np.where(load > 0, ratio(load, limits, math.inf), 0).max(axis=1, initial=0)
    return float(round(shares.min(initial=math.inf), 9))


def _dealt(problem: Problem, own: Ints, count: int) -> tuple[dict[int, int | None], float]:
    """Each order's copy, or None if all share it; and the fullest copy's truckloads on any day."""
    lines, copies = problem.lines, {}
    fullness: dict[int, Floats] = defaultdict(lambda: np.zeros(count))
    sizes = {
        group: _truckloads(
            problem, lines.site[group], lines.load[own[lines.group[own] == group]].sum(0)
        )
        for group in np.unique(lines.group[own]).tolist()
    }
    for group in sorted(sizes, key=sizes.__getitem__, reverse=True):
        day = fullness[lines.last[group]]
        copies[group] = copy = None if sizes[group] > 1 else int(day.argmin())
        day[slice(None) if copy is None else copy] += sizes[group] / (count if copy is None else 1)
    return copies, max((day.max() for day in fullness.values()), default=0)


class LineCopies:
    """`lines` are those of the problem with copies, and `original` gives each one's own.

    A site with lines has copies of equal shares. An order goes to one of them, unless no truck or
    no copy's store would hold it. Then all have a part, on a day that is fixed so that they agree.
    """

    def __init__(self, task: Task, site_of_copy: Ints) -> None:
        self._task, self._problem = task, task.problem
        self.lines: list[OrderLine] = []
        self.original: list[int] = []
        lines, is_loaded = task.problem.lines, served_lines(task.problem, task.frozen).day != MISSED
        # Of frozen orders, only the extra goods need to be known, as they leave the plant.
        is_settled = np.isin(lines.group, lines.group[is_loaded]) & ~(is_loaded & lines.is_extra)
        left = lines.open[~is_settled[lines.open]]
        for site in np.unique(lines.site[left]).tolist():
            own, copies = left[lines.site[left] == site], np.flatnonzero(site_of_copy == site)
            for group, copy in _dealt(self._problem, own, len(copies))[0].items():
                order = own[lines.group[own] == group]
                takers = copies
                if copy is not None and self._is_stored(order, len(copies)):
                    takers = copies[[copy]]
                for line in order.tolist():
                    parts = list(self._parts(line, takers.tolist()))
                    self.lines, self.original = (
                        self.lines + parts,
                        self.original + [line] * len(parts),
                    )

    def _is_stored(self, order: Ints, count: int) -> bool:
        problem, lines = self._problem, self._problem.lines
        stocked = order[~lines.is_extra[order]]
        if count == 1 or not len(stocked):
            return True
        site, items, day = lines.site[order[0]], lines.item[stocked], lines.last[order[0]]
        held = self._task.leftover[:, day] + problem.demand[:, day]
        free = self._task.site_room[site, day] - self._task.room_by_site(held[:, None])[site, day]
        fits = lines.quantity[stocked] * count <= (self._task.room[:, day] - held)[items]
        return bool(
            fits.all()
            and problem.size[lines.product[stocked]] @ lines.quantity[stocked] * count <= free
        )

    def _parts(self, line: int, copies: list[int]) -> Iterator[OrderLine]:
        problem, lines, count = self._problem, self._problem.lines, len(copies)
        first, last, order = lines.first[line], lines.last[line], problem.order_lines[line]
        if count > 1:
            can_call = ~(problem.closed[lines.site[line]] | problem.closed[PLANT])
            can_call &= self._task.limits.largest_load[lines.site[line]] > 0
            can_call[: 0 if self._task.rescue_trips else self._task.frozen_days] = False
            first = last = first + int(can_call[first : last + 1].argmax())
        decimals = (
            9
            if lines.product[line] == NO_PRODUCT
            else problem.product_decimals[lines.product[line]]
        )
        cuts = (lines.quantity[line] * np.arange(count + 1) / count).round(decimals)
        for copy, quantity in zip(copies, np.diff(cuts).round(decimals).tolist(), strict=True):
            # A line without a quantity cannot be divided.
            share = lines.share(line, quantity) * (quantity > 0 or copy == copies[0])
            measures = {name: getattr(order, name) for name in ("size", "weight", "shortage_cost")}
            yield replace(
                order,
                site_id=str(copy),
                order_id=f"{lines.group[line]} at {copy}",
                quantity=quantity,
                date=problem.dates[first] if first > 0 else order.date,
                latest_date=problem.dates[last],
                late_cost=order.late_cost * share,
                **{name: value and value * share for name, value in measures.items()},
            )
