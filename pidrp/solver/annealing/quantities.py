"""The best quantities of a single product for fixed routes and setups, as a minimum-cost flow."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from pidrp.model.arrays import Floats, Ints
from pidrp.solver.kernels.state import NONE, PLANT, Network, Schedule

# The flow needs whole costs, so the dearest ordinary path is divided into this many steps.
COST_STEPS = 1e5
# Prices beyond this multiple of that path are penalties, of which only the order matters.
PENALTY_THRESHOLD = 100
OUTSIDE = 0  # the node where all that is made or lost comes from, and all that is left goes to


class _Graph:
    def __init__(self) -> None:
        self.supply = np.zeros(1, np.int64)
        self._arcs: list[list[Any]] = []
        self._n_arcs = 0

    def nodes(self, supply: Ints) -> Ints:
        numbers = len(self.supply) + np.arange(supply.size).reshape(supply.shape)
        self.supply = np.append(self.supply, supply)
        return numbers

    def arcs(self, tail: ArrayLike, head: ArrayLike, capacity: ArrayLike, cost: ArrayLike) -> Ints:
        columns = np.broadcast_arrays(tail, head, capacity, cost)
        self._arcs.append([column.ravel() for column in columns])
        self._n_arcs += columns[0].size
        return np.arange(self._n_arcs - columns[0].size, self._n_arcs).reshape(columns[0].shape)

    def solve(self, most_flow: int, ordinary_cost: float) -> Ints | None:
        tail, head, capacity, cost = map(np.concatenate, zip(*self._arcs, strict=True))
        used = capacity > 0
        flow = SimpleMinCostFlow()
        arcs = flow.add_arcs_with_capacity_and_unit_cost(
            tail[used].astype(np.int32),
            head[used].astype(np.int32),
            np.minimum(capacity[used], most_flow),
            _whole_costs(cost[used] / ordinary_cost),
        )
        self.supply[OUTSIDE] = -self.supply[1:].sum()
        flow.set_nodes_supplies(np.arange(len(self.supply), dtype=np.int32), self.supply)
        if flow.solve() != flow.OPTIMAL:
            return None
        flows = np.zeros(len(used), np.int64)
        flows[used] = flow.flows(arcs)
        return flows


def optimise_quantities(net: Network, schedule: Schedule, *, may_overload: bool) -> None:
    """Set the quantities and the plant's reserves. `recount` the schedule afterwards."""
    items, terms, plant = net.items, net.item_days, net.product_days[PLANT]
    unit_cost, breach_price = net.products["unit_cost"][0], items["breach_price"][0]
    quantity = schedule.stock["quantity"]
    most_flow = int(terms["demand"].sum() + net.tiers["level"].sum() + items["opening"].sum())
    most_flow += int(
        schedule.orders["quantity"].sum() + (plant["receipt"] + plant["planned"]).sum()
    )
    most_flow += int(net.lines["quantity"].sum() + plant["loaded"].sum())
    demand, most_stock = _storage_limits(net)
    supply = terms["inflow"] - demand
    supply[:, 0] += items["opening"]
    # Frozen drops and extra lines leave the plant whatever the flow does.
    supply[PLANT] += plant["receipt"] - (schedule.supply["shipped"][PLANT] - quantity.sum(axis=0))

    graph = _Graph()
    today = graph.nodes(supply)
    tomorrow = np.column_stack([today[:, 1:], np.full(len(today), OUTSIDE)])
    holding = items["holding"][:, None]
    widths, worth = _stock_bands(net, most_stock)
    kept = graph.arcs(today[..., None], tomorrow[..., None], widths, holding[..., None] - worth)
    graph.arcs(today, tomorrow, most_stock - widths.sum(axis=2), holding)
    graph.arcs(OUTSIDE, today, demand, items["loss_price"][:, None])

    batch = plant["largest_batch"] * schedule.supply["setup"][PLANT]
    planned = np.minimum(batch, plant["planned"])
    as_planned = graph.arcs(OUTSIDE, today[PLANT], planned, unit_cost - plant["change_price"])
    graph.arcs(OUTSIDE, today[PLANT], batch - planned, unit_cost + plant["change_price"])
    # The plant's limit binds only on days with an intake.
    overflow_price = breach_price * (batch + plant["receipt"] > 0)
    graph.arcs(today[PLANT], tomorrow[PLANT], most_flow, holding[PLANT] + overflow_price)

    routes = schedule.routes[schedule.routes["stops"] > 0]
    trucks = np.zeros(len(schedule.routes), np.int64)
    trucks[routes["number"]] = truck = graph.nodes(np.zeros(len(routes), np.int64))
    day, site = np.nonzero(schedule.stops["route"] != NONE)
    route = schedule.stops["route"][day, site]
    extras = schedule.stops["load"][day, site] - quantity[site, day]
    taken = np.zeros(len(trucks), np.int64)
    np.add.at(taken, route, extras)
    graph.arcs(today[PLANT, routes["day"]], truck, routes["capacity"] - taken[routes["number"]], 0)
    overload_price = schedule.days["overload_price"]
    if may_overload:
        graph.arcs(today[PLANT, routes["day"]], truck, most_flow, overload_price[routes["day"]])

    widths, prices = _drop_bands(net, schedule, site, day, extras, most_flow)
    drops = graph.arcs(trucks[route], today[site, day], widths, prices)

    ordinary = unit_cost + len(schedule.days) * (holding.max() + worth.max(initial=0))
    flows = graph.solve(most_flow, ordinary or overload_price.min() or 1.0)
    if flows is not None:
        schedule.stock["quantity"] = 0
        schedule.stock["quantity"][site, day] = flows[drops].sum(axis=0)
        schedule.supply["keeps_plan"] = (flows[as_planned] == planned) & (plant["change_price"] > 0)
        schedule.supply["reserve"] = flows[kept[PLANT]].sum(axis=1)


