"""Shakes that let a few neighbouring customers choose their days and quantities again."""

from pidrp.solver.kernels.inventory.reschedule import open_window, resize_item
from pidrp.solver.kernels.operators.ruin import (
    choose_cluster,
    queue_chosen,
    release_claims,
    remove_strings,
    unlink_chosen,
)
from pidrp.solver.kernels.state.network import Network
from pidrp.solver.kernels.state.rng import below, happens, uniform
from pidrp.solver.kernels.state.schedule import Schedule
from pidrp.solver.kernels.state.scratch import Scratch
from pidrp.solver.kernels.state.storage import items_of
from pidrp.solver.kernels.support.jit import kernel
from pidrp.solver.tuning.shakes import (
    BIAS,
    BIAS_CHANCE,
    LARGEST_CLUSTER,
    RELEASE_CHANCE,
    RESCHEDULED_LENGTH,
    RESCHEDULED_STRINGS,
    WIDEST_REACH,
)


@kernel
def reschedule_strings(
    net: Network, schedule: Schedule, work: Scratch, seed: int, day: int
) -> bool:
    """Let the customers on neighbouring strings of stops choose their days again."""
    remove_strings(
        net, schedule, work, seed, day, 1 + below(work, RESCHEDULED_STRINGS), RESCHEDULED_LENGTH
    )
    if happens(work, BIAS_CHANCE):
        work.periods[day].bias = work.progress[0].stop_cost * BIAS * uniform(work)
    queue_chosen(net, schedule, work, day, day)
    return True


@kernel
def reschedule_cluster(
    net: Network, schedule: Schedule, work: Scratch, seed: int, day: int
) -> bool:
    """Let neighbours choose their days again, on a run of days."""
    progress = work.progress[0]
    choose_cluster(net, work, seed, 1 + int(LARGEST_CLUSTER * uniform(work) ** 2))
    reach = int(WIDEST_REACH * uniform(work) ** 2)
    first, last = max(day - reach, progress.open_day), min(day + reach, progress.close_day - 1)
    if happens(work, 0.5):
        unlink_chosen(net, schedule, work, first, last)
    if happens(work, BIAS_CHANCE):
        for today in work.periods:
            today.bias = progress.stop_cost * BIAS * (uniform(work) - 0.5)
    if happens(work, RELEASE_CHANCE):
        release_claims(net, schedule, work, first, last)
    queue_chosen(net, schedule, work, first, last)
    return True


@kernel
def resize_one_item(net: Network, schedule: Schedule, work: Scratch, site: int) -> bool:
    """Let one product choose again which of its customer's stops bring it, and how much."""
    first_item, end_item = items_of(net, site)
    if first_item == end_item:
        return False
    open_window(net, schedule, work, site, 0, len(schedule.days) - 1)
    resize_item(net, schedule, work, first_item + below(work, end_item - first_item))
    return True
