"""Put plans into a real warehouse, without waiting for Prefect."""

import shutil

import numpy as np

from pidrp import Problem, Production, VehicleType
from pidrp.config import load_workspace
from pidrp.model.diagnosis import with_shortage_reasons
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.problem.geography import great_circle_km
from pidrp.model.rules.trips import Trip
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.pending import PendingRun
from pidrp.warehouse.plan_tables import given_demand, published_tables
from tests.commands import output_of
from tests.problems import PLAN_DATE, WORKSPACES

pidrp = output_of

# A customer for each way in which a name could turn into markup or a formula.
ODD_NAMES = (
    "=1+1",
    "</script><script>window.hacked = 1</script>",
    '<img src=x onerror="window.hacked = 1"><b>%{x}',
    "{=1+1}",
    "<r>Café & Noël</r>",
)


def new_workspace(parent):
    return shutil.copytree(WORKSPACES / "all_rules", parent / "Süd [it's] here")


def begin(folder, date=PLAN_DATE):
    workspace = load_workspace(folder)
    known = {"configuration": workspace.config.to_json(), "method": "exact", "seed": 0}
    return PendingRun.begin(Warehouse(workspace.warehouse), date, **known)


def publish(folder, problem, plan, previous=None, **more_tables):
    run = begin(folder, problem.start_date)
    history = History(run.warehouse)
    tables = published_tables(problem, plan, previous) | {"forecasts": given_demand(problem)}
    for name, table in (tables | more_tables).items():
        run.add_table(name, table)
    run.add_search(problem, plan, previous, history.started_batches(problem.start_date))
    run.commit(history, "published", total_cost=plan.total_cost, lower_bound=plan.lower_bound)
    return run.run_id


def large_network(customers, days):
    """Stores around a plant, on too few trucks, so that some run short."""
    rng = np.random.default_rng(0)
    points = rng.normal([10, 51], [0.9, 0.5], (customers + 1, 2))
    points[0] = 10, 51
    demand = rng.integers(10, 50, (customers + 1, days))
    demand[0] = 0
    return Problem(
        demand=demand,
        distance=great_circle_km(points),
        fleet=[VehicleType(count=customers // 60, capacity=1800, speed=60, max_minutes=720)],
        production=Production(setup_cost=5000),
        opening_stock=rng.integers(20, 200, customers + 1),
        storage_capacity=[10**6] + [200] * customers,
        safety_stock=[0] + [15] * customers,
        holding_cost=0.02,
        shortage_cost=20,
        service_minutes=10,
        coordinates=points,
        geographic=True,
        site_ids=[f"S{site:04}" for site in range(customers + 1)],
        site_names=["Plant", *(f"Store {site}" for site in range(1, customers + 1))],
        start_date=PLAN_DATE,
    )


def rough_plan(problem, every=3, stops_per_trip=10):
    """A plan of any size at once, which heeds no limit: each customer is served in turn."""
    trips, made = [], np.zeros_like(problem.product_receipts)
    xy = problem.coordinates - problem.coordinates[0]
    around = [site for site in np.argsort(np.arctan2(*xy.T)).tolist() if site]
    for day in range(problem.n_days):
        due = [site for site in around if (site + day) % every == 0]
        for number, first in enumerate(range(0, len(due), stops_per_trip)):
            sites = tuple(due[first : first + stops_per_trip])
            items = problem.items_of(sites)
            units = problem.demand[items, day : day + every].sum(axis=1)
            truck, turn = divmod(number, problem.fleet[0].max_trips)
            trips.append(Trip(day, 0, sites, tuple(units), truck, turn))
            np.add.at(made[:, day], problem.item_product[items], units)
    return with_shortage_reasons(problem, plan_from_decisions(problem, trips, made))
