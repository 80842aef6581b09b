"""Inner kernels run here as plain Python; the entry point runs compiled."""

import math
from itertools import product

import numpy as np
import pytest

from pidrp.solver.kernels.inventory.plant import settle_plant
from pidrp.solver.kernels.inventory.reschedule import reschedule
from pidrp.solver.kernels.operators import shakes
from pidrp.solver.kernels.routing.clock import time_touched_trucks
from pidrp.solver.kernels.state import journal, objective
from pidrp.solver.kernels.state.rng import below
from pidrp.solver.mip.steering import steered_cost
from pidrp.solver.task import Task
from tests.problems import ORDER_AND_STAFFING_FAMILIES, random_problem
from tests.solver.twins import (
    VARIANTS,
    checked,
    constructed,
    decisions,
    state,
    use_only,
    without_exceptions,
)

EVERY_RULE = ORDER_AND_STAFFING_FAMILIES["All together"]


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_shake_tracks_the_cost_and_the_faults_that_the_checker_finds(variant):
    overloaded = late = 0
    for seed in range(5):
        problem = without_exceptions(seed, variant, customers=12, days=5)
        search = constructed(problem, seed)
        for kind in range(shakes.SHAKES):
            use_only(search, kind)
            search.shake(60)
            result, days = checked(problem, search.schedule), search.schedule.days
            broken = {violation.rule for violation in result.violations}
            assert not search.faults
            assert bool(broken & {"truck_capacity", "weight"}) == days["overload"].any()
            assert bool(broken - {"truck_capacity", "weight"}) == days["late_trucks"].any()
            if not days["late_trucks"].any():
                assert objective.plain_cost(search.schedule) == pytest.approx(result.total_cost)
            overloaded, late = overloaded + days["overload"].any(), late + days["late_trucks"].any()
    assert overloaded
    assert bool(late) == ("clock" in variant)


def shaken(search, kind, site, day):
    """Apply one shake in plain Python, and return whether it claims to have done something."""
    net, schedule, work, progress = search.net, search.schedule, search.work, search.progress
    journal.begin(schedule)
    progress["threshold"] = math.inf
    if is_complete := shakes.shake(net, schedule, work, kind, site, day):
        for chosen in work.chosen[: progress["chosen"]].tolist():
            reschedule(net, schedule, work, chosen, progress["first_day"], progress["last_day"])
        settle_plant(net, schedule)
        time_touched_trucks(net, schedule, work)
    return is_complete


@pytest.mark.parametrize("kind", range(shakes.SHAKES))
def test_each_shake_changes_the_decisions_and_undo_restores_everything(kind):
    decided = [("stops", "route"), ("stops", "after"), ("stock", "quantity"), ("supply", "setup")]
    changed = 0
    for seed, rules in product(range(3), [{}, EVERY_RULE]):
        search = constructed(random_problem(seed, customers=8, days=4, **rules), seed)
        before = state(search.schedule)
        for day, site in np.argwhere(search.schedule.stops["route"] >= 0)[:4].tolist():
            is_complete = shaken(search, kind, site, day)
            after = state(search.schedule)
            is_its_own = kind != shakes.RESIZE_ITEM or search.net.has_products
            changed += bool(
                is_complete and is_its_own and any(after[k] != before[k] for k in decided)
            )
            journal.undo(search.net, search.schedule)
            assert state(search.schedule) == before
    assert changed


@pytest.mark.parametrize("variant", VARIANTS)
def test_counting_afresh_agrees_with_many_small_updates(variant):
    for seed in range(12):
        search = constructed(random_problem(seed, customers=30, days=6, **VARIANTS[variant]), seed)
        search.shake(1500)
        tracked, kept = (
            objective.penalised_cost(search.net, search.schedule),
            state(search.schedule),
        )
        search.recount()
        # Counting afresh may drop an empty stop, or make a batch later.
        assert objective.penalised_cost(search.net, search.schedule) <= tracked * (1 + 1e-9)
        assert state(search.schedule)["days", "overload"] == kept["days", "overload"]


@pytest.mark.parametrize("rules", ORDER_AND_STAFFING_FAMILIES.values())
def test_the_kernels_price_orders_and_staffing_as_the_objective_does(rules):
    compared = 0
    for seed in range(8):
        problem = random_problem(seed, customers=10, days=4, **rules).replace(receipts=0)
        search, task = constructed(problem, seed), Task.plain(problem)
        search.schedule.days["lateness_price"] = search.schedule.days["overload_price"] = 1e9
        search.shake(500)
        if search.is_feasible:
            compared += 1
            # Lines that no truck can carry are left out of the search.
            left_out = (
                task.miss_prices[problem.lines.open].sum() - search.net.lines.miss_price.sum()
            )
            assert objective.plain_cost(search.schedule) + left_out == pytest.approx(
                steered_cost(task, decisions(problem, search.schedule)), rel=1e-9
            )
    assert compared >= 4


def test_a_search_leaves_the_days_of_others_alone():
    changed = 0
    for seed in range(5):
        problem = without_exceptions(seed, "products_and_clock", customers=12, days=9)
        search = constructed(problem)
        search.progress["open_day"], search.progress["close_day"] = 3, 6
        stock, stops = (
            search.schedule.stock.copy(),
            search.schedule.stops[["route", "after"]].copy(),
        )
        search.shake(3000)
        theirs = np.array([0, 1, 2, 6, 7, 8])
        changed += (search.schedule.stock["quantity"] != stock["quantity"])[:, 3:6].any()
        assert (search.schedule.stock["quantity"] == stock["quantity"])[:, theirs].all()
        assert (search.schedule.stock["closing"] <= stock["closing"])[:, 5].all()
        assert (search.schedule.stops[["route", "after"]] == stops)[theirs].all()
    assert changed


def test_random_numbers_are_uniform():
    work = constructed(random_problem(0)).work
    counts = np.bincount([below(work, 10) for _ in range(5000)])
    assert len(counts) == 10
    assert abs(counts - 500).max() < 90
