"""The levels that a delivery can sensibly reach, and what stock at a level costs.

Only these can be optimal: just enough to last through some day, with or without a tier of safety
stock; filling up; or all that the plant has in hand.
"""

from pidrp.solver.kernels.state import UNLIMITED, Scratch
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning

# A key is one of these aims, and the day that it refers to.
AIMS = 5
JUST_ENOUGH, WITH_SAFETY, FILL_UP, PLANT_CUSHION, PARTIAL = range(AIMS)


@inlined
def list_aims(work: Scratch, day: int) -> int:
    """Fill `work.aims` for a delivery on this day, and return their number."""
    ceiling = work.periods[day].ceiling
    count = _add_aim(work, 0, ceiling, AIMS * day + FILL_UP)
    for through in range(day, work.lot[0].end):
        then = work.periods[through]
        if then.need >= ceiling:
            break
        count = _add_aim(work, count, then.need, AIMS * through + JUST_ENOUGH)
        safety = _best_tier(work, day, through) if work.tiers.shape[1] else UNLIMITED
        if then.need + safety < ceiling:
            count = _add_aim(work, count, then.need + safety, AIMS * through + WITH_SAFETY)
        if then.early_price and then.cushion and then.baseline + then.cushion < ceiling:
            level = then.baseline + then.cushion
            count = _add_aim(work, count, level, AIMS * through + PLANT_CUSHION)
    return count


@inlined
def _add_aim(work: Scratch, count: int, level: int, key: int) -> int:
    work.aims[count].level, work.aims[count].key = level, key
    return count + 1


@kernel
def _best_tier(work: Scratch, day: int, through: int) -> int:
    """The tier that is best kept from a delivery on `day` until the end of `through`."""
    carry = work.periods[through].carry
    carry -= work.periods[day - 1].carry if day > work.lot[0].first else 0.0
    best, best_cost = UNLIMITED, 0.0
    for index in range(work.tiers.shape[1]):
        safety = work.tiers[through, index].level
        if safety:
            cost = carry * safety
            for then in range(max(day, through + 1 - tuning.DAYS_AT_RISK), through + 1):
                cost += cost_of_tiers(work, then, work.periods[through].need + safety)
            if best == UNLIMITED or cost < best_cost:
                best, best_cost = safety, cost
    return best


@inlined
def cost_of_tiers(work: Scratch, day: int, level: int) -> float:
    cost, stock = 0.0, max(level - work.periods[day].need, 0)
    for index in range(work.tiers.shape[1]):
        cost += work.tiers[day, index].price * max(work.tiers[day, index].level - stock, 0)
    return cost


@inlined
def cost_of_level(work: Scratch, day: int, level: int) -> float:
    """Of closing the day at this level, for the site and for the plant."""
    lot, today = work.lot[0], work.periods[day]
    ahead = level - today.baseline
    cost = lot.holding * (level - today.need) + cost_of_tiers(work, day, level)
    cost += today.early_price * max(ahead - today.cushion, 0) - lot.plant_holding * ahead
    return float(cost - lot.breach_price * min(ahead, today.overflow))


@inlined
def cost_ahead(work: Scratch, day: int, dry: int, level: int, other: int) -> float:
    """What `level` will cost more than `other`, from tomorrow until it runs dry."""
    end = work.lot[0].end
    carry = work.periods[min(max(dry - 1, day), end - 1)].carry - work.periods[day].carry
    cost = (level - other) * (carry - (work.periods[dry].relief if dry < end else 0.0))
    if work.tiers.shape[1] and day < dry < end:
        cost += cost_of_tiers(work, dry, level) - cost_of_tiers(work, dry, other)
    return float(cost)
