"""Settle what is already promised, leave the rest to a method, and make its answer a plan."""

import logging
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from pidrp.model.diagnosis import with_shortage_reasons
from pidrp.model.plan import Plan
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.problem import Problem
from pidrp.model.rules.orders import firm_quantities, served_lines
from pidrp.model.rules.stock import delivered_by_day, stock_levels
from pidrp.model.settings import Freeze, Replanning
from pidrp.solver.annealing.sketch import sketch
from pidrp.solver.budget import Budget
from pidrp.solver.loading import Change, within_limits
from pidrp.solver.mip.relaxation import relax
from pidrp.solver.objective import objective
from pidrp.solver.plan_exceptions import exceptions_table, plant_breaches, plant_overflow
from pidrp.solver.replanning.freeze_notes import may_lose_to_freeze, rescue_notes, saving_notes
from pidrp.solver.replanning.frozen import Way
from pidrp.solver.replanning.open_days import OpenDays
from pidrp.solver.replanning.orders import missed_lines, missed_orders, within_reach
from pidrp.solver.replanning.previous import match_previous
from pidrp.solver.replanning.top_up import topped_up
from pidrp.solver.task import Decisions, MethodResult, not_found
from pidrp.solver.tuning import phases as tuning

logger = logging.getLogger("pidrp")

# SCIP's tolerances can leave a tight bound this share above the optimum.
BOUND_ROUNDING = 1e-6
FAULTY_BOUND = (
    "The lower bound of %.10g is above the plan's cost of %.10g. This is a fault in pidrp: "
    "the plan is valid, but the bound is not."
)


