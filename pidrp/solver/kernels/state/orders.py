"""What orders bind an item on a day."""

from pidrp.solver.kernels.state import NONE, Network, Record, Schedule
from pidrp.solver.kernels.support.jit import inlined


@inlined
def ordered(net: Network, schedule: Schedule, item: int, day: int) -> int:
    return int(schedule.orders[item, day].quantity) if net.uses_orders else 0


@inlined
def is_fixed(net: Network, schedule: Schedule, item: int, day: int) -> bool:
    """Whether no more may come than is ordered."""
    if not net.uses_orders:
        return False
    order = schedule.orders[item, day]
    return bool(order.exact > 0 and order.at_least == 0)


@inlined
def bind(schedule: Schedule, line: Record, day: int, sign: int) -> None:
    """Add the line to the day's orders, or take it off."""
    if day != NONE and not line.is_extra:
        order = schedule.orders[line.item_number, day]
        order.quantity += sign * line.quantity
        order.exact += sign * int(line.is_exact)
        order.at_least += sign * int(not line.is_exact)
