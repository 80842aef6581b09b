"""Plans written by hand: one with orders of every kind and a purchase, and one that only routes."""

import datetime as dt

import numpy as np
import polars as pl

from pidrp import OrderLine, Problem, Product, Production, VehicleType, check
from pidrp.model.diagnosis import with_shortage_reasons
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from tests.problems import PLAN_DATE
from tests.report.runs import ODD_NAMES, new_workspace, publish

MON, TUE, WED, THU = (PLAN_DATE + dt.timedelta(days) for days in range(4))
ODD_ID, ODD_NOTE = ODD_NAMES[0], ODD_NAMES[2]
IN_RANGE = {"order_id": "SO-2", "site_id": "B", "date": MON, "latest_date": WED, "kind": "extra"}
LINES = [
    OrderLine(
        order_id=ODD_ID, site_id="A", date=MON, product="C", quantity=5, kind="extra", note=ODD_NOTE
    ),
    OrderLine(site_id="A", date=WED, product="F", quantity=10, kind="at_least"),
    OrderLine(**IN_RANGE, product="C", quantity=8, late_cost=7, note="Side door"),
    OrderLine(**IN_RANGE, size=3, weight=20, note="Side door"),
    OrderLine(
        order_id="SO-3",
        site_id="K",
        date=TUE,
        product="C",
        quantity=1,
        kind="extra",
        shortage_cost=9,
    ),
]


def checked(problem, trips, made):
    plan = with_shortage_reasons(problem, plan_from_decisions(problem, trips, np.array(made)))
    assert check(problem, plan).ok
    return plan


def wholesaler(parent):
    """Abbey keeps a stock and orders too. Bridge, closed on Monday, and Kiosk only order."""
    closed = np.zeros((4, 4), dtype=bool)
    closed[2, 0] = True
    problem = Problem(
        products=[
            Product(id="C", name="Cola", unit="case"),
            Product(id="F", name="Flour", unit="kg", size=0.5, made=False, purchase_lead_days=2),
        ],
        pairs=[(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (3, 0)],
        demand=np.repeat([[0], [0], [10], [6], [0], [0]], 4, axis=1),
        opening_stock=[0, 0, 0, 12, 0, 0],
        order_lines=LINES,
        distance=30 * (1 - np.eye(4)),
        coordinates=[(0, 0), (30, 0), (20, 20), (-30, 0)],
        fleet=[VehicleType(name="van", count=2, capacity=60, peak_cost=150)],
        production=Production(setup_cost=50),
        closed=closed,
        site_ids=["P", "A", "B", "K"],
        site_names=["Plant", "Abbey", "Bridge", "Kiosk"],
        start_date=PLAN_DATE,
    )
    trips = [
        Trip(0, 0, (1,), (40, 0), lines=((0, 5),), ids=(7, 7)),
        Trip(1, 0, (2,), (0,), lines=((2, 8), (3, 0))),
        Trip(2, 0, (1,), (0, 12), lines=((1, 10),)),
    ]
    folder = new_workspace(parent)
    publish(folder, problem, checked(problem, trips, [[53, 0, 0, 0], [0, 0, 12, 0]]))
    return folder


def only_orders():
    return Problem.from_frames(
        sites=pl.DataFrame(
            {"site_id": ["P", "A", "B", "C"], "kind": ["plant"] + ["customer"] * 3}
            | {"x": [0.0, 9, 5, -8], "y": [0.0, 1, 7, 2]}
        ),
        fleet=pl.DataFrame(
            {"vehicle_type": ["van"], "count": [1], "capacity": [10], "cost_per_distance": [1]}
        ),
        orders=pl.DataFrame(
            {"order_id": ["1", "2", "3"], "site_id": ["A", "B", "C"], "quantity": [4, 0, 9]}
            | {"date": [MON] * 3, "kind": ["extra"] * 3, "size": [None, 2.5, None]}
        ),
        start_date=PLAN_DATE,
        horizon_days=2,
    )


def router(parent):
    folder, problem = new_workspace(parent), only_orders()
    trips = [Trip(0, 0, (1, 2), (0, 0), lines=((0, 4), (1, 0)))]
    publish(folder, problem, checked(problem, trips, [0, 0]))
    return folder
