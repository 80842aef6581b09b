import datetime as dt
import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from pidrp import InputError, Plan, Problem, Production, VehicleType, check, read_instance
from pidrp.model.checker import require_valid
from pidrp.model.plan import dated_table
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from tests.problems import BENCHMARKS, needs_benchmarks

TRUCK = VehicleType(count=1, capacity=30, cost_per_distance=2, fixed_cost=5, speed=60)
LINE = Production(setup_cost=100, unit_cost=1, daily_capacity=25, lead_time_days=1)
PROBLEM = Problem(
    demand=[[0, 0, 0], [10, 10, 10], [0, 5, 5]],
    distance=[[0, 10, 20], [11, 0, 5], [21, 6, 0]],
    fleet=[TRUCK],
    production=LINE,
    opening_stock=[10, 0, 0],
    storage_capacity=[40, 20, 12],
    holding_cost=[0.5, 1, 2],
    service_minutes=[3, 4, 4],
    shortage_cost=50,
    safety_stock=[0, 0, 2],
    safety_stock_cost=3,
)
TRIPS = [Trip(0, 0, (1,), (10,)), Trip(1, 0, (1, 2), (20, 5))]
PLAN = plan_from_decisions(PROBLEM, TRIPS, np.array([0, 25, 0]))


def rules(problem=PROBLEM, plan=PLAN):
    return {violation.rule for violation in check(problem, plan).violations}


def on(site, day, value, otherwise):
    grid = np.full((3, 3), otherwise, dtype=float)
    grid[site, day] = value
    return grid


def test_costs_match_a_sum_by_hand():
    result = check(PROBLEM, PLAN)
    assert result.ok
    assert result.costs == {
        "setup": 100,
        "production": 25,
        "routing": (5 + 2 * 21) + (5 + 2 * 36),
        "holding": 10,
        "safety_stock": 3 * 2 * 3,
        "shortage": 5 * 50,
    }
    assert PLAN.total_cost == result.total_cost
    assert PLAN.routes["minutes"].to_list() == [21 + 7, 36 + 11]


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("truck_capacity", {"fleet": [replace(TRUCK, capacity=24)]}),
        ("fleet_size", {"fleet": [replace(TRUCK, count=[1, 0, 1])]}),
        ("vehicle_type", {"fleet": [replace(TRUCK, name="van")]}),
        ("shift", {"fleet": [replace(TRUCK, max_minutes=46)]}),
        ("closed", {"closed": on(2, 1, 1, 0)}),
        ("closed", {"closed": on(0, 1, 1, 0)}),
        ("storage", {"storage_capacity": [40, 19, 12]}),
        ("storage", {"storage_capacity": [40, 9, 12], "storage_limit": "end_of_day"}),
        ("storage", {"receipts": [0, 0, 41]}),
        ("plant_stock", {"opening_stock": [9, 0, 0]}),
        ("plant_stock", {"opening_stock": [9.999999, 0, 0]}),
        ("production_capacity", {"production": replace(LINE, daily_capacity=[24, 99, 99])}),
        ("production_capacity", {"production": None}),
        ("lead_time", {"production": replace(LINE, lead_time_days=2)}),
        ("shortage", {"shortage_cost": math.inf}),
        ("firm_order", {"orders": on(2, 1, 6, math.nan)}),
        ("firm_order", {"orders": on(2, 1, 0, math.nan)}),
        ("firm_order", {"orders": on(1, 2, 1, math.nan)}),
        ("cost", {"holding_cost": [0.5, 1.01, 2]}),
        ("tables", {"start_date": dt.date(2001, 1, 2)}),
    ],
)
def test_rejects_a_plan_that_breaks_the_rule(rule, change):
    assert rule in rules(PROBLEM.replace(**change))


def test_rejects_a_batch_started_on_a_closed_day():
    plan = plan_from_decisions(PROBLEM, [], np.array([0, 0, 5]))
    assert rules(PROBLEM.replace(closed=on(0, 1, 1, 0)), plan) == {"closed"}


