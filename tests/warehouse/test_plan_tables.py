"""The tables that say what a plan rests on."""

import numpy as np
import pytest

from pidrp import Problem, Product, VehicleType
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.warehouse.plan_tables import given_demand, published_tables
from tests.problems import workspace_problem
from tests.warehouse.small_runs import day


def tables_of(problem):
    plan = plan_from_decisions(problem, [], np.zeros((problem.n_products, problem.n_days)))
    return published_tables(problem, plan, None)


@pytest.fixture
def problem():
    return Problem(
        demand=[[0, 0], [1, 2], [3, 4]],
        coordinates=[[10, 50], [11, 51], [12, 52]],
        geographic=True,
        distance=1 - np.eye(3),
        fleet=[VehicleType(name="van", count=[1, 2], capacity=9)],
        site_ids=["P", "a", "b"],
        start_date=day(8),
    )


def test_sites_have_their_place(problem):
    sites = tables_of(problem)["sites"].select("site_id", "kind", "latitude", "longitude", "x")
    assert sites.rows()[:2] == [("P", "plant", 50, 10, None), ("a", "customer", 51, 11, None)]


def test_the_fleet_is_that_of_each_day(problem):
    assert tables_of(problem)["fleet"].rows() == [
        (1, day(8), "van", 1, 9, 0, 0),
        (2, day(9), "van", 2, 9, 0, 0),
    ]


def test_the_assumed_demand_is_that_of_its_site_and_day(problem):
    rows = given_demand(problem).select("site_id", "date", "quantity").rows()
    assert rows == [("a", day(8), 1), ("a", day(9), 2), ("b", day(8), 3), ("b", day(9), 4)]


def test_products_have_their_own_figures():
    problem = workspace_problem("products")
    figures = {
        "size": 1,
        "weight": 2,
        "setup_cost": 3,
        "unit_cost": 4,
        "line_use": 5,
        "setup_use": 6,
    }
    products = [Product(id=problem.product_ids[0], **figures), *problem.products[1:]]
    table = tables_of(problem.replace(products=products))["products"]
    assert table.select(*figures).row(0, named=True) == figures
