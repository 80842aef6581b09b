"""Share a pooled lot's deliveries out among its items, what is needed soonest first."""

from pidrp.solver.kernels.inventory.tiers import tier_count
from pidrp.solver.kernels.state import UNLIMITED, Network, Schedule, Scratch
from pidrp.solver.kernels.state.edits import add_quantity
from pidrp.solver.kernels.state.storage import items_of
from pidrp.solver.kernels.support.jit import inlined, kernel


@kernel
def share_out(net: Network, schedule: Schedule, work: Scratch) -> bool:
    """Set the items' quantities. Return whether each gets all that it could have been given."""
    lot, is_served = work.lot[0], True
    first_item, end_item = items_of(net, lot.site)
    for day in range(lot.first, lot.end + 1):
        if day < lot.end and work.periods[day].quantity:
            _share_delivery(net, schedule, work, day)
        for part in range(end_item - first_item):
            if work.parts[part].level < work.part_days[part, day].baseline:
                work.parts[part].level, is_served = work.part_days[part, day].baseline, False
    return is_served


@inlined
def _share_delivery(net: Network, schedule: Schedule, work: Scratch, day: int) -> None:
    lot, level = work.lot[0], work.periods[day].level
    first_item, end_item = items_of(net, lot.site)
    room, parts = level, range(end_item - first_item)
    for part in parts:
        room -= net.items[first_item + part].room * work.parts[part].level
        work.parts[part].found = work.parts[part].level
    eve = day  # of the next delivery
    while eve + 1 < lot.end and work.periods[eve + 1].quantity == 0:
        eve += 1

    for through in range(day, lot.end + 1):
        if through in (eve, lot.end) or work.pooled_days[through + 1].need > level:
            for part in parts:
                work.parts[part].goal = work.part_days[part, through].baseline
            room = _top_up(net, work, day, room)
        for tier in range(tier_count(net) if through == eve else 0):
            for part in parts:
                safety = net.tiers[first_item + part, eve, tier].level
                work.parts[part].goal = work.part_days[part, eve].need + safety
            room = _top_up(net, work, day, room)
        if room <= 0:
            break
    if room > 0 and level > lot.target:
        for part in parts:
            work.parts[part].goal = UNLIMITED
        _top_up(net, work, day, room)

    for part in parts:
        quantity = work.parts[part].level - work.parts[part].found
        if quantity:
            add_quantity(net, schedule, first_item + part, day, quantity)


@kernel
def _top_up(net: Network, work: Scratch, day: int, room: int) -> int:
    """Raise the items toward their goals, all by the same share. Return the room left."""
    first_item, end_item = items_of(net, work.lot[0].site)
    wanted = 0.0
    for index in range(end_item - first_item):
        part = work.parts[index]
        part.goal = max(min(part.goal, work.part_days[index, day].ceiling), part.level)
        wanted += float(net.items[first_item + index].room) * (part.goal - part.level)

    for is_rest in range(int(wanted <= room), 2):  # What rounding leaves goes to the first.
        share = 1.0 if is_rest else room / wanted
        for index in range(end_item - first_item if room > 0 else 0):
            part, size = work.parts[index], net.items[first_item + index].room
            units = int(share * (part.goal - part.level))
            if float(units) * size >= room:
                units = min(units, room // size)
            part.level, room = part.level + units, room - units * size
    return room
