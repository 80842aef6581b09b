"""What a search decides, with all that follows from it."""

from typing import NamedTuple

from pidrp.solver.kernels.state.layouts import Array, Records, layout

# A route is a doubly linked list of stops, with the plant at both ends. A stop that is on no route
# may still hold goods: they keep their claim on the plant's stock until it is placed again.
# `items` counts the products that it brings for the stock, and `lines` its order lines.
STOP = layout(
    day="i4", stamp="i4", site="i4", route="i4", before="i4", after="i4", items="i4", lines="i4",
    load="i8", weight="i8", leg_in="f8", leg_out="f8",
)  # fmt: skip
# One trip. Without truck rules it is its truck's whole day, and takes `minutes + pace * distance`.
# With them, `truck` is the first of its truck's routes, and their `in_turn` list them in driving
# order. `barred` counts stops where the truck may not go.
ROUTE = layout(
    number="i4", day="i4", vehicle="i4", first="i4", last="i4", stops="i4", stamp="i4",
    truck="i4", in_turn="i4", barred="i4", is_faulty="?",
    load="i8", capacity="i8", distance="f8", fixed_cost="f8", distance_cost="f8", cost="f8",
    shift="f8", pace="f8", minutes="f8", visit_cost="f8", weight="i8", max_weight="i8",
)  # fmt: skip
# A truck's day, under truck rules. `cost` is its fixed cost and its paid minutes.
TRUCK = layout(number="i4", stamp="i4", stops="i4", is_timed="?", cost="f8", lateness="f8")
DAY = layout(
    stops="i4", late_trucks="i4", overload="i8", overload_price="f8",
    lateness="f8", lateness_price="f8", line_used="i8", plant_room="i8", batches="i8",
)  # fmt: skip
# `stored` is what counts against the storage limit.
STOCK = layout(quantity="i8", closing="i8", stored="i8")
# The day on which an order line comes, or NONE.
SERVED = layout(number="i4", day="i4", stamp="i4")
# One product at the plant. `reserve` is the stock aimed at, and with `keeps_plan` no less is made
# than was planned. `made` and all after it are derived.
SUPPLY = layout(
    setup="?", keeps_plan="?", last_intake="i4", reserve="i8", shipped="i8", made="i8",
    closing="i8", wanted="i8", ceiling="i8", largest_batch="i8",
    available="i8", supply_price="f8", source_price="f8",
)  # fmt: skip
# An item's cost, and by how much it overfills its storage or, at the plant, is overdrawn.
ACCOUNT = layout(cost="f8", excess="i8", stamp="i4", priced_at="i4", is_stale="?")
# The `largest_term` that the running sums have held bounds their rounding error.
TOTALS = layout(
    routing="f8", stock="f8", shared_plant="f8", orders="f8", staffing="f8", largest_term="f8",
    faulty_routes="i8", excess="i8", plant_excess="i8",
)  # fmt: skip
JOURNAL_HEAD = layout(
    stamp="i4", stops="i8", routes="i8", trucks="i8", items="i8", products="i8", lines="i8"
)
SAVED_ACCOUNT = layout(number="i8", cost="f8", excess="i8")


class Journal(NamedTuple):
    """What the current shake has overwritten, in the order in which it did."""

    head: Records
    stops: Records
    routes: Records
    trucks: Records
    items: Records
    stock: Records
    products: Records
    supply: Records
    lines: Records
    trucks_out: Array
    days: Records
    totals: Records


class Schedule(NamedTuple):
    stops: Records  # by day and site
    routes: Records
    trucks: Records  # by the number of a truck's first route
    days: Records
    stock: Records  # by item and day
    supply: Records  # by product and day
    orders: Records  # by item and day, with the lines that come then
    lines: Records
    trucks_out: Array  # by day and vehicle type, where peaks cost; a last row has the peaks
    accounts: Records  # by item
    room_used: Array  # by site and day, with several products
    crowding: Array  # by site: how far its products together overfill it
    totals: Records
    journal: Journal
