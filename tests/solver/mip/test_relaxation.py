import datetime as dt

import numpy as np
import pytest

from pidrp import OrderLine, Problem, Product, Production, VehicleType, solve
from pidrp.benchmarks.generator import generate
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.solver.mip import relaxation, scip
from pidrp.solver.mip.routing_bound import visit_windows
from tests.problems import ORDER_AND_STAFFING_FAMILIES, PLAN_DATE, random_problem
from tests.solver.mip.support import bound_of, optimum_of, task_of, untimed


@pytest.fixture
def without_scip(monkeypatch):
    return lambda: monkeypatch.setattr(relaxation.tuning, "MOST_SETUPS_FOR_SCIP", 0)


@pytest.mark.parametrize("seed", range(18))
@pytest.mark.sweep(quick=6)
def test_no_plan_costs_less_than_the_bound(seed, without_scip):
    problem = random_problem(seed, customers=3, days=3, products=1 + seed % 3, clock=seed % 2)
    optimum, bound = solve(problem, method="exact").total_cost, bound_of(problem)
    without_scip()
    assert 0 < bound_of(problem) - 1e-6 <= bound <= optimum * (1 + 1e-7)


@pytest.mark.parametrize("limit", [{"capacity": 20}, {"capacity": 99, "max_weight": 30}])
def test_the_bound_is_tight_where_every_trip_is_full(limit, without_scip):
    """One truck drives twice, so its fixed cost counts once."""
    problem = Problem(
        products=[
            Product(id="a", size=2, weight=3, setup_cost=7),
            Product(id="b", size=2, weight=3),
        ],
        demand=[[[0], [0]], [[12], [8]]],
        distance=10,
        fleet=[VehicleType(count=1, fixed_cost=50, max_trips=2, **limit)],
        production=Production(setup_cost=5, unit_cost=1),
        max_stops=2,
    )
    optimum = 50 + 2 * 20 + 7 + 5 + 20
    assert (solve(problem, method="exact").total_cost, bound_of(problem)) == pytest.approx(
        (optimum,) * 2
    )
    without_scip()
    assert bound_of(problem) == pytest.approx(optimum)


@pytest.mark.parametrize("with_scip", [True, False])
def test_products_take_turns_on_a_line_that_holds_one_batch_a_day(with_scip, without_scip):
    problem = Problem(
        products=[Product(id=name, setup_use=15) for name in "abc"],
        demand=[[[0] * 3] * 3, [[0, 0, 10]] * 3],
        distance=1,
        fleet=[VehicleType(count=1, capacity=99)],
        production=Production(setup_cost=5, daily_capacity=30),
        holding_cost=1,
    )
    if not with_scip:
        without_scip()
    setups = relaxation.relax(task_of(problem), untimed()).setups
    assert setups.sum(axis=0).tolist() == setups.sum(axis=1).tolist() == [1, 1, 1]


def test_too_few_setups_for_the_trucks_become_a_few_more_when_time_runs_out(monkeypatch):
    """The plant stores nothing, and a truck takes only five days of demand out of a batch."""
    problem = Problem(
        demand=[[0] * 20, [10] * 20],
        distance=1,
        fleet=[VehicleType(count=1, capacity=50)],
        production=Production(setup_cost=100),
        storage_capacity=[0, 200],
        shortage_cost=np.inf,
    )
    solved, solve_by_scip = [], scip.solve
    monkeypatch.setattr(scip, "solve", lambda p, _, *a: solved.append(p) or solve_by_scip(p, 9, *a))
    allocation = relaxation._Allocation(task_of(problem), lambda: 0 if solved else 9)
    assert np.flatnonzero(allocation.solve().setups).tolist() == [0, 5, 10, 15]


def test_each_of_many_products_is_set_up_before_it_runs_out():
    task = task_of(generate(customers=50, days=14, products=100))
    setups = relaxation.relax(task, untimed()).setups
    assert (setups.cumsum(axis=1) > 0)[task.by_product(task.need) > 0].all()
    assert np.mean(setups) < 0.5


