import math
from itertools import product

import numpy as np
import pytest

from pidrp import Problem, Product, Production, VehicleType
from pidrp.solver.kernels.inventory.plant import settle_plant
from pidrp.solver.kernels.state import journal, objective
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.stock_model import add_stock_model
from pidrp.solver.task import Task
from tests.problems import random_problem
from tests.solver.twins import cheapest_own_trips, checked, constructed, decisions


def test_the_dynamic_program_matches_trying_every_quantity():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        problem = Problem(
            demand=[[0] * 4, rng.integers(0, 5, 4)],
            distance=[[0, rng.integers(1, 6)], [rng.integers(1, 6), 0]],
            fleet=[VehicleType(count=1, capacity=8)],
            opening_stock=[99, rng.integers(0, 6)],
            storage_capacity=[99, rng.integers(2, 5) + 4 * (on_delivery := seed % 2)],
            storage_limit="on_delivery" if on_delivery else "end_of_day",
            holding_cost=[0, rng.choice([0, 0.5, 2])],
            shortage_cost=rng.choice([2, 5, 50]),
            safety_stock=[0, rng.integers(0, 3)],
            safety_stock_cost=1.5,
            closed=[[0] * 4, rng.random(4) < 0.2],
        )
        search = constructed(problem)
        search.reschedule_all()
        assert objective.plain_cost(search.schedule) == pytest.approx(
            cheapest_own_trips(problem)
        ), seed


def test_producing_late_matches_trying_every_batch():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        shipped, receipts = rng.integers(0, 4, 4), rng.integers(0, 2, 4)
        problem = Problem(
            demand=[[0] * 4, [9] * 4],
            distance=1,
            fleet=[],
            production=Production(unit_cost=1, daily_capacity=4),
            receipts=receipts,
            opening_stock=[3, 0],
            holding_cost=[0.5, 0],
        )
        search = constructed(problem)
        search.schedule.supply["shipped"], search.schedule.supply["setup"] = shipped, [1, 0, 1, 0]
        journal.touch_product(search.schedule, 0)
        settle_plant(search.net, search.schedule)
        costs = [
            first + third + 0.5 * stock.sum()
            for first, third in product(range(5), repeat=2)
            if ((stock := 3 + (receipts - shipped + [first, 0, third, 0]).cumsum()) >= 0).all()
        ]
        plant = search.schedule.accounts[0]
        assert plant.cost == min(costs) if costs else plant.excess > 0


@pytest.mark.parametrize("seed", range(10))
def test_the_flow_finds_the_quantities_of_a_linear_program(seed):
    problem = random_problem(seed, customers=8, days=5).replace(
        safety_stock=0, orders=math.nan, receipts=0, production=Production(daily_capacity=150)
    )
    search = constructed(problem, seed)
    search.optimise_quantities()

    mip, routes = Mip(), decisions(problem, search.schedule).trips
    stock = add_stock_model(mip, Task.plain(problem))
    unserved = np.ones(problem.demand.shape, dtype=bool)
    for day, vehicle, sites, *_ in routes:
        unserved[list(sites), day] = False
        mip.rows(
            (), (1, stock.delivered[list(sites), day]), at_most=problem.fleet[vehicle].capacity
        )
    mip.rows((), (1, stock.delivered[unserved]), equal=0)
    costs = checked(problem, search.schedule).costs
    assert sum(costs.values()) - costs["routing"] == pytest.approx(mip.solve().bound)


def one_shop(**changes):
    """Bread lasts a day in its shelf; flour is bulky, and there is stock of it for two days."""
    arguments = {
        "products": [Product(id="bread", size=0.5), Product(id="flour", size=2)],
        "demand": [np.zeros((2, 4)), [[4] * 4, [3] * 4]],
        "opening_stock": [[99, 99], [0, 6]],
        "holding_cost": [[0, 0], [0.1, 0.1]],
        "distance": 10,
        "fleet": [VehicleType(count=1, capacity=100)],
    }
    problem = Problem(**arguments | changes)
    search = constructed(problem)
    search.reschedule_all()
    assert checked(problem, search.schedule).ok
    return search.schedule.stock["quantity"][2:].tolist()


def test_products_share_one_stop_and_each_gets_what_it_lacks():
    assert one_shop() == [[16, 0, 0, 0], [6, 0, 0, 0]]


def test_a_small_shelf_brings_more_stops_and_the_others_ride_along_when_due():
    shelves = [[math.inf, math.inf], [8, math.inf]]
    assert one_shop(item_capacity=shelves) == [[8, 0, 8, 0], [0, 0, 6, 0]]


def test_shared_room_counts_each_product_by_its_size():
    assert one_shop(storage_capacity=[math.inf, 16]) == [[8, 0, 8, 0], [0, 0, 6, 0]]


def test_a_firm_order_fixes_its_own_product_and_carries_the_others():
    orders = np.full((2, 2, 4), math.nan)
    orders[1, 1, 0] = 1
    assert one_shop(orders=orders, closed=[[0] * 4, [0, 1, 0, 1]]) == [[8, 0, 8, 0], [1, 0, 5, 0]]
