import math

import numpy as np
import pytest

from pidrp import InputError, Problem, Production, VehicleType

ROADS = np.array([[0, 10.5, 20, 9], [10, 0, 15, 9], [20, 15, 0, 9], [9, 9, 9, 0]])


def problem(distance, **changes):
    return Problem(
        demand=[[0], [5], [5], [5]],
        distance=distance,
        fleet=[VehicleType(count=1, capacity=10, speed=50, cost_per_minute=1)],
        production=Production(setup_cost=10),
        **changes,
    )


def roads_with(place, value):
    distance = ROADS.copy()
    distance[place] = value
    return distance


@pytest.mark.parametrize("marker", [99_999, 999_999, 3_579_140, 214_748_364.7, 1e12, math.inf])
@pytest.mark.parametrize("matrix", ["distance", "minutes"])
def test_a_marker_is_no_road_and_leaves_the_prices_those_of_the_way_round(marker, matrix):
    clean = {"distance": ROADS, "minutes": ROADS}
    marked = problem(**clean | {matrix: roads_with((0, 2), marker)})
    way_round = problem(**dict.fromkeys(clean, roads_with((0, 2), 18)))
    assert np.argwhere(marked.no_road).tolist() == [[0, 2]]
    assert marked.shortage_cost.tolist() == way_round.shortage_cost.tolist()
    assert marked.safety_stock_cost == pytest.approx(way_round.safety_stock_cost)


def test_long_roads_in_metres_are_roads():
    assert not problem(ROADS * 10_000).no_road.any()
    assert not problem(np.where(ROADS == 9, 99_999, ROADS * 10_000)).no_road.any()


def test_prices_are_derived_anew_unless_fixed():
    near, far = problem(ROADS), problem(ROADS * 50)
    assert near.replace(distance=ROADS * 50).shortage_cost[1] == far.shortage_cost[1]
    fixed = near.at_fixed_prices().replace(distance=ROADS * 50)
    assert fixed.shortage_cost[1] == near.shortage_cost[1] < far.shortage_cost[1]


@pytest.mark.parametrize("place", [np.s_[2, :], np.s_[:, 2]])
def test_a_site_at_0_from_all_others_is_refused(place):
    with pytest.raises(InputError, match="site '2' at 0 from all other sites"):
        problem(roads_with(place, 0))


def test_a_free_way_home_and_a_shop_at_the_plant_are_ordinary():
    assert not problem(roads_with(np.s_[:, 0], 0)).distance[:, 0].any()
    assert problem(roads_with(([0, 1], [1, 0]), 0)).distance[0, 1] == 0
