"""Warehouses as version 0.1.0 wrote them. Never regenerate one: add another.

`format_1/` is from before its release. `../released/workspace/` is from the release (113348a):
a night by the default method, a rejected one, and its rerun by the exact method.
"""

import json
import shutil
from pathlib import Path

import pytest

from pidrp import check
from pidrp.cli.query import EXAMPLES
from pidrp.warehouse import load_run
from pidrp.warehouse.tables import ALL_SCHEMAS
from tests.commands import invoke, output_of
from tests.flows.support import ROOT, Depot
from tests.flows.test_nightly import next_night

FIRST, REJECTED, SECOND = "2027-03-08-4d5ce2", "2027-03-09-05508a", "2027-03-09-e57ac8"


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(ROOT / "tests/released/workspace", tmp_path / "released")


def rows(folder, sql):
    return json.loads(output_of("query", folder, sql, "--format", "json"))


def test_a_warehouse_of_format_1_opens_whole(tmp_path):
    warehouse = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "warehouse")
    old = load_run(warehouse)
    assert round(check(old.problem, old.plan).total_cost, 2) == 2607.60
    assert "nowhere" in output_of("query", tmp_path, "failed_contracts")
    assert "2,607.60" in output_of("replay", tmp_path, old.run_id)


def test_every_command_reads_the_runs_of_the_release(released, tmp_path):
    for run_id in FIRST, SECOND:
        old = load_run(released / "warehouse", run_id)
        verdict = check(old.problem, old.plan)
        assert (verdict.violations, round(verdict.total_cost, 2)) == ((), old.run["total_cost"])
    page = Path(output_of("report", released).strip()).read_text()
    assert "5,093.00" in page
    assert (
        "fresh_stock" in Path(output_of("report", released, "--run", REJECTED).strip()).read_text()
    )
    assert "Café Noël" in output_of("explain", released, "0017")
    assert "Werk Süd" in output_of("explain", released, "P1", "--run", FIRST)
    for form in "sheets", "xlsx", "csv", "geojson":
        output_of("export", released, "--format", form, "--out", tmp_path / form)
        assert any(path.stat().st_size for path in (tmp_path / form).iterdir())
    assert "3 run(s)" in output_of("rebuild", released)
    assert "0 of 3" in output_of("prune", released, "--keep-days", "0")
    assert "The feeds pass" in output_of("validate", released, "--date", "2027-03-09")
    assert all(rows(released, name) for name in ("tomorrows_loads", "truck_use", "sites_at_risk"))


def test_a_replay_says_that_another_version_made_the_run(released, compiled):
    # Several plans share the optimum, and another version's model may find another of them.
    verdict = invoke("replay", released, SECOND).output
    assert "at a cost of 5,093.00" in verdict or "cost 5,093.00 against 5,093.00" in verdict
    assert "another version" in verdict

    search = released / f"warehouse/runs/{FIRST}/search.json"
    stored = json.loads(search.read_text())
    stored["record"]["trace"] = '{"of": "another version"}'
    search.write_text(json.dumps(stored))
    verdict = output_of("replay", released, FIRST, exit_code=1)
    assert "cannot be repeated" in verdict and "install the one that made it" in verdict


def test_a_new_night_builds_on_the_runs_of_the_release(tmp_path, endpoint, prefect_api):
    depot = Depot(tmp_path / "depot", endpoint, "../released/workspace")
    before = {table: rows(depot.folder, f"FROM {table}") for table in ALL_SCHEMAS}
    next_night(depot, 10)
    depot.run(day=10)

    new, old = load_run(depot.warehouse), load_run(depot.warehouse, SECOND)
    assert depot.statuses == ["published", "rejected", "published", "published"]
    assert new.run["previous_run_id"] == SECOND
    [day] = set(new.plan.deliveries.filter(period=1)["date"])
    frozen = [r.plan.deliveries.filter(date=day)["site_id", "quantity"].rows() for r in (old, new)]
    assert frozen[0] == frozen[1]
    assert new.problem.receipts[0] == old.plan.production.filter(date=day)["quantity"].item()
    for table, old_rows in before.items():
        assert rows(depot.folder, f"FROM {table} WHERE run_id != '{new.run_id}'") == old_rows
    trucks = "SELECT DISTINCT run_id FROM routes WHERE truck_id IS NOT NULL"
    assert depot.column(trucks) == depot.column("SELECT DISTINCT run_id FROM stops") == [new.run_id]
    for example in EXAMPLES:
        output_of("query", depot.folder, example)
    assert "identical" in output_of("replay", depot.folder, new.run_id)
