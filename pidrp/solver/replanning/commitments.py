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
from pidrp.model.settings import Freeze, Replanning
from pidrp.solver.loading import within_limits
from pidrp.solver.replanning.frozen import FrozenDays
from pidrp.solver.replanning.orders import missed_orders, within_reach
from pidrp.solver.replanning.plan_exceptions import exceptions_table, plant_breaches
from pidrp.solver.replanning.previous import Previous, match_previous
from pidrp.solver.replanning.top_up import topped_up
from pidrp.solver.risk import StockTiers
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
        self._problem = problem
        possible, foreseen = within_reach(problem)
        previous = match_previous(problem, replanning.previous if replanning else None)
        self._n_frozen = min(replanning.frozen_days if replanning else 0, previous.days_covered)
        self._frozen = FrozenDays(possible, previous, self._n_frozen)
        for breach in *foreseen, *self._frozen.breaches:
            logger.warning("%s", breach.message)
        self.task: Task | None = None
        if self._n_frozen < problem.n_days:
            self.task = self._open_days(previous.steer(possible, replanning), previous)

    def _open_days(self, whole: Task, previous: Previous) -> Task:
        problem, first, frozen = whole.problem, self._n_frozen, self._frozen
        trips = [
            trip._replace(day=trip.day - first) for trip in previous.trips if trip.day >= first
        ]
        made = np.pad(previous.started[:, first:], ((0, 0), (problem.lead_time_days, 0)))
        start = Decisions(trips, made[:, : problem.n_days - first]) if trips else None
        if first:
            # Frozen batches that are still under way are receipts.
            receipts = (problem.product_receipts + frozen.kept.made)[:, first:]
            rest = self._problem.days_from(first, opening_stock=frozen.stock, receipts=receipts)
            problem, _ = within_reach(rest)
        tiers = StockTiers(*(values[:, first:] for values in whole.tiers))
        return Task(problem, whole.visit_cost[:, first:], start, tiers)

    def complete(self, outcome: MethodResult | None) -> Plan:
        """Join the frozen days and the method's answer into one plan."""
        problem, first, frozen = self._problem, self._n_frozen, self._frozen
        joined = frozen.kept
        if outcome and self.task:
            found = outcome.decisions
            # To empty a full plant, a method may bring more than is ordered.
            delivered = delivered_by_day(self.task.problem, found.trips).round(problem.decimals)
            if (delivered > problem.orders[:, first:]).any():
                found = within_limits(self.task.problem, found)
                outcome = outcome._replace(decisions=found)
            later = [trip._replace(day=trip.day + first) for trip in found.trips]
            made = joined.made + np.pad(found.made, ((0, 0), (first, 0)))
            joined = Decisions(joined.trips + later, made)
        (trips, made), raised = topped_up(problem, joined)
        plan = plan_from_decisions(problem, trips, made)
        if plan.total_cost == math.inf:
            raise not_found()

        stock = stock_levels(problem, delivered_by_day(problem, trips), made)
        refrozen = [frozen.breach_of(change) for change in raised if change.day < first]
        breaches = [
            *missed_orders(problem, stock.received),
            *frozen.breaches,
            *refrozen,
            *plant_breaches(problem, stock, frozen.kept.made),
        ]
        # What is topped up on a frozen day moves the ground that the method's bound stands on.
        bound = 0.0 if refrozen and outcome else self._lower_bound(plan, joined, outcome)
        is_faulty = bound > plan.total_cost
        # The bound holds for plans that bring no more than the method was asked for.
        if is_faulty and self.task and (stock.received[:, first:] > self.task.problem.orders).any():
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
        return replace(
            with_shortage_reasons(problem, plan, Freeze(first, first)), lower_bound=bound
        )

    def _lower_bound(self, plan: Plan, joined: Decisions, outcome: MethodResult | None) -> float:
        """A bound on all plans that keep the same frozen days."""
        if not (outcome and self.task):
            return plan.total_cost
        frozen_cost = 0.0
        if self._n_frozen:
            frozen_cost = plan_from_decisions(self._problem, *joined).total_cost
            frozen_cost -= plan_from_decisions(self.task.problem, *outcome.decisions).total_cost
        bound = round(frozen_cost + max(outcome.lower_bound, 0), 6) if frozen_cost < math.inf else 0
        is_tight = 0 <= bound - plan.total_cost <= BOUND_ROUNDING * (1 + plan.total_cost)
        return plan.total_cost if is_tight else bound
