"""What one way of keeping the frozen days leaves to a method, and how its answer joins them."""

from dataclasses import replace

import numpy as np

from pidrp.model.problem import Problem
from pidrp.model.rules.orders import MISSED, firm_quantities, served_lines
from pidrp.model.rules.stock import delivered_by_day, stock_levels
from pidrp.model.rules.trips import Trip, numbered, truck_days, trucks_out
from pidrp.model.settings import Freeze
from pidrp.solver.fair_share import rationed
from pidrp.solver.idle_stops import without_idle_stops
from pidrp.solver.loading import within_limits
from pidrp.solver.replanning.frozen import FrozenDays, Way
from pidrp.solver.replanning.orders import within_reach
from pidrp.solver.replanning.previous import Previous
from pidrp.solver.risk import StockTiers
from pidrp.solver.task import BatchTerms, Decisions, Task


class OpenDays:
    """The days before `first` leave nothing to decide, and are cut off. If all are, `task` is None.

    `unrationed` is the task before scarce products are shared out fairly.
    """

    def __init__(
        self, problem: Problem, whole: Task, previous: Previous, freeze: Freeze, way: Way
    ) -> None:
        self._problem, self._freeze = problem, freeze
        self.frozen = FrozenDays(whole, previous, freeze, way)
        self.first = 0 if freeze.rescue_trips else min(freeze.days, freeze.line_days)
        kept, days = self.frozen.kept, np.arange(problem.n_days)
        # Batches that those days have started, and purchases that arrive on them, are settled too.
        first_open = self.first + problem.lead_days * ~problem.is_bought
        trips = [trip for trip in kept.trips if trip.day < self.first]
        self._settled = Decisions(trips, kept.made * (days < first_open[:, None]))
        self.unrationed = self._task(whole, previous) if self.first < problem.n_days else None
        self.task = self.unrationed and rationed(self.unrationed)

    def _task(self, whole: Task, previous: Previous) -> Task:
        first, kept, settled = self.first, self.frozen.kept, self._settled
        committed, is_frozen = kept.made - settled.made, self.frozen.is_batch_frozen
        _, _, planned, change_cost = whole.batches
        batches = committed, is_frozen, planned * ~is_frozen, change_cost * ~is_frozen
        frozen = _earlier([trip for trip in kept.trips if trip.day >= first], first)
        is_served = served_lines(self._problem, kept.trips).day != MISSED
        later = [
            trip._replace(lines=tuple(p for p in trip.lines if not is_served[p[0]]), ids=None)
            for trip in previous.trips
            if trip.day >= self._freeze.days
        ]
        later = numbered([*truck_days(frozen), *truck_days(_earlier(later, first))])[len(frozen) :]
        frozen = numbered(truck_days(frozen))
        made = np.maximum(committed, planned * ~is_frozen)[:, first:]
        return Task(
            self._rest() if first else whole.problem,
            whole.visit_cost[:, first:],
            Decisions(frozen + later, made) if frozen or later else None,
            StockTiers(*(values[:, first:] for values in whole.tiers)),
            whole.kept_visit_room[:, first:],
            BatchTerms._make(values[:, first:] for values in batches),
            trucks_out(self._problem, settled.trips).max(axis=1),
            tuple(frozen),
            self._freeze.days - first,
            self._freeze.rescue_trips,
        )

    def _rest(self) -> Problem:
        problem, first, (trips, made) = self._problem, self.first, self._settled
        lines, is_served = problem.lines, served_lines(problem, trips).day != MISSED
        is_over = np.isin(lines.group, lines.group[is_served]) | (lines.last < first)
        rest = problem.days_from(
            first,
            opening_stock=stock_levels(problem, delivered_by_day(problem, trips), made).opening[
                :, first
            ],
            receipts=(problem.product_receipts + made)[:, first:],
            order_lines=[
                line.emptied() if over else line
                for line, over in zip(problem.order_lines, is_over, strict=True)
            ],
            # A purchase may be ordered on those days.
            products=[
                replace(product, purchase_lead_days=max(lead - first, 0)) if is_bought else product
                for product, lead, is_bought in zip(
                    problem.products, problem.lead_days, problem.is_bought, strict=True
                )
            ],
        )
        return within_reach(rest)[0]

    def tidied(self, found: Decisions) -> Decisions:
        """A method's answer, without goods beyond an order or stops that serve no purpose."""
        problem = self.unrationed.problem if self.unrationed else self._problem
        # To empty a full plant, a method may bring more than is ordered.
        firm = firm_quantities(problem, served_lines(problem, found.trips))
        delivered = delivered_by_day(problem, found.trips).round(problem.decimals)
        if (firm.is_exact & (delivered > firm.least)).any():
            found = within_limits(problem, found)
        return found._replace(trips=without_idle_stops(problem, found.trips))

    def joined(self, found: Decisions | None) -> Decisions:
        if found is None:
            return self.frozen.kept
        made = self._settled.made + np.pad(found.made, ((0, 0), (self.first, 0)))
        return Decisions(self._settled.trips + _earlier(found.trips, -self.first), made)


def _earlier(trips: list[Trip], days: int) -> list[Trip]:
    return [trip._replace(day=trip.day - days) for trip in trips]
