import math

import pytest

from pidrp import InputError, check, read_instance
from pidrp.benchmarks.conventions import Overrides
from pidrp.benchmarks.instances import load_instance
from pidrp.benchmarks.solutions import best_known_cost, read_solution
from tests.benchmarks.files import PRP, RICH_VRP, SOL, SOLOMON, VRP, written

COORDINATES = VRP[VRP.index("NODE_COORD") : VRP.index("DEMAND")]


def explicit(layout, weights):
    text = VRP.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}")
    return text.replace(COORDINATES, f"EDGE_WEIGHT_SECTION\n{weights}\n")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (VRP, "utf-8"),
        (VRP.replace(" ", "\t").replace("\n", "\t\r\n"), "utf-16"),
        (VRP.replace(" : ", ":").replace("_SECTION", "_SECTION :").lower(), "utf-8-sig"),
        (VRP.replace("2 5\n3 5\n4 7", "4 7\n3 5\n2 5").replace("-1\nEOF\n", ""), "utf-8"),
    ],
)
def test_a_vrplib_file_is_one_day_from_a_stocked_warehouse(tmp_path, text, encoding):
    problem = read_instance(written(tmp_path, "a.txt", text, encoding))
    assert problem.demand.tolist() == [[0], [5], [5], [7]]
    assert problem.opening_stock.tolist() == [17, 0, 0, 0]
    assert problem.distance[0].tolist() == [0, 5, 3, 7]
    assert (problem.vehicle_counts.tolist(), problem.fleet[0].capacity) == ([[3]], 10)
    assert problem.shortage_cost[1] == math.inf
    assert not problem.has_clock


def test_a_solomon_file_has_windows_and_drives_a_minute_per_unit(tmp_path):
    problem = read_instance(written(tmp_path, "a.txt", SOLOMON))
    assert problem.distance[0].tolist() == problem.minutes[0].tolist() == [0, 5, 3.1, 6.7]
    assert problem.window_start[:, 0].tolist() == [0, 1500, 0, 0]
    assert problem.window_end[:, 0].tolist() == [2000, 1600, 10, 100]
    assert (problem.vehicle_counts[0, 0], problem.fleet[0].cost_per_minute) == (2, 0)


def test_fleet_sections_become_types_and_release_times_are_dropped_aloud(tmp_path):
    with pytest.warns(UserWarning, match="release times dropped"):
        problem = read_instance(written(tmp_path, "a.vrp", RICH_VRP))
    types = [(v.capacity, v.fixed_cost, v.cost_per_distance, v.max_trips) for v in problem.fleet]
    assert types == [(5, 3, 1, 3), (7, 4, 2, 3)]
    assert problem.allowed[:, 1:].tolist() == [[True, True, False], [True, True, True]]
    assert problem.service_minutes.tolist() == [0, 2, 2, 2]


def test_only_pessoas_prices_are_in_cents(tmp_path):
    own = VRP.replace("CVRP", "HFVRP\nVEHICLES_UNIT_DISTANCE_COST: 50")
    copied = written(tmp_path, "b.vrp", "COMMENT: Sadykov, Pessoa and Uchoa\n" + own)
    assert read_instance(written(tmp_path, "a.vrp", own)).fleet[0].cost_per_distance == 50
    assert read_instance(copied).fleet[0].cost_per_distance == 0.5
    assert read_instance(copied, prices_in_cents=False).fleet[0].cost_per_distance == 50


