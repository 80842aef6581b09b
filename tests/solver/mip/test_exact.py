import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from pidrp import InputError, Problem, Product, Production, VehicleType, solve
from pidrp.benchmarks.generator import generate
from pidrp.solver.mip import exact


def test_a_run_that_was_cut_short_replays(monkeypatch):
    problem = generate(customers=4, days=5).replace(shortage_cost=50)
    with monkeypatch.context() as patch:
        # Stops SCIP early, as a time limit would, but at the same point on any machine.
        patch.setattr(exact, "PARAMETERS", (*exact.PARAMETERS, "limits/solutions = 1"))
        stopped = solve(problem, method="exact", time_limit=600)
    again = solve(problem, method="exact", trace=stopped.record.trace)
    assert "before a proof" in stopped.notes[0]
    assert stopped.lower_bound < stopped.total_cost
    assert again.deliveries.equals(stopped.deliveries)
    assert (again.notes, again.lower_bound) == (stopped.notes, stopped.lower_bound)


@pytest.mark.parametrize("seed", range(8))
def test_whole_units_are_packed_as_well_as_by_brute_force(seed):
    """One stop, limited by the truck's room and weight, the store, a shelf and the line."""
    rng = np.random.default_rng(seed)
    size, weight, line_use = rng.choice([0.3, 0.7, 1.1, 2], (3, 3))
    price, limits = rng.uniform(5, 20, 3).round(1), rng.uniform(5, 12, 4).round(1)
    products = [
        Product(id=str(p), size=size[p], weight=weight[p], line_use=line_use[p], setup_use=1)
        for p in range(3)
    ]
    problem = Problem(
        products=products,
        demand=[[[0]] * 3, [[6]] * 3],
        distance=2,
        fleet=[VehicleType(count=1, capacity=limits[0], max_weight=limits[1])],
        production=Production(setup_cost=3, daily_capacity=limits[2]),
        storage_capacity=[math.inf, limits[3]],
        item_capacity=[[math.inf] * 3, [4, math.inf, math.inf]],
        shortage_cost=[price, price],
    )
    loads = np.array(list(product(range(5), range(7), range(7))))
    batches = np.count_nonzero(loads, axis=1)
    used = np.column_stack([loads @ size, loads @ weight, loads @ line_use + batches, loads @ size])
    costs = 4 * (batches > 0) + 3 * batches + (6 - loads) @ price
    cheapest = costs[(used.round(9) <= limits).all(axis=1)].min()
    assert solve(problem, method="exact").total_cost == pytest.approx(cheapest)


def test_forecast_error_buys_stock_but_is_not_charged():
    sure = Problem(
        demand=[[0, 0], [10, 10]],
        distance=5,
        fleet=[VehicleType(count=1, capacity=99)],
        opening_stock=[99, 0],
        holding_cost=[0, 0.1],
        shortage_cost=20,
    )
    plain, wary = (solve(p, method="exact") for p in (sure, sure.replace(demand_std=3)))
    extra = wary.deliveries["quantity"].sum() - 20
    assert extra > 3
    assert wary.total_cost == pytest.approx(plain.total_cost + 2 * 0.1 * extra)
    assert wary.lower_bound <= plain.total_cost


def test_too_many_ways_to_spend_a_day_are_refused(monkeypatch):
    monkeypatch.setattr(exact, "MAX_TRUCK_DAYS", 100)
    problem = generate(customers=4, days=1)
    with pytest.raises(InputError, match="max_trips and max_stops"):
        solve(
            problem.replace(fleet=[replace(problem.fleet[0], max_trips=4)], max_stops=2),
            method="exact",
        )


def test_too_many_timetables_are_refused(monkeypatch):
    monkeypatch.setattr(exact, "MAX_TIMED_CALLS", 20)
    problem = generate(customers=4, days=1).replace(minutes=5, minutes_per_unit=1)
    with pytest.raises(InputError, match="minutes_per_unit"):
        solve(problem, method="exact")
