import math

import numpy as np
import polars as pl
import pytest

from pidrp import InputError, Problem, Production, VehicleType
from pidrp.model.problem.frames import parse_weekdays
from pidrp.model.problem.geography import great_circle_km
from tests.problems import workspace_arguments, workspace_problem

SMALL = {
    "demand": [[0, 0], [3, 4]],
    "distance": [[0, 1], [1, 0]],
    "fleet": [VehicleType(count=1, capacity=10)],
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand": [3, 4]}, "a row for each site"),
        ({"demand": [[0, 0], [3]]}, "a row for each site"),
        ({"demand": [[0, 0], [3, -4]]}, r"demand\[1, 1\] is -4"),
        ({"demand": [[1, 0], [3, 4]]}, "plant '0' can have no demand"),
        ({"distance": [[0, math.nan], [1, 0]]}, r"distance\[0, 1\] is nan"),
        ({"holding_cost": [1, 2, 3]}, r"holding_cost has shape \(3,\)"),
        ({"opening_stock": "lots"}, "opening_stock must be numbers"),
        ({"site_ids": ["a", "a"]}, "site 'a' appears more than once"),
        ({"storage_limit": "never"}, "on_delivery or end_of_day"),
        ({"fleet": [VehicleType(count=1.5, capacity=1)]}, "must be whole, but has 1.5"),
        ({"fleet": [VehicleType(count=1, capacity=1, max_minutes=9)]}, "give it a speed"),
        ({"production": Production(daily_capacity=[1, 2, 3])}, "daily_capacity has shape"),
    ],
)
def test_bad_arrays_are_named(change, message):
    with pytest.raises(InputError, match=message):
        Problem(**SMALL | change)


@pytest.mark.parametrize(
    ("quantity", "decimals"), [(4, 0), (0.1 + 0.2, 1), (12.125, 3), (1 / 3, 6), (1e11 + 0.0625, 2)]
)
def test_quantities_keep_the_decimals_that_they_need(quantity, decimals):
    problem = Problem(**SMALL | {"demand": [[0, 0], [3, quantity]]})
    assert problem.decimals == decimals
    assert problem.demand[1, 1] == pytest.approx(quantity, abs=10**-decimals, rel=0)


def test_frames_fill_every_rule():
    problem = workspace_problem("all_rules")
    assert problem.site_ids == ("P1", "0017", "017", "0230", "1e3", "A-4")
    assert np.argwhere(problem.closed).tolist() == [[0, 3], [2, 1]]
    assert np.argwhere(problem.orders == 12).tolist() == [[5, 2]]
    assert problem.vehicle_counts.tolist() == [[0, 1, 1, 1, 1], [1] * 5]
    assert problem.daily_capacity.tolist() == [140, 220, 220, 220, 220]
    assert problem.receipts.tolist() == [20, 0, 0, 0, 0]
    assert (problem.distance[0, 1], problem.distance[1, 0], problem.minutes[0, 1]) == (79, 82, 84)


def test_pandas_frames_give_the_same_problem():
    arguments = workspace_arguments("plain")
    as_pandas = {k: v.to_pandas() for k, v in arguments.items() if isinstance(v, pl.DataFrame)}
    problem, expected = Problem.from_frames(**arguments | as_pandas), workspace_problem("plain")
    assert problem.site_ids == expected.site_ids
    assert (problem.demand == expected.demand).all()


@pytest.mark.parametrize(
    ("feed", "spoil", "message"),
    [
        ("demand", lambda f: pl.concat([f, f.head(1)]), "demand has several rows"),
        ("demand", lambda f: f.drop("quantity"), "demand has no column 'quantity'"),
        ("demand", lambda f: f.with_columns(quantity=pl.lit("x")), "demand.quantity"),
        ("demand", lambda f: f.with_columns(date=pl.lit("8/3/27")), "demand.date"),
        ("inventory", lambda f: f.head(5), "no row for site '1e3' dated 2027-03-08"),
        ("distances", lambda f: f.slice(1), "from 'P1' to '0017'"),
        ("sites", lambda f: f.slice(1), "exactly one plant, but has 0"),
        ("sites", lambda f: f.head(5), "unknown value '1e3'"),
    ],
)
def test_bad_frames_are_named(feed, spoil, message):
    arguments = workspace_arguments("plain")
    with pytest.raises(InputError, match=message):
        Problem.from_frames(**arguments | {feed: spoil(arguments[feed])})


def test_weekdays():
    assert parse_weekdays("Sat, sunday") == {5, 6}
    assert parse_weekdays("Sat - Mon;we") == {5, 6, 0, 2}
    with pytest.raises(InputError, match="weekday names"):
        parse_weekdays("S")


def test_a_degree_of_longitude_halves_at_sixty_north():
    km = great_circle_km(np.array([[0, 0], [1, 0], [0, 60], [1, 60]]))
    assert (km[0, 1], km[2, 3]) == pytest.approx((111.195, 55.597), abs=0.01)
