"""How full a truck is, by room and by weight."""

import math

from pidrp.solver.kernels.state import UNLIMITED, Network, Record
from pidrp.solver.kernels.support.jit import inlined


@inlined
def spare_with(net: Network, route: Record, load: int, weight: int) -> int:
    """The room left on the route's truck under this load. Negative when it is overloaded."""
    spare = int(route.capacity - load)
    if net.has_products:
        return math.floor(min(spare, (route.max_weight - weight) * net.room_per_weight))
    return spare


@inlined
def spare_capacity(net: Network, route: Record) -> int:
    return spare_with(net, route, route.load, route.weight)


@inlined
def overload(net: Network, route: Record) -> int:
    return max(-spare_capacity(net, route), 0)


@inlined
def is_full(net: Network, route: Record) -> bool:
    if net.has_products:
        return spare_capacity(net, route) < net.smallest_size
    return spare_capacity(net, route) <= 0


@inlined
def units_within(net: Network, room: int, payload: int, size: float, weight: float) -> int:
    """How many units of this size and weight fit. Negative: how many are too many."""
    if net.has_products:
        return math.floor(min(room / size, payload / weight if weight else UNLIMITED))
    return room


@inlined
def empty_units(net: Network, route: Record, size: float, weight: float) -> int:
    return units_within(net, route.capacity, route.max_weight, size, weight)


@inlined
def spare_units(net: Network, route: Record, size: float, weight: float) -> int:
    room, payload = route.capacity - route.load, route.max_weight - route.weight
    return units_within(net, room, payload, size, weight)


@inlined
def bulk(net: Network, size: float, weight: float) -> float:
    """The most overload that one more unit causes."""
    return float(max(size, weight * net.room_per_weight))
