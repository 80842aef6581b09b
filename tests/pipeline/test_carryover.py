"""What a night takes from earlier plans: purchases, delivered orders and missing readings."""

from dataclasses import replace

import numpy as np
import pytest

from pidrp.alerts import Night, plan_alert
from pidrp.config import load_workspace
from pidrp.feeds import read_feeds
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from pidrp.pipeline.inputs.demand import NO_FORECAST
from pidrp.pipeline.inputs.solve_request import against_earlier_plans, build_request, read_carryover
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.retention import expired_runs
from tests.feeds.support import failures
from tests.feeds.test_orders import ROUTER, Files, lines_of, router
from tests.warehouse.small_runs import day, write_decisions

STORE = ROUTER | {
    "sites": "site_id,kind,x,y,storage_capacity,holding_cost\n"
    "P,plant,0,0,900,0\nA,customer,3,4,90,0",
    "demand": "site_id,date,quantity" + "".join(f"\nA,{day(n)},2" for n in range(8, 20)),
    "inventory": "site_id,date,on_hand\nP,2027-03-08,500\nA,2027-03-08,10",
}


def history_of(folder):
    return History(Warehouse(folder.path / "warehouse"))


def night(folder, number):
    """The request, and the faults of the warnings by rule."""
    date, history = day(number), history_of(folder)
    with read_feeds(load_workspace(folder.path), date) as (staged, report):
        assert list(report.lines("blocking")) == []
        results = *report.results, *against_earlier_plans(staged, date, history)
        request = build_request(staged, date, read_carryover(staged, date, history), NO_FORECAST)
    return request, {result.rule: result.sample for result in results if result.fault_count}


def publish(folder, number, trips=(), made=(0, 0, 0, 0)):
    problem, history = night(folder, number)[0].problem, history_of(folder)
    made = np.resize(np.array(made, dtype=float), problem.product_receipts.shape)
    run = write_decisions(history.warehouse, problem, trips, made)
    run.commit(history, "published")
    return run.run_id


def read_on(folder, number, rows):
    lines = "".join(f"{site},{day(number)},{stock}\n" for site, stock in rows.items())
    folder.write("inventory", f"site_id,date,on_hand\n{lines}")


def test_the_keys_on_replanning_and_sharing_reach_the_solver(tmp_path):
    toml = """plan.horizon_days = 4
        plan.rescue_trips = true
        plan.fair_share = true
        plan.finish_in_window = true
        production = { frozen_days = 3, change_cost = 0.5 }"""
    publish(folder := Files(tmp_path, STORE, toml), 8)
    request, _ = night(folder, 8)
    rules = request.replanning
    assert rules.rescue_trips
    assert (rules.production_frozen_days, rules.production_change_cost) == (3, 0.5)
    assert (request.problem.fair_share, request.problem.finish_in_window) == (True, True)


@pytest.mark.parametrize("listed", ["", "2027-03-11,30,inbound", "2027-03-11,30,"])
def test_a_purchase_arrives_once_also_after_a_skipped_night(tmp_path, listed):
    files = {
        "products": "product,purchase_lead_days\ntea,3",
        "receipts": f"date,quantity,kind\n{listed}",
    }
    folder = Files(tmp_path, STORE | files, "plan.horizon_days = 6")
    folder.source("inventory", "defaults = { date = 'plan_date' }")
    folder.write("inventory", "site_id,on_hand\nP,500\nA,10\n")
    # Ordered on the 8th, 9th and 10th, but the 10th has a plan of its own.
    publish(folder, 8, made=[0, 0, 0, 30, 40, 50])
    assert night(folder, 10)[0].problem.receipts.tolist() == [0, 30, 40, 0, 0, 0]
    publish(folder, 10, made=[0])
    assert night(folder, 12)[0].problem.receipts.tolist() == [40, 0, 0, 0, 0, 0]

    read_on(folder, 8, {"P": 500, "A": 10})
    folder.configure("[contracts.inventory.fresh_stock]\nmax_value = 5")
    assert night(folder, 13)[0].problem.opening_stock[0] == 570