class Commitments:
    """Firm orders and frozen days. `task` is None when nothing is left to decide."""

    def __init__(self, problem: Problem, replanning: Replanning | None, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        possible, foreseen = within_reach(problem)
        self._previous = match_previous(problem, replanning.previous if replanning else None)
        self._freeze = replanning.freeze(self._previous.days_covered) if replanning else Freeze()
        self._whole = self._previous.steer(possible, replanning)
        self._open = self._best_way()
        self.task = self._open.task
        for breach in *foreseen, *self._open.frozen.breaches:
            logger.warning("%s", breach.message)

    def _best_way(self) -> OpenDays:
        """Where the frozen days must change and there is a choice, plan the rest for each."""
        rescues, budget = self._freeze.rescue_trips, self._budget
        best = self._open_days(first := Way(adds_stops=not rescues))
        ways = [first._replace(adds_stops=True)] * (rescues and best.frozen.has_new_orders)
        cuts = min(best.frozen.cuts, tuning.MOST_CUTS_TRIED)
        ways += [first._replace(cut=cut) for cut in range(1, cuts)]
        least = None
        for way in ways:
            if not budget.affords("ways", (1 - tuning.WAYS_SHARE) * (budget.time_limit or 0)):
                break
            least = least or self._rank(best, first)
            # A loaded truck gets a new stop only for an order that no rescue trip can bring.
            if not (way.adds_stops and rescues) or least[0]:
                rival = self._open_days(way)
                if (rank := self._rank(rival, way)) < least:
                    best, least = rival, rank
        return best

    def _open_days(self, way: Way) -> OpenDays:
        return OpenDays(self._problem, self._whole, self._previous, self._freeze, way)

    def _rank(self, days: OpenDays, way: Way) -> tuple[float, bool, float]:
        decisions = self._sketched(days)
        plan = plan_from_decisions(self._problem, *decisions)
        breached, cost = objective(self._whole, decisions, plan.total_cost)
        if way.cut and self._problem.closed[1:].size > tuning.TINY_CELLS:
            cost += tuning.SKETCH_NOISE * float(plan.routes["cost"].sum())
        return breached, way.adds_stops, cost

    def _sketched(self, days: OpenDays) -> Decisions:
        return days.joined(days.tidied(sketch(days.task, self._budget)) if days.task else None)

    def complete(self, outcome: MethodResult | None) -> Plan:
        """Join the frozen days and the method's answer into one plan."""
        problem, days, frozen = self._problem, self._open, self._open.frozen
        found = outcome and days.tidied(outcome.decisions)
        joined = days.joined(found)
        fitted, changes = self._within_the_plant(joined)
        (trips, made), raised = topped_up(problem, fitted)
        plan = plan_from_decisions(problem, trips, made)
        if plan.total_cost == math.inf:
            raise not_found()

        stock = stock_levels(problem, delivered_by_day(problem, trips), made)
        changes += [change for change in raised if change.day < self._freeze.days]
        bound = plan.total_cost
        if outcome and found:
            # What is changed on a frozen day moves the ground that the method's bound stands on.
            bound = 0.0 if changes else self._lower_bound(plan, joined, found, outcome.lower_bound)
        is_faulty = bound > plan.total_cost
        # The bound holds for plans that bring no more than the method was asked for.
        if (
            is_faulty
            and self.task
            and (stock.received[:, days.first :] > self.task.problem.orders).any()
        ):
            bound, is_faulty = 0.0, False
        if is_faulty:
            logger.error(FAULTY_BOUND, bound, plan.total_cost)
        cuts = [*frozen.breaches, *map(frozen.breach_of, changes)]
        plan = replace(plan, exceptions=exceptions_table(problem, cuts))
        # A faulty bound must not prove a shortage.
        plan = replace(plan, lower_bound=None if is_faulty else bound)
        plan = with_shortage_reasons(problem, plan, self._freeze)
        on_lines = firm_quantities(problem, served_lines(problem, trips)).on_lines
        breaches = [
            *missed_orders(problem, stock.received, on_lines=on_lines),
            *missed_lines(problem, plan),
            *cuts,
            *plant_breaches(problem, stock, frozen.kept.made),
        ]
        notes = *(outcome.notes if outcome else ()), *self._notes_on_freeze(plan)
        exceptions = exceptions_table(problem, breaches)
        return replace(plan, exceptions=exceptions, lower_bound=bound, notes=notes)

    def _within_the_plant(self, joined: Decisions) -> tuple[Decisions, list[Change]]:
        """A frozen batch that would overfill the plant on the day it is made is cut."""
        problem, frozen = self._problem, self._open.frozen.kept.made
        stock = stock_levels(problem, delivered_by_day(problem, joined.trips), joined.made)
        shared, own = plant_overflow(problem, stock)
        is_under_way = (problem.lead_days > 0) & problem.is_made
        if not (frozen * (shared + own))[~is_under_way].any():
            return joined, []
        fitted, cause = within_limits(problem, joined), "the plant has no more room"
        return fitted, [
            Change(day, product, frozen[product, day], fitted.made[product, day], cause)
            for product, day in np.argwhere(fitted.made < frozen).tolist()
        ]

    def _lower_bound(self, plan: Plan, joined: Decisions, found: Decisions, bound: float) -> float:
        """A bound on all plans that keep the same frozen days."""
        task, settled = self._open.unrationed, 0.0
        if task and task is not self.task:
            bound = relax(task, self._budget).lower_bound
        if task and self._open.first:
            # The peak is no sum over days, so the open days' bound stands for it.
            whole, rest = (
                plan_from_decisions(p, *d)
                for p, d in ((self._problem, joined), (task.problem, found))
            )
            settled = _without_peak(whole) - _without_peak(rest)
        bound = round(settled + max(bound, 0), 6) if settled < math.inf else 0
        is_tight = 0 <= bound - plan.total_cost <= BOUND_ROUNDING * (1 + plan.total_cost)
        return plan.total_cost if is_tight else bound

    def _notes_on_freeze(self, plan: Plan) -> Iterator[str]:
        problem, freeze, frozen = self._problem, self._freeze, self._open.frozen
        if freeze.rescue_trips:
            yield from rescue_notes(plan, frozen.kept.trips, freeze)
        if may_lose_to_freeze(plan, is_cut=bool(frozen.breaches)):
            # From this plan, so that the saving is the freeze's and not that of another search.
            free = OpenDays(problem, self._whole, match_previous(problem, plan), Freeze(), Way())
            yield from saving_notes(
                plan, plan_from_decisions(problem, *self._sketched(free)), freeze
            )


def _without_peak(plan: Plan) -> float:
    return float(plan.costs.filter(pl.col("component") != "peak")["amount"].sum())
