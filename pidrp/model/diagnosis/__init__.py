"""Why demand is lost: a proof where one exists, and otherwise what stands in the plan's way."""

from dataclasses import replace

import numpy as np
import polars as pl

from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.diagnosis.bottlenecks import Bottleneck, bottlenecks
from pidrp.model.diagnosis.limits import delivery_limits
from pidrp.model.diagnosis.obstacles import find_obstacles
from pidrp.model.diagnosis.proofs import best_case
from pidrp.model.diagnosis.reasons import Reason, Reasons
from pidrp.model.plan import Plan
from pidrp.model.plan.decisions import item_and_day, stock_of
from pidrp.model.problem import Problem
from pidrp.model.settings import Freeze

# A limit that provably causes this share of a loss is named as its reason, though not as proven.
MAIN_SHARE = 0.5
OPTIMALITY_TOLERANCE = 1e-9


def with_shortage_reasons(problem: Problem, plan: Plan, freeze: Freeze | None = None) -> Plan:
    """Fill in `reason` and `proven` of a valid plan's shortages.

    `proven` says that no plan loses less to this limit. `dearer_to_serve` is proven only if the
    plan's `lower_bound` shows it to be optimal, and no day is frozen.
    """
    frozen_days = freeze.days if freeze else 0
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
        items, cause, tight = _explained_by(neck, further, half_unit)
        cells = items, neck.days
        affected = ~np.where(tight[:, None], proven[cells], named[cells])
        reason[cells] = np.where(affected, cause[:, None], reason[cells])
        named[cells] |= affected
        proven[cells] |= affected & tight[:, None]

    if not named.all():
        obstacle = find_obstacles(problem, plan, stock, limits, best.reason, ~named, frozen_days)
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


def _explained_by(
    neck: Bottleneck, further: Floats, half_unit: float
) -> tuple[Ints, Reasons, Bools]:
    """Return the items whose loss is mainly the bottleneck's, its reason, and if all of it is."""
    group, use = neck.sharing
    items = np.flatnonzero(np.isin(group, neck.groups) & (use > 0))
    entry = np.searchsorted(neck.groups, group[items])
    lost = np.bincount(entry, use[items] * further[items, neck.days].sum(axis=1))[entry]
    forced = neck.lost[entry]
    is_main = (forced >= MAIN_SHARE * lost) & (lost > 0)
    is_tight = lost < forced + half_unit * use[items].min(initial=np.inf)
    return items[is_main], neck.reason[entry[is_main]], is_tight[is_main]


def _is_optimal(plan: Plan) -> bool:
    bound = plan.lower_bound
    return bound is not None and bound >= plan.total_cost * (1 - OPTIMALITY_TOLERANCE)
