import datetime as dt
import hashlib
import json
import shutil
import subprocess
import sys
from dataclasses import replace

import polars as pl
import pytest

from pidrp import read_instance, solver
from pidrp.pipeline.stages import publishing
from pidrp.warehouse import load_run
from tests.flows.as_feeds import write_workspace
from tests.flows.support import SECRET, Depot, eventually
from tests.problems import BENCHMARKS, needs_benchmarks

STAGES = [
    "snapshot_feeds", "ingest_feeds", "validate_feeds", "build_problem", "allocate", "route",
    "check_plan", "write_tables", "swap_catalog", "announce_plan", "prune_old_runs",
]  # fmt: skip


def next_night(depot, day):
    """Write the feeds of a later night, as if the plan in force had come true."""
    date = dt.date(2027, 3, day)
    stock = load_run(depot.warehouse).plan.inventory.filter(date=date)
    for site_id, on_hand in stock["site_id", "opening"].rows():
        depot.append("feeds/inventory.csv", f"{site_id},{date},{on_hand}\n")


def shorten_horizon(depot, more=""):
    """Three of the feeds' five days, which leaves demand for two more nights."""
    depot.edit("pidrp.toml", "horizon_days = 5", f"horizon_days = 3\n{more}")


@pytest.mark.quick
def test_a_night_is_published_with_its_lineage(depot, endpoint, prefect_api):
    assert "1,393.15" in depot.run("--seed", "7")

    assert depot.sql("SELECT round(sum(amount), 2) FROM current_costs") == [(1393.15,)]
    assert depot.sql("SELECT round(lower_bound, 2), workers > 0 FROM runs") == [(1393.15, True)]
    [(flow_run_id, seed, versions, configuration, snapshot, sha256, rows)] = depot.sql("""
        SELECT DISTINCT flow_run_id, seed, versions, configuration, snapshot, sha256, rows
        FROM deliveries JOIN runs USING (run_id) JOIN run_inputs USING (run_id)
        WHERE feed = 'demand'
    """)
    demand = (depot.folder / "feeds/demand.csv").read_bytes()
    assert (depot.warehouse / snapshot).read_bytes() == demand
    assert (sha256, rows) == (hashlib.sha256(demand).hexdigest(), len(demand.splitlines()) - 1)
    assert seed == json.loads(configuration)["solver"]["seed"] == 7
    assert json.loads(versions)["polars"] == pl.__version__
    assert depot.column("SELECT stage FROM stage_timings ORDER BY started_at") == STAGES[:8]
    assert "published.deliveries" in depot.column("SELECT feed FROM contract_results")
    assert len(list(depot.warehouse.glob("reports/*.html"))) == 1
    assert endpoint.alerts == []

    def completed_tasks():
        wanted = {"flow_runs": {"id": {"any_": [flow_run_id]}}}
        tasks = prefect_api.post("/task_runs/filter", json=wanted).json()
        return {t["name"].rpartition("-")[0] for t in tasks if t["state_type"] == "COMPLETED"}

    eventually(lambda: completed_tasks() == set(STAGES))


@pytest.mark.quick
def test_bad_feeds_leave_the_plan_in_force_and_alert_once(depot, endpoint, prefect_api):
    depot.run()
    [in_force] = depot.column("SELECT run_id FROM current_runs")
    depot.append("feeds/demand.csv", "nowhere,2027-03-08,-5\n")

    output = depot.run(exit_code=3)

    assert "nowhere" in output
    assert depot.statuses == ["published", "rejected"]
    assert depot.column("SELECT DISTINCT run_id FROM current_deliveries") == [in_force]
    assert "known_site" in depot.pidrp("query", "failed_contracts").output
    assert endpoint.events == ["feeds rejected for 2027-03-08"]
    assert in_force in endpoint.alerts[0]["message"]
    assert len(list(depot.warehouse.glob("reports/*.html"))) == 2
    assert len(list(depot.warehouse.glob("snapshots/*"))) == 5 + 1

    def told(kind):
        return prefect_api.post(f"/{kind}/filter", json={}).text

    named = {"filter": {"event": {"name": ["pidrp.run.rejected"]}}}
    eventually(lambda: in_force in prefect_api.post("/events/filter", json=named).text)
    assert in_force in told("artifacts")
    stored = (path.read_bytes() for path in depot.warehouse.rglob("*") if path.is_file())
    assert not any(SECRET.encode() in content for content in stored)
    tables = str(depot.sql("FROM runs"))
    assert SECRET not in output + tables + told("flow_runs") + told("logs") + told("artifacts")


def test_shortages_are_published_and_alerted(tmp_path, endpoint, prefect_api):
    depot = Depot(tmp_path / "depot", endpoint, "all_rules")
    assert "2,607.60" in depot.run()
    assert endpoint.events == ["plan has shortages for 2027-03-08"]


@pytest.mark.quick
def test_a_broken_plan_is_never_published(depot, endpoint, monkeypatch):
    def route_and_spill(*arguments, route=solver.route):
        plan = route(*arguments)
        return replace(plan, deliveries=plan.deliveries.with_columns(pl.col("quantity") * 100))

    monkeypatch.setattr(solver, "route", route_and_spill)
    with pytest.raises(RuntimeError, match="the plan breaks"):
        depot.run()
    assert depot.statuses == ["failed"]
    assert depot.sql("FROM deliveries") == []
    assert endpoint.events == ["run failed for 2027-03-08"]


