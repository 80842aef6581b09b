"""Shakes that let a few neighbouring customers choose their days and quantities again."""

from pidrp.solver.kernels.inventory.reschedule import open_window, resize_item
from pidrp.solver.kernels.operators import ruin
from pidrp.solver.kernels.state import Network, Schedule, Scratch
from pidrp.solver.kernels.state.rng import below, happens, uniform
from pidrp.solver.kernels.state.storage import items_of
from pidrp.solver.kernels.support.jit import kernel
from pidrp.solver.tuning import shakes as tuning


@kernel
def reschedule_strings(
    net: Network, schedule: Schedule, work: Scratch, seed: int, day: int
) -> bool:
    """Let the customers on neighbouring strings of stops choose their days again."""
    strings = 1 + below(work, tuning.RESCHEDULED_STRINGS)
    ruin.remove_strings(net, schedule, work, seed, day, strings, tuning.RESCHEDULED_LENGTH)
    if happens(work, tuning.BIAS_CHANCE):
        work.periods[day].bias = work.progress[0].stop_cost * tuning.BIAS * uniform(work)
    ruin.queue_chosen(net, schedule, work, day, day)
    return True


@kernel
def reschedule_cluster(
    net: Network, schedule: Schedule, work: Scratch, seed: int, day: int
) -> bool:
    """Let neighbours choose their days again, on a run of days."""
    progress = work.progress[0]
    ruin.choose_cluster(net, work, seed, 1 + int(tuning.LARGEST_CLUSTER * uniform(work) ** 2))
    reach = int(tuning.WIDEST_REACH * uniform(work) ** 2)
    first, last = max(day - reach, progress.open_day), min(day + reach, progress.close_day - 1)
    if happens(work, 0.5):
        ruin.unlink_chosen(net, schedule, work, first, last)
    if happens(work, tuning.BIAS_CHANCE):
        for today in work.periods:
            today.bias = progress.stop_cost * tuning.BIAS * (uniform(work) - 0.5)
    if happens(work, tuning.RELEASE_CHANCE):
        ruin.release_claims(net, schedule, work, first, last)
    ruin.queue_chosen(net, schedule, work, first, last)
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
