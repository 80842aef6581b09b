"""Settle what is already promised, and leave the methods a plain problem over the other days."""

import logging
import math
from dataclasses import replace

import numpy as np

from pidrp.model.diagnosis import with_shortage_reasons
from pidrp.model.plan import Plan
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.problem import Problem
from pidrp.model.rules.stock import delivered_by_day, stock_levels
from pidrp.model.settings import Replanning
from pidrp.solver.replanning.frozen import FrozenDays
from pidrp.solver.replanning.orders import impossible_orders
from pidrp.solver.replanning.plan_exceptions import Breach, breaches_of_search, exceptions_table
from pidrp.solver.replanning.previous import match_previous
from pidrp.solver.risk import StockTiers, stock_tiers
from pidrp.solver.task import Decisions, MethodResult, Task, not_found

logger = logging.getLogger("pidrp")

# SCIP's tolerances can leave a tight bound this share above the optimum.
BOUND_ROUNDING = 1e-6
FAULTY_BOUND = (
    "The lower bound of %.10g is above the plan's cost of %.10g. This is a fault in pidrp: "
    "the plan is valid, but the bound is not."
)


class Commitments:
    """Firm orders and frozen days. `task` is None when every day is frozen."""

    def __init__(self, problem: Problem, replanning: Replanning | None) -> None:
        self._breaches = list(impossible_orders(problem))
        self._problem = problem = _without_orders(problem, self._breaches)
        self._n_frozen = 0
        self._kept = Decisions([], np.zeros_like(problem.product_receipts))
        self.task: Task | None = Task.plain(problem)
        if replanning:
            self._follow(replanning)
        for breach in self._breaches:
            logger.warning("%s", breach.message)

    def _follow(self, replanning: Replanning) -> None:
        problem = self._problem
        previous = match_previous(problem, replanning.previous)
        self._n_frozen = first = min(replanning.frozen_days, previous.days_covered)
        frozen = FrozenDays(problem, previous, first)
        self._kept = frozen.kept
        self._breaches += frozen.breaches
        if first == problem.n_days:
            self.task = None
            return

        trips = [
            trip._replace(day=trip.day - first) for trip in previous.trips if trip.day >= first
        ]
        made = np.pad(previous.started[:, first:], ((0, 0), (problem.lead_time_days, 0)))
        tiers = stock_tiers(problem, replanning.frozen_days)
        self.task = Task(
            _days_after(problem, first, frozen) if first else problem,
            previous.visit_cost(problem, replanning.change_cost)[:, first:],
            Decisions(trips, made[:, : problem.n_days - first]) if trips else None,
            StockTiers(tiers.levels[:, first:], tiers.prices[:, first:]),
        )

    def complete(self, outcome: MethodResult | None) -> Plan:
        """Join the frozen days and the method's answer into one plan."""
        problem, first = self._problem, self._n_frozen
        trips, made = list(self._kept.trips), self._kept.made.copy()
        if outcome:
            trips += [trip._replace(day=trip.day + first) for trip in outcome.decisions.trips]
            made[:, first:] += outcome.decisions.made
        plan = plan_from_decisions(problem, trips, made)
        if plan.total_cost == math.inf:
            raise not_found()

        stock = stock_levels(problem, delivered_by_day(problem, trips), made)
        breaches = [*self._breaches, *breaches_of_search(problem, stock, self._kept.made)]
        bound = self._lower_bound(plan, outcome)
        is_faulty = bound > plan.total_cost
        # The bound holds for plans that bring no more than is ordered, as a full plant may force.
        if is_faulty and (stock.received > problem.orders).any():
            bound, is_faulty = 0.0, False
        if is_faulty:
            logger.error(FAULTY_BOUND, bound, plan.total_cost)
        plan = replace(
            plan,
            exceptions=exceptions_table(problem, breaches),
            # A faulty bound must not prove a shortage.
            lower_bound=None if is_faulty else bound,
            notes=outcome.notes if outcome else (),
        )
        return replace(with_shortage_reasons(problem, plan, first), lower_bound=bound)

    def _lower_bound(self, plan: Plan, outcome: MethodResult | None) -> float:
        """A bound on all plans that keep the same frozen days."""
        if not (outcome and self.task):
            return plan.total_cost
        open_days = plan
        if self._n_frozen:
            open_days = plan_from_decisions(self.task.problem, *outcome.decisions)
        bound = round(plan.total_cost - open_days.total_cost + max(outcome.lower_bound, 0), 6)
        is_tight = 0 <= bound - plan.total_cost <= BOUND_ROUNDING * (1 + plan.total_cost)
        return plan.total_cost if is_tight else bound


def _without_orders(problem: Problem, impossible: list[Breach]) -> Problem:
    if not impossible:
        return problem
    orders = problem.orders.copy()
    for breach in impossible:
        is_meant = (problem.pairs == (breach.site, breach.product)).all(axis=1)
        orders[is_meant, breach.day] = np.nan
    return problem.at_fixed_prices().replace(orders=orders)


def _days_after(problem: Problem, first: int, frozen: FrozenDays) -> Problem:
    """The problem from day `first` on, where frozen batches still under way are receipts."""
    receipts = (problem.product_receipts + frozen.kept.made)[:, first:]
    return problem.days_from(first, opening_stock=frozen.stock, receipts=receipts)
