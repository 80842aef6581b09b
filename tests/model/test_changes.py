import datetime as dt

import numpy as np

from pidrp import Problem, Production, VehicleType
from pidrp.model.plan.changes import SCHEMA, count_visits, plan_changes
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip


def march(day):
    return dt.date(2027, 3, day)


def plan(first_day, stops, made=(0, 0, 0), site_ids=("P", "a", "b")):
    problem = Problem(
        demand=np.zeros((3, 3)),
        distance=1,
        fleet=[VehicleType(count=2, capacity=99)],
        production=Production(lead_time_days=1),
        opening_stock=[99, 0, 0],
        start_date=march(first_day),
        site_ids=site_ids,
    )
    trips = [Trip(day, 0, (site,), (quantity,)) for day, site, quantity in stops]
    return plan_from_decisions(problem, trips, np.array(made, dtype=float))


def test_only_the_days_that_both_plans_cover_are_compared():
    previous = plan(8, [(0, 1, 5), (1, 1, 5), (1, 2, 5), (2, 2, 5)])
    tonight = plan(9, [(0, 1, 5), (0, 2, 7), (1, 1, 3), (2, 1, 9)])
    assert plan_changes(previous, tonight).rows() == [
        (1, march(9), "b", "visit_resized", 5, 7, None),
        (2, march(10), "a", "visit_added", 0, 3, None),
        (2, march(10), "b", "visit_dropped", 5, 0, None),
    ]


def test_a_batch_under_way_is_not_dropped():
    changes = plan_changes(plan(8, [], made=(0, 10, 20)), plan(9, [], made=(0, 25, 30)))
    assert changes.rows() == [(2, march(10), "P", "batch_resized", 20, 25, None)]


def test_customers_are_matched_by_id():
    previous = plan(8, [(1, 1, 5), (1, 2, 6)])
    tonight = plan(8, [(1, 1, 6), (1, 2, 4)], site_ids=("P", "b", "new"))
    changes = plan_changes(previous, tonight).select("site_id", "change").rows()
    assert changes == [("new", "visit_added"), ("a", "visit_dropped")]


def test_nothing_changes_without_a_shared_day():
    tonight = plan(20, [(0, 1, 5)])
    for previous in None, plan(8, [(0, 2, 5)]), tonight:
        changes = plan_changes(previous, tonight)
        assert changes.is_empty()
        assert changes.schema == SCHEMA


def plan_of(products, stops, made=0):
    """One day on which each stop is a site and its quantity of each product."""
    problem = Problem(
        products=products,
        demand=np.zeros((3, len(products), 1)),
        opening_stock=np.full((3, len(products)), 9),
        distance=1,
        fleet=[VehicleType(count=3, capacity=99)],
    )
    trips = [Trip(0, 0, (site,), quantities) for site, quantities in stops]
    return plan_from_decisions(problem, trips, made + np.zeros(len(products)))


def listed(previous, tonight):
    return plan_changes(previous, tonight).drop("period", "date").rows()


def test_a_product_that_joins_or_leaves_a_visit_resizes_it():
    previous = plan_of(["left", "stays"], [(1, (1, 2))], made=[5, 6])
    tonight = plan_of(["joined", "stays"], [(1, (3, 2)), (2, (4, 5))], made=[7, 6])
    assert listed(previous, tonight) == [
        ("0", "batch_added", 0, 7, "joined"),
        ("0", "batch_dropped", 5, 0, "left"),
        ("2", "visit_added", 0, 4, "joined"),
        ("2", "visit_added", 0, 5, "stays"),
        ("1", "visit_resized", 0, 3, "joined"),
        ("1", "visit_resized", 1, 0, "left"),
    ]
    assert count_visits(plan_changes(previous, tonight)) == 1


def test_a_days_stops_add_up_and_an_only_product_needs_no_name():
    unnamed, named = plan_of([None], [(1, (3,))]), plan_of(["a"], [(1, (1,)), (1, (2,))])
    assert listed(unnamed, named) == listed(named, unnamed) == []
