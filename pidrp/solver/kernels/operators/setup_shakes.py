"""Shakes that change when the plant makes a product, and how much of it the plant keeps."""

from pidrp.solver.kernels.inventory.plant import release_line, settle_plant
from pidrp.solver.kernels.inventory.tiers import tier_count
from pidrp.solver.kernels.operators import ruin
from pidrp.solver.kernels.state import NONE, Network, Schedule, Scratch
from pidrp.solver.kernels.state.journal import touch_product
from pidrp.solver.kernels.state.rng import below, happens
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import shakes as tuning


@kernel
def change_setup(net: Network, schedule: Schedule, work: Scratch, seed: int) -> bool:
    """Add, drop or move a setup, or change how much the plant makes beyond what is shipped."""
    first, end = work.progress[0].open_day, work.progress[0].close_day
    product, day = below(work, len(net.products)), first + below(work, end - first)
    touch_product(schedule, product)
    if net.product_days[product, day].change_price and happens(work, tuning.KEEP_PLAN_CHANCE):
        today = schedule.supply[product, day]
        today.keeps_plan = not today.keeps_plan
        today.setup |= today.keeps_plan
    elif tier_count(net) and happens(work, tuning.RESERVE_CHANCE):
        tier = below(work, tier_count(net) + 1) - 1
        for later in range(day, day + 1 + below(work, end - day)):
            level = 0 if tier == NONE else net.tiers[product, later, tier].level
            schedule.supply[product, later].reserve = level
    elif net.product_days[product, day].largest_batch == 0:
        return False
    else:
        other = day + below(work, 2 * tuning.FURTHEST_MOVE + 1) - tuning.FURTHEST_MOVE
        other = other if first <= other < end else day
        _toggle_setup(schedule, product, day, other)
        if net.has_products:
            _share_line(net, schedule, work, product, day, other)
    if happens(work, 0.5 / len(net.products) ** 0.5):
        ruin.choose_cluster(net, work, seed, tuning.LARGEST_CLUSTER)
        if happens(work, 0.5):
            ruin.release_claims(net, schedule, work, first, end - 1)
        ruin.queue_chosen(net, schedule, work, first, end - 1)
    return True


@inlined
def _toggle_setup(schedule: Schedule, product: int, day: int, other: int) -> None:
    """If the other day differs from this one, they trade places."""
    today, then = schedule.supply[product, day], schedule.supply[product, other]
    was_set_up = today.setup
    then.setup = was_set_up
    today.setup = not was_set_up


@inlined
def _share_line(
    net: Network, schedule: Schedule, work: Scratch, product: int, day: int, other: int
) -> None:
    """Products are settled in the order in which they were touched."""
    count = len(net.products)
    start = below(work, count)
    if start != product and happens(work, tuning.PAIR_CHANCE):
        touch_product(schedule, start)
        _toggle_setup(schedule, start, day, other)
        release_line(net, schedule, start)
    if happens(work, tuning.PRIORITY_CHANCE):
        for step in range(min(count, tuning.MOST_GIVING_WAY)):
            release_line(net, schedule, (start + step) % count)
    settle_plant(net, schedule)
