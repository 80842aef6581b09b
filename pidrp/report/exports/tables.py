"""A plan's tables for people: names beside the ids, and times as the local clock shows them."""

import polars as pl

from pidrp.model.problem import Rule
from pidrp.model.problem.clock import local_timestamp
from pidrp.report.orders import with_reasons_in_words
from pidrp.report.view import PlanView
from pidrp.report.wording import window


def export_tables(view: PlanView) -> dict[str, pl.DataFrame]:
    plan = view.plan
    tables = {"deliveries": plan.deliveries} | plan.tables
    tables |= {
        "routes": _routes(view),
        "stops": _stops(view),
        "order_status": _order_status(view),
        "plan_changes": view.stored.plan_changes,
    }
    if view.problem.product_ids[0] is not None:
        tables["loads"] = _loads(view)
    if view.problem.uses(Rule.RISK):
        tables["forecasts"] = view.stored.forecasts
    return {title: _with_names(view, table) for title, table in tables.items()}


def _routes(view: PlanView) -> pl.DataFrame:
    trucks = pl.Series("truck", [route.truck for route in view.routes], pl.String)
    moments = {
        f"{event}_time": local_timestamp(
            pl.col("date"), pl.col(f"{event}_minute"), view.problem.timezone
        )
        for event in (("start", "end") if view.has_time_of_day else ())
    }
    return view.plan.routes.with_columns(trucks, **moments)


def _stops(view: PlanView) -> pl.DataFrame:
    by_route = {route.route_id: route.stops for route in view.routes}
    numbers = view.plan.stops.select("route_id", "stop_number").iter_rows()
    stops = [by_route[route_id][number - 1] for route_id, number in numbers]
    added: dict[str, list[str | None]] = {}
    if view.problem.has_windows:
        added["window"] = [window(stop.window) if stop.window else None for stop in stops]
    if view.problem.order_lines:
        added["order_ids"] = [", ".join(stop.order_ids) or None for stop in stops]
        added["notes"] = ["; ".join(stop.notes) or None for stop in stops]
    return view.plan.stops.with_columns(
        pl.Series(n, texts, pl.String) for n, texts in added.items()
    )


def _order_status(view: PlanView) -> pl.DataFrame:
    """What is missed comes first, and then what is late."""
    return with_reasons_in_words(view.plan.order_status).sort(
        pl.col("date").is_not_null(), pl.col("days_late") == 0, maintain_order=True
    )


def _loads(view: PlanView) -> pl.DataFrame:
    """What to put on the truck, by route and product."""
    trips = _routes(view).select("period", "date", "route_id", "truck", "trip")
    goods = (
        view.plan.deliveries.filter(pl.col("quantity") > 0)
        .group_by("route_id", "product")
        .agg(pl.col("quantity").sum().round(view.problem.decimals))
    )
    return trips.join(goods, on="route_id").sort("date", "route_id", "product")


def _with_names(view: PlanView, table: pl.DataFrame) -> pl.DataFrame:
    problem = view.problem
    names = {
        ("site_id", "name"): dict(zip(problem.site_ids, problem.site_names, strict=True)),
        ("product", "product_name"): {p.id: p.name for p in problem.products if p.id and p.name},
    }
    for (key, title), by_id in names.items():
        if key in table and by_id:
            column = pl.col(key).replace(by_id).alias(title)
            table = table.clone().insert_column(table.columns.index(key) + 1, column)
    if "product" in table and any(view.units):
        units = {product.id: product.unit for product in problem.products}
        unit = pl.col("product").replace_strict(units, default=None, return_dtype=pl.String)
        table = table.with_columns(unit=unit)
    return table
