import datetime as dt
import errno
import json
import os
import resource
import signal
import threading
import time
import uuid
from pathlib import Path

import jsonschema
import pytest

from tests.flows.run_event_schema import run_event_schema
from tests.flows.support import eventually, free_port, running, without_server

RUN = ["--date", "2027-03-08"]
WAITING_RUN = [*RUN, "--wait-minutes", "10"]


def hide_demand(depot):
    """Make a run wait, and return the function that lets the feed arrive."""
    feed = depot.folder / "feeds/demand.csv"
    hidden = feed.rename(depot.folder / "hidden")
    return lambda: hidden.rename(feed)


def lineage_events(depot):
    lines = (depot.warehouse / "openlineage.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def test_a_killed_run_blocks_nothing_and_is_recorded_by_the_next(depot, endpoint):
    arrive = hide_demand(depot)
    with running("pidrp", "run", depot.folder, *WAITING_RUN) as doomed:
        eventually(depot.is_running)
        assert "another run holds" in depot.run(exit_code=5)
        doomed.kill()
    arrive()

    depot.run()

    assert depot.statuses == ["failed", "published"]
    assert endpoint.events == ["run failed for 2027-03-08", "run crashed for 2027-03-08"]
    assert "another run holds" in endpoint.alerts[0]["message"]
    assert not list(depot.warehouse.glob("pending/*"))
    events = lineage_events(depot)
    assert [event["eventType"] for event in events] == ["START", "FAIL", "START", "COMPLETE"]
    ids = [uuid.UUID(event["run"]["runId"]) for event in events]
    assert ids[0] == ids[1] != ids[2] == ids[3]


@pytest.mark.parametrize(
    ("stop", "exit_code", "alerts"),
    [(signal.SIGINT, 130, []), (signal.SIGTERM, -signal.SIGTERM, ["run crashed for 2027-03-08"])],
)
def test_a_stopped_run_records_itself(depot, endpoint, stop, exit_code, alerts):
    script = Path(__file__).with_name("querying_pidrp.py")
    with running("python", script, "run", depot.folder, *RUN) as process:
        # DuckDB answers a signal with an error of its own.
        assert "querying\n" in process.stdout
        os.killpg(process.pid, stop)
        output = process.communicate(timeout=60)[0]
    assert process.returncode == exit_code
    assert "Traceback" not in output
    assert depot.statuses == ["failed"]
    assert endpoint.events == alerts


def test_a_failed_write_keeps_the_old_plan_and_alerts_once(depot, endpoint):
    depot.run()
    [in_force] = depot.column("SELECT run_id FROM current_runs")

    # The system lets the small Parquet files through, and cuts the catalog off.
    unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)
    limited = (100_000, unlimited[1])
    limit = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limited)}
    with running("pidrp", "run", depot.folder, *RUN, **limit) as process:
        output = process.communicate()[0]

    assert process.returncode == 1
    assert os.strerror(errno.EFBIG) in output
    assert "Traceback" not in output
    assert depot.column("SELECT DISTINCT run_id FROM current_deliveries") == [in_force]
    depot.run()
    assert depot.statuses == ["published", "failed", "published"]
    assert endpoint.events == ["run failed for 2027-03-08"]


def test_a_late_feed_is_waited_for_until_it_is_whole(depot, endpoint):
    depot.edit("pidrp.toml", "settle_seconds = 0", "settle_seconds = 2")
    feed = depot.folder / "feeds/demand.csv"
    lines = feed.read_text().splitlines(keepends=True)
    feed.unlink()

    def upload_slowly():
        eventually(depot.is_running)
        for line in lines:
            depot.append("feeds/demand.csv", line)
            time.sleep(0.1)

    threading.Thread(target=upload_slowly).start()
    assert "1,393.15" in depot.run("--wait-minutes", "5")
    assert depot.statuses == ["published"]
    assert endpoint.alerts == []


def test_waiting_has_a_limit(depot, monkeypatch):
    monkeypatch.setattr("pidrp.pipeline.inputs.waiting.LEAST_PATIENCE_SECONDS", 0)
    depot.edit("pidrp.toml", "settle_seconds = 0", "settle_seconds = 2")
    done = threading.Event()

    def upload_for_ever():
        while not done.wait(0.05):
            depot.append("feeds/demand.csv", "\n")

    threading.Thread(target=upload_for_ever, daemon=True).start()
    try:
        assert "still being written" in depot.run("--wait-minutes", "0.01", exit_code=3)
    finally:
        done.set()


def test_dead_endpoints_do_not_block_publishing(depot, caplog):
    depot.configure(f'[lineage]\nurl = "http://127.0.0.1:{free_port()}"')
    depot.run()
    assert depot.statuses == ["published"]
    assert "Could not emit the lineage event" in caplog.text


def test_a_dead_prefect_server_is_named_and_alerted(depot, endpoint, tmp_path):
    dead = {"PREFECT_API_URL": f"http://127.0.0.1:{free_port()}/api", "PREFECT_HOME": str(tmp_path)}
    with running("pidrp", "run", depot.folder, *RUN, env=without_server() | dead) as process:
        output = process.communicate()[0]
    assert process.returncode == 1
    assert output.startswith("Error: the Prefect server at 127.0.0.1")
    assert endpoint.events == ["run failed for 2027-03-08"]


@pytest.fixture
def posted_events(depot, endpoint, monkeypatch):
    monkeypatch.setenv("OPENLINEAGE_API_KEY", "key")
    depot.configure(f'[lineage]\nurl = "http://{endpoint.address}/marquez"\nnamespace = "acme"')
    depot.run()
    hide_demand(depot)
    depot.run(exit_code=3)
    posts = [post for post in endpoint.posts if post[0] == "/marquez/api/v1/lineage"]
    assert {headers["Authorization"] for _, headers, _ in posts} == {"Bearer key"}
    return [event for _, _, event in posts]


def test_lineage_goes_to_a_server_as_the_specification_demands(depot, posted_events):
    assert [e["eventType"] for e in posted_events] == ["START", "COMPLETE", "START", "FAIL"]
    for event in posted_events:
        assert event["schemaURL"].startswith("https://openlineage.io/spec/2-")
        jsonschema.validate(event, run_event_schema(), format_checker=jsonschema.FormatChecker())
        assert dt.datetime.fromisoformat(event["eventTime"]).tzinfo
        datasets = event["inputs"] + event["outputs"]
        assert all(named["namespace"] and named["name"] for named in [event["job"], *datasets])
        for owner in event["run"], event["job"], *datasets:
            assert all(
                facet["_producer"] and facet["_schemaURL"] for facet in owner["facets"].values()
            )
    _, complete, _, fail = posted_events
    assert complete["job"]["namespace"] == "acme"
    hashes = {dataset["facets"]["version"]["datasetVersion"] for dataset in complete["inputs"]}
    assert hashes == set(depot.column("SELECT sha256 FROM current_run_inputs"))
    assert "deliveries" in [dataset["name"] for dataset in complete["outputs"]]
    assert "rejected" in fail["run"]["facets"]["errorMessage"]["message"]
