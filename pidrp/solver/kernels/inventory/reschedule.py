"""Plan one customer anew over a window of days."""

from pidrp.solver.kernels.inventory import lot_sizing_inputs as inputs
from pidrp.solver.kernels.inventory import stock
from pidrp.solver.kernels.inventory.lot_sizing import size_lot
from pidrp.solver.kernels.inventory.order_lines import place_lines
from pidrp.solver.kernels.inventory.orders import fill_orders
from pidrp.solver.kernels.inventory.plant import settle_plant
from pidrp.solver.kernels.inventory.pooling import survey_site
from pidrp.solver.kernels.inventory.rebalance import drop_if_useless
from pidrp.solver.kernels.inventory.sharing import share_out
from pidrp.solver.kernels.inventory.tiers import tier_count
from pidrp.solver.kernels.routing.insertion import join
from pidrp.solver.kernels.state import NONE, Network, Schedule, Scratch
from pidrp.solver.kernels.state.edits import add_quantity, clear_goods, set_quantity, unlink_stop
from pidrp.solver.kernels.state.objective import faults
from pidrp.solver.kernels.state.orders import ordered
from pidrp.solver.kernels.state.rng import below, happens
from pidrp.solver.kernels.state.storage import items_of
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning


@kernel
def reschedule(
    net: Network, schedule: Schedule, work: Scratch, site: int, first: int, last: int
) -> None:
    """Plan the site anew on these days, and up to its visits on either side of them."""
    lot, (first_item, end_item) = work.lot[0], items_of(net, site)
    open_window(net, schedule, work, site, first, last)
    for day in range(lot.first, lot.end):
        if schedule.stops[day, site].route != NONE:
            unlink_stop(net, schedule, site, day)
        clear_goods(net, schedule, site, day)
    if net.sites[site].takes_orders:
        fill_orders(net, schedule, work, site)
        place_lines(net, schedule, work, site)
    if not net.sites[site].keeps_stock:
        return

    if net.has_products and end_item - first_item > 1:
        if _plan_pooled(net, schedule, work, site) and not happens(work, tuning.RESIZE_CHANCE):
            return
        start = below(work, end_item - first_item)
        for step in range(end_item - first_item):
            resize_item(net, schedule, work, first_item + (start + step) % (end_item - first_item))
    elif end_item > first_item:
        _plan_item(net, schedule, work, first_item)


@inlined
def open_window(
    net: Network, schedule: Schedule, work: Scratch, site: int, first: int, last: int
) -> None:
    """Later visits stay as they are, so the window must close on the same stock as before."""
    lot, progress, n_days = work.lot[0], work.progress[0], len(schedule.days)
    lot.first = max(stock.previous_visit(schedule, site, first), progress.open_day)
    last = stock.next_visit(schedule, site, last)
    is_tail = stock.next_visit(schedule, site, last) >= n_days
    lot.end = min(n_days if is_tail else last + 1, progress.close_day)
    first_item, end_item = items_of(net, site)
    for item in range(first_item, end_item):
        closing = schedule.stock[item, lot.end - 1].closing
        work.parts[item - first_item].closing = closing if lot.end < n_days else NONE


@inlined
def _plan_pooled(net: Network, schedule: Schedule, work: Scratch, site: int) -> bool:
    """Return whether that leaves no item short and breaks no rule."""
    survey_site(net, schedule, work, site)
    size_lot(net, schedule, work)
    is_served = share_out(net, schedule, work)
    _join_chosen_offers(net, schedule, work)
    stock.settle_site(net, schedule, site)
    settle_plant(net, schedule)
    return is_served and faults(schedule) == 0


@kernel
def resize_item(net: Network, schedule: Schedule, work: Scratch, item: int) -> None:
    """Plan one item anew in the open window. It rides on its site's stops, or adds its own."""
    lot, site = work.lot[0], net.items[item].site
    for day in range(lot.first, lot.end):
        if schedule.stock[item, day].quantity > ordered(net, schedule, item, day):
            set_quantity(net, schedule, item, day, ordered(net, schedule, item, day))
    _plan_item(net, schedule, work, item)
    for day in range(lot.first, lot.end):
        drop_if_useless(net, schedule, work, site, day)


@kernel
def _plan_item(net: Network, schedule: Schedule, work: Scratch, item: int) -> None:
    lot, site = work.lot[0], net.items[item].site
    closing = work.parts[item - items_of(net, site)[0]].closing
    inputs.survey_item(net, schedule, work, item, closing, True)
    for index in range(tier_count(net)):
        for day in range(lot.first, lot.end):
            work.tiers[day, index] = net.tiers[item, day, index]
    size_lot(net, schedule, work)
    for day in range(lot.first, lot.end):
        if work.periods[day].quantity:
            add_quantity(net, schedule, item, day, work.periods[day].quantity)
    _join_chosen_offers(net, schedule, work)
    stock.settle_item(net, schedule, item)
    stock.settle_room(net, schedule, site)


@inlined
def _join_chosen_offers(net: Network, schedule: Schedule, work: Scratch) -> None:
    lot = work.lot[0]
    for day in range(lot.first, lot.end):
        if work.periods[day].offer != NONE and schedule.stops[day, lot.site].route == NONE:
            offer = work.offers[day, work.periods[day].offer]
            join(net, schedule, lot.site, offer.route, offer)
