import datetime as dt
import re
import shutil
import subprocess

import psutil
import pytest
import yaml

from pidrp.cli.launcher import launch
from tests.flows.support import (
    BIN,
    ROOT,
    Depot,
    eventually,
    is_alive,
    is_listening,
    running,
    without_server,
)
from tests.flows.today import holder_of_lock, is_waiting, move_feeds_to_today
from tests.prefect_server import EAGER

EVERY_TEN_SECONDS = "* * * * * */10"


def test_prefect_yaml_deploys_to_a_worker(depot, endpoint, prefect_api, tmp_path):
    today = move_feeds_to_today(depot)
    checkout = shutil.copytree(ROOT / "flows", tmp_path / "checkout/flows").parent
    project = yaml.safe_load((ROOT / "prefect.yaml").read_text())
    project["deployments"][0]["parameters"]["workspace"] = str(depot.folder)
    project["deployments"][0]["schedules"][0]["cron"] = EVERY_TEN_SECONDS
    (checkout / "prefect.yaml").write_text(yaml.safe_dump(project))
    # Deploying again must free an installation whose one slot a killed run still holds.
    flow_id = prefect_api.post("/flows/", json={"name": "pidrp-nightly"}).json()["id"]
    limited = {"flow_id": flow_id, "name": "nightly", "concurrency_limit": 1}
    assert prefect_api.post("/deployments/", json=limited).json()["global_concurrency_limit"]
    for command in "work-pool create pidrp --type process", "deploy --all --no-prompt":
        subprocess.run([BIN / "prefect", *command.split()], cwd=checkout, check=True)
    deployment = prefect_api.get("/deployments/name/pidrp-nightly/nightly").json()
    assert deployment["global_concurrency_limit"] is None
    assert deployment["schedules"][0]["schedule"]["timezone"] == "Europe/London"

    def flow_runs(*states):
        wanted = {
            "deployments": {"id": {"any_": [deployment["id"]]}},
            "flow_runs": {"state": {"type": {"any_": states}}},
        }
        return prefect_api.post("/flow_runs/filter", json=wanted).json()

    worker_command = ["worker", "start", "--pool", "pidrp", "--limit", "1"]
    with running("prefect", *worker_command, cwd=tmp_path, stdout=None) as worker:
        [fired, *_] = eventually(lambda: flow_runs("COMPLETED", "FAILED", "CRASHED"))
        assert (fired["state_type"], fired["auto_scheduled"]) == ("COMPLETED", True)
        [plan_date] = depot.column(
            f"SELECT plan_date FROM runs WHERE flow_run_id = '{fired['id']}'"
        )
        assert plan_date == today

        # A later run now waits for this feed, and is killed as it does.
        (depot.folder / "feeds/demand.csv").unlink()
        eventually(lambda: is_waiting(depot) and holder_of_lock(worker, depot)).kill()
        eventually(lambda: "failed" in depot.statuses)
    prefect_api.delete(f"/deployments/{deployment['id']}")
    assert [event.split(" for ")[0] for event in endpoint.events] == ["run crashed"]


@pytest.mark.slow
def test_serve_starts_a_server_fires_and_stops(tmp_path, endpoint):
    depot = Depot(tmp_path / "Zoë's 100% depot", endpoint)
    move_feeds_to_today(depot)
    depot.edit("pidrp.toml", "[schedule]", f'[schedule]\ncron = "{EVERY_TEN_SECONDS}"')
    environment = without_server() | EAGER | {"PREFECT_HOME": str(tmp_path / "home")}

    with running("pidrp", "serve", depot.folder, "--port", "0", env=environment) as serve:
        assert serve.stdout.readline().startswith("Serving pidrp-nightly/")
        port = int(re.fullmatch(r"Prefect: http://127.0.0.1:(\d+)\n", serve.stdout.readline())[1])
        assert is_listening(port)
        assert serve.stdout.readline().endswith("  published\n")
        family = psutil.Process(serve.pid).children(recursive=True)
        serve.terminate()
        output = serve.communicate(timeout=120)[0]
        eventually(lambda: not any(map(is_alive, family)))

    assert (serve.returncode, output.splitlines()[-1]) == (0, "Stopped.")
    assert "Traceback" not in output
    assert depot.statuses[0] == "published"


def run_as_scheduled(depot, time):
    """Run the flow as a worker does: for a flow run that a deployment scheduled at `time`."""
    from prefect import get_client
    from prefect.flow_engine import run_flow
    from prefect.states import Scheduled

    with launch("nightly") as nightly, get_client(sync_client=True) as client:
        deployment = client.create_deployment(client.create_flow(nightly), "by-hand")
        state = Scheduled(scheduled_time=dt.datetime.fromisoformat(time))
        given = {"workspace": str(depot.folder)}
        flow_run = client.create_flow_run_from_deployment(deployment, state=state, parameters=given)
        return run_flow(nightly, flow_run, given, return_type="state")


def test_the_plan_date_is_the_scheduled_one_in_the_workspace_zone(depot):
    # Berlin's clocks went forward on 30 March 2025, so the same UTC time fell on both sides of
    # midnight. These runs are long overdue: they wait for no feed, and are rejected at once.
    depot.edit("pidrp.toml", '"UTC"', '"Europe/Berlin"')
    for time in "2025-03-29T22:30Z", "2025-03-30T22:30Z":
        run_as_scheduled(depot, time)
    dates = depot.column("SELECT plan_date FROM runs ORDER BY run_number")
    assert dates == [dt.date(2025, 3, 29), dt.date(2025, 3, 31)]


def test_a_scheduled_run_alerts_on_a_mistake_in_the_configuration(depot, endpoint):
    depot.edit("pidrp.toml", "horizon_days", "horizon_dais")
    assert run_as_scheduled(depot, "2025-03-29T02:00Z").is_failed()
    assert endpoint.events == ["run failed for 2025-03-29"]
    assert "horizon_days" in endpoint.alerts[0]["message"]
