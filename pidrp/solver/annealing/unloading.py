"""Take goods off overloaded trucks, where they are missed least."""

import math

import numpy as np

from pidrp.solver.encoding.fleet import excess_loads
from pidrp.solver.kernels.state import Network, Schedule


def unload_excess(net: Network, schedule: Schedule) -> None:
    """First what is never consumed, then the cheapest to lose. `recount` afterwards."""
    routes, items = schedule.routes, net.items
    excesses = excess_loads(routes)
    spare = np.minimum.accumulate(schedule.stock["closing"][:, ::-1], axis=1)[:, ::-1].copy()
    for route in np.flatnonzero((excesses > 0).any(axis=1)):
        day, excess = routes["day"][route], excesses[route]
        quantity = schedule.stock["quantity"][:, day]
        aboard = np.flatnonzero(schedule.stops["route"][day, items["site"]] == route)
        is_ordered = net.uses_orders and schedule.orders["quantity"][aboard, day] > 0
        price = np.where(is_ordered, items["order_price"][aboard], items["loss_price"][aboard])
        takes = np.column_stack([items["room"][aboard], items["weight"][aboard]])
        relief = takes[:, int(excess[0] <= 0)]
        order = np.argsort(price / np.maximum(relief, 1e-9), kind="stable")
        for most in np.where(is_ordered, 0, spare[aboard, day]), quantity[aboard]:
            for row in order:
                item, helps = aboard[row], (excess > 0) & (takes[row] > 0)
                needed = math.ceil((excess[helps] / takes[row, helps]).max(initial=0))
                units = max(min(needed, most[row], quantity[item]), 0)
                quantity[item] -= units
                spare[item] -= units
                excess -= units * takes[row]
