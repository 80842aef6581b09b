"""How often each shake is used, and how much a rerouting tears up."""

import math

import numpy as np

from pidrp.model.arrays import Floats
from pidrp.solver.kernels.operators import shakes
from pidrp.solver.kernels.state.network import Network

# With quantities to decide, and with routes alone. Whole routes are slow to rework.
WEIGHTS = {
    shakes.REROUTE: (60.0, 90.0),
    shakes.RESCHEDULE_STRINGS: (15.0, 0.5),
    shakes.RESCHEDULE_CLUSTER: (12.0, 0.5),
    shakes.CROSS_ROUTES: (30.0, 8.0),
    shakes.OPEN_ROUTE: (1.0, 0.5),
    shakes.CLOSE_ROUTE: (1.0, 0.3),
    shakes.MOVE_ROUTE: (1.5, 0.0),
    shakes.CHANGE_TRUCK: (1.0, 3.0),
    shakes.CHANGE_SETUP: (0.8, 0.1),
    shakes.RESIZE_ITEM: (15.0, 0.5),
}
# The most strings and the longest, where rescheduling does much of the work.
STRINGS, STRING_LENGTH = 3, 8
# With routes alone, about this many stops are taken out, in strings no longer than a route.
STOPS_REMOVED, LONGEST_STRING = 10, 10
# In stop costs: what rebalancing may yet win back for a rerouting that looks too dear.
REBALANCING_MARGIN = 1.0
# Beyond this many sites the records outgrow the caches, so runs of shakes stay in one area.
CACHED_SITES, STAY_CHANCE = 400, 0.99


def shake_weights(net: Network, *, may_change_setups: bool) -> Floats:
    weights = np.array([WEIGHTS[kind][not net.quantities_vary] for kind in range(shakes.SHAKES)])
    has_batches = net.product_days["largest_batch"].any()
    weights[shakes.CHANGE_SETUP] *= min(len(net.products), 10) * (may_change_setups and has_batches)
    weights[shakes.CHANGE_TRUCK] *= net.vehicles["trips"].sum() > 1
    weights[shakes.RESIZE_ITEM] *= len(net.products) > 1
    return weights


def string_sizes(net: Network, route_stops: float) -> tuple[int, int]:
    if net.quantities_vary:
        return STRINGS, STRING_LENGTH
    strings = 4 * STOPS_REMOVED / (1 + min(route_stops, LONGEST_STRING)) - 1
    return max(round(strings), 1), LONGEST_STRING


def stay_chance(net: Network) -> float:
    return STAY_CHANCE if len(net.sites) > CACHED_SITES else 0.0


def abort_margin(net: Network) -> float:
    """A change of truck can win back any amount, and so can a stop that bridges a missing road."""
    if len(net.vehicles) > 1 or net.no_road < math.inf:
        return math.inf
    return REBALANCING_MARGIN if net.quantities_vary else 0.0
