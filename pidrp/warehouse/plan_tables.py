"""The tables that a published run adds to its plan's own: what the solver was given."""

import numpy as np
import polars as pl

from pidrp.model.arrays import Floats
from pidrp.model.plan import Plan
from pidrp.model.plan.changes import plan_changes
from pidrp.model.problem import PLANT, Problem, Rule
from pidrp.warehouse.tables import PLAN_SCHEMAS, SITE_DETAILS


def published_tables(
    problem: Problem, plan: Plan, previous: Plan | None
) -> dict[str, pl.DataFrame]:
    items = _site_products(problem)
    tables = plan.tables | {
        "plan_changes": plan_changes(previous, plan),
        "sites": _sites(problem, items),
        "fleet": _fleet(problem),
    }
    if problem.product_ids[0] is not None:
        tables |= {"products": _products(problem), "site_products": items}
    return tables


def given_demand(problem: Problem) -> pl.DataFrame:
    """The `forecasts` table of a run that took all its demand from the feed."""
    items = _site_products(problem).select("site_id", "product")
    days = items.join(
        pl.DataFrame({"date": problem.dates}), how="cross", maintain_order="left_right"
    )
    return days.with_columns(
        quantity=problem.demand.ravel(),
        std=problem.demand_std.ravel() if problem.uses(Rule.RISK) else pl.lit(None, pl.Float64),
        source=pl.lit("feed"),
    ).filter(pl.col("site_id") != problem.site_ids[PLANT])


def _site_products(problem: Problem) -> pl.DataFrame:
    """Each item's limits and prices, as the solver saw them on the first day."""
    columns = {
        "site_id": [problem.site_ids[site] for site in problem.item_site],
        "product": [problem.product_ids[product] for product in problem.item_product],
        "storage_capacity": _limits(problem.item_capacity),
        "safety_stock": problem.safety_stock[:, 0],
        "holding_cost": problem.holding_cost,
        "shortage_cost": problem.shortage_cost,
    }
    return pl.DataFrame(columns, schema=PLAN_SCHEMAS["site_products"]).fill_nan(None)


def _limits(capacities: Floats) -> Floats:
    return np.where(np.isinf(capacities), np.nan, capacities)


def _sites(problem: Problem, items: pl.DataFrame) -> pl.DataFrame:
    """Names, places and limits. A value on which the site's products differ is null."""
    unknown = np.full((problem.n_sites, 2), np.nan)
    known = unknown if problem.coordinates is None else problem.coordinates
    globe, plane = (known, unknown) if problem.geographic else (unknown, known)
    columns = {
        "site_id": problem.site_ids,
        "name": problem.site_names,
        "kind": ["plant" if site == PLANT else "customer" for site in range(problem.n_sites)],
        "latitude": globe[:, 1],
        "longitude": globe[:, 0],
        "x": plane[:, 0],
        "y": plane[:, 1],
        "storage_capacity": _limits(problem.storage_capacity),
        "minutes_per_unit": np.broadcast_to(problem.minutes_per_unit, problem.n_sites),
    } | {
        name: [problem.site_details.get(site_id, {}).get(name) for site_id in problem.site_ids]
        for name in SITE_DETAILS
    }
    by_item = pl.col("safety_stock", "holding_cost", "shortage_cost")
    common = items.group_by("site_id").agg(pl.when(by_item.n_unique() == 1).then(by_item.first()))
    sites = pl.DataFrame(columns, schema={name: PLAN_SCHEMAS["sites"][name] for name in columns})
    sites = sites.fill_nan(None).join(common, on="site_id", how="left", maintain_order="left")
    return sites.select(*PLAN_SCHEMAS["sites"])


def _products(problem: Problem) -> pl.DataFrame:
    columns = {
        "product": problem.product_ids,
        "name": [product.name or product.id for product in problem.products],
        "size": problem.size,
        "weight": problem.weight,
        "made": problem.is_made,
        "setup_cost": problem.setup_cost,
        "unit_cost": problem.unit_cost,
        "line_use": problem.line_use,
        "setup_use": problem.setup_use,
        "unit": [product.unit for product in problem.products],
        "purchase_lead_days": [product.purchase_lead_days for product in problem.products],
    }
    return pl.DataFrame(columns, schema=PLAN_SCHEMAS["products"])


def _fleet(problem: Problem) -> pl.DataFrame:
    """The trucks that were available on each day."""
    rows = [
        (day + 1, date, v.name, counts[day], v.capacity, v.peak_cost, v.paid_minutes)
        for day, date in enumerate(problem.dates)
        for v, counts in zip(problem.fleet, problem.vehicle_counts.tolist(), strict=True)
    ]
    return pl.DataFrame(rows, schema=PLAN_SCHEMAS["fleet"], orient="row")
