"""Keep the leading days of the previous plan, as far as tonight's facts allow."""

from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT
from pidrp.model.rules.orders import MISSED, served_lines
from pidrp.model.rules.stock import delivered_by_day, stock_levels
from pidrp.model.rules.trips import Trip, numbered, truck_days
from pidrp.model.settings import Freeze
from pidrp.solver.idle_stops import without_idle_stops
from pidrp.solver.loading import Change, Loading
from pidrp.solver.plan_exceptions import Breach, of_product
from pidrp.solver.replanning.frozen_routes import FrozenRoutes
from pidrp.solver.replanning.previous import Previous
from pidrp.solver.replanning.urgency import Urgency
from pidrp.solver.task import Decisions, Task


class Way(NamedTuple):
    """One way to meet the changes that the frozen days cannot escape."""

    cut: int = 0  # of too many loaded trucks, the one with this rank of harm stays home
    adds_stops: bool = True  # for new orders, which are otherwise left to rescue trips


class FrozenDays:
    """Plays the frozen days through. Only a hard rule or an order changes them.

    `kept` has their trips, and the batches that are frozen or that those trips need.
    """

    def __init__(self, whole: Task, previous: Previous, freeze: Freeze, way: Way) -> None:
        self.problem = problem = whole.problem
        self.breaches: list[Breach] = []
        self.cuts, self.has_new_orders = 1, False
        self.is_batch_frozen = freeze.frozen_batches(problem)
        urgency = Urgency(whole, previous.trips, freeze.days)
        loading, planned = Loading(problem, urgency.ranking), previous.made(problem)
        for day in range(freeze.days, problem.n_days):
            loading.start_batches(day, planned[:, day] * self.is_batch_frozen[:, day])
        for day in range(freeze.days):
            today = [trip for trip in previous.trips if trip.day == day]
            later = [trip for trip in previous.trips if day < trip.day < freeze.days]
            routes = FrozenRoutes(problem, day, today, urgency, loading.stock, way.cut)
            is_placed = served_lines(problem, [*loading.kept.trips, *later]).day != MISSED
            self.has_new_orders |= routes.hold_orders(is_placed, freeze.days, way.adds_stops)
            self.breaches += [self._breach(day, *change) for change in routes.changes]
            self.cuts = max(self.cuts, routes.cuts)
            self._start_batches(loading, day, planned[:, day], routes.trips)
            loading.play_day(day, routes.trips)
        self.breaches += map(self.breach_of, loading.changes)
        for day, quantity, words, is_batch in previous.gone(problem):
            if day < (freeze.line_days if is_batch else freeze.days):
                self.breaches.append(self._breach(day, None, quantity, words))
        trips = numbered(truck_days(without_idle_stops(problem, loading.kept.trips)))
        trips = [trip._replace(is_frozen=True) for trip in trips]
        self.kept = Decisions(trips, self._needed(trips, loading.kept.made, freeze.days))

    def _start_batches(
        self, loading: Loading, day: int, planned: Floats, trips: list[Trip]
    ) -> None:
        """A line that is not frozen makes what the day's trips would lack, as far as it can."""
        problem, is_free, n_changes = (
            self.problem,
            ~self.is_batch_frozen[:, day],
            len(loading.changes),
        )
        wanted = np.fmax(delivered_by_day(problem, trips), problem.orders)[:, day]
        lack = np.bincount(problem.item_product, wanted) - problem.product_receipts[:, day]
        lack -= loading.stock[: problem.n_products]
        loading.start_batches(day, np.maximum(planned, lack * is_free))
        loading.changes[n_changes:] = [
            c for c in loading.changes[n_changes:] if not is_free[c.item]
        ]

    def _needed(self, trips: list[Trip], made: Floats, n_days: int) -> Floats:
        """Of the batches that are not frozen, only what the frozen trips take is committed."""
        problem = self.problem
        closing = stock_levels(problem, delivered_by_day(problem, trips), made).closing
        for product, day in np.argwhere((made > 0) & ~self.is_batch_frozen)[::-1].tolist():
            spare = min(made[product, day], closing[product, day:n_days].min())
            made[product, day] = round(made[product, day] - spare, problem.decimals)
            closing[product, day:] -= spare
        return made

    def breach_of(self, change: Change) -> Breach:
        day, item, planned, kept, cause, line = change
        if line is not None:
            words = f"{self.problem.order_lines[line]} is left behind: {cause}"
            site = int(self.problem.lines.site[line])
            return self._breach(day, None, planned, words)._replace(site=site)
        fate = f"changes from {planned:,.10g} to {kept:,.10g}: {cause}"
        return self._breach(day, item, planned, fate)

    def _breach(self, day: int, item: int | None, quantity: float, words: str) -> Breach:
        problem = self.problem
        site, product = (PLANT, None) if item is None else problem.pairs[item].tolist()
        if product is not None:
            goods = of_product(problem, product)
            delivery = f"the delivery{goods} to site {problem.site_ids[site]}"
            words = f"{f'the batch{goods}' if site == PLANT else delivery} {words}"
        message = f"On the frozen day {problem.dates[day]}, {words}."
        return Breach(day, site, "frozen_day", quantity, message, product)
