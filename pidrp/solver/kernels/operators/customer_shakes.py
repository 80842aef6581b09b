"""Shakes that work on a few neighbouring customers, or on a setup."""

from pidrp.solver.kernels.operators.ruin import (
    choose_cluster,
    order_chosen,
    queue_chosen,
    release_claims,
    remove_strings,
    unlink_chosen,
)
from pidrp.solver.kernels.routing.insertion import insert_stop
from pidrp.solver.kernels.routing.local_search import (
    FORMS,
    TWO_OPT,
    TWO_OPT_BETWEEN,
    try_move,
)
from pidrp.solver.kernels.routing.segments import line_up
from pidrp.solver.kernels.state.records import NONE, PLANT, Network, Schedule, Scratch
from pidrp.solver.kernels.support.jit import kernel
from pidrp.solver.kernels.support.rng import below, happens, uniform

# Upper limits; each shake draws its own size. Small shakes are accepted far more often.
REROUTED_STRINGS, REROUTED_LENGTH = 3, 8
RESCHEDULED_STRINGS, RESCHEDULED_LENGTH = 2, 4
LARGEST_CLUSTER, WIDEST_REACH = 8, 4
CROSSINGS_TRIED = 12
LENIENT_CHANCE = 0.4
# A random charge on days, up to BIAS stop costs, makes customers try days that they would not.
BIAS_CHANCE, BIAS = 0.3, 2.0
RELEASE_CHANCE = 0.05


@kernel
def reroute(net: Network, schedule: Schedule, work: Scratch, seed: int, day: int) -> bool:
    """Rebuild neighbouring strings of one day's stops, with their quantities as they are."""
    remove_strings(
        net, schedule, work, seed, day, 1 + below(work, REROUTED_STRINGS), REROUTED_LENGTH
    )
    order_chosen(net, schedule, work, day)
    # Rebalancing can often undo an overload for less than its price.
    price = schedule.days[day].overload_price * (
        uniform(work) ** 2 if happens(work, LENIENT_CHANCE) else 1.0
    )
    for index in range(work.progress[0].chosen):
        if not insert_stop(net, schedule, work, work.chosen[index], day, price):
            return False
    work.progress[0].chosen = 0
    return True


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
    choose_cluster(net, work, seed, 1 + int(LARGEST_CLUSTER * uniform(work) ** 2))
    reach = int(WIDEST_REACH * uniform(work) ** 2)
    first, last = max(day - reach, 0), min(day + reach, len(schedule.days) - 1)
    if happens(work, 0.5):
        unlink_chosen(net, schedule, work, first, last)
    if happens(work, BIAS_CHANCE):
        for today in work.periods:
            today.bias = work.progress[0].stop_cost * BIAS * (uniform(work) - 0.5)
    if happens(work, RELEASE_CHANCE):
        release_claims(net, schedule, work, first, last)
    queue_chosen(net, schedule, work, first, last)
    return True


@kernel
def cross_routes(net: Network, schedule: Schedule, work: Scratch, site: int, day: int) -> bool:
    """Make a 2-opt move that looks good for distance alone, and leave the loads to rebalancing."""
    line_up(net, schedule, work, day)
    allowance = 2 * work.progress[0].temperature
    for _ in range(min(CROSSINGS_TRIED, net.neighbours.shape[1])):
        partner = int(net.neighbours[site, int(net.neighbours.shape[1] * uniform(work) ** 3)])
        if schedule.stops[day, partner].route != NONE:
            is_same = schedule.stops[day, partner].route == schedule.stops[day, site].route
            search, form = TWO_OPT if is_same else TWO_OPT_BETWEEN, below(work, FORMS)
            if try_move(net, schedule, work, day, search, form, site, partner, 0.0, allowance):
                return True
            site = partner
    return False


@kernel
def change_setup(net: Network, schedule: Schedule, work: Scratch, seed: int, day: int) -> bool:
    """Add, drop or move a setup, or change how much safety stock the plant keeps."""
    n_days = len(schedule.days)
    day = below(work, n_days)
    if net.site_days[PLANT, day].safety and happens(work, 0.3):
        keeps = happens(work, 0.5)
        for later in range(day, day + 1 + below(work, n_days - day)):
            schedule.days[later].reserve = net.site_days[PLANT, later].safety * keeps
    elif net.calendar[day].largest_batch == 0:
        return False
    else:
        schedule.days[day].setup = not schedule.days[day].setup
        other = day + below(work, 5) - 2
        if 0 <= other < n_days and schedule.days[other].setup == schedule.days[day].setup:
            schedule.days[other].setup ^= other != day
    if happens(work, 0.5):
        choose_cluster(net, work, seed, LARGEST_CLUSTER)
        if happens(work, 0.5):
            release_claims(net, schedule, work, 0, n_days - 1)
        queue_chosen(net, schedule, work, 0, n_days - 1)
    return True
