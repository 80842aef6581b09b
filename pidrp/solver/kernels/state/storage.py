"""A site's items, and the storage that they share."""

from pidrp.solver.kernels.state import PLANT, Network, Schedule
from pidrp.solver.kernels.support.jit import inlined, kernel


@inlined
def items_of(net: Network, site: int) -> tuple[int, int]:
    """The first of the site's items, and the one after its last."""
    if net.has_products:
        return int(net.sites[site].first_item), int(net.sites[site].end_item)
    return site, site + 1


@inlined
def site_of(net: Network, item: int) -> int:
    return int(net.items[item].site) if net.has_products else item


@inlined
def product_of(net: Network, item: int) -> int:
    return int(net.items[item].product) if net.has_products else 0


@inlined
def free_room(net: Network, schedule: Schedule, site: int, day: int) -> int:
    return int(net.sites[site].capacity - schedule.room_used[site, day])


@inlined
def free_plant_room(net: Network, schedule: Schedule, day: int) -> int:
    return int(net.sites[PLANT].capacity - schedule.days[day].plant_room)


@inlined
def takes_goods(net: Network, schedule: Schedule, site: int, day: int) -> bool:
    return bool(schedule.stops[day, site].items > 0 or net.site_days[site, day].gets_inflow)


@kernel
def crowding_of(net: Network, schedule: Schedule, site: int) -> int:
    """A site may be over its limit, as long as it takes nothing in."""
    excess = 0
    for day in range(len(schedule.days)):
        if free_room(net, schedule, site, day) < 0 and takes_goods(net, schedule, site, day):
            excess -= free_room(net, schedule, site, day)
    return excess
