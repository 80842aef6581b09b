"""Why demand is lost or an order unmet: the limit whose remedy cures it, and a proof if any."""

from dataclasses import replace

import numpy as np
import polars as pl

from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.diagnosis.bottlenecks import Bottleneck, bottlenecks
from pidrp.model.diagnosis.limits import delivery_limits
from pidrp.model.diagnosis.obstacles import MAIN_SHARE, find_obstacles
from pidrp.model.diagnosis.proofs import best_case
from pidrp.model.diagnosis.reasons import Reason, Reasons
from pidrp.model.diagnosis.trials import Situation, Trials
from pidrp.model.diagnosis.wants import joined, lost_demand, unmet_orders
from pidrp.model.plan import Plan
from pidrp.model.plan.decisions import item_and_day, made_by_product, stock_of, trips_of
from pidrp.model.problem import Problem
from pidrp.model.rules.orders import Firm, firm_quantities, served_lines
from pidrp.model.settings import Freeze

OPTIMALITY_TOLERANCE = 1e-9


def with_shortage_reasons(problem: Problem, plan: Plan, freeze: Freeze | None = None) -> Plan:
    """Fill in the `reason` of a valid plan's shortages, and of its missed and late orders.

    `proven` says that no plan loses less to this limit, and that its remedy is enough.
    `dearer_to_serve` is proven only if the plan's `lower_bound` shows it to be optimal, and no day
    is frozen.
    """
    orders = plan.order_status
    is_missed = orders["date"].is_null()
    is_late = (orders["days_late"] > 0).fill_null(False)
    if plan.shortages.is_empty() and not (is_missed | is_late).any():
        return plan
    freeze, trips, stock = freeze or Freeze(), trips_of(problem, plan), stock_of(problem, plan)
    made, firm = (
        made_by_product(problem, plan),
        firm_quantities(problem, served_lines(problem, trips)),
    )
    situation = Situation(problem, delivery_limits(problem), freeze, trips, stock, made)

    order_reason = np.full(orders.height, None, dtype=object)
    if is_late.any():
        order_reason[is_late] = _why_late(situation, orders.filter(is_late), firm)
    if plan.shortages.height or is_missed.any():
        # These compete for the same trucks and stock, so they are tried together.
        missed = unmet_orders(problem, orders.filter(is_missed), stock, firm, freeze.days)
        wants = joined(lost_demand(problem, plan, stock, firm), missed)
        forced_by, is_forced = _proofs(situation)
        trials = Trials(situation, wants, stock.closing[: problem.n_products])
        reason, is_cured = find_obstacles(trials, np.append(forced_by, order_reason[is_missed]))
        order_reason[is_missed] = reason[len(forced_by) :]
        reason, is_cured = reason[: len(forced_by)], is_cured[: len(forced_by)]

        could_serve = (reason == Reason.DEARER) | (reason == Reason.NONE_BETTER_FOUND)
        is_forced[could_serve] = _is_optimal(plan) and not (freeze.days or freeze.line_days)
        if _is_optimal(plan):
            reason[could_serve] = Reason.DEARER
        cells = np.ravel_multi_index(item_and_day(problem, plan.shortages), stock.lost.shape)
        rows = np.searchsorted(np.flatnonzero(stock.lost), cells)
        proven = pl.Series((is_forced & is_cured)[rows])
        shortages = plan.shortages.with_columns(reason=_as_text(reason[rows]), proven=proven)
        plan = replace(plan, shortages=shortages)
    return replace(plan, order_status=orders.with_columns(reason=_as_text(order_reason)))


def _why_late(situation: Situation, rows: pl.DataFrame, firm: Firm) -> Reasons:
    """An order that was due before the first day, and comes on it, has no reason."""
    problem, _, freeze, _, stock, _ = situation
    wants = unmet_orders(problem, rows, stock, firm, freeze.days)
    # What an order takes of the plant on its day is free again if it comes earlier.
    freed = np.zeros_like(problem.product_receipts)
    np.add.at(freed[:, 1:], wants.product, wants.draws[:, None] * wants.need[:, :-1])
    trials = Trials(situation, wants, stock.closing[: len(freed)] + freed.cumsum(axis=1))
    reason, could_be_earlier = np.full(rows.height, None, dtype=object), wants.need.any(axis=1)
    if could_be_earlier.any():
        reason[could_be_earlier] = find_obstacles(trials, reason[could_be_earlier]).reason
    return reason


def _proofs(situation: Situation) -> tuple[Reasons, Bools]:
    """By loss: the limit that forces most of it on every plan, if any, and whether all of it."""
    problem, limits, lost = situation.problem, situation.limits, situation.stock.lost
    half_unit = 0.5 * 10.0**-problem.decimals
    best = best_case(problem, limits)
    reason = best.reason.copy()
    proven = lost < best.lost + half_unit
    named = best.lost >= MAIN_SHARE * lost

    further = np.where(proven, 0, lost - best.lost)
    for neck in bottlenecks(problem, limits, best) if further.any() else ():
        items, cause, tight = _explained_by(neck, further, half_unit)
        cells = items, neck.days
        affected = ~np.where(tight[:, None], proven[cells], named[cells])
        reason[cells] = np.where(affected, cause[:, None], reason[cells])
        named[cells] |= affected
        proven[cells] |= affected & tight[:, None]
    reason[~named] = None
    return reason[lost > 0], proven[lost > 0]


def _as_text(reasons: Reasons) -> pl.Series:
    return pl.Series([reason and str(reason) for reason in reasons], dtype=pl.String)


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
