"""A plan's tables for people: names beside the ids, and times as the local clock shows them."""

import polars as pl

from pidrp.model.problem import Rule
from pidrp.model.problem.clock import local_timestamp
from pidrp.report.view import PlanView
from pidrp.report.wording import window


def export_tables(view: PlanView) -> dict[str, pl.DataFrame]:
    plan = view.plan
    tables = {"deliveries": plan.deliveries} | plan.tables
    tables |= {
        "routes": _routes(view),
        "stops": _stops(view),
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
    if not view.problem.has_windows:
        return view.plan.stops
    windows = {
        (route.route_id, number): stop.window and window(stop.window)
        for route in view.routes
        for number, stop in enumerate(route.stops, 1)
    }
    stops = view.plan.stops.select("route_id", "stop_number").iter_rows()
    return view.plan.stops.with_columns(pl.Series("window", [windows[s] for s in stops], pl.String))


def _loads(view: PlanView) -> pl.DataFrame:
    """What to put on the truck, by route and product."""
    trips = _routes(view).select("period", "date", "route_id", "truck", "trip")
    goods = (
        view.plan.deliveries.filter(pl.col("quantity") > 0)
        .group_by("route_id", "product")
        .agg(pl.col("quantity").sum().round(view.problem.decimals))
    )
    return trips.join(goods, on="route_id").sort("route_id", "product")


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
    return table
