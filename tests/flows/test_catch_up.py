"""What the keeper of `pidrp serve`, and a worker's late run, make of a deployment's past."""

import datetime as dt
import uuid
from types import SimpleNamespace

import pytest

from pidrp.cli.launcher import launch
from pidrp.config import load_workspace
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.lock import locked
from tests.flows.support import Depot
from tests.flows.today import ZONE, move_feeds_to_today, now
from tests.warehouse.small_runs import publish

DAY = dt.timedelta(days=1)


def two_o_clock(days_ago):
    return now().replace(hour=2, minute=0, second=0, microsecond=0) - days_ago * DAY


class Deployment:
    """Runs every night at two, on the real server. No process takes its runs."""

    def __init__(self, depot, api):
        from pidrp.pipeline.supervision.catch_up import Keeper

        self.depot, self.api = depot, api
        self.today = move_feeds_to_today(depot)
        self.warehouse = Warehouse(depot.warehouse)
        self.keeper = Keeper(load_workspace(depot.folder))
        wanted = {
            "flow_id": api.post("/flows/", json={"name": "pidrp-nightly"}).json()["id"],
            "name": str(uuid.uuid4()),
            "parameters": {"workspace": str(depot.folder)},
            "schedules": [{"schedule": {"cron": "0 2 * * *", "timezone": ZONE}}],
        }
        self.id = api.post("/deployments/", json=wanted).json()["id"]

    def add_run(self, time, state="SCHEDULED", **fields):
        scheduled = {"type": "SCHEDULED", "state_details": {"scheduled_time": time.isoformat()}}
        path = f"/deployments/{self.id}/create_flow_run"
        run_id = self.api.post(path, json={"state": scheduled, **fields}).json()["id"]
        if state != "SCHEDULED":
            self.set_state(run_id, state)
        return run_id

    def set_state(self, run_id, state):
        change = {"state": {"type": state}, "force": True}
        self.api.post(f"/flow_runs/{run_id}/set_state", json=change).raise_for_status()

    def flow_runs(self):
        wanted = {
            "deployments": {"id": {"any_": [self.id]}},
            "flow_runs": {"expected_start_time": {"before_": now().isoformat()}},
        }
        return self.api.post("/flow_runs/filter", json=wanted).json()

    def states(self):
        """Each run's age in days, and its state."""
        times = [
            (dt.datetime.fromisoformat(run["expected_start_time"]), run["state_type"])
            for run in self.flow_runs()
        ]
        return sorted(((now() - time).days, state) for time, state in times)

    def look(self):
        for _ in range(2):  # the second look must change nothing
            self.keeper.look(self.id, lambda: True)
        return self.states()

    def execute(self, run_id):
        from prefect import get_client
        from prefect.flow_engine import run_flow

        with launch("nightly") as nightly, get_client(sync_client=True) as client:
            flow_run = client.read_flow_run(run_id)
            return run_flow(nightly, flow_run, flow_run.parameters, return_type="state")


@pytest.fixture
def deployment(depot, prefect_api):
    deployment = Deployment(depot, prefect_api)
    yield deployment
    prefect_api.delete(f"/deployments/{deployment.id}")


def test_a_night_that_fell_due_during_a_reboot_runs_late(deployment, endpoint):
    publish(deployment.warehouse, deployment.today - DAY)
    assert deployment.look() == [(0, "SCHEDULED")]
    assert endpoint.alerts == []


def test_after_a_week_old_nights_are_skipped_with_one_alert(deployment, endpoint):
    today = deployment.today
    publish(deployment.warehouse, today - 7 * DAY)
    for days_ago in 6, 5, 4:
        deployment.add_run(two_o_clock(days_ago))
    assert deployment.look() == [(0, "SCHEDULED"), *((age, "CANCELLED") for age in (4, 5, 6))]
    assert endpoint.events == [f"6 nights missed for {today - 6 * DAY} to {today - DAY}"]
    assert "7 days old" in endpoint.alerts[0]["message"]