def test_tables_that_break_their_contract_are_never_published(depot, monkeypatch):
    def with_a_site_twice(*arguments, tables_of=publishing.published_tables):
        tables = tables_of(*arguments)
        return tables | {"sites": pl.concat([tables["sites"], tables["sites"].head(1)])}

    monkeypatch.setattr(publishing, "published_tables", with_a_site_twice)
    assert "break their contracts" in depot.run(exit_code=1)
    assert (depot.statuses, depot.sql("FROM sites")) == (["failed"], [])


def test_nights_build_on_each_other(depot):
    shorten_horizon(depot, "frozen_days = 1\nchange_cost = 5\nend_stock_days = 2")
    depot.edit("pidrp.toml", "lead_time_days = 0", "lead_time_days = 2")
    # An order that is withdrawn overnight: only the frozen day still holds its truck to it.
    depot.edit("pidrp.toml", "[feeds]", '[feeds]\norders = "orders.csv"')
    depot.append("orders.csv", "site_id,date,quantity\n0017,2027-03-09,3\n")
    depot.run()
    depot.edit("orders.csv", "2027-03-09", "2027-03-01")
    first = load_run(depot.warehouse)
    [(arrival, quantity)] = first.plan.production["date", "quantity"].rows()
    assert first.problem.safety_stock[1:, -1].any()

    next_night(depot, 9)
    for _ in "the night", "its rerun":
        previous = load_run(depot.warehouse)
        depot.run(day=9)
        tonight = load_run(depot.warehouse)
        assert tonight.run["previous_run_id"] == previous.run_id
        assert tonight.problem.receipts.tolist() == [0, quantity, 0]
        assert tonight.problem.dates[1] == arrival
        frozen = [
            run.plan.deliveries.filter(date=dt.date(2027, 3, 9))["site_id", "quantity"].rows()
            for run in (first, tonight)
        ]
        assert frozen[0] == frozen[1] != []
    assert tonight.run["total_cost"] <= previous.run["total_cost"]

    assert "stays in force" in depot.run(day=8)
    assert load_run(depot.warehouse).run_id == tonight.run_id
    last = "SELECT previous_run_id FROM runs ORDER BY run_number DESC LIMIT 1"
    assert depot.column(last) == [first.run_id]


def test_a_timed_run_is_replayed_after_everything_around_it_changed(depot, tmp_path):
    shorten_horizon(depot, "change_cost = 5")
    depot.edit("pidrp.toml", "lead_time_days = 0", "lead_time_days = 2")
    depot.run()
    next_night(depot, 10)
    depot.run("--method", "default", "--time-limit", "0.5", day=10)
    run_id = load_run(depot.warehouse).run_id

    shutil.rmtree(depot.folder / "feeds")
    (depot.folder / "pidrp.toml").unlink()
    depot.folder = depot.folder.rename(tmp_path / "moved")
    result = depot.pidrp("replay", run_id)
    assert (result.exit_code, "identical" in result.output) == (0, True), result.output

    costs = depot.folder / f"warehouse/runs/{run_id}/costs.parquet"
    pl.read_parquet(costs).with_columns(pl.col("amount") + 1).write_parquet(costs)
    result = depot.pidrp("replay", run_id)
    assert (result.exit_code, "differs in costs" in result.output) == (1, True)

    for snapshot in depot.folder.glob("warehouse/snapshots/*"):
        snapshot.write_text("site_id\n")
    assert "missing or was changed" in depot.pidrp("replay", run_id).output


def test_retention_removes_old_runs_with_their_files(depot):
    shorten_horizon(depot)
    depot.configure("[retention]\nkeep_days = 0")
    depot.run()
    for day in 9, 10:
        next_night(depot, day)
        depot.run(day=day)

    assert [date.day for date in depot.column("SELECT plan_date FROM runs ORDER BY 1")] == [9, 10]
    kept = {f"snapshots/{path.name}" for path in depot.warehouse.glob("snapshots/*")}
    assert kept == set(depot.column("SELECT snapshot FROM run_inputs"))
    assert len(list(depot.warehouse.glob("reports/*"))) == 2
    assert depot.pidrp("prune").output == "Removed 0 of 2 run(s)\n"


@needs_benchmarks
def test_the_referee_accepts_a_benchmark_planned_from_csv_feeds(depot):
    instance = BENCHMARKS / "boudia/B_050_instance1.prp"
    write_workspace(read_instance(instance), depot.folder)
    depot.run("--iterations", "300")

    stored = load_run(depot.warehouse)
    tables = shutil.copytree(stored.folder, depot.folder.parent / "plan")
    command = [sys.executable, BENCHMARKS.parent / "referee.py", instance, tables]
    verdict = subprocess.run(command, capture_output=True, text=True)
    assert verdict.returncode == 0, verdict
    assert float(verdict.stdout.split()[-1]) == pytest.approx(stored.run["total_cost"])