@pytest.mark.parametrize(
    ("rule", "table", "column", "value"),
    [
        ("one_stop_a_day", "deliveries", "site_id", "1"),
        ("unknown_site", "deliveries", "site_id", "0"),
        ("unknown_site", "deliveries", "site_id", "01"),
        ("negative_quantity", "deliveries", "quantity", -1),
        ("negative_quantity", "production", "quantity", -1),
        ("malformed", "deliveries", "quantity", math.nan),
        ("malformed", "deliveries", "stop_number", 1),
        ("horizon", "deliveries", "period", 4),
        ("horizon", "deliveries", "period", 1.5),
        ("horizon", "production", "period", 0),
        ("tables", "routes", "load", 1),
        ("tables", "routes", "minutes", None),
        ("tables", "inventory", "closing", 0),
        ("tables", "shortages", "quantity", 4),
        ("tables", "production", "start_date", dt.date(2001, 1, 2)),
        ("cost", "costs", "amount", PLAN.total_cost / 6),
    ],
)
def test_rejects_a_tampered_table(rule, table, column, value):
    tampered = PLAN.tables[table].with_columns(pl.lit(value).alias(column))
    assert rule in rules(plan=replace(PLAN, **{table: tampered}))


@pytest.mark.parametrize("table", ["routes", "shortages", "costs"])
def test_rejects_a_full_plan_that_leaves_out_a_table(table):
    with pytest.raises(RuntimeError, match="breaks"):
        require_valid(PROBLEM, replace(PLAN, **{table: PLAN.tables[table].clear()}))


def test_end_of_day_allows_a_delivery_that_is_eaten_down_to_the_limit():
    assert not rules(PROBLEM.replace(storage_capacity=[40, 10, 12], storage_limit="end_of_day"))


def test_a_site_that_opens_over_its_limit_may_stay_there_but_takes_nothing():
    problem = PROBLEM.replace(opening_stock=[50, 35, 0])
    assert not rules(problem, plan_from_decisions(problem, [], np.zeros(3)))
    topped_up = plan_from_decisions(problem, [Trip(1, 0, (1,), (1,))], np.zeros(3))
    assert rules(problem, topped_up) == {"storage"}


def test_an_exception_excuses_only_what_it_names():
    problem = PROBLEM.replace(orders=on(1, 1, 26, math.nan))
    for day, expected in (1, set()), (2, {"firm_order"}):
        owned_up = dated_table(problem, "exceptions", [(day, "1", "firm_order", 6, "")])
        assert rules(problem, replace(PLAN, exceptions=owned_up)) == expected


def test_decisions_alone_can_be_checked():
    bare = Plan(deliveries=PLAN.deliveries.drop("date"), production=PLAN.production)
    assert check(PROBLEM, bare).total_cost == PLAN.total_cost
    with pytest.raises(InputError, match="no column 'quantity'"):
        check(PROBLEM, Plan(deliveries=PLAN.deliveries.drop("quantity")))


def test_a_plain_problem_may_be_served_in_parts_of_a_unit():
    halves = PLAN.deliveries.with_columns(pl.col("quantity") / 2)
    assert not rules(plan=Plan(deliveries=halves, production=PLAN.production))


def test_a_written_plan_reads_back(tmp_path):
    PLAN.write(tmp_path / "a [b]*")
    read = Plan.read(tmp_path / "a [b]*")
    assert all(read.tables[name].equals(table) for name, table in PLAN.tables.items())


@needs_benchmarks
def test_accepts_the_published_plans_at_their_stated_costs():
    folders = sorted((BENCHMARKS / "published_plans").iterdir())
    assert len(folders) == 17
    for folder in folders:
        plan = Plan.read(folder)
        result = check(read_instance(next(BENCHMARKS.glob(f"*/{folder.name}.*"))), plan)
        assert result.violations == ()
        assert result.total_cost == pytest.approx(plan.total_cost, abs=0.005)