@pytest.mark.parametrize(("rounding", "far"), [("nearest", 7), ("tenths", 6.7), ("none", 45**0.5)])
def test_rounding_overrides_the_convention(tmp_path, rounding, far):
    for text in VRP, SOLOMON, PRP.replace("-6 1", "-6 3"):
        problem = read_instance(written(tmp_path, "a", text), rounding=rounding)
        assert problem.distance[0, 3] == pytest.approx(far)


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 4.5\n1 0 3 5\n2 3 0 6\n4.5 5 6 0"),
        ("LOWER_ROW", "1 2 3 4.5\n5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0 4.5 5 6 0"),
        ("UPPER_ROW", "1 2 4.5\n3 5\n6"),
        ("UPPER_DIAG_ROW", "0 1 2 4.5 0 3 5 0 6 0"),
    ],
)
def test_listed_distances_are_taken_as_they_are(tmp_path, layout, weights):
    distance = read_instance(written(tmp_path, "a.vrp", explicit(layout, weights))).distance
    assert distance[3].tolist() == distance[:, 3].tolist() == [4.5, 5, 6, 0]
    assert distance[0].tolist() == [0, 1, 2, 4.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VRP.replace("3 5\n", "3 five\n"), "line 14: expected a number, but found 'five'"),
        (VRP.replace("3 5\n", "3 -5\n"), "line 14: DEMAND is -5"),
        (VRP.replace("3 5\n", ""), "line 14: DEMAND_SECTION ends without row 3; DIMENSION is 4"),
        (VRP.replace("3 5\n", "2 5\n"), "line 14: DEMAND_SECTION has row 2 twice"),
        (VRP.replace("1 0\n2 5", "1 1\n2 5"), "line 12: node 1 is the depot"),
        (VRP.replace("3 1 3", "3 1"), "line 9: expected a row of NODE_COORD_SECTION in 3"),
        (VRP.replace("DIMENSION : 4", "DIMENSION : 3"), "line 10: the row's number is 4"),
        (VRP.replace("DIMENSION : 4\n", ""), "line 5: DIMENSION must come before"),
        (VRP.replace("CAPACITY", "CAPACTY"), "line 5: CAPACTY is unknown"),
        (VRP.replace("EUC_2D", "GEO"), "line 4: EDGE_WEIGHT_TYPE is 'GEO'"),
        (VRP.replace("DEPOT_SECTION", "BACKHAUL_SECTION"), "line 16: BACKHAUL_SECTION is unknown"),
        (VRP.replace("1\n-1", "1\n2\n-1"), "line 18: pidrp plans from one depot"),
        (VRP[: VRP.index("DEMAND")], "ends without DEMAND_SECTION"),
        (explicit("LOWER_ROW", "1 2 3"), "line 8: LOWER_ROW needs 6 distances, but has 3"),
        (RICH_VRP.replace("2 20 30", "2 30 20"), "line 19: the window ends at 20"),
        (RICH_VRP.replace("2 2 3 4", "2 2 3 5"), "line 38: a node is 5"),
        (SOLOMON.replace("1500", "3pm"), "line 11: expected a number, but found '3pm'"),
        (SOLOMON.replace("    2      1", "    4      1"), "line 12: expected site 2"),
        (SOLOMON.replace("CUSTOMER\n", ""), "line 7: expected the heading CUSTOMER"),
        (SOL, "is a solution"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_a_bad_file_is_named_with_line_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"bad.vrp,? {message}"):
        read_instance(written(tmp_path, "bad.vrp", text))


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"rounding": "up"}, "expected nearest, tenths or none"),
        ({"rounding": "none", "round_distances": True}, "not both"),
        ({"vehicles": 3}, "there are 2 types"),
    ],
)
def test_overrides_that_cannot_apply_are_refused(tmp_path, overrides, message):
    with pytest.raises(InputError, match=message):
        read_instance(written(tmp_path, "a.vrp", RICH_VRP), **overrides)


def test_a_solution_names_each_truck_and_its_reloads(tmp_path):
    instance = load_instance(written(tmp_path, "a.vrp", RICH_VRP))
    plan = read_solution(written(tmp_path, "a.sol", "Route #1: 2 0 1\nRoute #2: 3\n"), instance)
    trips = plan.routes.select("vehicle_type", "trip").rows()
    assert trips == [("type 1", 1), ("type 1", 2), ("type 2", 1)]
    assert check(instance.problem, plan).ok
    assert plan.total_cost == pytest.approx(3 + 2 * (3.1 + 5) + 4 + 2 * 2 * 6.7)


def test_a_solution_that_breaks_a_rule_is_no_reference(tmp_path):
    file, _ = written(tmp_path, "a.vrp", VRP), written(tmp_path, "a.sol", SOL)
    assert best_known_cost(file, load_instance(file)) == 24
    assert best_known_cost(file, load_instance(file, Overrides(vehicles=1))) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 4", "line 1: a customer is 4"),
        ("Route #1: 1\nRoute #3: 2", "line 2: the route's number is 3"),
        ("Route #1: 1\nRoute #1: 2", "line 2: route 1 is given twice"),
        ("Route one", "line 1: expected 'Route #k"),
        ("Cost 3", "holds no line"),
    ],
)
def test_a_bad_solution_is_named(tmp_path, text, message):
    instance = load_instance(written(tmp_path, "a.vrp", RICH_VRP))
    with pytest.raises(InputError, match=message):
        read_solution(written(tmp_path, "a.sol", text), instance)
