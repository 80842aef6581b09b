"""When a customer would run dry, what it is brought, what it loses, and what limits it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from pidrp.model.diagnosis.reasons import Reason
from pidrp.model.problem import PLANT
from pidrp.report.explanation.forecast import explain_demand
from pidrp.report.explanation.orders import explain_orders
from pidrp.report.explanation.phrases import (
    Explanation,
    about,
    broken_commitments,
    cause,
    days_of_need,
    days_where,
    name_of,
    room_taken,
    rows_about,
    windows_in_words,
)
from pidrp.report.explanation.visits import explain_visits
from pidrp.report.view import PlanView
from pidrp.report.wording import counted, day, duration, listed, number, percent

ONLY_ORDERS = "It gets what it orders, and the plan keeps no stock there."


def explain_customer(view: PlanView, site: int, items: list[int]) -> Explanation:
    stocked = [item for item in items if view.is_stocked[item]]
    outlooks = [about(view, stocked, item, _outlook(view, item)) for item in stocked]
    shortages = view.shortages.filter(site_id=view.problem.site_ids[site])
    summary = f"It stocks {counted(len(stocked), 'product')}." if stocked else ONLY_ORDERS
    return outlooks[0] if len(stocked) == 1 else summary, {
        "Stock": outlooks if len(stocked) > 1 else [],
        **(explain_demand(view, stocked) if stocked else {}),
        "Orders": explain_orders(view, site, items),
        "Deliveries": explain_visits(view, site, items) or ["None."],
        "Shortages": [
            *(_loss(view, row) for row in rows_about(view, shortages, items).to_dicts()),
            *_shares(view, shortages, stocked),
        ],
        "Commitments not kept": broken_commitments(view, site, items),
        "Limits": [
            *(_storage_limits(view, site, stocked) if stocked else ()),
            *_calendar_limits(view, site, items),
            *_truck_limits(view, site),
        ],
    }


def _loss(view: PlanView, row: dict[str, Any]) -> str:
    return (
        f"It loses {view.amount(row['quantity'], view.product_index(row['product']))} on "
        f"{listed(map(day, row['dates']), most=5)}: {cause(row['reason'], row['proven'])}"
    )


def _shares(view: PlanView, shortages: pl.DataFrame, items: list[int]) -> Iterator[str]:
    """How its part of a scarce product compares with that of the customers who rank with it."""
    problem, lost = view.problem, view.stock.lost
    scarce = set(shortages.filter(reason=Reason.SUPPLY)["product"]) if problem.fair_share else ()
    for item in items:
        if problem.product_ids[product := problem.item_product[item]] in scarce:
            peers = (problem.item_product == product) & (problem.item_site != PLANT)
            peers &= problem.shortage_cost == problem.shortage_cost[item]
            own, theirs = (lost[who].sum() / problem.demand[who].sum() for who in (item, peers))
            text = (
                f"With fair shares it loses {percent(own)} of its demand, and all customers of "
                f"its shortage_cost together {percent(theirs)}."
            )
            yield about(view, items, item, text)


def _outlook(view: PlanView, item: int) -> str:
    problem, product = view.problem, view.problem.item_product[item]
    usual = view.quantity(problem.demand[item].mean(), product, problem.decimals + 1)
    opening = view.quantity(problem.opening_stock[item], product)
    text = f"It opens with {opening} and uses {usual} a day on average."
    low, dry = days_of_need(view, item)
    fates = []
    if low is not None and low != dry:
        safety_stock = view.quantity(problem.safety_stock[item, low], product)
        fates.append(f"fall below its safety stock of {safety_stock} on {day(view.dates[low])}")
    if dry is not None:
        fates.append(f"run dry on {day(view.dates[dry])}")
    elif fates:
        fates.append("still not run dry")
    return f"{text} Without deliveries it would {listed(fates) or 'last the whole horizon'}."


def _storage_limits(view: PlanView, site: int, items: list[int]) -> Iterator[str]:
    problem = view.problem
    if (capacity := problem.storage_capacity[site]) < math.inf:
        mean = room_taken(view, site, problem.demand).mean()
        cover = f", about {counted(round(capacity / mean, 1), 'day')} of demand" if mean else ""
        shared = " for all products together" if len(problem.items_of([site])) > 1 else ""
        yield f"Its storage holds {number(capacity)}{shared}{cover}."
    if room_taken(view, site, view.stock.opening)[0] > capacity:
        yield "It opens above that, and takes nothing in until it has room."
    products = {item: int(problem.item_product[item]) for item in items}
    if shelves := [
        view.amount(problem.item_capacity[item], product)
        for item, product in products.items()
        if problem.item_capacity[item] < math.inf
    ]:
        yield f"It has space for at most {listed(shelves, most=8)}."
    if end_stocks := [
        view.amount(problem.safety_stock[item, -1], product)
        for item, product in products.items()
        if problem.safety_stock[item, -1] > problem.safety_stock[item, 0]
    ]:
        yield f"It should end the horizon with {listed(end_stocks, most=8)}, for the days after it."


def _calendar_limits(view: PlanView, site: int, items: list[int]) -> Iterator[str]:
    problem = view.problem
    if windows := windows_in_words(view, site):
        yield f"It takes deliveries {windows}."
    if windows and problem.finish_in_window:
        yield "Unloading must end within the window."
    if (stops := problem.max_stops[site]) > 1:
        yield f"It takes up to {stops} stops a day."
    for who, closed in ("It", problem.closed[site]), ("The plant", problem.closed[PLANT]):
        if closed.any():
            yield f"{who} is closed on {days_where(view, closed)}."
    for item in items:
        if (refused := problem.orders[item] == 0).any():
            what = f" of {name_of(view, item)}" if view.has_products else ""
            yield f"An order of 0 rules out a delivery{what} on {days_where(view, refused)}."


def _truck_limits(view: PlanView, site: int) -> Iterator[str]:
    problem, allowed = view.problem, view.problem.allowed[:, site]
    if not allowed.all():
        names = [problem.fleet[index].name for index in np.flatnonzero(allowed)]
        yield f"Types of truck that may stop there: {listed(names, most=8) or 'none'}."
    for index in np.flatnonzero(allowed):
        vehicle, quickest = problem.fleet[index], view.limits.quickest_trip[index, site]
        missed = (
            ~view.limits.reachable[index, site] & ~problem.closed[site] & ~problem.closed[PLANT]
        )
        if math.isinf(quickest):
            why = "no road leads there and back"
        elif quickest > vehicle.max_minutes:
            longest = duration(vehicle.max_minutes)
            why = f"the quickest trip takes {duration(quickest)}, and a shift is {longest}"
        else:
            why = "no trip fits the windows and the shift"
        when = f" on {days_where(view, missed)}" if view.limits.in_reach[index, site] else ""
        if missed.any():
            yield f"It is out of reach for the type {vehicle.name}{when}: {why}."
    reaching = [
        problem.fleet[index].capacity for index in np.flatnonzero(view.limits.in_reach[:, site])
    ]
    if 0 < (largest := max(reaching, default=0)) < problem.storage_capacity[site] < math.inf:
        yield f"The largest truck that reaches it carries {number(largest)}."
