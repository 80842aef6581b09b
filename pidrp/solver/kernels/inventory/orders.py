"""Bring what orders ask of a site's stock, as far as the plant, the store and a truck allow."""

from pidrp.solver.kernels.inventory import lot_sizing_inputs as inputs
from pidrp.solver.kernels.inventory import stock
from pidrp.solver.kernels.inventory.plant import settle_plant
from pidrp.solver.kernels.routing.insertion import join
from pidrp.solver.kernels.routing.insertion_options import cheapest_offer, collect_offers
from pidrp.solver.kernels.state import NONE, Network, Schedule, Scratch
from pidrp.solver.kernels.state.edits import add_quantity
from pidrp.solver.kernels.state.storage import items_of, product_of
from pidrp.solver.kernels.support.jit import kernel


@kernel
def fill_orders(net: Network, schedule: Schedule, work: Scratch, site: int) -> None:
    """On the days of the open window, from which the site's goods have been cleared."""
    first_item, end_item = items_of(net, site)
    if net.sites[site].keeps_stock:
        stock.settle_site(net, schedule, site)
    for day in range(work.lot[0].first, work.lot[0].end):
        for item in range(first_item, end_item):
            if schedule.orders[item, day].quantity and not net.site_days[site, day].closed:
                fill_order(net, schedule, work, item, day)


@kernel
def fill_order(net: Network, schedule: Schedule, work: Scratch, item: int, day: int) -> None:
    """The site must be settled, and is so afterwards."""
    site, price = net.items[item].site, net.items[item].order_price
    missing = schedule.orders[item, day].quantity - schedule.stock[item, day].quantity
    inputs.take_as_lot(net, work, item)
    collect_offers(net, schedule, work, day, missing)
    most = min(missing, spare_at_plant(net, schedule, work, item, day))
    most = min(most, stock.lasting_headroom(net, schedule, item, day))
    best_cost, best, best_quantity = price * missing, NONE, 0
    for index in range(2 * work.periods[day].offers):
        limit = work.offers[day, index >> 1]
        quantity = min(limit.capacity if index & 1 else limit.spare, most)
        cost, offer = cheapest_offer(work, day, quantity)
        cost += price * (missing - quantity)
        if quantity > 0 and cost < best_cost:
            best_cost, best, best_quantity = cost, offer, quantity
    if best != NONE:
        add_quantity(net, schedule, item, day, best_quantity)
        if schedule.stops[day, site].route == NONE:
            join(net, schedule, site, work.offers[day, best].route, work.offers[day, best])
    stock.settle_item(net, schedule, item)
    stock.settle_room(net, schedule, site)


@kernel
def spare_at_plant(net: Network, schedule: Schedule, work: Scratch, item: int, day: int) -> int:
    """The most of the item's product that could leave on this day, beside all that does."""
    settle_plant(net, schedule)
    supply = inputs.chart_supply(net, schedule, work, product_of(net, item), day)
    return inputs.spare_supply(work, day, supply)
