"""The paper's four shaking moves. Each returns whether it found something to move.

The paper has one product, so an item is a site.
"""

from pidrp.solver.kernels.inventory.stock import headroom, next_visit, previous_visit, settle_item
from pidrp.solver.kernels.routing.insertion import insert_stop
from pidrp.solver.kernels.state import NONE, Network, Schedule, Scratch
from pidrp.solver.kernels.state.edits import set_quantity, unlink_stop
from pidrp.solver.kernels.state.loads import spare_capacity
from pidrp.solver.kernels.state.rng import below, happens
from pidrp.solver.kernels.support.jit import inlined, kernel

MOVES = 4
FORWARD_TRANSFER, BACKWARD_TRANSFER, SWAP, TRANSFER = range(MOVES)
FURTHEST_FORWARD = 2
NEAREST_TRANSFER = 2


@kernel
def random_move(net: Network, schedule: Schedule, work: Scratch) -> bool:
    """The four moves are equally likely."""
    move = below(work, MOVES)
    site = _pick_customer(net, schedule, work, move)
    day = next_visit(schedule, site, below(work, len(schedule.days)) - 1)
    if day == len(schedule.days) or _is_tabu(work, site):
        return False
    if move == FORWARD_TRANSFER:
        return _forward_transfer(net, schedule, work, site, day)
    if move == BACKWARD_TRANSFER:
        return _move_earlier(net, schedule, work, site, day, previous_visit(schedule, site, day))
    if move == SWAP:
        return _swap(net, schedule, work, site, day)
    target = day - NEAREST_TRANSFER
    while target >= 0 and schedule.days[target].stops == 0:
        target -= 1
    return _move_earlier(net, schedule, work, site, day, target)


@inlined
def _pick_customer(net: Network, schedule: Schedule, work: Scratch, move: int) -> int:
    """Of two at random: the higher holding cost to move forward, the lower to move backward."""
    one = 1 + below(work, len(schedule.accounts) - 1)
    other = 1 + below(work, len(schedule.accounts) - 1)
    dearer = net.items[other].holding > net.items[one].holding
    if (move == FORWARD_TRANSFER and dearer) or (move == BACKWARD_TRANSFER and not dearer):
        return other
    return one


@kernel
def _forward_transfer(net: Network, schedule: Schedule, work: Scratch, site: int, day: int) -> bool:
    target = day + 1 + below(work, FURTHEST_FORWARD)
    if target >= len(schedule.days):
        return False
    amount = _what_can_wait(schedule, site, day, target)
    return _transfer(net, schedule, work, site, day, target, amount)


@kernel
def _move_earlier(
    net: Network, schedule: Schedule, work: Scratch, site: int, day: int, target: int
) -> bool:
    """Move as much of the delivery as the customer can store."""
    if target < 0:
        return False
    amount = schedule.stops[day, site].load
    for between in range(target, day):
        amount = min(amount, headroom(net, schedule, site, between))
    return _transfer(net, schedule, work, site, day, target, amount)


@kernel
def _swap(net: Network, schedule: Schedule, work: Scratch, site: int, day: int) -> bool:
    later = day + 1
    while later < len(schedule.days) and schedule.days[later].stops == 0:
        later += 1
    if later == len(schedule.days):
        return False
    other = 1 + below(work, len(schedule.accounts) - 1)
    while schedule.stops[later, other].route == NONE:
        other = 1 + other % (len(schedule.accounts) - 1)
    if other == site or _is_tabu(work, other):
        return False
    waiting, whole = _what_can_wait(schedule, site, day, later), schedule.stops[later, other].load
    return _move(net, schedule, work, site, day, later, waiting) and _move(
        net, schedule, work, other, later, day, whole
    )


@inlined
def _what_can_wait(schedule: Schedule, site: int, day: int, target: int) -> int:
    amount = int(schedule.stops[day, site].load)
    for between in range(day, target):
        amount = min(amount, schedule.stock[site, between].closing)
    return amount


@inlined
def _transfer(
    net: Network, schedule: Schedule, work: Scratch, site: int, day: int, target: int, amount: int
) -> bool:
    """Half of the time, move no more than the truck that calls on the target day has room for."""
    number = schedule.stops[target, site].route
    if number != NONE and happens(work, 0.5):
        amount = min(amount, spare_capacity(net, schedule.routes[number]))
    return _move(net, schedule, work, site, day, target, amount)


@kernel
def _move(
    net: Network, schedule: Schedule, work: Scratch, site: int, day: int, target: int, amount: int
) -> bool:
    """Move a quantity to another day, onto the stop there or else onto the cheapest place."""
    if amount <= 0:
        return False
    set_quantity(net, schedule, site, day, schedule.stops[day, site].load - amount)
    if schedule.stops[day, site].load == 0:
        unlink_stop(net, schedule, site, day)
    set_quantity(net, schedule, site, target, schedule.stops[target, site].load + amount)
    settle_item(net, schedule, site)

    number = schedule.stops[target, site].route
    if number != NONE:
        if spare_capacity(net, schedule.routes[number]) >= 0:
            return True
        unlink_stop(net, schedule, site, target)
    return insert_stop(net, schedule, work, site, target, net.fault_price)


@inlined
def _is_tabu(work: Scratch, site: int) -> bool:
    return bool(work.tabu[site] > work.progress[0].shakes)