@pytest.mark.filterwarnings("error")
def test_sites_at_no_distance_need_no_driving():
    problem = Problem(
        demand=[[0], [3], [4]],
        distance=0,
        fleet=[VehicleType(count=1, capacity=9)],
        opening_stock=[9, 0, 0],
    )
    assert [window.cost for window in visit_windows(task_of(problem))] == [0]
    assert bound_of(problem) == 0


def test_a_firm_order_beyond_the_demand_gets_a_setup():
    problem = Problem(
        demand=[[0, 0], [1, 1]],
        orders=[[np.nan, np.nan], [np.nan, 50]],
        distance=1,
        fleet=[VehicleType(count=1, capacity=99)],
        production=Production(setup_cost=10),
        opening_stock=[0, 2],
    )
    assert relaxation.relax(task_of(problem), untimed()).setups.sum() == 1


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("rules", ORDER_AND_STAFFING_FAMILIES)
@pytest.mark.sweep(quick=5)
def test_the_bound_holds_with_orders_and_staffing(rules, seed, without_scip):
    problem = random_problem(seed, **ORDER_AND_STAFFING_FAMILIES[rules])
    cost = plan_from_decisions(problem, *optimum_of(task_of(problem))).total_cost
    assert bound_of(problem) <= cost + 1e-5
    without_scip()
    assert bound_of(problem) <= cost + 1e-5


def one_order(line, truck=None, **changes):
    arguments = {"demand": np.zeros((2, 3)), "opening_stock": [10, 0], "start_date": PLAN_DATE}
    line = {"site_id": 1, "date": PLAN_DATE, "quantity": 10, "kind": "extra"} | line
    return Problem(
        distance=10,
        fleet=[VehicleType(**{"count": 2, "capacity": 10, "speed": 60} | (truck or {}))],
        order_lines=[OrderLine(**line)],
        **arguments | changes,
    )


@pytest.mark.parametrize("with_scip", [True, False])
@pytest.mark.parametrize(
    ("problem", "bound"),
    [
        (one_order({"shortage_cost": 90}, holding_cost=1), 20),
        (one_order({"shortage_cost": 15}), 15),
        (one_order({"kind": "exact", "size": 5}, {"capacity": 5}, demand=[[0], [10]]), 20),
        (one_order({"shortage_cost": 90}, {"cost_per_minute": 1}, minutes_per_unit=[1, 2]), 50),
    ],
)
def test_the_bound_hauls_an_order_or_pays_its_price(problem, bound, with_scip, without_scip):
    if not with_scip:
        without_scip()
    cost = plan_from_decisions(problem, *optimum_of(task_of(problem))).total_cost
    assert bound - 1e-6 <= bound_of(problem) <= cost + 1e-6


def test_the_bound_employs_the_drivers_that_the_loads_need():
    changes = {"demand": [[0, 0], [20, 20]], "opening_stock": [40, 0], "max_stops": 2}
    problem = one_order({"quantity": 0}, {"peak_cost": 70}, **changes)
    assert bound_of(problem) == pytest.approx(2 * 70 + 4 * 20)


@pytest.mark.parametrize("with_scip", [True, False])
@pytest.mark.parametrize("kind", ["extra", "at_least"])
def test_an_order_is_bought_for_the_first_of_its_days_that_can_be_met(
    kind, with_scip, without_scip
):
    if not with_scip:
        without_scip()
    bought = Product(id="oil", made=False, purchase_lead_days=1, setup_cost=8)
    line = {"kind": kind, "latest_date": PLAN_DATE + dt.timedelta(days=2)}
    task = task_of(one_order(line, products=[bought], opening_stock=0))
    assert relaxation.relax(task, untimed()).setups.tolist() == [[False, True, False]]
