"""Safety stock and the risk of running short, as prices on closing stock below some levels."""

from pidrp.solver.kernels.state import UNLIMITED, Network
from pidrp.solver.kernels.support.jit import inlined, kernel


@inlined
def tier_count(net: Network) -> int:
    return int(net.tiers.shape[2])


@inlined
def tier_cost(net: Network, item: int, day: int, stock: int) -> float:
    cost = 0.0
    for index in range(tier_count(net)):
        tier = net.tiers[item, day, index]
        cost += tier.price * max(tier.level - stock, 0)
    return cost


@kernel
def price_of_less(net: Network, item: int, day: int, stock: int) -> tuple[float, int]:
    """What one unit less of closing stock costs, and for how many units that holds."""
    price, floor = 0.0, 0
    for index in range(tier_count(net)):
        tier = net.tiers[item, day, index]
        if tier.level >= stock:
            price += tier.price
        else:
            floor = max(floor, tier.level)
    return price, stock - floor


@kernel
def worth_of_more(net: Network, item: int, day: int, stock: int) -> tuple[float, int]:
    """What one unit more of closing stock saves, and for how many units that holds."""
    worth, amount = 0.0, UNLIMITED
    for index in range(tier_count(net)):
        tier = net.tiers[item, day, index]
        if tier.level > stock:
            worth, amount = worth + tier.price, min(amount, tier.level - stock)
    return worth, amount
