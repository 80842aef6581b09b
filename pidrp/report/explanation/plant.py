"""When the plant would run out, why it makes each batch, and what limits it."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT
from pidrp.report.explanation.forecast import most_at_risk, past_forecasts
from pidrp.report.explanation.intakes import explain_intake, left_without_intakes
from pidrp.report.explanation.orders import orders_in_short
from pidrp.report.explanation.phrases import (
    Explanation,
    about,
    broken_commitments,
    cause,
    first_day_below,
    rows_about,
)
from pidrp.report.explanation.plant_limits import plant_limits
from pidrp.report.view import PlanView
from pidrp.report.wording import counted, day, listed

MOST_PRODUCTS_IN_DETAIL = 6


def explain_plant(view: PlanView, products: list[int]) -> Explanation:
    """The plant's items have the numbers of their products."""
    outlooks = [about(view, products, product, _outlook(view, product)) for product in products]
    summary = f"It ships {len(products)} products on {counted(len(view.routes), 'route')}."
    errors = view.demand.errors.filter(pl.col("product_index").is_in(products))
    return outlooks[0] if len(products) == 1 else summary, {
        "Stock": outlooks if len(products) > 1 else [],
        **_supply(view, products),
        "Orders that do not come on time": list(orders_in_short(view, products)),
        "Shortages at customers": list(_shortages(view, products)),
        "Customers most likely to run short soon": list(most_at_risk(view, products)),
        "Past forecasts": list(past_forecasts(errors)),
        "Commitments not kept": broken_commitments(view, PLANT, products),
        "Limits": plant_limits(view, products),
    }


def _supply(view: PlanView, products: list[int]) -> dict[str, list[str]]:
    is_bought = view.problem.is_bought[:, None]
    intakes = {"Batches": view.made * ~is_bought, "Purchases": view.made * is_bought}
    if len(products) > MOST_PRODUCTS_IN_DETAIL:
        return {"Receipts": list(_by_day(view, view.problem.product_receipts))} | {
            f"{title} (--product tells why)": list(_by_day(view, units))
            for title, units in intakes.items()
        }
    return {"Receipts": list(_receipts(view, products))} | {
        title: [
            " ".join(explain_intake(view, products[index], arrival))
            for arrival, index in np.argwhere(units[products].T).tolist()
        ]
        for title, units in intakes.items()
    }


def _by_day(view: PlanView, units: Floats) -> Iterator[str]:
    for date, column in zip(view.dates, units.T, strict=True):
        if amounts := [view.amount(column[p], p) for p in np.flatnonzero(column).tolist()]:
            yield f"{day(date)}: {listed(amounts, most=MOST_PRODUCTS_IN_DETAIL)}."


def _outlook(view: PlanView, product: int) -> str:
    problem, stock = view.problem, view.stock
    routes = counted(sum(product in route.goods for route in view.routes), "route")
    opening, shipped, closing = (
        view.quantity(units, product)
        for units in (
            stock.opening[product, 0],
            stock.consumed[product].sum(),
            stock.closing[product, -1],
        )
    )
    if not view.has_plant_stock:
        return f"It has what is ordered, and ships {shipped} on {routes}."
    text = f"It opens with {opening}, ships {shipped} on {routes} and closes with {closing}."
    if not problem.is_supplied[product] and problem.production is None:
        return f"{text} It makes nothing, and lives on its stock and receipts."
    if not problem.is_supplied[product]:
        return f"{text} The product is not made here, and comes only by receipts."
    if (dry := first_day_below(left_without_intakes(view, product))) is None:
        return f"{text} Its stock and receipts cover these deliveries."
    intakes = "purchases" if problem.is_bought[product] else "batches"
    return f"{text} Without new {intakes} it would run dry on {day(view.dates[dry])}."


def _receipts(view: PlanView, products: list[int]) -> Iterator[str]:
    receipts = view.problem.product_receipts
    for arrival, index in np.argwhere(receipts[products].T).tolist():
        date, product = view.dates[arrival], products[index]
        batches = rows_about(view, view.stored.started_batches.filter(date=date), [product])
        started = listed(map(day, batches["start_date"]))
        what = "purchase ordered" if view.problem.is_bought[product] else "batch started"
        origin = f" The {what} on {started} is due." if started else ""
        yield f"{day(date)}: {view.amount(receipts[product, arrival], product)} arrive.{origin}"


def _shortages(view: PlanView, products: list[int]) -> Iterator[str]:
    key = "product", "reason", "proven"
    totals = rows_about(view, view.shortages, products).group_by(key)
    ordered = totals.agg(pl.col("quantity").sum(), pl.len()).sort(-pl.col("quantity"), *key)
    for product_id, reason, proven, quantity, sites in ordered.iter_rows():
        lost = view.amount(quantity, view.product_index(product_id))
        yield f"{lost} lost at {counted(sites, 'site')}: {cause(reason, proven)}"
