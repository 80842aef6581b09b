"""The state of a search: what is given, what is decided, and what is scratch."""

from typing import Any, NamedTuple

import numpy as np

Records = Any  # a NumPy record array
Record = Any  # one of its rows, by reference
Array = Any

PLANT = 0
NONE = -1
UNLIMITED = 2**60


def _layout(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


SITE = _layout(opening="i8", capacity="i8", holding="f8", loss_price="f8", service="f8")
# `order` is NONE where the solver is free to choose.
SITE_DAY = _layout(
    demand="i8", safety="i8", order="i8", safety_price="f8", visit_cost="f8", closed="?"
)
# The day's trucks are the routes from `first_route` up to `end_route`, grouped by type.
CALENDAR_DAY = _layout(receipt="i8", largest_batch="i8", first_route="i8", end_route="i8")


class Network(NamedTuple):
    """What is given. Workers share it."""

    distance: Array
    distance_to: Array  # the transpose, so that both directions are read along a row
    minutes: Array  # empty unless a shift limit depends on a table of driving times
    neighbours: Array  # each site's nearest other customers, nearest first
    sites: Records
    site_days: Records
    calendar: Records
    setup_cost: float
    unit_cost: float
    breach_price: float  # per unit missing from a firm order, or overflowing the plant
    fault_price: float  # per unit of what no plan may do
    on_delivery: bool


# A route is a doubly linked list of stops, with the plant at both ends. A stop that is on no route
# may still hold a quantity: it keeps its claim on the plant's stock until it is placed again.
STOP = _layout(
    day="i4", stamp="i4", site="i8", route="i8", before="i8", after="i8",
    quantity="i8", leg_in="f8", leg_out="f8",
)  # fmt: skip
# One truck on one day. Its time on the road is `minutes + pace * distance`.
ROUTE = _layout(
    number="i8", day="i8", vehicle="i8", first="i8", last="i8", stops="i8", stamp="i8", late="?",
    load="i8", capacity="i8", distance="f8", minutes="f8", cost="f8",
    fixed_cost="f8", distance_cost="f8", pace="f8", shift="f8",
)  # fmt: skip
# `reserve` is the plant stock aimed at. `made` and the fields after it follow from the others.
DAY = _layout(
    setup="?", reserve="i8", shipped="i8", stops="i8", overload="i8", overload_price="f8",
    made="i8", closing="i8", wanted="i8", last_intake="i8",
    available="i8", supply_price="f8", source_price="f8",
)  # fmt: skip
ACCOUNT = _layout(cost="f8", excess="i8", stamp="i8")
TOTALS = _layout(
    routing="f8", stock="f8", plant="f8", late_routes="i8", excess="i8", deficit="i8"
)  # fmt: skip
JOURNAL_HEAD = _layout(stamp="i4", stops="i8", routes="i8", sites="i8")


class Journal(NamedTuple):
    """What the current shake has overwritten."""

    head: Records
    stops: Records
    routes: Records
    sites: Array
    days: Records
    totals: Records


class Schedule(NamedTuple):
    """What is decided."""

    stops: Records  # by day and site
    routes: Records
    days: Records
    accounts: Records  # by site
    stock: Array  # closing stock, by site and day
    totals: Records
    journal: Journal


# A route's best place for the site in hand, and where the route lies in `Scratch.line`.
PLACE = _layout(detour="f8", before="i8", start="i8", end="i8", marked="?")
OFFER = _layout(cost="f8", spare="i8", capacity="i8", route="i8", before="i8")
# One customer's view of one day; `lot_sizing_inputs.py` explains the fields.
PERIOD = _layout(
    need="i8", ceiling="i8", baseline="i8", offers="i8",
    cushion="i8", overflow="i8", early_price="f8", loss_price="f8", carry="f8", relief="f8",
    inflow="i8", batch="i8", required="i8", bias="f8", opening_share="f8", marked="?",
)  # fmt: skip
LABEL = _layout(
    level="i8", supply="i8", quantity="i8", cost="f8", key="i8", parent="i8", offer="i8"
)
AIM = _layout(level="i8", key="i8")
# Running sums along a route, forwards and backwards, up to and including a stop.
WAYPOINT = _layout(
    site="i8", load="i8", service="f8", distance="f8", distance_back="f8",
    minutes="f8", minutes_back="f8",
)  # fmt: skip
PROGRESS = _layout(
    random="i8", shakes="i8", best_cost="f8", best_saved_at="i8",
    temperature="f8", stop_cost="f8", price_rise="f8", price_fall="f8", price_floor="f8",
    chosen="i8", first_day="i8", last_day="i8", labels="i8", neighbourhood="i8",
)  # fmt: skip


class Scratch(NamedTuple):
    """One search's own random state, settings and scratch."""

    progress: Records
    weights: Array  # of the shakes, as running sums up to 1
    chosen: Array  # the customers that a shake works on
    ranks: Array
    places: Records  # by route
    offers: Records  # by day
    periods: Records
    labels: Records  # by day
    aims: Records
    holders: Array  # the label that holds each key
    line: Records  # one day's routes, end to end
    positions: Array  # of each site in `line`
    tabu: Array  # the shake from which each customer may move again