def _drop_bands(
    net: Network, schedule: Schedule, site: Ints, day: Ints, extras: Ints, most_flow: int
) -> tuple[Ints, Floats]:
    """By band and stop, the width and the price: the order, what keeps the visit, and the rest."""
    ordered, is_free = np.zeros_like(site), np.ones(len(site), bool)
    if net.uses_orders:
        orders = schedule.orders[site, day]
        ordered, is_free = orders["quantity"], (orders["exact"] == 0) | (orders["at_least"] > 0)
    terms = net.site_days[site, day]
    keeping = (terms["kept_load"] - extras - ordered).clip(0) * (terms["visit_cost"] < 0)
    reward = terms["visit_cost"] / keeping.clip(1)
    widths = np.array([ordered, keeping * is_free, most_flow * is_free])
    return widths, np.array([-net.items["order_price"][site], reward, np.zeros(len(site))])


def _stock_bands(net: Network, most_stock: Ints) -> tuple[Ints, Floats]:
    """Cut the closing stock at the tiers: how wide each band is, and what a unit in it saves."""
    order = np.argsort(net.tiers["level"], axis=2, kind="stable")
    levels, prices = (np.take_along_axis(net.tiers[f], order, axis=2) for f in ("level", "price"))
    widths = np.diff(np.minimum(levels, most_stock[..., None]), axis=2, prepend=0)
    return widths, prices[..., ::-1].cumsum(axis=2)[..., ::-1]


def _storage_limits(net: Network) -> tuple[Ints, Ints]:
    """Return the demand that storage lets a site consume, and its highest closing stock."""
    demand, opening = net.item_days["demand"], net.items["opening"][:, None]
    left_at_dawn = opening - demand.cumsum(axis=1) + demand
    room = net.items["capacity"][:, None] + (0 if net.on_delivery else demand)
    room = np.maximum(room, left_at_dawn)
    room[PLANT] = net.items["capacity"][PLANT]
    servable = np.minimum(demand, room)
    return servable, room - servable


def _whole_costs(cost: Floats) -> Ints:
    size = np.abs(cost) / PENALTY_THRESHOLD
    tamed = np.where(size > 1, 1 + np.log(np.maximum(size, 1)), size)
    whole: Ints = (np.sign(cost) * tamed * PENALTY_THRESHOLD * COST_STEPS).round().astype(np.int64)
    return whole
