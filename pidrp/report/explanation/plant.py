"""When the plant would run out, why it makes each batch, and what limits it."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT
from pidrp.report.explanation.forecast import most_at_risk, past_forecasts
from pidrp.report.explanation.phrases import (
    TOLERANCE,
    Explanation,
    about,
    broken_commitments,
    cause,
    first_day_below,
    room_taken,
    rows_about,
)
from pidrp.report.explanation.plant_limits import plant_limits
from pidrp.report.view import PlanView
from pidrp.report.wording import counted, day, listed, number

MOST_PRODUCTS_IN_DETAIL = 6


def explain_plant(view: PlanView, products: list[int]) -> Explanation:
    """The plant's items have the numbers of their products."""
    outlooks = [about(view, products, product, _outlook(view, product)) for product in products]
    summary = f"It ships {len(products)} products on {counted(len(view.routes), 'route')}."
    errors = view.demand.errors.filter(pl.col("product_index").is_in(products))
    return outlooks[0] if len(products) == 1 else summary, {
        "Stock": outlooks if len(products) > 1 else [],
        **_supply(view, products),
        "Shortages at customers": list(_shortages(view, products)),
        "Customers most likely to run short soon": list(most_at_risk(view, products)),
        "Past forecasts": list(past_forecasts(errors)),
        "Commitments not kept": broken_commitments(view, PLANT, products),
        "Limits": plant_limits(view, products),
    }


def _supply(view: PlanView, products: list[int]) -> dict[str, list[str]]:
    if len(products) > MOST_PRODUCTS_IN_DETAIL:
        return {
            "Receipts": list(_by_day(view, view.problem.product_receipts)),
            "Batches (--product tells why)": list(_by_day(view, view.made)),
        }
    batches = np.argwhere(view.made[products].T).tolist()
    return {
        "Receipts": list(_receipts(view, products)),
        "Batches": [" ".join(_batch(view, products[index], when)) for when, index in batches],
    }


def _by_day(view: PlanView, units: Floats) -> Iterator[str]:
    for date, column in zip(view.dates, units.T, strict=True):
        if amounts := [view.amount(column[p], p) for p in np.flatnonzero(column).tolist()]:
            yield f"{day(date)}: {listed(amounts, most=MOST_PRODUCTS_IN_DETAIL)}."


def _outlook(view: PlanView, product: int) -> str:
    stock = view.stock
    routes = sum(product in route.goods for route in view.routes)
    text = (
        f"It opens with {number(stock.opening[product, 0])}, ships "
        f"{number(stock.consumed[product].sum())} on {counted(routes, 'route')} and closes "
        f"with {number(stock.closing[product, -1])}."
    )
    if view.problem.production is None:
        return f"{text} It makes nothing, and lives on its stock and receipts."
    if not view.problem.is_made[product]:
        return f"{text} The product is not made here, and comes only by receipts."
    if (dry := _runs_dry(view, product, 0)) is None:
        return f"{text} Its stock and receipts cover these deliveries."
    return f"{text} Without new batches it would run dry on {day(view.dates[dry])}."


def _runs_dry(view: PlanView, product: int, start: int) -> int | None:
    """The first day whose trucks could not be loaded, with no batch from `start` on."""
    flow = (view.problem.product_receipts[product] - view.stock.consumed[product])[start:]
    return first_day_below(view.stock.opening[product, start] + flow.cumsum(), 0, start)


def _receipts(view: PlanView, products: list[int]) -> Iterator[str]:
    receipts = view.problem.product_receipts
    for arrival, index in np.argwhere(receipts[products].T).tolist():
        date, product = view.dates[arrival], products[index]
        batches = rows_about(view, view.stored.started_batches.filter(date=date), [product])
        started = listed(map(day, batches["start_date"]))
        origin = f" The batch started on {started} is due." if started else ""
        yield f"{day(date)}: {view.amount(receipts[product, arrival], product)} arrive.{origin}"


def _batch(view: PlanView, product: int, arrival: int) -> Iterator[str]:
    problem, made = view.problem, view.made[:, arrival]
    start = arrival - problem.lead_time_days
    started = f", started on {day(view.dates[start])}" if start < arrival else ""
    yield f"{day(view.dates[arrival])}: {view.amount(made[product], product)}{started}."

    if (dry := _runs_dry(view, product, arrival)) is not None:
        when = "that day" if dry == arrival else f"on {day(view.dates[dry])}"
        yield f"Otherwise the plant would run dry {when}."
    elif problem.safety_stock[product, arrival:].any():
        yield "It keeps up the plant's safety stock."
    elif view.demand.has_band:
        yield "It is a reserve against higher sales."
    if start < view.frozen_days:
        yield "Its start is on a frozen day."
    step = 10.0 ** -problem.product_decimals[product]
    line_taken = problem.line_use @ made + problem.setup_use @ (made > 0)
    room = room_taken(view, PLANT, view.stock.closing)[arrival]
    if line_taken + step * problem.line_use[product] > problem.daily_capacity[start] + TOLERANCE:
        yield "The line runs at its capacity."
    elif room + step * problem.size[product] > problem.storage_capacity[PLANT] + TOLERANCE:
        yield "The batch fills the plant's storage."
    elif view.made[product, arrival + 1 :].any():
        yield "It covers the deliveries until the next batch."
    else:
        yield "It covers the deliveries to the horizon's end."


def _shortages(view: PlanView, products: list[int]) -> Iterator[str]:
    key = "product", "reason", "proven"
    totals = rows_about(view, view.shortages, products).group_by(key)
    ordered = totals.agg(pl.col("quantity").sum(), pl.len()).sort(-pl.col("quantity"), *key)
    for product_id, reason, proven, quantity, sites in ordered.iter_rows():
        lost = view.amount(quantity, view.product_index(product_id))
        yield f"{lost} lost at {counted(sites, 'site')}: {cause(reason, proven)}"