def test_a_line_that_an_earlier_day_delivered_is_not_brought_again(tmp_path):
    orders = """site_id,date,quantity,kind,order_id,latest_date
        A,2027-03-08,1,extra,a,2027-03-12
        A,2027-03-08,2,extra,a,2027-03-12
        B,2027-03-08,3,extra,,2027-03-12
        C,2027-03-08,4,extra,c,2027-03-12"""
    folder = router(tmp_path, orders)
    trips = [Trip(n, 0, (n + 1,), (0,), lines=((n + 1, n + 2),)) for n in range(3)]
    first = publish(folder, 8, trips)
    assert len(night(folder, 8)[0].problem.order_lines) == 4

    request, warnings = night(folder, 10)
    assert lines_of(request.problem) == [("A", "a", 1), ("C", "c", 4)]
    assert [fault.line for fault in warnings["not_yet_delivered"]] == [3, 4]
    assert "set its date to 2027-03-10 or later" in warnings["not_yet_delivered"][0].expected

    # What the first plan had for the 10th never happened.
    publish(folder, 10)
    publish(folder, 11)
    assert first not in expired_runs(history_of(folder), 0)
    folder.edit("orders", "B,2027-03-08", "B,2027-03-12")
    assert [line[2] for line in lines_of(night(folder, 12)[0].problem)] == [1, 3, 4]


def test_extras_leave_the_plant_and_enter_no_stock(tmp_path):
    orders = "site_id,date,quantity,kind\nA,2027-03-08,60,extra"
    folder = Files(tmp_path, STORE | {"orders": orders}, "plan.horizon_days = 4")
    publish(folder, 8, [Trip(0, 0, (1,), (5,), lines=((0, 60),))])
    folder.configure("[contracts.inventory.fresh_stock]\nmax_value = 1")
    assert night(folder, 9)[0].problem.opening_stock.tolist() == [435, 13]
    read_on(folder, 9, {"P": 435, "A": 13})
    assert night(folder, 9)[1] == {}
    read_on(folder, 9, {"P": 435, "A": 73})
    assert "about 13" in night(folder, 9)[1]["follows_last_reading"][0].expected


@pytest.mark.parametrize("row", ["", "A,2027-03-10,", "A,2027-03-10,n/a", "A,2027-03-01,77"])
def test_a_missing_reading_is_estimated_from_the_last_plan(tmp_path, row):
    folder = Files(tmp_path, STORE, "plan.horizon_days = 4")
    publish(folder, 8, [Trip(1, 0, (1,), (20,))])
    folder.write("inventory", f"site_id,date,on_hand\nP,2027-03-10,480\n{row}\n")
    assert not folder.validate(day(10)).passed
    folder.source("inventory", "estimate_missing = true")
    request, warnings = night(folder, 10)
    assert request.problem.opening_stock.tolist() == [480, 10 + 20 - 4]
    assert list(warnings) == ["nothing_estimated"]
    assert "a reading for site A dated 2027-03-10" in warnings["nothing_estimated"][0].expected


def test_without_a_plan_it_is_empty_and_a_stale_list_is_still_refused(tmp_path):
    folder = Files(tmp_path, STORE, "plan.horizon_days = 4")
    folder.source("inventory", "estimate_missing = true")
    assert list(failures(folder.validate(day(9)))) == ["inventory.fresh_stock"]
    read_on(folder, 9, {"P": 500})
    assert night(folder, 9)[0].problem.opening_stock.tolist() == [500, 0]


def test_missed_orders_and_notes_are_in_the_alert(tmp_path):
    orders = "site_id,date,quantity,kind,order_id\nA,2027-03-09,7,extra,SO-1"
    problem = Files(tmp_path, STORE | {"orders": orders}, "plan.horizon_days = 6").problem()
    plan = replace(plan_from_decisions(problem, [], np.zeros(6)), notes=("Lift the freeze.",))
    tonight = Night(workspace="north", plan_date=day(8), run_id=None, in_force=None)
    alert = plan_alert(tonight, plan)
    assert alert.summary.endswith("2 units at 1 site(s), and 1 order line(s) missed at 1 site(s).")
    assert alert.details[::2] == (
        "Lift the freeze.",
        "Site A, order SO-1: 7 of 7 missed, due on 2027-03-09",
    )
    alone = plan_alert(tonight, replace(plan, shortages=plan.shortages.clear()))
    assert (alone.kind, alone.title) == (
        "shortages",
        "pidrp north: plan misses orders for 2027-03-08",
    )
