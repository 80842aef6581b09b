"""Why demand is lost: a proof where one exists, and otherwise what stands in the plan's way."""

from dataclasses import replace

import numpy as np
import polars as pl

from pidrp.model.diagnosis.leeway import read_leeway
from pidrp.model.diagnosis.levels import item_and_day, stock_of
from pidrp.model.diagnosis.limits import delivery_limits
from pidrp.model.diagnosis.proofs import best_case, bottlenecks
from pidrp.model.diagnosis.reasons import Reason
from pidrp.model.plan import Plan
from pidrp.model.problem import Problem

# A limit that provably causes this share of a loss is named as its reason, though not as proven.
MAIN_SHARE = 0.5
OPTIMALITY_TOLERANCE = 1e-9


def with_shortage_reasons(problem: Problem, plan: Plan, frozen_days: int = 0) -> Plan:
    """Fill in `reason` and `proven` of a valid plan's shortages.

    `proven` says that no plan loses less to this limit. `dearer_to_serve` is proven only if the
    plan's `lower_bound` shows it to be optimal, and no day is frozen.
    """
    if plan.shortages.is_empty():
        return plan
    stock, limits = stock_of(problem, plan), delivery_limits(problem)
    half_unit = 0.5 * 10.0**-problem.decimals

    best = best_case(problem, limits)
    reason = best.reason.copy()
    proven = stock.lost < best.lost + half_unit
    named = best.lost >= MAIN_SHARE * stock.lost

    further = np.where(proven, 0, stock.lost - best.lost)
    for neck in bottlenecks(problem, limits, best) if further.any() else ():
        lost = further[:, neck.days].sum()
        if neck.lost < MAIN_SHARE * lost:
            continue
        tight = lost < neck.lost + half_unit
        affected = np.zeros_like(proven)
        affected[:, neck.days] = ~(proven if tight else named)[:, neck.days]
        reason[affected] = neck.reason
        named |= affected
        proven |= affected & tight

    if not named.all():
        obstacle = read_leeway(problem, plan, stock, limits, best.reason, ~named, frozen_days)
        reason[~named] = obstacle[~named]
        if _is_optimal(plan):
            could_serve = (obstacle == Reason.DEARER) | (obstacle == Reason.NONE_BETTER_FOUND)
            reason[~named & could_serve] = Reason.DEARER
            proven |= ~named & could_serve & (frozen_days == 0)

    rows = item_and_day(problem, plan.shortages)
    shortages = plan.shortages.with_columns(
        reason=pl.Series([str(cause) for cause in reason[rows]]), proven=pl.Series(proven[rows])
    )
    return replace(plan, shortages=shortages)


def _is_optimal(plan: Plan) -> bool:
    bound = plan.lower_bound
    return bound is not None and bound >= plan.total_cost * (1 - OPTIMALITY_TOLERANCE)
