"""When the plant would run out, why it makes each batch, and what limits it."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl

from pidrp.model.problem import PLANT
from pidrp.model.quantities import floor_to_grid
from pidrp.report.explanation.forecast import most_at_risk, past_forecasts
from pidrp.report.explanation.phrases import (
    TOLERANCE,
    Explanation,
    about,
    broken_commitments,
    cause,
    days_where,
    first_day_below,
    room_taken,
    rows_about,
    windows_in_words,
)
from pidrp.report.view import PlanView
from pidrp.report.wording import counted, day, listed, money, number, window


def explain_plant(view: PlanView, products: list[int]) -> Explanation:
    """The plant's items have the numbers of their products."""
    outlooks = [about(view, products, product, _outlook(view, product)) for product in products]
    summary = f"It ships {len(products)} products on {counted(len(view.routes), 'route')}."
    errors = view.demand.errors.filter(pl.col("product_index").is_in(products))
    return outlooks[0] if len(products) == 1 else summary, {
        "Stock": outlooks if len(products) > 1 else [],
        "Receipts": list(_receipts(view, products)),
        "Batches": [
            " ".join(_batch(view, products[index], arrival))
            for arrival, index in np.argwhere(view.made[products].T).tolist()
        ],
        "Shortages at customers": list(_shortages(view, products)),
        "Customers most likely to run short soon": list(most_at_risk(view, products)),
        "Past forecasts": list(past_forecasts(errors)),
        "Commitments not kept": broken_commitments(view, PLANT, products),
        "Limits": [*_line_limits(view, products), *_site_limits(view), *_fleet_limits(view)],
    }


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


def _line_limits(view: PlanView, products: list[int]) -> Iterator[str]:
    problem = view.problem
    if not (made := [product for product in products if problem.is_made[product]]):
        return
    most, lead_time = problem.daily_capacity.max(), problem.lead_time_days
    ready = f"{counted(lead_time, 'day')} after its start" if lead_time else "on the day it starts"
    costs = problem.setup_cost[made]
    cost = " to ".join(map(money, sorted({costs.min(), costs.max()})))
    size = ""
    if len(made) == 1 and most < math.inf and (use := problem.line_use[made[0]]):
        units = floor_to_grid(
            (most - problem.setup_use[made]) / use, problem.product_decimals[made]
        )
        size = f" and makes at most {number(max(units[0], 0))}"
    yield f"A batch costs {cost} to set up{size}. It is ready {ready}."
    if problem.is_made.sum() > 1 and most < math.inf:
        yield f"The products share one line, with a capacity of {number(most)} a day."
    if (reduced := problem.daily_capacity < most).any():
        yield f"The line has less capacity on {days_where(view, reduced)}."


def _site_limits(view: PlanView) -> Iterator[str]:
    problem = view.problem
    if (capacity := problem.storage_capacity[PLANT]) < math.inf:
        peak = room_taken(view, PLANT, view.stock.closing).max()
        yield f"Its storage holds {number(capacity)}, and its stock peaks at {number(peak)}."
    if windows := windows_in_words(view, PLANT):
        yield f"Trucks load and return {windows}."
    if problem.closed[PLANT].any():
        yield f"It is closed on {days_where(view, problem.closed[PLANT])}."


def _fleet_limits(view: PlanView) -> Iterator[str]:
    problem = view.problem
    for vehicle in problem.fleet:
        rules = [
            f"works {window((vehicle.shift_start, vehicle.shift_end))}" * vehicle.has_shift,
            f"makes up to {vehicle.max_trips} trips a day" * (vehicle.max_trips > 1),
        ]
        if vehicle.max_weight < math.inf:
            rules.append(f"carries a weight of at most {number(vehicle.max_weight)}")
        if any(rules):
            yield f"The type {vehicle.name} {listed(filter(None, rules))}."
    trucks = problem.vehicle_counts.sum(axis=0)
    days = [route.day for route in view.routes if route.trip == 1]
    sent = np.bincount(days, minlength=problem.n_days)
    if (all_out := (sent == trucks) & (trucks > 0)).any():
        yield f"Every truck is out on {days_where(view, all_out)}."
    if (none := (trucks == 0) & ~problem.closed[PLANT]).any():
        yield f"It has no truck on {days_where(view, none)}."
