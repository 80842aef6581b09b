"""What a search is given.

An item is one product at one site. The plant's items come first, so a product's number is also
that of its item at the plant. Quantities are whole steps of the product, and room, weight and line
time are whole numbers too. With one product, an item is a site and a step takes one unit of room.
"""

from typing import Literal, NamedTuple

from pidrp.solver.kernels.state.layouts import Array, Records, layout

# `handling` is the minutes for each unit of room that is dropped there or, at the plant, loaded.
SITE = layout(
    capacity="i8", service="f8", handling="f8", first_item="i4", end_item="i4",
    first_line="i4", end_line="i4", takes_orders="?", keeps_stock="?",
)  # fmt: skip
# A negative `visit_cost` is earned only by a stop with at least `kept_load`.
SITE_DAY = layout(visit_cost="f8", kept_load="i8", closed="?", gets_inflow="?")
WINDOW = layout(earliest="f8", latest="f8")
# `room` and `weight` are those of one step.
ITEM = layout(
    site="i4", product="i4", opening="i8", capacity="i8", room="i8", weight="i8",
    holding="f8", loss_price="f8", breach_price="f8", order_price="f8",
)  # fmt: skip
# `inflow` is what frozen trips bring. The search knows their goods, but not their stops.
ITEM_DAY = layout(demand="i8", inflow="i8")
# What orders bind an item on a day: their sum, and how many of them are exact, or lower limits.
ORDER = layout(quantity="i8", exact="i4", at_least="i4")
# An open order line. Those from `group` up to `group_end` come together. `load` and `weight` are of
# all of it, and `added_` what its stop takes beside the drops that enter the stock.
LINE = layout(
    site="i4", item_number="i4", group="i4", group_end="i4", first="i4", last="i4", due="i4",
    is_extra="?", is_exact="?", is_whole="?", is_firm="?", quantity="i8", load="i8", weight="i8",
    added_load="i8", added_weight="i8", late_cost="f8", miss_price="f8",
)  # fmt: skip
# Each step of closing stock below `level` costs `price`.
TIER = layout(level="i8", price="f8")
PRODUCT = layout(unit_cost="f8", line_use="i8")
# A batch that is committed counts as a receipt, and has paid for its setup. `loaded` leaves on
# frozen trips. Each step between the batch and `planned` costs `change_price`.
PRODUCT_DAY = layout(
    receipt="i8", loaded="i8", largest_batch="i8", setup_cost="f8", setup_use="i8",
    planned="i8", change_price="f8",
)  # fmt: skip
CALENDAR_DAY = layout(first_route="i8", end_route="i8", line_capacity="i8", brings_receipts="?")
VEHICLE = layout(minute_cost="f8", paid_minutes="f8", peak_cost="f8", least_peak="i8", trips="i8")
# The routes of one vehicle type on one day: `trips` in a row for each of its `trucks`.
FLEET_DAY = layout(first_route="i8", trucks="i8", frozen_trucks="i8")
# By route. A truck that `is_out` drives frozen trips from `start` for `minutes`, before any other.
# They have used up those of its routes that are `is_spent`.
OUTING = layout(start="f8", minutes="f8", is_out="?", is_spent="?")


class Network(NamedTuple):
    """Workers share it. Code behind a `has_` field that is None is never compiled."""

    distance: Array
    distance_to: Array  # the transpose, so that both directions are read along a row
    minutes: Array  # empty unless a rule depends on a table of driving times
    neighbours: Array  # each site's nearest other customers, nearest first
    sites: Records
    site_days: Records
    windows: Records  # by day, vehicle type and site; the plant's is narrowed to the shift
    allowed: Array  # by vehicle type and site
    items: Records
    item_days: Records
    orders: Records  # by item and day, without the lines
    lines: Records  # site by site
    tiers: Records  # by item, day and tier
    products: Records
    product_days: Records
    calendar: Records
    vehicles: Records
    fleet_days: Records  # by day and vehicle type
    outings: Records
    no_road: float  # the distance of a pair without a road; every real route is shorter
    smallest_size: int
    room_per_weight: float  # lets one price serve for both kinds of overload
    overflow_price: float  # per unit of room by which receipts overfill the plant
    fault_price: float  # per unit of what no plan may do
    on_delivery: bool
    finish_in_window: bool
    uses_orders: bool
    uses_handling: bool
    uses_peak_cost: bool
    uses_visit_costs: bool
    quantities_vary: bool  # False where there is nothing to decide but routes
    has_products: Literal[True] | None
    has_truck_rules: Literal[True] | None  # a clock, or sites where some trucks may not go