def test_a_worker_skips_its_old_nights_and_starts_todays(deployment, endpoint):
    today = deployment.today
    late = [deployment.add_run(two_o_clock(days_ago), "PENDING") for days_ago in (4, 3)]
    deployment.add_run(two_o_clock(2))
    assert [deployment.execute(run_id).name for run_id in late] == ["Skipped"] * 2
    assert deployment.states() == [(0, "SCHEDULED"), *((age, "CANCELLED") for age in (2, 3, 4))]
    assert endpoint.events == [f"4 nights missed for {today - 4 * DAY} to {today - DAY}"]
    assert deployment.depot.statuses == []


def test_a_night_that_was_planned_by_hand_meanwhile_does_not_run_again(deployment):
    queued = deployment.add_run(two_o_clock(0), tags=["catch-up"])
    publish(deployment.warehouse, deployment.today)
    assert deployment.execute(queued).name == "Skipped"
    deployment.api.delete(f"/flow_runs/{queued}")
    assert deployment.look() == []


@pytest.mark.parametrize("ending", ["CANCELLED", "FAILED"])
def test_a_night_that_failed_or_was_called_off_is_left_alone(deployment, ending):
    deployment.add_run(two_o_clock(0), ending)
    assert deployment.look() == [(0, ending)]


def test_a_paused_deployment_misses_nothing(deployment, endpoint):
    publish(deployment.warehouse, deployment.today - 7 * DAY)
    deployment.api.post(f"/deployments/{deployment.id}/pause_deployment").raise_for_status()
    assert (deployment.look(), endpoint.alerts) == ([], [])


def test_a_run_is_taken_for_dead_only_once_the_workspace_is_free(deployment):
    publish(deployment.warehouse, deployment.today)
    deployment.add_run(now(), "RUNNING", parameters={"seed": 7})
    with locked(deployment.warehouse):
        assert deployment.look() == [(0, "RUNNING")]
    assert deployment.look() == [(0, "CRASHED"), (0, "SCHEDULED")]
    assert [run["parameters"]["seed"] for run in deployment.flow_runs()] == [7, 7]


def test_a_night_whose_runs_keep_dying_is_given_up(deployment, caplog):
    for _ in range(4):
        deployment.look()
        for run in deployment.flow_runs():
            deployment.set_state(run["id"], "CRASHED")
    assert deployment.states() == [(0, "CRASHED")] * 3
    assert "keep dying" in caplog.text


@pytest.mark.parametrize(
    ("cron", "due", "time", "old"),
    [
        ("0 2 * * *", "08 02:00", "08 23:59", False),
        ("0 2 * * *", "08 02:00", "09 00:30", True),
        ("0 23 * * *", "08 23:00", "09 08:00", False),
        ("0 23 * * *", "08 23:00", "09 12:00", True),
        ("0 1,23 * * *", "08 23:00", "09 01:00", True),
        ("0 2 * * 1-5", "12 02:00", "14 01:00", True),
        ("30 2 * * *", "27 02:30", "28 03:05", True),  # the clocks skip 02:30 on the 28th
    ],
)
def test_which_nights_are_old(tmp_path, endpoint, cron, due, time, old):
    from prefect.client.schemas.schedules import CronSchedule

    from pidrp.pipeline.supervision.timetable import Timetable

    depot = Depot(tmp_path / "depot", endpoint)
    depot.edit("pidrp.toml", '"UTC"', '"Europe/Berlin"')
    workspace = load_workspace(depot.folder)
    due, time = (
        dt.datetime.fromisoformat(f"2027-03-{text}").replace(tzinfo=workspace.timezone)
        for text in (due, time)
    )
    rule = CronSchedule(cron=cron, timezone="Europe/Berlin")
    deployment = SimpleNamespace(
        schedules=[SimpleNamespace(schedule=rule, active=True, parameters={})],
        paused=False,
        parameters={"workspace": str(depot.folder)},
    )
    timetable = Timetable(deployment, workspace, time.astimezone(dt.UTC))
    assert timetable.is_old(due) == old
    assert old or timetable.latest.time == due
