"""A user's program that uses the whole Python API of version 0.1.0, and passes under it.

Never adapt it to a change: what breaks here breaks for users. Usage: program.py SCRATCH_FOLDER
"""

import datetime as dt
import math
import sys
from pathlib import Path

import numpy as np
import polars as pl

import pidrp

WORKSPACE = Path(__file__).parents[1] / "workspaces/all_rules/feeds"
COST = 361.4
TABLES = ["production", "routes", "deliveries", "inventory", "shortages", "exceptions", "costs"]
INSTANCE = "3 2 100 1\n0 0.0 0.0 50 20 0.1\n1 3.0 4.0 10 30 0 10 0.2\n2 6.0 8.0 0 20 0 5 0.2\n"


def raises(error, action):
    try:
        action()
    except error as raised:
        return isinstance(raised, pidrp.PidrpError)
    return False


def from_arrays():
    truck = pidrp.VehicleType(
        count=[1, 1, 1], capacity=100, name="rigid", cost_per_distance=1, fixed_cost=5,
        max_minutes=600, speed=60,
    )  # fmt: skip
    line = pidrp.Production(
        setup_cost=200, unit_cost=0.5, daily_capacity=[90] * 3, lead_time_days=0
    )
    distance = [[0, 30, 40], [30, 0, 50], [40, 50, 0]]
    arguments = {
        "demand": [[0, 0, 0], [10, 10, 10], [20, 20, 20]],
        "distance": distance,
        "fleet": [truck],
        "production": line,
        "opening_stock": [0, 10, 20],
        "storage_capacity": [500, 40, 60],
        "holding_cost": [0.1, 0.1, 0.2],
        "storage_limit": "end_of_day",
        "shortage_cost": [0, 50, math.inf],
        "safety_stock": [[0] * 3, [2] * 3, [0] * 3],
        "safety_stock_cost": [[1] * 3] * 3,
        "receipts": [0, 4, 0],
        "orders": [[math.nan] * 3, [math.nan, 22, math.nan], [math.nan] * 3],
        "closed": [[False] * 3, [False, False, True], [False] * 3],
        "minutes": distance,
        "service_minutes": [0, 10, 10],
        "start_date": dt.date(2027, 3, 8),
        "site_ids": ("plant", "north", "south"),
        "site_names": ("Plant", "North", "South"),
        "coordinates": [[0, 0], [0, 30], [40, 0]],
        "geographic": False,
    }
    problem = pidrp.Problem(**arguments)
    for name in arguments.keys() - {"fleet", "production"}:
        np.testing.assert_equal(np.asarray(getattr(problem, name)), np.asarray(arguments[name]))
    assert (problem.n_sites, problem.n_days, problem.lead_time_days) == (3, 3, 0)
    assert (problem.dates[2], problem.decimals) == (dt.date(2027, 3, 10), 0)
    assert (problem.fleet[0].name, problem.production.unit_cost) == ("rigid", 0.5)
    assert problem.vehicle_counts.tolist() == [[1, 1, 1]]
    assert problem.daily_capacity.tolist() == [90] * 3
    return problem


def from_frames():
    frames = {path.stem: pl.read_csv(path, infer_schema=False) for path in WORKSPACE.glob("*.csv")}
    frames["fleet"] = frames["fleet"].to_pandas()
    return pidrp.Problem.from_frames(
        **frames,
        start_date=dt.date(2027, 3, 8),
        horizon_days=5,
        production=pidrp.Production(
            setup_cost=150, unit_cost=0.5, daily_capacity=220, lead_time_days=1
        ),
        storage_limit="on_delivery",
        shortage_cost=40,
        safety_stock_cost=1.5,
        detour_factor=1.3,
    )


def solving(problem):
    phases = []
    plan = pidrp.solve(
        problem, method="default", time_limit=60, iterations=300, seed=3, workers=1,
        progress=lambda phase, share, cost: phases.append(phase),
    )  # fmt: skip
    assert phases and round(plan.total_cost, 2) == COST, plan.total_cost
    assert plan.lower_bound <= plan.total_cost + 1e-6
    assert all(isinstance(note, str) for note in plan.notes)
    record = plan.record
    assert (record.method, record.seed, record.workers) == ("default", 3, 1)
    assert record.iterations >= 0 and record.seconds >= 0
    assert pidrp.solve(problem, trace=record.trace, seed=3, workers=1).routes.equals(plan.routes)
    again = pidrp.solve(problem, iterations=50, previous=plan, frozen_days=2, change_cost=1)
    assert again.deliveries.equals(plan.deliveries)
    assert round(pidrp.solve(problem, method="exact").total_cost, 2) == COST
    return plan


def checking(problem, plan, folder):
    assert all(plan.tables[name].equals(getattr(plan, name)) for name in TABLES)
    plan.write(folder / "plan")
    result = pidrp.check(problem, pidrp.Plan.read(folder / "plan"))
    assert result and result.ok and round(result.total_cost, 2) == COST
    assert result.costs.keys() == set(plan.costs["component"])

    deliveries = plan.deliveries["period", "date", "route_id", "stop_number", "site_id", "quantity"]
    production = plan.production["period", "date", "start_date", "quantity"]
    routes = plan.routes[
        "period", "date", "route_id", "vehicle_type", "load", "distance", "minutes", "cost"
    ]
    own = pidrp.Plan(deliveries=deliveries, production=production, routes=routes)
    assert pidrp.check(problem, own).ok
    violations = pidrp.check(problem, pidrp.Plan(deliveries=deliveries)).violations
    assert violations and all(v.rule and v.message for v in violations)


def main(folder):
    problem = from_arrays()
    checking(problem, solving(problem), folder)
    assert pidrp.check(network := from_frames(), pidrp.solve(network, iterations=100)).ok

    (folder / "tiny.dat").write_text(INSTANCE)
    instance = pidrp.read_instance(
        folder / "tiny.dat", customer_holding=True, vehicles=2, lead_time_days=0,
        storage_limit="end_of_day", round_distances=True,
    )  # fmt: skip
    assert (instance.distance[0, 2], instance.vehicle_counts.max()) == (10, 2)
    plain = pidrp.Problem(
        demand=problem.demand, distance=problem.distance, production=problem.production,
        fleet=[pidrp.VehicleType(count=2, capacity=100)], shortage_cost=math.inf,
    )  # fmt: skip
    assert pidrp.check(plain, pidrp.solve(plain, method="paper", iterations=5)).ok

    no_trucks = plain.replace(fleet=[pidrp.VehicleType(count=0, capacity=100)])
    assert raises(pidrp.NoPlanError, lambda: pidrp.solve(no_trucks, iterations=10))
    assert raises(ValueError, lambda: problem.replace(opening_stock=-1))
    assert raises(pidrp.InputError, lambda: pidrp.read_instance(folder / "absent.prp"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
