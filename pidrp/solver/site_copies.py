"""A problem in which some sites are several, each with a share of the demand, stock and storage."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import Problem
from pidrp.model.problem.fields import ARRAYS
from pidrp.model.problem.order_lines import OrderLine
from pidrp.model.problem.rules_used import PRODUCT_RULES
from pidrp.solver.line_copies import LineCopies
from pidrp.solver.task import Task


class SiteCopies:
    """`site`, `item` and `line` give the original of each of `problem`'s. `share` is by site."""

    def __init__(self, task: Task, shares: dict[int, list[float]]) -> None:
        self.shares, self._original = shares, task.problem
        by_site = [shares.get(site, [1.0]) for site in range(task.problem.n_sites)]
        self.site = np.repeat(np.arange(len(by_site)), list(map(len, by_site)))
        self.share = np.concatenate(by_site)
        self.item = task.problem.items_of(self.site)

        counts = np.diff(task.problem.first_item)[self.site]
        self._item_site = np.repeat(np.arange(len(self.site)), counts)
        self._step = task.step[self.item, 0]
        # Each copy's part lies between two cuts, so that the parts add up exactly.
        cuts = [[0, *np.cumsum(own[:-1]), 1] for own in by_site]
        self._cuts = np.array([pair for own in cuts for pair in pairwise(own)]).T
        self.problem, self.line = task.problem, list(range(len(task.problem.lines)))
        if shares:
            dealt = LineCopies(task, self.site)
            self.problem, self.line = self._build(dealt.lines), dealt.original

    def divide(self, quantities: Floats) -> Floats:
        """Share out quantities by item, on their grids."""
        shape = (-1, *[1] * (quantities.ndim - 1))
        values, step = quantities[self.item], self._step.reshape(shape)
        finite = np.where(np.isfinite(values), values, 0)
        low, high = (
            (finite / step * cut[self._item_site].reshape(shape)).round() for cut in self._cuts
        )
        parts = ((high - low) * step).round(self._original.decimals)
        return np.where(np.isfinite(values), parts, values)

    def _build(self, lines: list[OrderLine]) -> Problem:
        problem, site = self._original, self.site
        pairs = np.column_stack([self._item_site, problem.item_product[self.item]])
        fleet = zip(problem.fleet, problem.allowed, strict=True)
        changes: dict[str, Any] = {}
        for name, array in ARRAYS.items():
            values, rows = getattr(problem, name), site if array.rows == "site" else self.item
            changes[name] = self.divide(values) if array.kind == "quantity" else values[rows]
        changes |= {
            "pairs": pairs,
            "site_ids": list(map(str, range(len(site)))),
            "site_names": None,
            "coordinates": None if problem.coordinates is None else problem.coordinates[site],
            "fleet": [replace(truck, allowed_sites=allowed[site]) for truck, allowed in fleet],
            "storage_capacity": self._storage(),
            "demand_std": problem.demand_std[self.item] * self.share[self._item_site, None],
            # With a second stop allowed, an order's lines stay apart from the plain orders.
            "max_stops": 1 + np.isin(np.arange(len(site)), [int(line.site_id) for line in lines]),
            "order_lines": lines,
            "site_details": None,
            "outer_windows": None if problem.outer_windows is None else problem.outer_windows[site],
        }
        return problem.replace(**changes | self._roads())

    def _storage(self) -> Floats:
        """Where a unit is a unit, finer parts than the quantities' would refine their grid."""
        capacity = self._original.storage_capacity
        if self._original.uses(*PRODUCT_RULES):
            return capacity[self.site] * self.share
        return self.divide(capacity)

    def _roads(self) -> dict[str, Any]:
        """Copies of a site lie at no distance, and calling at them in a row is one service."""
        problem, site = self._original, self.site
        grid, is_same = np.ix_(site, site), site[:, None] == site

        def copied(matrix: Floats) -> Floats:
            return np.where(is_same, 0, np.where(problem.no_road, np.inf, matrix)[grid])

        minutes, speeds = problem.minutes, {truck.speed for truck in problem.fleet}
        if minutes is None and len(speeds) == 1 and (speed := speeds.pop()):
            minutes = problem.distance * 60 / speed
        # A window that the service must end in cannot do without it.
        if minutes is None or problem.finish_in_window:
            timed = {} if problem.minutes is None else {"minutes": copied(problem.minutes)}
            return timed | {"distance": copied(problem.distance)}
        # The service of a site with copies becomes part of the drive away from it.
        moved = problem.service_minutes * np.isin(np.arange(problem.n_sites), list(self.shares))
        return {
            "distance": copied(problem.distance),
            "minutes": copied(minutes + moved[:, None]),
            "service_minutes": (problem.service_minutes - moved)[site],
        }
