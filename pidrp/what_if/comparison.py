"""A row of figures for each scenario, and whether its cost differs by more than chance."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from pidrp.model.arrays import MAX_DECIMALS
from pidrp.model.plan import COST_COMPONENTS, Plan
from pidrp.pipeline.cluster.ranking import best_of
from pidrp.pipeline.inputs.solve_request import SolveRequest
from pidrp.report.orders import line_outcomes, order_counts
from pidrp.report.wording import counted
from pidrp.what_if.scenarios import BASELINE

COST_DECIMALS = 2


def compare(
    requests: Mapping[str, SolveRequest], plans: Mapping[str, Sequence[Plan]]
) -> pl.DataFrame:
    """Each scenario stands with the plan that a run would publish: the best of its searches."""
    best = {name: best_of(plans[name], request) for name, request in requests.items()}
    scatter = {name: _scatter(found) for name, found in plans.items()}
    # A component that only some plans have is 0 for the others.
    parts = {name: dict(plan.costs.iter_rows()) for name, plan in best.items()}
    components = [c for c in COST_COMPONENTS if any(c in own for own in parts.values())]
    orders = {name: order_counts(plan) for name, plan in best.items()}
    has_orders = any(counts.total for counts in orders.values())
    has_purchases = any(plan.purchases.height for plan in best.values())
    rows = []
    for name, request in requests.items():
        plan, costs = best[name], [found.total_cost for found in plans[name]]
        difference = _money(plan.total_cost - best[BASELINE].total_cost)
        if name == BASELINE:
            verdict = "baseline"
        elif request.problem.n_days != requests[BASELINE].problem.n_days:
            verdict = "other horizon"
        else:
            verdict = _verdict(difference, scatter[name], scatter[BASELINE])
        if misses := _more_missed(plan, best[BASELINE]):
            verdict += f", {'and' if verdict == 'dearer' else 'but'} misses {misses}"
        rows.append(
            {"scenario": name, "total_cost": _money(plan.total_cost), "difference": difference}
            | {"scatter": scatter[name], "verdict": verdict}
            | {component: _money(parts[name].get(component, 0)) for component in components}
            | _service(request, plan)
            | {"searches": len(costs)}
            | {"lowest_cost": _money(min(costs)), "highest_cost": _money(max(costs))}
        )
        if has_orders:
            rows[-1] |= {"missed_orders": orders[name].missed, "late_orders": orders[name].late}
        if has_purchases:
            rows[-1]["purchases"] = plan.purchases.height
    return pl.DataFrame(rows, schema_overrides={"scatter": pl.Float64})


def _scatter(plans: Sequence[Plan]) -> float | None:
    """The range of the searches' costs. One search tells none, unless it proved its plan."""
    costs, bound = [plan.total_cost for plan in plans], plans[0].lower_bound
    # Under a price on change or risk, the exact plan is not the cheapest. A note tells a time-out.
    is_exact = plans[0].record and plans[0].record.method == "exact" and not plans[0].notes
    is_proven = is_exact or (bound is not None and math.isclose(bound, costs[0], rel_tol=1e-6))
    return _money(max(costs) - min(costs)) if len(costs) > 1 or is_proven else None


def _verdict(difference: float, scatter: float | None, baseline_scatter: float | None) -> str:
    if scatter is None or baseline_scatter is None:
        return "scatter unknown"
    # Ranges that merely do not overlap would be a finding in one comparison of ten by chance alone.
    if abs(difference) <= scatter + baseline_scatter:
        return "within scatter" if difference else "same cost"
    return "cheaper" if difference < 0 else "dearer"


def _more_missed(plan: Plan, baseline: Plan) -> str | None:
    """An order without a price costs nothing to miss, and saves its trip."""
    if (more := order_counts(plan).missed - order_counts(baseline).missed) > 0:
        return counted(more, "more order")
    units, usual = (float(line_outcomes(each)["missed"].sum()) for each in (plan, baseline))
    return "more of what is ordered" if round(units - usual, MAX_DECIMALS) > 0 else None


def _service(request: SolveRequest, plan: Plan) -> dict[str, Any]:
    demand, lost = float(request.problem.demand.sum()), float(plan.shortages["quantity"].sum())
    # Extra orders are in no site's demand.
    extras = line_outcomes(plan).filter(kind="extra")
    demand += float(extras["ordered_quantity"].sum())
    lost += float(extras["missed"].sum())
    trucks = plan.routes.group_by("date").agg(pl.n_unique("truck_id"))["truck_id"].to_list()
    last_day = plan.inventory.filter(period=request.problem.n_days)
    return {
        "fill_rate": 1 - lost / demand if demand else 1.0,
        "trucks": max(trucks, default=0),
        "truck_days": sum(trucks),
        "routes": plan.routes.height,
        "batches": plan.production.height,
        "closing_stock": round(float(last_day["closing"].sum()), request.problem.decimals),
        "exceptions": plan.exceptions.height,
    }


def _money(amount: float) -> float:
    return round(amount, COST_DECIMALS) + 0.0
