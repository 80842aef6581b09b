"""Choose the customers that a shake works on, and the order in which they are put back."""

from pidrp.solver.kernels.state import NONE, PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.edits import clear_goods, unlink_stop
from pidrp.solver.kernels.state.journal import is_touched
from pidrp.solver.kernels.state.rng import below, happens, uniform
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning


@inlined
def choose(work: Scratch, site: int) -> None:
    work.chosen[work.progress[0].chosen] = site
    work.progress[0].chosen += 1


@inlined
def choose_once(work: Scratch, site: int) -> None:
    for index in range(work.progress[0].chosen):
        if work.chosen[index] == site:
            return
    choose(work, site)


@inlined
def nearby(net: Network, site: int, rank: int) -> int:
    """The site itself at rank 0, then its neighbours."""
    return int(net.neighbours[site, rank - 1]) if rank else site


@kernel
def remove_strings(
    net: Network, schedule: Schedule, work: Scratch, seed: int, day: int, strings: int, longest: int
) -> None:
    """Unlink a string of consecutive stops from each of the routes nearest to the seed."""
    for rank in range(1 + net.neighbours.shape[1]):
        stop = schedule.stops[day, nearby(net, seed, rank)]
        if stop.route == NONE or is_touched(schedule, schedule.routes[stop.route]):
            continue
        _remove_string(net, schedule, work, stop, longest)
        strings -= 1
        if strings == 0:
            break


@inlined
def _remove_string(
    net: Network, schedule: Schedule, work: Scratch, stop: Record, longest: int
) -> None:
    day, size = stop.day, schedule.routes[stop.route].stops
    length = 1 + below(work, min(longest, size))
    gap = below(work, min(size - length, longest) + 1) if happens(work, tuning.GAP_CHANCE) else 0
    gap_start = below(work, length)
    for _ in range(below(work, length + gap)):
        if stop.before != PLANT:
            stop = schedule.stops[day, stop.before]

    site = stop.site
    for step in range(length + gap):
        following = schedule.stops[day, site].after
        if not gap_start < step <= gap_start + gap:
            choose(work, site)
            unlink_stop(net, schedule, site, day)
        site = following
        if site == PLANT:
            break


@kernel
def choose_cluster(net: Network, work: Scratch, seed: int, size: int) -> None:
    """The seed and some of its neighbours, not always the very nearest."""
    density = tuning.LEAST_DENSITY + (1 - tuning.LEAST_DENSITY) * uniform(work)
    for rank in range(1 + net.neighbours.shape[1]):
        if work.progress[0].chosen == size:
            break
        if rank == 0 or happens(work, density):
            choose(work, nearby(net, seed, rank))


@kernel
def choose_from(schedule: Schedule, work: Scratch, site: int, last: int, day: int) -> None:
    """The stops of a route from `site` to `last`, or to its end."""
    while site != PLANT:
        choose(work, site)
        site = PLANT if site == last else schedule.stops[day, site].after


@inlined
def choose_route(schedule: Schedule, work: Scratch, route: Record) -> None:
    choose_from(schedule, work, route.first, PLANT, route.day)


@kernel
def unlink_chosen(net: Network, schedule: Schedule, work: Scratch, first: int, last: int) -> None:
    for index in range(work.progress[0].chosen):
        for day in range(first, last + 1):
            if schedule.stops[day, work.chosen[index]].route != NONE:
                unlink_stop(net, schedule, work.chosen[index], day)


@kernel
def order_chosen(net: Network, schedule: Schedule, work: Scratch, day: int) -> None:
    """At random, largest drop first, farthest first, nearest first or narrowest window first."""
    rule = uniform(work)
    for index in range(work.progress[0].chosen):
        site = work.chosen[index]
        if net.has_truck_rules and rule < tuning.BY_WINDOW:
            window = net.windows[day, 0, site]
            rank = window.latest - window.earliest + uniform(work)
        elif rule < tuning.AT_RANDOM:
            rank = uniform(work)
        elif rule < tuning.BY_LOAD:
            rank = -float(schedule.stops[day, site].load)
        else:
            rank = net.distance[PLANT, site] * (-1 if rule < tuning.FARTHEST_FIRST else 1)
        slot = index
        while slot and work.ranks[slot - 1] > rank:
            work.chosen[slot], work.ranks[slot] = work.chosen[slot - 1], work.ranks[slot - 1]
            slot -= 1
        work.chosen[slot], work.ranks[slot] = site, rank


@kernel
def queue_chosen(net: Network, schedule: Schedule, work: Scratch, first: int, last: int) -> None:
    """Have the chosen customers rescheduled on these days, once the shake returns."""
    order_chosen(net, schedule, work, first)
    work.progress[0].first_day, work.progress[0].last_day = first, last


@kernel
def release_claims(net: Network, schedule: Schedule, work: Scratch, first: int, last: int) -> None:
    """When the plant is short, this lets the first in line take what another one had."""
    unlink_chosen(net, schedule, work, first, last)
    for index in range(work.progress[0].chosen):
        for day in range(first, last + 1):
            clear_goods(net, schedule, work.chosen[index], day)
