"""What `explain` says would happen without a drop or a batch is what would happen."""

import re
from dataclasses import replace

import numpy as np
import pytest

from pidrp import OrderLine, Problem, Production, VehicleType, solve
from pidrp.model.diagnosis import with_shortage_reasons
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.stock import stock_levels
from pidrp.model.rules.trips import Trip
from pidrp.report.explanation import explain
from pidrp.report.view import PlanView
from pidrp.report.wording import day
from pidrp.warehouse import load_run
from tests.problems import PLAN_DATE, random_problem
from tests.report.runs import new_workspace, pidrp, publish

VAN = VehicleType(name="van", count=3, capacity=50)


def shops(**changes):
    """Each of three sells 10 a day for six days, and opens with 30."""
    arguments = {
        "demand": np.outer([0, 1, 1, 1], [10] * 6),
        "opening_stock": [500, 30, 30, 30],
        "distance": 10 * (1 - np.eye(4)),
        "fleet": [VAN],
        "site_ids": list("PABC"),
        "start_date": PLAN_DATE,
    }
    return Problem(**arguments | changes)


def planned(problem, trips, made=(0,) * 6):
    return with_shortage_reasons(problem, plan_from_decisions(problem, trips, np.array(made)))


def drop(today, units, site=1, ids=None):
    return Trip(today, 0, (site,), (units,), ids=ids)


def view_of(tmp_path, problem, plan, previous=None, settings=""):
    folder = new_workspace(tmp_path)
    toml = folder / "pidrp.toml"
    toml.write_text(toml.read_text().replace("[plan]", f"[plan]\n{settings}"))
    publish(folder, problem, plan, previous)
    return PlanView(load_run(folder / "warehouse"))


def test_a_drop_does_not_answer_for_the_days_after_the_next(tmp_path):
    problem = shops()
    view = view_of(tmp_path, problem, planned(problem, [drop(0, 5), drop(2, 25)]))
    first, second = explain(view, "A")["Deliveries"]
    assert "it would still last until the next delivery, on Wed 10 Mar. No limit" in first
    assert "run dry" not in first and "Otherwise it would run dry on Thu 11 Mar." in second


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"fleet": [replace(VAN, capacity=25)]}, "than that truck has room for."),
        (
            {"order_lines": [OrderLine(site_id="A", date="2027-03-10", quantity=25)]},
            "That one is fixed by a firm order",
        ),
    ],
)
def test_a_drop_makes_up_for_a_next_one_that_cannot_grow(tmp_path, changes, reason):
    problem = shops(**changes)
    view = view_of(tmp_path, problem, planned(problem, [drop(0, 5), drop(2, 25)]))
    assert reason in explain(view, "A")["Deliveries"][0]


def test_a_batch_does_not_answer_for_the_days_after_the_next(tmp_path):
    problem = shops(opening_stock=[0, 30, 60, 60], production=Production(daily_capacity=20))
    view = view_of(tmp_path, problem, planned(problem, [drop(3, 30)], [0, 10, 0, 20, 0, 0]))
    first, second = explain(view, "P")["Batches"]
    assert "still last until the next batch, on Thu 11 Mar. The line cannot make all" in first
    assert "Otherwise the plant would run dry that day." in second


def test_a_visit_kept_for_its_change_cost(tmp_path):
    problem = shops()
    previous = planned(problem, [drop(1, 30)])
    view = view_of(
        tmp_path,
        problem,
        planned(problem, [drop(1, 30), drop(1, 30, 2)]),
        previous,
        "change_cost = 8",
    )
    assert "previous plan: moving it weighs 16.00" in explain(view, "A")["Deliveries"][0]
    assert "previous plan" not in explain(view, "B")["Deliveries"][0]


@pytest.mark.parametrize("peak_cost", [0, 90])
def test_an_early_visit_that_spares_the_peak(tmp_path, peak_cost):
    problem = shops(fleet=[replace(VAN, peak_cost=peak_cost)])
    view = view_of(tmp_path, problem, planned(problem, [drop(2, 30), drop(3, 30, 2)]))
    text = explain(view, "A")["Deliveries"][0]
    assert ("one more truck would raise the peak, for 90.00" in text) == bool(peak_cost)


def test_a_rescue_trip_and_the_trucks_that_keep_their_names(tmp_path):
    problem = shops(fleet=[replace(VAN, count=4)])
    previous = planned(problem, [drop(0, 30, 1), drop(0, 30, 2)])
    plan = planned(problem, [drop(0, 30, 2, ids=(2, 2)), drop(0, 30, 3, ids=(3, 3))])
    view = view_of(tmp_path, problem, plan, previous, "frozen_days = 1\nrescue_trips = true")
    assert [route.truck for route in view.routes] == ["van #2", "van #3"]
    kept, rescue = (explain(view, site)["Deliveries"][0] for site in "BC")
    assert "frozen, as in the previous plan" in kept and "rescue" not in kept
    assert "This is a rescue trip" in rescue and "as in the previous plan" not in rescue


def test_a_fair_share_is_set_beside_that_of_the_others(tmp_path):
    problem = shops(opening_stock=[72, 30, 30, 30], fair_share=True, shortage_cost=50)
    plan = planned(problem, [drop(3, units, site) for site, units in ((1, 24), (2, 25), (3, 23))])
    text = " ".join(explain(view_of(tmp_path, problem, plan), "B")["Shortages"])
    assert (
        "it loses 8.3% of its demand, and all customers of its shortage_cost together 10%" in text
    )


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.sweep(quick=2)
def test_each_day_of_running_dry_follows_from_leaving_out_that_drop(tmp_path, seed):
    problem, rng = shops(opening_stock=[500, 25, 30, 30]), np.random.default_rng(seed)
    days = np.sort(rng.choice(6, 4, replace=False)).tolist()
    view = view_of(
        tmp_path, problem, planned(problem, [drop(d, rng.integers(1, 20)) for d in days])
    )
    texts = explain(view, "A")["Deliveries"]
    for today, following, text in zip(days, [*days[1:], 6], texts, strict=True):
        delivered = view.stock.received * (problem.item_site > 0)[:, None]
        delivered[1, today] = 0
        lost = stock_levels(problem, delivered, view.made).lost[1, today:following]
        dry = [
            f"on {day(view.dates[today + d])}" if d else "that day" for d in np.flatnonzero(lost)
        ]
        assert re.findall(r"run dry (.*?)\.", text) == dry[:1]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sweep(quick=1)
def test_any_plan_with_orders_can_be_shown(tmp_path, seed):
    rules = {"orders": True, "staffing": True, "purchases": True, "clock": seed % 3 == 2}
    problem = random_problem(seed, products=1 + seed % 2, **rules)
    view = view_of(tmp_path, problem, plan := solve(problem, method="exact"))
    for route in view.routes:
        assert sum(stop.room for stop in route.stops) == pytest.approx(route.load)
        drops = plan.deliveries.filter(route_id=route.route_id)["quantity"]
        assert sum(route.goods.values()) == pytest.approx(drops.sum())
    for site_id in problem.site_ids:
        missed = plan.order_status.filter(site_id=site_id)["date"].null_count()
        assert " ".join(explain(view, site_id).get("Orders", [])).count(" is missed") == missed
    for command in "report", "export":
        assert pidrp(command, view.stored.history.warehouse.folder.parent)
