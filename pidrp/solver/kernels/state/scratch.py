"""One search's own random state, settings and working memory."""

from typing import NamedTuple

from pidrp.solver.kernels.state.layouts import Array, Records, layout

# The search may change the days from `open_day` up to `close_day`; others may own the rest.
# `tolerated_overload` is per stop of a day: up to that much does not raise the day's price.
PROGRESS = layout(
    random="i8", shakes="i8", best_cost="f8", best_saved_at="i8", open_day="i8", close_day="i8",
    temperature="f8", threshold="f8", stop_cost="f8", price_rise="f8", price_fall="f8",
    overload_floor="f8", lateness_floor="f8", strings="i8", string_length="i8",
    chosen="i8", first_day="i8", last_day="i8", labels="i8", neighbourhood="i8",
    candidates="i8", scan="i8", bound="f8", margin="f8",
    tolerated_overload="f8", last_site="i8", stay_chance="f8", is_shaking="?",
)  # fmt: skip
# `odds` is a running sum up to 1. `gain` sums what the shakes that improved have saved.
OPERATOR = layout(odds="f8", tried="i8", accepted="i8", gain="f8")

# A route's best place for the site in hand, and where the route lies in `Scratch.line`.
# `follows` is the trip after which a new trip is driven. `in_time` is the most room that a
# drop there may take without making the truck later.
PLACE = layout(
    cost="f8", joining="f8", scan="i8", before="i4", follows="i4", in_time="i8",
    start="i8", end="i8", marked="?",
)  # fmt: skip
OFFER = layout(cost="f8", spare="i8", capacity="i8", route="i4", before="i4", follows="i4")
# Running sums along a route, forwards and backwards, up to and including a stop.
WAYPOINT = layout(site="i8", load="i8", distance="f8", distance_back="f8")
# A stretch of a truck's day; `clock.py` explains the fields.
SPAN = layout(duration="f8", warp="f8", earliest="f8", latest="f8")

# What is being lot-sized from day `first` up to `end`: one item, or a site's items pooled by room.
# `bulk` is the overload that one more unit causes on a full truck.
LOT = layout(
    site="i8", first="i8", end="i8", opening="i8", supply="i8", target="i8",
    room="f8", weight="f8", bulk="f8",
    holding="f8", plant_holding="f8", loss_price="f8", breach_price="f8",
)  # fmt: skip
# The lot's view of one day; `lot_sizing_inputs.py` explains the fields.
PERIOD = layout(
    demand="i8", need="i8", ceiling="i8", baseline="i8", offers="i8", is_open="?", marked="?",
    cushion="i8", overflow="i8", early_price="f8", loss_price="f8", carry="f8", relief="f8",
    inflow="i8", batch="i8", required="i8", plant_capacity="i8",
    visit_cost="f8", reward="f8", rewarded="i8", overload_price="f8", bias="f8", opening_share="f8",
    quantity="i8", level="i8", offer="i8",
)  # fmt: skip
LABEL = layout(level="i8", supply="i8", quantity="i8", cost="f8", key="i4", parent="i4", offer="i4")
AIM = layout(level="i8", key="i8")
# One item of a pooled site. `found` is its level before the delivery that is being shared out.
PART = layout(closing="i8", level="i8", found="i8", goal="i8")
# `ceiling` is NONE on a day when the item can take nothing; `reach` is the most it could have then.
PART_DAY = layout(need="i8", baseline="i8", ceiling="i8", reach="i8")
# Sums over the items. A delivery on this day cannot make them all last through `runs_out`.
POOLED_DAY = layout(
    need="i8", used="i8", overflow="i8", runs_out="i8",
    cushion="f8", early_price="f8", loss_price="f8",
)  # fmt: skip


class Scratch(NamedTuple):
    progress: Records
    operators: Records
    chosen: Array  # the customers that a shake works on
    ranks: Array
    places: Records  # by route
    candidates: Array  # the routes whose `places` are those of the last scan
    idle_hints: Array  # by day and vehicle type: the truck that was last found idle
    offers: Records  # by day
    line: Records  # one day's routes, end to end
    positions: Array  # of each site in `line`
    heads: Records  # by day and site: a truck's day up to and including that stop
    tails: Records  # and from that stop on
    trip_heads: Records  # by route: its truck's day up to its departure
    trip_tails: Records  # and from its return on
    truck_days: Records  # by truck: all of it
    lot: Records
    periods: Records
    tiers: Records  # the lot's, by day and tier
    labels: Records  # by day
    aims: Records
    holders: Array  # the label that holds each key
    parts: Records
    part_days: Records
    pooled_days: Records
    tabu: Array  # the shake from which each customer may move again
