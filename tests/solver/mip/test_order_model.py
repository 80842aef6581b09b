"""Order lines where trucks are small, stops several, or goods bought."""

import datetime as dt

import numpy as np
import pytest

from pidrp import OrderLine, Problem, Product, VehicleType
from pidrp.model.rules.trips import Trip
from pidrp.solver.mip.recombination import recombine
from pidrp.solver.mip.steering import steered_cost
from pidrp.solver.task import Decisions
from tests.problems import PLAN_DATE
from tests.solver.mip.support import optimum_of, task_of, untimed

NEXT_DAY = PLAN_DATE + dt.timedelta(days=1)


def ordering(*lines, trucks=2, **changes):
    """One customer, at a round trip of 20 from the depot. A truck takes 10."""
    given = [OrderLine(**{"site_id": 1, "date": PLAN_DATE, "kind": "extra"} | k) for k in lines]
    arguments = {"demand": np.zeros((2, 2)), "opening_stock": [99, 0], "max_stops": 2}
    fleet = [VehicleType(count=trucks, capacity=10)]
    return Problem(
        distance=10, fleet=fleet, start_date=PLAN_DATE, order_lines=given, **arguments | changes
    )


def loads(problem):
    task = task_of(problem)
    best = optimum_of(task)
    assert steered_cost(task, best) < np.inf
    return sorted((trip.day, trip.lines) for trip in best.trips)


def test_the_lines_of_an_order_share_a_stop_even_if_another_order_then_finds_no_room():
    others = [{"quantity": 6, "shortage_cost": price} for price in (50, 60)]
    apart = loads(ordering({"quantity": 4}, {"quantity": 4}, *others))
    assert [len(lines) for _, lines in apart] == [2, 2]
    together = [{"quantity": 4, "order_id": "A"}] * 2
    assert loads(ordering(*together, *others)) == [(0, ((0, 4), (1, 4))), (0, ((3, 6),))]


def test_only_a_line_larger_than_any_truck_is_spread_over_stops():
    parts = [quantity for _, ((_, quantity),) in loads(ordering({"quantity": 17}))]
    assert (len(parts), sum(parts)) == (2, 17)
    assert loads(ordering({"quantity": 17}, max_stops=1)) == []
    assert len(loads(ordering(*[{"quantity": 6}] * 3))) == 2
    assert all(lines[0][1] == 6 for _, lines in loads(ordering(*[{"quantity": 6}] * 3)))


def test_a_line_for_the_stock_gets_what_there_is():
    line = {"quantity": 9, "kind": "at_least"}
    assert loads(ordering(line, opening_stock=[7, 0])) == [(0, ((0, 7),))]
    assert loads(ordering(line | {"size": 9}, opening_stock=[7, 0])) == []


def test_a_line_takes_its_own_room_and_a_parcel_no_stock():
    lines = {"quantity": 50, "size": 5, "kind": "exact"}, {"size": 5}
    assert loads(ordering(*lines, trucks=1, opening_stock=[50, 0])) == [(0, ((0, 50), (1, 0)))]


@pytest.mark.parametrize(("late_cost", "days"), [(19, [1]), (21, [0, 1])])
def test_an_order_waits_for_another_if_that_is_cheaper(late_cost, days):
    first = {"quantity": 3, "latest_date": NEXT_DAY, "late_cost": late_cost}
    assert [day for day, _ in loads(ordering(first, {"quantity": 3, "date": NEXT_DAY}))] == days


def test_an_order_waits_for_its_goods_to_be_bought():
    bought = Product(id="oil", made=False, purchase_lead_days=1, setup_cost=8, unit_cost=2)
    line = {"quantity": 6, "latest_date": NEXT_DAY, "late_cost": 5}
    task = task_of(ordering(line, products=[bought], opening_stock=[1, 0]))
    best = optimum_of(task)
    assert best.made.tolist() == [[0, 5]]
    assert steered_cost(task, best) == 8 + 2 * 5 + 20 + 5


def test_recombination_moves_a_line_and_drives_no_trip_that_it_leaves_empty():
    task = task_of(ordering({"quantity": 3, "latest_date": NEXT_DAY, "late_cost": 5}))
    trips = [Trip(0, 0, (1,), (0.0,)), Trip(1, 0, (1,), (0.0,), lines=((0, 3.0),))]
    better = recombine(task, untimed(), [Decisions(trips, np.zeros((1, 2)))], 1)
    assert [(trip.day, trip.lines) for trip in better.trips] == [(0, ((0, 3),))]
