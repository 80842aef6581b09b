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
    most_flow = int(terms["demand"].sum() + terms["order"].clip(0).sum() + net.tiers["level"].sum())
    most_flow += int(items["opening"].sum() + plant["receipt"].sum())
    demand, most_stock = _storage_limits(net)
    supply = -demand
    supply[:, 0] += items["opening"]
    supply[PLANT] += plant["receipt"]

    graph = _Graph()
    today = graph.nodes(supply)
    tomorrow = np.column_stack([today[:, 1:], np.full(len(today), OUTSIDE)])
    holding = items["holding"][:, None]
    widths, worth = _stock_bands(net, most_stock)
    kept = graph.arcs(today[..., None], tomorrow[..., None], widths, holding[..., None] - worth)
    graph.arcs(today, tomorrow, most_stock - widths.sum(axis=2), holding)
    graph.arcs(OUTSIDE, today, demand, items["loss_price"][:, None])

    batch = plant["largest_batch"] * schedule.supply["setup"][PLANT]
    graph.arcs(OUTSIDE, today[PLANT], batch, unit_cost)
    # The plant's limit binds only on days with an intake.
    overflow_price = breach_price * (batch + plant["receipt"] > 0)
    graph.arcs(today[PLANT], tomorrow[PLANT], most_flow, holding[PLANT] + overflow_price)

    routes = schedule.routes[schedule.routes["stops"] > 0]
    trucks = np.zeros(len(schedule.routes), np.int64)
    trucks[routes["number"]] = truck = graph.nodes(np.zeros(len(routes), np.int64))
    graph.arcs(today[PLANT, routes["day"]], truck, routes["capacity"], 0)
    overload_price = schedule.days["overload_price"]
    if may_overload:
        graph.arcs(today[PLANT, routes["day"]], truck, most_flow, overload_price[routes["day"]])

    day, site = np.nonzero(schedule.stops["route"] != NONE)
    order = terms["order"][site, day]
    drops = graph.arcs(
        trucks[schedule.stops["route"][day, site]],
        today[site, day],
        np.where(order == NONE, most_flow, order),
        np.where(order == NONE, 0, -breach_price),
    )

    ordinary = unit_cost + len(schedule.days) * (holding.max() + worth.max(initial=0))
    flows = graph.solve(most_flow, ordinary or overload_price.min() or 1.0)
    if flows is not None:
        schedule.stock["quantity"] = 0
        schedule.stock["quantity"][site, day] = flows[drops]
        schedule.supply["reserve"] = flows[kept[PLANT]].sum(axis=1)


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
