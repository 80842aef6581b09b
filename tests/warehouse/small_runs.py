"""Publish small hand-made plans, so that the warehouse's tests need neither solver nor Prefect."""

import datetime as dt

import duckdb
import numpy as np

from pidrp import Problem, Production, VehicleType
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from pidrp.warehouse.history import History
from pidrp.warehouse.pending import PendingRun
from pidrp.warehouse.plan_tables import published_tables


def day(number):
    return dt.date(2027, 3, number)


def small_problem(date):
    return Problem(
        demand=[[0] * 4, [1] * 4],
        distance=[[0, 3], [4, 0]],
        fleet=[VehicleType(count=[1, 1, 2, 1], capacity=500, speed=50)],
        production=Production(setup_cost=10, lead_time_days=2),
        opening_stock=[500, 0],
        site_ids=["P", "0017"],
        start_date=date,
    )


def write_plan(warehouse, date, quantity):
    """A plan that delivers `quantity` once, and starts that much on each of its first two days."""
    problem = small_problem(date)
    made = np.array([0, 0, quantity, quantity], dtype=float)
    return write_decisions(warehouse, problem, [Trip(0, 0, (1,), (quantity,))], made)


def write_decisions(warehouse, problem, trips, made):
    plan, date = plan_from_decisions(problem, trips, made), problem.start_date
    history = History(warehouse)
    previous = history.in_force(date)
    run = PendingRun.begin(warehouse, date, previous_run_id=previous and previous["run_id"])
    for name, table in published_tables(problem, plan, None).items():
        run.add_table(name, table)
    run.add_search(problem, plan, None, history.started_batches(date))
    return run


def publish(warehouse, date, quantity=10):
    run = write_plan(warehouse, date, quantity)
    run.commit(History(warehouse), "published")
    return run.run_id


def record_dead_runs(warehouse):
    for dead in PendingRun.left_behind(warehouse):
        dead.take_back_plan()
        dead.commit(History(warehouse), "failed")


def read(warehouse, sql):
    """Query as any DuckDB client would."""
    with duckdb.connect(warehouse.catalog, read_only=True) as catalog:
        return catalog.sql(sql).fetchall()
