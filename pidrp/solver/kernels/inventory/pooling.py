"""Pool a site's items into one lot, measured in room, so that they choose their visits together.

Its need is what the items lack once their own opening stocks are used up, and its prices are the
items' own, weighted by that. `sharing.py` turns the lot's deliveries back into products.
"""

from pidrp.solver.kernels.inventory.lot_sizing_inputs import spare_supply, supply_after, survey_item
from pidrp.solver.kernels.inventory.tiers import tier_count
from pidrp.solver.kernels.state import NONE, UNLIMITED, Network, Schedule, Scratch
from pidrp.solver.kernels.state.loads import bulk
from pidrp.solver.kernels.state.rng import happens
from pidrp.solver.kernels.state.storage import items_of, takes_goods
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning

# An item that needs nothing still counts a little, in case none does.
LEAST_WEIGHT = 1e-3


@kernel
def survey_site(net: Network, schedule: Schedule, work: Scratch, site: int) -> None:
    """Fill `work.lot`, `work.periods` and `work.tiers`, as for a single item."""
    lot, (first_item, end_item) = work.lot[0], items_of(net, site)
    _clear_pool(work)
    room = weight = holding = plant_holding = loss_price = breach_price = 0.0
    opening = 0
    for item in range(first_item, end_item):
        part, size = work.parts[item - first_item], net.items[item].room
        survey_item(net, schedule, work, item, part.closing, False)
        units = _chart_part(net, work, item - first_item, size) + LEAST_WEIGHT
        _add_to_pool(net, work, item, item - first_item, units)
        part.level, opening = lot.opening, opening + size * lot.opening
        room, weight = room + units * size, weight + units * lot.weight
        holding += units * lot.holding
        plant_holding += units * lot.plant_holding
        loss_price += units * lot.loss_price
        breach_price += units * lot.breach_price

    lot.opening, lot.target, lot.supply = opening, work.pooled_days[lot.end].need, UNLIMITED
    lot.room, lot.weight, lot.bulk = 1.0, weight / room, bulk(net, 1.0, weight / room)
    lot.holding, lot.plant_holding = holding / room, plant_holding / room
    lot.loss_price, lot.breach_price = loss_price / room, breach_price / room
    _read_pool(net, work, room)
    _chart_ceilings(net, schedule, work, happens(work, tuning.OVERLOOK_CHANCE))


@inlined
def _clear_pool(work: Scratch) -> None:
    lot = work.lot[0]
    for day in range(lot.first, lot.end + 1):
        pooled = work.pooled_days[day]
        pooled.need = pooled.used = pooled.overflow = 0
        pooled.cushion = pooled.early_price = pooled.loss_price = 0.0
        pooled.runs_out = NONE
        for index in range(work.tiers.shape[1] if day < lot.end else 0):
            work.tiers[day, index].level, work.tiers[day, index].price = 0, 0.0


@inlined
def _chart_part(net: Network, work: Scratch, part: int, size: int) -> int:
    """Chart the surveyed item without the demand that no visit could serve; return its need.

    The day after the window stands for the stock that the item must close on.
    """
    lot = work.lot[0]
    level, reach, supply, lost = lot.opening, lot.opening, lot.supply, 0
    for day in range(lot.first, lot.end):
        today, own, pooled = work.periods[day], work.part_days[part, day], work.pooled_days[day]
        own.ceiling, own.reach = NONE, reach
        if today.is_open:
            own.ceiling = min(today.ceiling - lost, level + spare_supply(work, day, supply))
            own.reach, reach = max(own.ceiling, level), max(own.ceiling, reach)
        lost_today = max(today.need - lost - reach, 0)
        lost += lost_today
        own.need = today.need - lost
        own.baseline = max(level, own.need)
        pooled.used += size * (own.need - net.on_delivery * (today.demand - lost_today))
        pooled.need += size * own.baseline
        pooled.loss_price += today.loss_price * (own.baseline - level)
        supply, level = supply_after(work, day, supply - own.baseline + level), own.baseline
    level = max(level, min(lot.target - lost, reach))
    work.part_days[part, lot.end].baseline = level
    work.pooled_days[lot.end].need += size * level
    return int(level - lot.opening)


@inlined
def _add_to_pool(net: Network, work: Scratch, item: int, part: int, units: float) -> None:
    lot, size = work.lot[0], net.items[item].room
    for day in range(lot.first, lot.end):
        today, own, pooled = work.periods[day], work.part_days[part, day], work.pooled_days[day]
        pooled.early_price += today.early_price * units
        pooled.cushion += today.early_price * today.cushion
        pooled.overflow = max(pooled.overflow, size * today.overflow)
        for index in range(tier_count(net)):
            tier = net.tiers[item, day, index]
            missing = max(own.need + tier.level - own.baseline, 0)
            work.tiers[day, index].level += size * missing
            work.tiers[day, index].price += tier.price * missing
        if own.reach < work.part_days[part, lot.end].baseline:
            dry = day
            while work.part_days[part, dry].baseline <= own.reach:
                dry += 1
            pooled.runs_out = dry if pooled.runs_out == NONE else min(pooled.runs_out, dry)


@inlined
def _read_pool(net: Network, work: Scratch, room: float) -> None:
    """The plant's supply is in the items' ceilings already, so the lot's own has no limit."""
    lot = work.lot[0]
    need = lot.opening
    for day in range(lot.first, lot.end):
        today, pooled = work.periods[day], work.pooled_days[day]
        today.is_open = not net.site_days[lot.site, day].closed
        today.demand, today.need, today.baseline = pooled.need - need, pooled.need, pooled.need
        today.loss_price = pooled.loss_price / today.demand if today.demand else lot.loss_price
        today.early_price, today.overflow = pooled.early_price / room, pooled.overflow
        cushion = pooled.cushion / today.early_price if today.early_price else 0.0
        today.cushion = int(min(cushion, UNLIMITED))
        today.inflow = today.batch = today.required = 0
        for index in range(tier_count(net)):
            work.tiers[day, index].price /= max(work.tiers[day, index].level, 1)
        need = pooled.need
    work.periods[lot.end - 1].baseline = lot.target


@inlined
def _chart_ceilings(net: Network, schedule: Schedule, work: Scratch, overlooks: bool) -> None:
    lot, limit = work.lot[0], UNLIMITED
    first_item, end_item = items_of(net, lot.site)
    for day in range(lot.end - 1, lot.first - 1, -1):
        pooled = work.pooled_days[day]
        room, useful = min(net.sites[lot.site].capacity + pooled.used, limit), 0
        if takes_goods(net, schedule, lot.site, day):  # Room must be left for that.
            limit = room
        for part in range(end_item - first_item):
            level, size = work.part_days[part, day].reach, net.items[first_item + part].room
            if pooled.runs_out != NONE and not overlooks:
                level = min(level, work.part_days[part, pooled.runs_out].baseline)
            useful = room if float(size) * level >= room - useful else useful + size * level
        work.periods[day].ceiling = useful
