"""The demo as a newcomer runs it, on the embedded server, and then the manual's examples."""

import csv
import datetime as dt
import io
import json
import os
import re
import shlex
import subprocess
import sys
import tomllib

import psutil
import pytest

from pidrp.cli.query import EXAMPLES
from pidrp.config.schema import Config
from pidrp.feeds.results import CONTRACT_RESULTS_SCHEMA
from pidrp.model.problem import PLANT
from pidrp.warehouse import load_run
from pidrp.warehouse.tables import ALL_SCHEMAS
from tests.commands import invoke, output_of
from tests.flows.support import BIN, eventually, is_alive, running, without_server
from tests.manual import blocks, page

PAGES = "tables", "operations"
# With a time limit, a busy machine would add the warning that the search was cut short.
BRIEFLY = "--iterations", "1000"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The folder in which `pidrp demo` ran, and what it printed."""
    folder = tmp_path_factory.mktemp("newcomer")
    environment = without_server() | {"PREFECT_HOME": str(folder / "home")}
    with running("pidrp", "demo", *BRIEFLY, cwd=folder, env=environment) as process:
        server = eventually(lambda: psutil.Process(process.pid).children())
        output = process.communicate()[0]
    assert process.returncode == 0, output
    assert not any(map(is_alive, server))
    return folder, output


@pytest.fixture
def pidrp(demo, monkeypatch):
    monkeypatch.chdir(demo[0])

    return output_of


def rows(pidrp, sql):
    return list(csv.DictReader(io.StringIO(pidrp("query", "pidrp-demo", sql, "--format", "csv"))))


def test_the_demo_plans_two_nights_and_its_suggestions_work(demo, pidrp):
    summary, suggestions = demo[1].split("Try next\n")
    assert summary.count("Published the plan") == 2
    assert len(summary.splitlines()) < 45
    assert "Warning" not in summary.replace("Warning: Compiling", "")
    first, second = rows(pidrp, "FROM runs ORDER BY run_number LIMIT 2")
    assert second["previous_run_id"] == first["run_id"]
    for line in suggestions.splitlines():
        assert pidrp(*shlex.split(line)[1:])


def test_the_example_queries_agree_with_the_plan(demo, pidrp):
    stored = load_run(demo[0] / "pidrp-demo/warehouse")
    plan, tomorrow = stored.plan, stored.run["plan_date"] + dt.timedelta(days=1)
    found = {name: rows(pidrp, name) for name in EXAMPLES}

    loads = [float(row["quantity"]) for row in found["tomorrows_loads"]]
    assert loads == plan.deliveries.filter(date=tomorrow)["quantity"].to_list()
    assert float(found["cost_trend"][1]["total_cost"]) == pytest.approx(plan.total_cost, abs=0.01)
    assert sum(int(row["trips"]) for row in found["truck_use"]) == plan.routes.height
    assert sum(int(r["trucks"]) for r in found["truck_use"]) == plan.routes["truck_id"].n_unique()
    assert all(0 < float(row["percent_full"]) <= 100 for row in found["truck_use"])
    assert len(found["what_changed"]) == stored.plan_changes.height
    assert {row["sha256"] for row in found["lineage"]} == set(stored.run_inputs["sha256"])
    problem = stored.problem
    closing = plan.inventory["closing"].to_numpy().reshape(problem.n_days, -1).T
    is_low = (closing < problem.safety_stock[:, :1]).any(axis=1) & (problem.item_site != PLANT)
    low = {problem.site_ids[site] for site in problem.item_site[is_low]}
    at_risk = {row["site_id"] for row in found["sites_at_risk"]}
    assert at_risk == low | set(plan.shortages["site_id"])


def test_the_manual_runs(demo, pidrp, prefect_api):
    path = {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["sh", "-ec", "".join(blocks("sh", *PAGES))], env=os.environ | path, check=True)
    subprocess.run([sys.executable, "-c", *blocks("python", *PAGES)], check=True)
    assert len(rows(pidrp, *blocks("sql", *PAGES))) == 5
    settings = tomllib.loads((demo[0] / "pidrp-demo/pidrp.toml").read_text())
    config = Config.model_validate(settings | tomllib.loads("".join(blocks("toml", *PAGES))))
    assert config.schedule == type(config.schedule)()


def test_a_second_demo_loses_nothing(pidrp, prefect_api):
    before = rows(pidrp, "FROM runs ORDER BY run_number")
    assert "has run here before" in pidrp("demo", *BRIEFLY)
    *kept, added = rows(pidrp, "FROM runs ORDER BY run_number")
    assert kept == before
    assert (added["status"], added["plan_date"]) == ("published", before[-1]["plan_date"])


def test_the_demo_leaves_other_folders_alone(tmp_path):
    (tmp_path / "pidrp.toml").write_text("mine")
    assert "not empty" in output_of("demo", tmp_path, exit_code=2)
    assert [path.name for path in tmp_path.iterdir()] == ["pidrp.toml"]


def test_the_manual_lists_every_table_and_example():
    assert ALL_SCHEMAS["contract_results"] == dict(CONTRACT_RESULTS_SCHEMA)
    for table, schema in ALL_SCHEMAS.items():
        columns = ", ".join(f"`{column}`" for column in schema)
        assert f"| `{table}` | {columns} |" in page("tables")
    assert all(f"| `{name}` |" in page("tables") for name in EXAMPLES)


def test_the_page_on_scenarios_runs(demo, pidrp):
    [scenarios], [command] = blocks("toml", "what-if"), blocks("sh", "what-if")
    statements = re.findall(r"`(UPDATE .*?)`", page("what-if"))
    (demo[0] / "ideas.toml").write_text(f"{scenarios}sql = {json.dumps(statements)}")
    quickly = "--seeds", "1", "--time-limit", "0.5", "--format", "json"
    [tonight, *others] = json.loads(invoke(*shlex.split(command)[1:], *quickly).stdout)
    assert len(others) == 3 and (demo[0] / "ideas.html").exists()
    assert others[1]["setup"] / others[1]["batches"] < tonight["setup"] / tonight["batches"]
    assert [column for column in tonight if f"`{column}`" not in page("what-if")] == []
