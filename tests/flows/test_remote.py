"""Whole nights that read PostgreSQL, S3 and OSRM, and publish to S3."""

import hashlib
import json
import shutil

import polars as pl
import pytest

from pidrp.remote.server import Server, UnavailableError
from pidrp.remote.storage import Storage
from tests.remote.servers import *  # noqa: F403
from tests.remote.servers import MAIN_ROAD, PASSWORD
from tests.remote.support import placed


def everything_kept(depot, endpoint):
    """All that the runs wrote or sent, as text."""
    files = [path for path in depot.warehouse.rglob("*") if path.is_file()]
    tables = [pl.read_parquet(path.read_bytes()) for path in files if path.suffix == ".parquet"]
    rows = [table.rows() for table in tables]
    return str([rows, endpoint.alerts, [path.read_bytes() for path in files]])


def whole_run(bucket, key):
    manifest = json.loads(bucket.get(f"plans/{key}"))
    assert {"routes", "deliveries", "runs"} <= manifest["tables"].keys()
    for table in manifest["tables"].values():
        assert hashlib.sha256(bucket.get(f"plans/{table['path']}")).hexdigest() == table["sha256"]
    return manifest["run_id"]


def test_a_remote_night_is_named_keeps_its_secrets_and_replays_alone(
    depot, endpoint, database, bucket, osrm_url, monkeypatch, caplog
):
    feeds, login = depot.folder / "feeds", "hunter2-key:hunter2-secret@"
    (feeds / "sites.csv").write_text(placed((feeds / "sites.csv").read_text(), MAIN_ROAD))
    database.load("demand", (feeds / "demand.csv").read_text())
    bucket.put("stock.csv", (feeds / "inventory.csv").read_bytes())
    erp = database.url.replace("${ERP_PASSWORD}", PASSWORD.replace("%", "%25"))
    depot.edit("pidrp.toml", '"feeds/demand.csv"', f'{{ path = "{erp}", table = "demand" }}')
    depot.edit("pidrp.toml", "feeds/inventory.csv", f"s3://{login}{bucket.name}/stock.csv")
    depot.edit("pidrp.toml", 'distances = "feeds/distances.csv"', "")
    depot.configure(f'[roads]\nosrm_url = "{osrm_url.replace("//", "//" + login)}"')
    depot.configure(f'[publish]\nurl = "s3://{login}{bucket.name}/plans"')

    shown = depot.pidrp("validate", "--date", "2027-03-08").output
    assert "The feeds pass" in shown
    shown += depot.run()
    (run_id,) = depot.column("SELECT run_id FROM runs")
    assert whole_run(bucket, "current.json") == run_id
    start, end = map(json.loads, (depot.warehouse / "openlineage.jsonl").read_text().splitlines())
    remote = {
        (f"postgres://127.0.0.1:{database.port}", f"{database.name}.public.demand"),
        (bucket.url, "stock.csv"),
        (osrm_url, "table/v1/driving"),
    }
    for event in start, end:
        named = {(d["namespace"], d["name"]) for d in event["inputs"] if d["namespace"] != "file"}
        assert named == remote
    assert (bucket.url, "plans") in [(d["namespace"], d["name"]) for d in end["outputs"]]

    depot.edit("pidrp.toml", f"/{database.name}", "/gone")
    shown += depot.run(exit_code=3)
    (alert,) = [alert for alert in endpoint.alerts if "shortages" not in alert["title"]]
    assert "gone" in alert["message"] and f"remains in force: run {run_id}" in alert["message"]
    assert "hunter2" not in shown + caplog.text + everything_kept(depot, endpoint)

    monkeypatch.setattr(Server, "__init__", lambda *_: pytest.fail("replay asked a server"))
    shutil.rmtree(depot.warehouse / "roads")
    assert "was reproduced" in depot.pidrp("replay", run_id).output


def test_a_failed_copy_shows_no_half_run_alerts_and_is_made_up_for(
    depot, endpoint, bucket, monkeypatch
):
    depot.configure(f'[publish]\nurl = "{bucket.url}/plans"')
    write = Storage.write

    def write_until_the_routes(storage, name, content):
        if name.endswith("routes.parquet"):
            raise UnavailableError("the line went dead")
        write(storage, name, content)

    with monkeypatch.context() as outage:
        outage.setattr(Storage, "write", write_until_the_routes)
        depot.run()
        depot.run()
    assert endpoint.events == ["copy failed for 2027-03-08"] * 2
    assert bucket.listing() and not [key for key in bucket.listing() if key.endswith(".json")]

    depot.run(day=20, exit_code=3)
    first, second, _ = depot.column("SELECT run_id FROM runs ORDER BY run_number")
    assert whole_run(bucket, f"runs/{first}/manifest.json") == first
    assert whole_run(bucket, "current.json") == second
