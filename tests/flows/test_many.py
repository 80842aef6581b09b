import json
import threading
from concurrent.futures import Future
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest

from pidrp import PidrpError
from pidrp.config.operations import WatchdogConfig
from pidrp.model.settings import SolverSettings
from pidrp.pipeline.cluster.isolated_search import search
from pidrp.pipeline.cluster.searches import best_plan
from pidrp.pipeline.inputs.solve_request import SolveRequest
from tests.flows.support import Depot, eventually, free_port, running
from tests.pipeline.test_ranking import PROBLEM, plan
from tests.problems import workspace_problem

NODE = Path(__file__).with_name("dask_node.py")


@pytest.fixture(autouse=True)
def no_address_lookup(monkeypatch):
    lookups = []
    monkeypatch.setattr(
        "distributed.utils._get_ip", lambda *a, **_: lookups.append(a) or "127.0.0.1"
    )
    yield
    assert lookups == []


def kill_midway(worker, flag):
    eventually(flag.exists)
    worker.kill()


def test_many_workspaces_survive_a_rejection_and_a_killed_worker(
    depot, endpoint, tmp_path, monkeypatch
):
    rejected = Depot(tmp_path / "rejected", endpoint)
    rejected.append("feeds/demand.csv", "nowhere,2027-03-08,5\n")
    last = Depot(tmp_path / "last", endpoint, "all_rules")
    mistyped = Depot(tmp_path / "mistyped", endpoint)
    mistyped.edit("pidrp.toml", "horizon_days", "horizon_dais")
    port, flag = free_port(), tmp_path / "midway"

    with ExitStack() as stack:
        nodes = {
            role: stack.enter_context(running("python", "-P", NODE, role, port, flag, stderr=None))
            for role in ("scheduler", "worker", "doomed")
        }
        assert {node.stdout.readline() for node in nodes.values()} == {"ready\n"}
        threading.Thread(target=kill_midway, args=[nodes["doomed"], flag], daemon=True).start()
        result = depot.pidrp(
            "run-many", rejected.folder, last.folder, mistyped.folder, "--date", "2027-03-08",
            "--scheduler", f"tcp://127.0.0.1:{port}", "--seeds", "2",
        )  # fmt: skip
        assert result.exit_code == 2, result.output
        assert nodes["doomed"].poll() == -9

        # Scenarios use the same cluster, and this process solves none of them.
        monkeypatch.setenv("DASK_SCHEDULER_ADDRESS", f"tcp://127.0.0.1:{port}")
        (tmp_path / "ideas.toml").write_text("scenarios.free.production.setup_cost = 0")
        flags = "--date", "2027-03-08", "--format", "json"
        with monkeypatch.context() as patch:
            patch.delattr("pidrp.solver.allocate")
            tonight, free = json.loads(
                depot.pidrp("what-if", tmp_path / "ideas.toml", *flags).stdout
            )
        assert (tonight["total_cost"], free["verdict"]) == (1393.15, "cheaper")

    assert "2 of 4 workspaces" in result.output
    assert rejected.statuses == ["rejected"]
    assert depot.column("SELECT round(total_cost, 2) FROM runs") == [1393.15]
    assert last.column("SELECT round(total_cost, 2) FROM runs") == [2607.60]
    assert len(endpoint.alerts) == 3
    assert "run failed for 2027-03-08" in endpoint.events
    assert last.pidrp("replay", *last.column("SELECT run_id FROM runs")).exit_code == 0


def test_the_cheapest_seed_wins_and_a_failed_one_is_passed_over(caplog):
    searches = [Future() for _ in range(3)]
    searches[0].set_result(plan(quantity=40))
    searches[1].set_exception(TimeoutError())
    searches[2].set_result(cheapest := plan())
    run = SimpleNamespace(run_id="r", timing=lambda *_, **__: ExitStack())
    assert best_plan(run, SolveRequest(PROBLEM, None, None), searches, 0) is cheapest
    assert "did not return the search in time" in caplog.text


def test_a_search_that_overstays_is_ended_without_its_worker():
    settings, limits = SolverSettings(method="exact", iterations=1), {"stage_minutes": 1e-9}
    with pytest.raises(PidrpError, match="the watchdog stopped the run: its search was silent"):
        search(workspace_problem("all_rules"), settings, None, WatchdogConfig(**limits))


def test_a_missing_scheduler_is_named(depot, endpoint, monkeypatch):
    monkeypatch.setattr("pidrp.pipeline.cluster.searches.CONNECT_SECONDS", 1)
    result = depot.pidrp("run-many", "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert (result.exit_code, "Dask scheduler" in result.output) == (2, True)
    assert depot.statuses == []
    assert ["Dask scheduler" in alert["message"] for alert in endpoint.alerts] == [True]
