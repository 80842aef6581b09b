"""What a search is given.

An item is one product at one site. The plant's items come first, so a product's number is also
that of its item at the plant. Quantities are whole steps of the product, and room, weight and line
time are whole numbers too. With one product, an item is a site and a step takes one unit of room.
"""

from typing import Literal, NamedTuple

from pidrp.solver.kernels.state.layouts import Array, Records, layout

SITE = layout(capacity="i8", service="f8", first_item="i4", end_item="i4", takes_orders="?")
SITE_DAY = layout(visit_cost="f8", closed="?")
WINDOW = layout(earliest="f8", latest="f8")
# `room` and `weight` are those of one step.
ITEM = layout(
    site="i4", product="i4", opening="i8", capacity="i8", room="i8", weight="i8",
    holding="f8", loss_price="f8", breach_price="f8",
)  # fmt: skip
# `order` is NONE where the solver is free to choose.
ITEM_DAY = layout(demand="i8", order="i8")
# Each step of closing stock below `level` costs `price`.
TIER = layout(level="i8", price="f8")
PRODUCT = layout(setup_cost="f8", unit_cost="f8", line_use="i8", setup_use="i8")
PRODUCT_DAY = layout(receipt="i8", largest_batch="i8")
CALENDAR_DAY = layout(first_route="i8", end_route="i8", line_capacity="i8", brings_receipts="?")
VEHICLE = layout(minute_cost="f8", trips="i8")
# The routes of one vehicle type on one day: `trips` in a row for each of its trucks.
FLEET_DAY = layout(first_route="i8", trucks="i8")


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
    tiers: Records  # by item, day and tier
    products: Records
    product_days: Records
    calendar: Records
    vehicles: Records
    fleet_days: Records  # by day and vehicle type
    no_road: float  # the distance of a pair without a road; every real route is shorter
    smallest_size: int
    room_per_weight: float  # lets one price serve for both kinds of overload
    overflow_price: float  # per unit of room by which receipts overfill the plant
    fault_price: float  # per unit of what no plan may do
    on_delivery: bool
    quantities_vary: bool  # False where there is nothing to decide but routes
    has_products: Literal[True] | None
    has_truck_rules: Literal[True] | None  # a clock, or sites where some trucks may not go
