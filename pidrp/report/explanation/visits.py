"""What each stop brings a customer, and why so much."""

from collections.abc import Iterator

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.report.explanation.phrases import TOLERANCE, name_of, next_receipt, room_taken
from pidrp.report.explanation.timing import why_then
from pidrp.report.routes import OrderPart, Route, Stop
from pidrp.report.view import PlanView
from pidrp.report.wording import day, listed


def explain_visits(view: PlanView, site: int, items: list[int]) -> list[str]:
    return [
        " ".join(_visit(view, route, stop, items))
        for route in view.routes
        for stop in route.stops
        if stop.site == site
    ]


def _visit(view: PlanView, route: Route, stop: Stop, items: list[int]) -> Iterator[str]:
    item_of = {int(view.problem.item_product[item]): item for item in items}
    orders = [part for part in stop.orders if part.product is None or part.product in item_of]
    goods = [view.amount(units, p) for p, units in stop.drops.items() if p in item_of]
    goods += [view.goods(part.quantity, part.product) for part in stop.parcels if part in orders]
    times = stop.times if view.has_time_of_day else None
    when = day(route.date) + (f" at {view.time(times.start)}" if times else "")
    trip = f", trip {route.trip}" if route.trips > 1 else ""
    yield (
        f"{when}: {listed(goods, most=8) or 'nothing'} on route {route.route_id} "
        f"({route.vehicle.name}{trip}, stop {route.stops.index(stop) + 1} of {len(route.stops)})."
    )
    if times and view.time(times.arrival) != view.time(times.start):
        yield f"The truck arrives at {view.time(times.arrival)} and waits for the window."
    if route.route_id in view.rescue_trips:
        yield "This is a rescue trip, added to a frozen day."
    yield from _ordered(view, orders, bool(view.is_stocked[items].any()))

    # The planner chose only what the stock receives beyond its orders.
    chosen = {}
    for product, units in stop.stocked.items():
        ordered = sum(p.quantity for p in orders if p.product == product and p.kind != "extra")
        if product in item_of and units > ordered + TOLERANCE:
            chosen[item_of[product]] = units - ordered
    if chosen:
        if orders:
            rest = [view.amount(chosen[i], p) for p, i in item_of.items() if i in chosen]
            yield f"The plan adds {listed(rest, most=8)} for its stock."
        yield from why_then(view, route, stop, chosen)
        yield _why_so_much(view, route, stop.site, list(chosen))
    elif not goods and (stop.drops or stop.orders):
        yield "The stop is for other products."
    elif not goods and route.day < view.previous.freeze.days:
        yield "The stop is part of a frozen route."
    elif not goods:
        yield "The truck only passes through."


def _ordered(view: PlanView, orders: list[OrderPart], has_stock: bool) -> Iterator[str]:
    sentences = {
        "exact": "It has a firm order of {}.",
        "at_least": "It has ordered at least {}.",
        "extra": "It has ordered {}" + " on top of its stock" * has_stock + ".",
    }
    for kind, sentence in sentences.items():
        goods = [_line_goods(view, part) for part in orders if part.kind == kind]
        if goods:
            yield sentence.format(listed(goods, most=8))


def _line_goods(view: PlanView, part: OrderPart) -> str:
    if part.product is None or not part.ordered:
        return view.goods(part.ordered, part.product)
    return view.amount(part.ordered, part.product)


def _why_so_much(view: PlanView, route: Route, site: int, items: list[int]) -> str:
    problem, stock, today = view.problem, view.stock, route.day
    products = problem.item_product[items]
    levels = stock.closing + stock.consumed * (problem.storage_limit == "on_delivery")
    steps = 10.0 ** -problem.product_decimals[products]

    def is_full(taken: float, most: float, per_unit: Floats) -> bool:
        """Full means that not the least quantity of any of these products would fit."""
        return bool((taken + steps * per_unit > most + TOLERANCE).all())

    sizes = problem.size[products]
    if is_full(room_taken(view, site, levels)[today], problem.storage_capacity[site], sizes):
        return "The delivery fills its storage."
    if (levels[items, today] >= problem.item_capacity[items] - TOLERANCE).all():
        return (
            f"The delivery fills the space for {listed(name_of(view, i) or 'it' for i in items)}."
        )
    measures = zip(
        ("full", "at its weight limit"),
        (route.load, route.weight),
        route.vehicle.load_limits,
        problem.unit_load[:, products],
        strict=True,
    )
    truck = next((words for words, load, most, each in measures if is_full(load, most, each)), None)

    until = {item: next_receipt(view, item, today) for item in items}
    short = np.array([stock.lost[item, today : until[item]].any() for item in items])
    if not short.any():
        subject = "The quantity lasts" if len(items) == 1 else "The quantities last"
        is_last = min(until.values()) == problem.n_days
        end = "to the end of the horizon" if is_last else "until the next delivery"
        return f"{subject} {end}{f', and the truck is {truck}' if truck else ''}."
    if truck:
        return f"The truck is {truck}."
    if not stock.closing[products[short], today:].all():
        shared = ", and shares it fairly" if problem.fair_share else ""
        return f"The plant has no more to spare{shared}."
    return "The quantity leaves it short."
